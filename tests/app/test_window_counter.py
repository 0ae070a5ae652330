"""The counter's comforts: few keys, commands in the search box, and a window that fits."""

import re

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtGui import QAction, QHelpEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QToolTip

from ewdesk import paths
from ewdesk.gui.base.table import Table
from ewdesk.gui.base.widgets import label, say
from tests.operation.test_window_takeover import HEADER, line, read_in
from tests.payments.bank import Bank
from tests.support.bank_files import transfer
from tests.support.walk import shown
from tests.support.werk import day, per_kwh


def type_in(text):
    QTest.keyClicks(QApplication.focusWidget(), text)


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
    clerk.enter()
    assert clerk.dialog.windowTitle() == "Kündigung"


def test_the_window_and_a_dragged_column_keep_their_sizes(werk, clerk):
    werk.contract()
    clerk.go("Kunden")
    clerk.window.page.table.setColumnWidth(0, 222)
    clerk.window.resize(clerk.window.width(), 655)
    clerk.leave()
    clerk.start(werk.address, day("2026-01-12")).go("Kunden")
    assert clerk.window.page.table.columnWidth(0) == 222
    assert clerk.window.page.table.columnWidth(3) < 222
    assert clerk.window.height() == 655


def test_a_disputed_bill_stays_in_view(werk, clerk):
    werk.contract()
    clerk.open_customer("V0001")
    clerk.concern("Beschwerde")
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
    clerk.concern("Anhalten")
    clerk.submit()
    clerk.concern("Abrechnen")
    clerk.enter()
    assert clerk.sees().count("Die Abrechnung ist angehalten") == 1


def test_a_run_offers_only_what_can_be_done(clerk):
    clerk.go("Tarife", "Änderungen")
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
    assert "Offen: 80,00 €" in clerk.sees()
    assert clerk.cells("Offen", table="Lieferstellen") == ["40,00 €", "40,00 €"]


def test_a_star_marks_what_is_required_and_nothing_else(werk, clerk):
    werk.contract()
    clerk.open_customer("V0001")
    clerk.key("F3")
    labels = {label.text() for label in shown(clerk.dialog, QLabel)}
    assert {"Betrag *", "Zahlart", "* Pflichtfeld"} <= labels
    clerk.escape()
    clerk.concern("Verbrauchshistorie")
    assert "*" not in clerk.sees()


def test_the_last_customer_s_news_go_with_the_next_search(werk, clerk):
    werk.contracts(2)
    find(clerk, "V0001")
    clerk.key("F3")
    clerk.submit(amount="50")
    clerk.escape()
    assert "Gebucht" in clerk.sees()
    find(clerk, "V0002")
    assert "Gebucht" not in clerk.sees()


def test_a_hold_names_its_claim_and_ends_with_it(werk, clerk):
    werk.bill(contract := werk.contract(), 3000)
    clerk.open_customer("V0001")
    clerk.concern("Anhalten")
    clerk.submit(ground="Forderung bestritten", claim="Jahresrechnung")
    assert "bestritten, bis 12.02.2026, für Jahresrechnung" in clerk.sees()
    werk.storno(contract)
    clerk.key("F5")
    assert "angehalten" not in clerk.sees()


@pytest.mark.parametrize("entry", ["Kündigung zurück", "Am neuen Wohnort", "Lieferbeginn"])
def test_what_cannot_apply_is_refused_before_any_question(werk, clerk, entry):
    werk.bill(werk.contract(), 3000)
    clerk.search(entry)
    clerk.enter()
    clerk.filter("Suche", "V0001")
    clerk.enter()
    assert clerk.dialog.windowTitle() == "Das geht so nicht"


def test_a_coming_tariff_shows_on_the_card(werk, clerk):
    werk.contract()
    werk.tariff("neu", per_kwh(25))
    clerk.open_customer("V0001")
    clerk.concern("Tarifwechsel")
    clerk.submit(tariff="Neu")
    clerk.escape()
    assert "Ab 01.02.2026 Neu" in clerk.sees()


def test_the_debit_draft_still_warns_of_unmatched_transfers(werk, clerk):
    werk.contract(abschlag=80, mandate=True)
    Bank(werk).statement(transfer(10, text="Strom", name="Oma"))
    clerk.go("Zahlungen", "Lastschrift")
    clerk.press("Entwurf rechnen")
    assert "1 Umsatz wartet noch unter" in clerk.sees()


def test_a_row_that_was_filled_out_of_sight_is_no_taller_than_its_text(werk, clerk):
    werk.read(werk.contract(), "2025-12-31", 4000)
    werk.contract()
    clerk.go("Abrechnung")
    clerk.press("Entwurf rechnen")
    clerk.tab("Ausnahmen")
    (table,) = shown(clerk.window, Table)
    assert table.rowHeight(0) == max(28, table.sizeHintForRow(0) + 8)


def test_a_label_that_changes_its_role_gets_its_padding(application):
    widget = label("Text")
    plain = widget.sizeHint()
    say(widget, "Text", "info")
    assert widget.sizeHint().height() > plain.height()


def test_the_forecast_follows_the_abschlag_that_is_typed(werk, clerk):
    werk.contract("2026-01-01", abschlag=100)
    clerk.open_customer("V0001")
    clerk.key("F4")
    assert "mit diesem Abschlag rund 14 € Nachzahlung" in clerk.sees()
    clerk.type(amount="60")
    (forecast,) = re.findall(r"mit diesem Abschlag (rund \d+ € \w+)", clerk.sees())
    assert forecast != "rund 14 € Nachzahlung"
    clerk.enter()
    clerk.escape()
    assert forecast in clerk.sees()
