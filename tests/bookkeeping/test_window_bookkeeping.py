"""The Buchhaltung page."""

from decimal import Decimal

import pytest
from python_calamine import CalamineWorkbook

from ewdesk.gui.base.chart import Chart
from tests.bookkeeping.adviser import read

REPORTS = ("Offene Posten", "Absatz", "Umsatzsteuer", "Stromsteuer", "Abgrenzung", "Summen")


@pytest.fixture
def contract(werk):
    contract = werk.contract(abschlag=119)
    werk.pay_abschlaege(contract, until="2025-10-31")
    return contract


def test_a_month_goes_to_the_adviser_and_is_closed(werk, contract, clerk):
    clerk.go("Buchhaltung")
    clerk.press("DATEV einrichten")
    clerk.type(number="12", client="55003", frame="SKR04")
    clerk.enter()
    assert "zwischen 1001 und" in clerk.sees()
    clerk.submit(number="1234567")
    clerk.tab("Konten")
    clerk.select("Bank")
    clerk.press("Konto ändern")
    clerk.submit(number="1800")
    clerk.tab("DATEV")
    clerk.press("Für DATEV exportieren")
    assert (clerk.value("start"), clerk.value("end")) == ("01.12.2025", "31.12.2025")
    folder = clerk.will_choose(werk.folder / "kanzlei")
    clerk.submit(start="1.1.2025", close=True)
    assert "20 Buchungen" in clerk.sees()
    clerk.escape()
    assert "Abgeschlossen ist bis zum 31.12.2025" in clerk.sees()
    header, rows = read(folder / "EXTF_Buchungsstapel_20250101_20251231.csv")
    assert (header[10], rows[0]["Gegenkonto (ohne BU-Schlüssel)"]) == ("1234567", "1800")
    assert len(read(folder / "EXTF_Debitoren_20250101_20251231.csv")[1]) == 1
    clerk.press("Noch einmal exportieren")
    assert "dieselben Buchungen" in clerk.sees()


def test_a_report_on_screen_on_paper_and_in_excel(werk, contract, clerk):
    clerk.go("Buchhaltung", "Umsatzsteuer")
    assert clerk.cells("Monat", "Umsatzsteuer €")[-1] == ("Zusammen", "190,00")
    clerk.type(start="1.10.2025")
    clerk.enter()
    assert clerk.cells("Monat") == ["10/2025", "Zusammen"]
    path = clerk.will_choose(werk.folder / "steuer.xlsx")
    clerk.press("Als Excel speichern")
    sheet = CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    assert [row[-1] for row in sheet] == ["Umsatzsteuer €", 19, 19]
    clerk.press("Ablegen")
    assert "Umsatzsteuer 01.10.2025 bis 31.12.2025" in clerk.pdf_text()
    assert "L2026-00001" in clerk.pdf_text()
    clerk.escape()
    clerk.open_customer("V0001")
    assert "Kunde K0001" in clerk.sees()


@pytest.mark.parametrize("size", [0, 1])
def test_every_report_can_be_shown_and_printed(werk, clerk, size):
    werk.contracts(size, abschlag=80)
    clerk.go("Buchhaltung")
    for title in REPORTS:
        clerk.tab(title)
        clerk.press("PDF ansehen")
        assert title in clerk.pdf_text()
        clerk.escape()


def test_the_export_for_an_audit(werk, contract, clerk):
    clerk.go("Buchhaltung")
    clerk.press("Betriebsprüfung")
    clerk.will_choose(werk.folder)
    clerk.submit()
    assert "20 Buchungen" in clerk.sees()
    assert (werk.folder / "Betriebspruefung_20250101_20251231" / "index.xml").exists()


@pytest.mark.parametrize("values", [[0], [-5, -1], [10**7, -(10**6)] * 40])
def test_a_chart_draws_any_figures(application, qtbot, values):
    qtbot.addWidget(chart := Chart("Probe"))
    chart.resize(300, 120)
    empty = chart.grab().toImage()
    chart.show_values([(f"Spalte {i}", Decimal(value)) for i, value in enumerate(values)])
    assert chart.grab().toImage() != empty


def test_the_export_names_earlier_postings_that_it_would_leave_out(werk, clerk):
    werk.pay(werk.contract(), 50, on="2025-03-04")
    werk.go_to("2026-01-12")
    clerk.go("Buchhaltung")
    clerk.press("Für DATEV")
    assert "Ab dem 04.03.2025 gibt es frühere Buchungen" in clerk.sees()
    clerk.type(start="1.3.2025")
    assert "frühere Buchungen" not in clerk.sees()
