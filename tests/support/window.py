import pytest

from ewdesk.gui.app.application import prepare
from tests.support.clerk import Clerk


@pytest.fixture(scope="session")
def application(qapp):
    prepare(qapp)


@pytest.fixture
def newcomer(application, qtbot, monkeypatch):
    """A clerk who has yet to `start`. With qtbot, an exception in any slot fails the test."""
    clerk = Clerk(monkeypatch)
    yield clerk
    clerk.leave()


@pytest.fixture
def clerk(werk, newcomer):
    """At the window of `werk`, whose business date it follows. A page loads when it is opened."""
    newcomer.start(werk.address, werk.office.day)
    office, go_to = newcomer.window.shell.office, werk.go_to

    def go_together(on):
        go_to(on)
        office.day = werk.office.day

    werk.go_to = go_together
    return newcomer
