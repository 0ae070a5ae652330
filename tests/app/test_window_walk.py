"""Every button, menu entry and command leads somewhere, and every view is fit for a clerk."""

from datetime import date
from functools import partial

from PySide6.QtWidgets import QWidget

from ewdesk.actions.app.sample import prepare_sample
from ewdesk.actions.base.progress import silently
from ewdesk.gui.app.customer.tabs import TABS
from ewdesk.gui.app.pages import PAGES
from ewdesk.gui.app.palette import JOBS, commands
from ewdesk.gui.base.tabs import Tabs
from tests.support.walk import HEIGHT, WIDTH, Walk

TODAY = date(2026, 3, 20)
# The sample's first contract shows every tab; these have something of their own in one.
SPECIAL = {"V100024": ["sperrung", "account"], "V100017": ["wallbox"]}
# Their work is done already, or shows only in the focus or in a picture.
IDLE = {"Alle wählen", "Ganzer Monat", "Zuordnen", "Entfernen"}


def test_all_that_the_window_offers(newcomer, tmp_path):
    prepare_sample(address := str(tmp_path / "sample.db"), TODAY, 24, fresh=True, progress=silently)
    clerk = newcomer.start(address, TODAY)
    window, walk = clerk.window, Walk(clerk)
    window.resize(WIDTH, HEIGHT)
    window.setUpdatesEnabled(False)  # painting would take a third of the time
    for number, tabs in {"V100001": TABS, **SPECIAL}.items():
        clerk.open_customer(number)
        walk.customer(tabs)
    for place, job in JOBS.items():
        name, _, tab = place.partition("/")
        (command,) = (
            c
            for c in commands(window.shell, QWidget(), [name], job)
            if c.text == job and c.kind == "Befehl"
        )
        command.run()
        clerk.wait()
        assert window.page is window.pages[name], job
        if tab == "new":
            assert clerk.dialog.windowTitle().startswith("Neuer"), job
            clerk.escape()
        else:
            assert not tab or window.page.panes[tab].isVisible(), job
    for title in PAGES.values():
        clerk.go(title)
        assert window.page.subtitle.text()
        assert not window.page.findChild(Tabs) or len(clerk.tabs()) <= 5
        walk.through((title,), window.page, partial(clerk.go, title))
    assert walk.faults == []
    assert [way for way in walk.idle if way[-1] not in IDLE] == []
    assert len(walk.seen) > 300
