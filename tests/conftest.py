import os

os.environ["QT_QPA_PLATFORM"] = "offscreen"

import pytest
from hypothesis import settings

from tests.werk import Werk

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test touches the user's own data."""
    monkeypatch.setenv("EWDESK_HOME", str(tmp_path / "home"))
    monkeypatch.delenv("EWDESK_DB", raising=False)
    return tmp_path / "home"


@pytest.fixture
def werk(tmp_path):
    werk = Werk(tmp_path)
    yield werk
    werk.office.close()
