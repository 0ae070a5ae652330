import os

os.environ["QT_QPA_PLATFORM"] = "offscreen"

import shutil

import pytest
from hypothesis import settings

from ewdesk.actions.operation.opening import open_office
from tests.support import speed
from tests.support.postgres import URL, Server
from tests.support.werk import Werk
from tests.support.window import application, clerk, newcomer  # noqa: F401

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def pytest_collection_finish():
    speed.collect_garbage_rarely()


def pytest_configure(config):
    speed.share_compiled_sql()
    config.addinivalue_line("markers", "sqlite: `werk` is a file even when PostgreSQL is tested")


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test touches the user's own data."""
    monkeypatch.setenv("EWDESK_HOME", str(tmp_path / "home"))
    for name in ("DB", "USER", "PASSWORD", "PASSPHRASE"):
        monkeypatch.delenv(f"EWDESK_{name}", raising=False)
    return tmp_path / "home"


@pytest.fixture(scope="session")
def empty_file(tmp_path_factory):
    """Copying it is quicker than migrating for each test."""
    path = tmp_path_factory.mktemp("empty") / "werk.sqlite"
    open_office(str(path), create=True).close()
    return path


@pytest.fixture(scope="session")
def postgres():
    if not URL:
        pytest.skip("runs under .ci/postgres, which starts a server")
    return Server()


@pytest.fixture
def server(postgres):
    """Its databases last for one test."""
    yield postgres
    postgres.drop_databases()


@pytest.fixture
def werk(tmp_path, request):
    if URL and not request.node.get_closest_marker("sqlite"):
        postgres = request.getfixturevalue("postgres")
        request.addfinalizer(postgres.drop_databases)
        werk = Werk(tmp_path, postgres.database(migrated=True))
    else:
        shutil.copy(request.getfixturevalue("empty_file"), tmp_path)
        werk = Werk(tmp_path)
    yield werk
    werk.office.close()
