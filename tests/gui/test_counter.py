"""The counter's comforts: few keys, commands in the search box, and a window that fits."""

import pytest
from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit, QPlainTextEdit, QWidget

from ewdesk.gui.customer.tabs import TABS
from ewdesk.gui.kit.table import Table
from ewdesk.gui.pages import PAGES
from ewdesk.gui.palette import JOBS
from tests.werk import day


def type_in(text):
    QApplication.focusWidget().insert(text)


def find(clerk, text):
    """Two keys."""
    clerk.key("Ctrl+K")
    type_in(text)
    clerk.enter()


@pytest.mark.parametrize(
    ("key", "data", "outcome"),
    [("F2", "4100", "Zählerstand 4.100"), ("F3", "50", "Quittung"), ("F4", "95", "Abschlagsplan")],
)
def test_a_common_job_takes_four_keys(werk, clerk, key, data, outcome):
    werk.contract()
    find(clerk, "mustermann")
    clerk.key(key)
    type_in(data)
    clerk.enter()
    if clerk.dialog:
        clerk.escape()
    assert any(outcome in text for text in clerk.cells("Vorgang"))


def test_a_bill_is_printed_again_with_five_keys(werk, clerk):
    werk.bill(werk.contract(), 3000)
    paper = clerk.will_choose(werk.folder / "paper.pdf")  # the fifth confirms the printer
    find(clerk, "mustermann")
    clerk.key("F6")
    clerk.key("Ctrl+P")
    assert paper.read_bytes().startswith(b"%PDF")


def test_the_search_box_finds_commands(werk, clerk):
    werk.contract()
    find(clerk, "mahnlauf")
    assert "Gesperrt wird nie von selbst" in clerk.sees()
    find(clerk, "V0001")
    find(clerk, "kuendigung")
    assert clerk.dialog.windowTitle() == "Kündigung"


def test_every_job_leads_to_a_tab(clerk):
    for place in JOBS:
        clerk.window.go(place)
        assert place.partition("/")[2] in clerk.window.page.panes, place


def test_a_dragged_column_keeps_its_width(werk, clerk):
    werk.contract()
    clerk.go("Kunden")
    clerk.window.page.table.setColumnWidth(0, 222)
    clerk.leave()
    clerk.start(werk.address, day("2026-01-12")).go("Kunden")
    assert clerk.window.page.table.columnWidth(0) == 222
    assert clerk.window.page.table.columnWidth(3) < 222


def test_every_tab_fits_a_small_screen_and_names_its_fields(werk, clerk):
    first = werk.contract(abschlag=80, mandate=True, street="Bürgermeister-Oberhuber-Straße")
    werk.bill(first, 3000)
    window, faults = clerk.window, []

    def look(place):
        clerk.wait()
        size = window.minimumSizeHint()
        if size.width() > 1340 or size.height() > 700:
            faults.append((place, size.toTuple()))
        for widget in window.page.findChildren(QWidget):
            editor = isinstance(widget, QLineEdit | QComboBox | QPlainTextEdit | Table)
            if editor and widget.isVisible() and not widget.accessibleName():
                faults.append((place, type(widget).__name__))

    for name in PAGES:
        window.go(name)
        for tab in window.page.panes:
            window.go(f"{name}/{tab}")
            look(f"{name}/{tab}")
    for tab in TABS:
        window.shell.open_contract(first.id, tab)
        look(tab)
    assert faults == []
