from datetime import date

from tests.support.werk import UTILITY, malo


def set_up_utility(clerk):
    clerk.press("Werk einrichten")
    clerk.type(name="Gemeindewerke Seefeld", street="Werkstraße 1", postcode="83000")
    clerk.type(city="Seefeld", state="Bayern", phone="089 99998 100", email="werk@seefeld.example")
    clerk.enter()
    clerk.type(register="Amtsgericht Seefeld HRB 1", iban=UTILITY.iban)
    clerk.enter()
    assert "Bitte die USt-IdNr. oder die Steuernummer angeben" in clerk.sees()
    clerk.type(vat_id=UTILITY.vat_id)
    clerk.type(grid_name="Netz Seefeld", grid_code=UTILITY.grid_operator.code)
    clerk.type(metering_name="Messdienst Seefeld", metering_code=UTILITY.metering_operator.code)
    clerk.enter()
    clerk.type(preset="Standard")
    clerk.enter()
    clerk.submit(slogan="Strom von hier")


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

    clerk.go("Kunden")
    clerk.press("Neuer Auftrag")
    assert clerk.dialog.form.current()["debit"] is False  # there is no Gläubiger-ID yet
    clerk.escape()
    clerk.press("Neuer Kunde mit Vertrag")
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
