"""Smart meters in the window."""

from ewdesk.actions.tariffs import tariffs
from ewdesk.domain.tariffs.hours import written
from ewdesk.domain.tariffs.tariff import PriceKind
from tests.metering.curves.files import curve, energy_charts, smart
from tests.support.werk import malo, per_kwh

MONTH = "2025-12-01", "2025-12-31"


def read(clerk, button, path):
    clerk.will_choose(path)
    clerk.press(button)


def test_from_the_operators_files_to_the_monthly_bill(werk, clerk):
    smart(werk, MONTH[0], cycle_months=1)
    clerk.go("Ablesung", "Lastgänge")
    assert clerk.cells("Lastgang") == ["2.976 Viertelstunden fehlen"]
    read(clerk, "MSCONS einlesen", werk.file("a.edi", curve(malo(1), *MONTH)))
    assert "2.976 Werte neu" in clerk.sees()
    clerk.press("Übernehmen")
    assert clerk.cells("kWh", "Lastgang") == [("297,6", "vollständig")]
    clerk.tab("Börsenpreise")
    read(clerk, "Börsenpreise", werk.file("a.json", energy_charts(*MONTH)))
    clerk.press("Übernehmen")
    assert clerk.cells("Mittel, netto") == ["10,00 ct/kWh"]
    assert not clerk.window.grab().isNull()
    clerk.tab("Lastgänge")
    clerk.press("Lastgang ansehen")
    assert "297,6 kWh · Börsenpreis im Mittel 10,00 ct/kWh" in clerk.sees()

    table = werk.file("b.csv", "von;kWh", "24.12.2025 18:15;2,5")
    read(clerk, "Einlesen", table)
    assert "schon anders erfasst" in clerk.cells("Befund")[0]
    clerk.type(correct=True)
    clerk.press("Übernehmen")
    clerk.filter("Tag", "24.12.2025")
    assert "12 kWh" in clerk.sees()
    assert not clerk.window.grab().isNull()
    saved = clerk.will_choose(werk.folder / "tag.csv")
    clerk.press("Als Tabelle")
    clerk.submit()
    assert len(saved.read_text("utf-8-sig").splitlines()) == 97

    clerk.go("Ablesung", "Nachrichten")
    clerk.press("Zurücknehmen")
    clerk.enter()
    clerk.go("Abrechnung")
    clerk.press("Entwurf")
    assert clerk.cells("Betrag", table="Rechnungen") == ["143,13 €"]


def test_a_new_customer_takes_the_dynamic_tariff(werk, clerk):
    smart(werk, MONTH[0], cycle_months=1)
    werk.tariff("fest", per_kwh(30))
    clerk.go("Kunden")
    clerk.press("Neuer Kunde")
    clerk.type(way="Vertrag", name="Müller", street="Seeweg", house_number="4")
    clerk.enter()
    clerk.type(malo=malo(2), start="1.1.2026", meter="1ESY1160001010", opening="1000")
    clerk.enter()
    clerk.type(tariff="Dynamisch", annual_kwh="3000")
    assert clerk.value("cycle_months") == "monatlich"
    assert "gilt der Zähler als fernausgelesen" in clerk.sees()
    assert "Das erste Jahr kostet" in clerk.sees()
    clerk.submit()
    clerk.press("Schließen")
    assert clerk.window.customer.focus.view.supply.meters[0].load_curve


def test_a_remotely_read_meter_needs_no_opening_reading_in_any_tariff(clerk):
    clerk.go("Kunden")
    clerk.press("Neuer Kunde")
    clerk.type(way="Vertrag", name="Müller", street="Seeweg", house_number="4")
    clerk.enter()
    clerk.type(malo=malo(2), start="1.1.2026", meter="1ESY1160001010", load_curve=True)
    clerk.enter()
    clerk.submit(annual_kwh="3000")
    clerk.press("Schließen")
    clerk.tab("Stammdaten")
    assert "fernausgelesen" in clerk.sees()


def test_a_customer_asks_for_quarterly_information(werk, clerk):
    werk.contract()
    werk.go_to("2025-10-06")
    clerk.open_customer("V0001")
    clerk.concern("Fernauslesung")
    clerk.type(information_months="vierteljährlich")
    clerk.press("Speichern")
    clerk.go("Abrechnung", "Abrechnungsinformation")
    clerk.press("Entwurf")
    assert clerk.cells("Von", "Grundlage", table="Briefe") == [("01.07.2025", "geschätzt")]
    clerk.press("Briefe schreiben")
    clerk.enter()
    clerk.press("Entwurf")
    assert "nichts zu tun" in clerk.sees()
    clerk.open_customer("V0001")
    clerk.concern("Abrechnungsinformation")
    clerk.submit(estimate=True)
    assert "Ihr Verbrauch ist geschätzt" in clerk.pdf_text()


def test_off_peak_hours_modules_and_the_sheet_are_found_with_the_tariff(werk, clerk):
    def tariff(code):
        return tariffs.by_code(werk.office.rules(), code)

    smart(werk, MONTH[0])
    werk.tariff("netz", per_kwh(20), per_kwh("7.40", name="Netz", kind=PriceKind.NETZENTGELT))
    clerk.go("Tarife")
    clerk.press("Informationsblatt")
    assert "Das Wichtigste vor Vertragsschluss" in clerk.pdf_text()
    clerk.escape()

    clerk.select("Nacht", "Tarife")
    clerk.press("Schwachlastzeiten")
    clerk.type(scheme="Malente")
    clerk.press("Speichern")
    assert written(tariff("nacht").off_peak) == "Okt-Mär 21:00-07:00; Apr-Sep 20:00-07:00"

    clerk.select("Netz", "Tarife")
    clerk.press("§ 14a")
    assert clerk.value("flat") == "122,73"
    clerk.type(module="Modul 3", high="11", high_hours="17-20", low="2", low_hours="nachts")
    clerk.press("Speichern")
    assert "keine Zeitangabe" in clerk.sees()
    clerk.type(low_hours="0-5")
    clerk.press("Speichern")
    clerk.press("§ 14a")
    clerk.type(module="Modul 2")
    assert clerk.value("reduced") == "2,96"
    clerk.press("Speichern")
    assert tariff("netz").devices == ["Modul 1", "Modul 3", "Modul 2"]
    clerk.select("Hochlast", "Preise")
    clerk.press("Neuer Preis ab")
    clerk.submit(net="12")
    assert written(tariff("netz").prices[-1].hours) == "täglich 17:00-20:00"
