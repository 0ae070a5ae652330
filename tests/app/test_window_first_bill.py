from datetime import date

from ewdesk.actions.contracts import welcome
from ewdesk.gui.base.dialog import FormDialog
from tests.support.werk import UTILITY, malo


def set_up_utility(clerk):
    clerk.press("Werk einrichten")
    clerk.type(name="Gemeindewerke Seefeld", street="Werkstraße 1", postcode="83000")
    clerk.type(city="Seefeld", state="Bayern", phone="089 99998 100", email="werk@seefeld.example")
    clerk.type(register="Amtsgericht Seefeld HRB 1", iban=UTILITY.iban)
    clerk.enter()
    assert "Bitte die USt-IdNr. oder die Steuernummer angeben" in clerk.sees()
    clerk.type(vat_id=UTILITY.vat_id)
    clerk.type(grid_name="Netz Seefeld", grid_code=UTILITY.grid_operator.code)
    clerk.type(metering_name="Messdienst Seefeld", metering_code=UTILITY.metering_operator.code)
    clerk.enter()
    clerk.submit(preset="Standard", slogan="Strom von hier")


def test_from_an_empty_database_to_a_bill(newcomer, tmp_path):
    """132.00 + 3,000 kWh at 28.90 ct = 999.00 net, 189.81 VAT, 1,188.81 gross; 500.00 are paid."""
    clerk = newcomer.start(tmp_path / "new.db", date(2026, 1, 12))
    set_up_utility(clerk)

    clerk.go("Tarife")
    clerk.press("Neuer Tarif")
    assert clerk.value("model") == "Haushalt"
    clerk.submit()
    assert ("Arbeitspreis", "28,90", "34,39") in clerk.cells(
        "Preis", "Netto", "Brutto", table="Preise"
    )
    clerk.go("Einstellungen", "Strommix")
    clerk.press("Aus Vorlage")
    clerk.submit()

    clerk.key("Ctrl+N")
    clerk.type(way="Vertrag gleich")
    clerk.type(salutation="Frau", first_name="Erika", name="Müller")
    clerk.type(street="Seeweg", house_number="4")
    clerk.enter()
    clerk.type(malo=malo(1), start="1.1.2025", meter="1ESY1160001010", opening="1000")
    clerk.enter()
    clerk.type(annual_kwh="3000")
    assert clerk.value("amount") == "99,00"
    clerk.submit()
    confirmation, plan = clerk.all_texts()
    assert "Vertragszusammenfassung" in confirmation
    assert "Abschlagsplan" in plan
    clerk.press("Schließen")

    clerk.key("F2")
    clerk.type(HT="4.000", day="31.12.2025")
    assert "3.000 kWh seit dem 31.12.2024" in clerk.sees()
    clerk.submit()
    clerk.key("F3")
    clerk.submit(amount="500")
    assert "500,00 €" in clerk.pdf_text()
    clerk.escape()
    assert "Guthaben: 500,00 €" in clerk.sees()

    clerk.go("Abrechnung")
    clerk.press("Entwurf rechnen")
    assert clerk.cells("Kunde", "kWh", "Betrag", "Zu zahlen", "Abschlag") == [
        ("Erika Müller", "3.000", "1.188,81 €", "688,81 €", "99,00 €")
    ]
    clerk.press("PDF ansehen")
    assert "688,81 €" in clerk.pdf_text()
    clerk.press("Schließen")
    clerk.press("Rechnungen stellen")
    clerk.press("1 Rechnung stellen")
    clerk.press("Entwurf rechnen")
    assert clerk.rows() == []

    clerk.go("Postausgang")
    clerk.select("Jahresrechnung")
    clerk.enter()
    bill = clerk.pdf_text()
    for fact in ("Gemeindewerke Seefeld", "Strom von hier", "Erika Müller", "Stromkennzeichnung"):
        assert fact in bill
    for amount in ("132,00", "867,00", "999,00", "189,81", "1.188,81", "688,81", "99,00"):
        assert amount in bill
    saved = clerk.will_choose(tmp_path / "Rechnung.pdf")
    clerk.press("Speichern")
    assert saved.read_bytes() == clerk.pdf()


def test_the_first_bill_takes_nine_dialog_pages(newcomer, tmp_path, monkeypatch):
    """Heute leads through the set-up."""
    pages, advance = set(), FormDialog.advance

    def counting(dialog):
        shown = (key for key, editor in dialog.form.editors.items() if editor.isVisible())
        pages.add(tuple(shown)[:2])
        advance(dialog)

    monkeypatch.setattr(FormDialog, "advance", counting)
    clerk = newcomer.start(tmp_path / "new.db", date(2026, 1, 12))
    set_up_utility(clerk)

    def set_up(step):
        clerk.go("Heute")
        clerk.select(f"○ {step}", "Einrichtung")
        clerk.enter()

    set_up("Strommix")
    clerk.press("Aus Vorlage")
    clerk.submit()
    set_up("Erster Tarif")
    clerk.submit()
    set_up("Eigene Preise")
    clerk.press("Preise stimmen")
    clerk.go("Heute")
    assert "✓ Eigene Preise" in clerk.cells("Einrichtung", table="Einrichtung")
    set_up("Erster Kunde")
    clerk.submit(name="Müller", street="Seeweg", house_number="4", way="Vertrag gleich")
    clerk.type(malo=malo(1), start="1.1.2025", meter="1ESY1160001010", opening="1000")
    clerk.enter()
    clerk.submit(annual_kwh="3000")
    clerk.escape()
    clerk.concern("Abrechnen")
    clerk.press("Stand erfassen")
    clerk.submit(HT="4000")
    clerk.submit()
    assert "1.188,81 €" in clerk.pdf_text()
    assert len(pages) == 9


def test_all_obstacles_show_at_once_and_a_reading_of_the_first_day_starts(werk, clerk):
    werk.go_to("2024-12-01")
    application = werk._application(werk.office.rules(), date(2025, 1, 1), opening=None)
    welcome.open_contract(werk.office, application, None)
    werk.go_to("2026-01-12")
    clerk.key("F5")
    assert any("Anfangsstand zum 01.01.2025 fehlt" in task for task in clerk.cells("Aufgabe"))
    clerk.open_customer("V0001")
    clerk.concern("Abrechnen")
    assert clerk.can_press("Stand erfassen")
    clerk.press("Anfangsstand erfassen")
    clerk.submit(HT="1000", day="1.1.2025")
    clerk.press("Stand erfassen")
    clerk.submit(HT="4000")
    clerk.submit()
    assert "3.000 kWh" in clerk.pdf_text()
