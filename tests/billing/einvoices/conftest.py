import pytest

from ewdesk.actions.letters import outbox
from tests.billing.einvoices.spread import issue_spread
from tests.support.werk import Werk


@pytest.fixture(scope="session")
def spread(tmp_path_factory):
    """The paths of the PDFs, by name. Each has its XML beside it."""
    werk = Werk(tmp_path_factory.mktemp("spread"))
    with werk.office:
        issued = issue_spread(werk)
        saved = outbox.save_documents(werk.office, list(issued.values()), werk.folder / "out")
    return {name: saved[key] for name, key in issued.items()}
