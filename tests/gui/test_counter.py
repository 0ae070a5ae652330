"""The counter's comforts: few keys, commands in the search box, and a window that fits."""

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtGui import QAction, QHelpEvent
from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit, QPlainTextEdit, QToolTip, QWidget

from ewdesk import paths
from ewdesk.gui.customer.tabs import TABS
from ewdesk.gui.kit.table import Table
from ewdesk.gui.pages import PAGES
from ewdesk.gui.palette import JOBS
from tests.gui.test_takeover import HEADER, line, read_in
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
        tab = place.partition("/")[2]
        assert not tab or tab in clerk.window.page.panes, place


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
        assert window.page.subtitle.text(), name
        look(name)
        for tab in window.page.panes:
            window.go(f"{name}/{tab}")
            look(f"{name}/{tab}")
    for tab in TABS:
        window.shell.open_contract(first.id, tab)
        look(tab)
    assert faults == []


def test_a_disputed_bill_stays_in_view(werk, clerk):
    werk.contract()
    clerk.open_customer("V0001")
    clerk.press("Brief", "Beschwerde")
    clerk.submit(subject="Rechnung zu hoch")
    assert "Beschwerde „Rechnung zu hoch“: zu beantworten bis zum 09.02.2026" in clerk.sees()
    assert not any(
        entry.isVisible() and entry.text() == "Beschwerden"
        for entry in clerk.window.findChildren(QAction)
    )
    clerk.tab("Beschwerden")
    clerk.press("Beantworten")
    clerk.type(text="Sie haben recht.")
    clerk.press("Antwort schreiben")
    clerk.escape()
    assert "Beschwerde „" not in clerk.sees()


def test_a_refusal_is_said_once(werk, clerk):
    werk.contract()
    clerk.open_customer("V0001")
    clerk.press("Konto", "Anhalten")
    clerk.submit()
    clerk.press("Rechnung", "Abrechnen")
    clerk.enter()
    assert clerk.sees().count("Die Abrechnung ist angehalten") == 1


def test_a_run_offers_only_what_can_be_done(clerk):
    clerk.go("Verträge", "Preise und Bedingungen")
    assert not clerk.can_press("Alle wählen")
    clerk.tab("Ausnahmen")
    assert clerk.can_press("Änderung planen")


def test_a_cell_that_is_cut_short_shows_its_text_under_the_mouse(werk, clerk):
    werk.contract(name="<b>Hohenstein</b> " + "und Söhne " * 7 + "GbR")
    clerk.go("Kunden")
    table = clerk.window.page.table
    spot = table.visualRect(table.model().index(0, 1)).center()
    QApplication.sendEvent(table.viewport(), QHelpEvent(QEvent.Type.ToolTip, spot, spot))
    assert "&lt;b&gt;Hohenstein" in QToolTip.text()
    QToolTip.hideText()


def test_the_stylesheet_finds_its_icons_in_a_folder_with_spaces():
    sheet = (paths.UI / "style.qss").read_text("utf-8")
    assert sheet.count("url(") == sheet.count('url("') > 0


def test_a_customer_s_other_contracts_are_not_overlooked(werk, clerk):
    rows = (
        line(n).replace(f"A{n};{n};", f"A{n};1;").replace("Seeweg;2", "Seeweg;1") for n in (1, 2)
    )
    path = werk.file(
        "alt.csv", HEADER.replace("Wer", "Name") + ";Saldo", *(f"{r};40" for r in rows)
    )
    read_in(clerk, path)
    clerk.press("Übernehmen")
    clerk.open_customer("A2")
    assert "2 Verträge, zusammen 80,00 € offen" in clerk.sees()
    assert "Offen: 40,00 €" in clerk.sees()
