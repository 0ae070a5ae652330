import csv

import pytest

from ewdesk.actions.letters import outbox
from ewdesk.actions.wallbox import sales
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.letters.documents import Document
from tests.contracts.offers import wallbox_tariff, with_wallbox_tariff
from tests.support import pdf
from tests.support.werk import IBAN, day, malo, per_kwh, per_year


def letters(werk):
    """Each kind's latest text."""
    with werk.office.reading() as books:
        return {document.kind: werk.text(document) for document in books.find(Document)}


def holds(text, *parts):
    assert [part for part in parts if part not in text] == [], text
    return True


def tasks(clerk):
    clerk.go("Heute")
    routine = (row for title in ("Jeden Monat", "Jedes Jahr") for row in clerk.rows(title))
    listed = [*clerk.rows(), *(() if "Einrichtung" in clerk.table_titles() else routine)]
    return {row.get("Aufgabe") or row["Zu tun"]: row["Frist"] for row in listed}


def shown(clerk):
    text = clerk.pdf_text()
    clerk.escape()
    return text


def test_a_wallbox_from_its_order_to_the_einmalzahlung(werk, clerk):
    werk.go_to("2025-03-10")
    wallbox_tariff(werk)
    clerk.key("Ctrl+N")
    clerk.submit(first_name="Erika", name="Mustermann", street="Seeweg", house_number="1")
    clerk.type(wished="15.3.2025", meter="4711")
    clerk.enter()
    clerk.type(tariff="Laden", annual_kwh="3000")
    clerk.enter()
    assert "Es liegt nicht bei: AGB und Hinweis zur Gewährleistung" in clerk.sees()
    clerk.submit(debit="Überweisung", early_start=True)
    assert holds(shown(clerk), "Amtron", "900,00 €", "Einmalzahlung", "720,00 €")
    clerk.go("Kunden")
    clerk.press("Bestätigen")
    clerk.type(malo=malo(77), opening="1000")
    clerk.enter()
    clerk.submit(amount="")
    assert holds(shown(clerk), "Amtron", "900,00 €", "Einmalzahlung", "bis 10.03.2027")
    with werk.office.reading() as books:
        (contract,) = books.find(Contract)
    assert werk.balance(contract, "2025-03-15") == 0

    clerk.go("Wallbox")
    assert clerk.cells("Eigentümer", "Offen") == [("Werk (noch nicht geliefert)", "")]
    clerk.press("Nächster Schritt")
    clerk.submit(
        installer="ein neuer",
        installer_name="Elektro Blitz",
        installer_street="Gasse",
        installer_postcode="83000",
        installer_city="Musterstadt",
        listing="Bayernwerk 17",
    )
    clerk.press("Nächster Schritt")
    clerk.type(note="Garage")
    clerk.press("Speichern")
    clerk.press("Nächster Schritt")
    clerk.enter()
    assert holds(shown(clerk), "Elektro Blitz", "Seeweg 1")
    clerk.press("Nächster Schritt")
    clerk.submit(day="28.3.2025")
    assert "kommt am 28.03.2025" in shown(clerk)
    werk.go_to("2025-03-28")
    whose = f"Erika Mustermann ({contract.number})"
    assert (
        tasks(clerk)[f"{whose}: Wallbox, nächster Schritt: Lieferung und Rechnung"] == "28.03.2025"
    )
    clerk.open_customer("Mustermann", "Wallbox")
    clerk.press("Nächster Schritt")
    clerk.submit()
    assert holds(shown(clerk), "Amtron", "756,30 €", "Eigentum", "14.04.2025 690,00 €")
    assert "Eigentümer: Werk, bis 900,00 € bezahlt sind" in clerk.sees()
    clerk.press("Nächster Schritt")
    clerk.submit(serial="sn 123", protocol="Nr. 5, ohne Mängel")
    assert holds(shown(clerk), "SN123", "28.03.2027")
    clerk.press("Wartung")
    clerk.submit(text="Sichtprüfung")
    clerk.key("F3")
    clerk.submit(amount="900")
    clerk.escape()
    assert "Eigentümer: Kunde" in clerk.sees()
    assert ("Wartung", "Sichtprüfung") in clerk.cells("Schritt", "Angaben")

    clerk.press("Was kostet ein Ausstieg?")
    clerk.type(last_day="30.11.2025")
    assert "480,00 € nach 8 vollen Monaten" in clerk.sees()
    clerk.escape()
    werk.go_to("2025-10-20")
    clerk.concern("Kündigung …")
    assert "Letzter Liefertag: 10.03.2027" in clerk.sees()
    clerk.submit(reason="Vorzeitig", last_day="30.11.2025")
    assert holds(shown(clerk), "endet am 30.11.2025", "Einmalzahlung von 480,00 €")
    assert werk.balance(contract) == 0

    bill = werk.bill(contract, 3710, on="2025-12-05")
    assert holds(letters(werk)["einmalzahlung"], "8 × 30,00 €", "403,36 €")
    assert werk.balance(contract) == bill.gross + 480
    clerk.go("Wallbox", "Einmalzahlungen")
    assert clerk.cells("Einmalzahlung", "Stand") == [("480,00 €", "berechnet, offen")]


def test_an_order_becomes_a_contract_and_is_withdrawn(werk, clerk):
    wallbox_tariff(werk)
    clerk.go("Kunden")
    clerk.press("Neuer Kunde")
    clerk.type(
        first_name="Nora", name="Neu & <Söhne>", street="Bergweg", house_number="2", postcode="830"
    )
    clerk.enter()
    assert "Postleitzahl" in clerk.sees()
    clerk.type(postcode="83000")
    clerk.enter()
    clerk.type(switch="Lieferantenwechsel", meter="4711", previous_supplier="Fernstrom AG")
    clerk.enter()
    clerk.type(tariff="Laden", annual_kwh="4000")
    clerk.enter()
    clerk.submit(iban=IBAN, consents=["Werbung per E-Mail"])
    assert holds(
        shown(clerk),
        "Neu & <Söhne>",
        "Fernstrom AG",
        "bevollmächtige",
        "SEPA-Basislastschriftmandat",
        "Preisblatt Laden",
        "die Wallbox erhalten",
        "Widerrufsformular",
        "Werbung per E-Mail",
    )
    assert tasks(clerk)["Auftrag von Nora Neu & <Söhne> bestätigen"] == "26.01.2026"

    clerk.go("Kunden", "Aufträge")
    clerk.select("Nora")
    clerk.press("Bestätigen")
    assert (clerk.value("meter"), clerk.value("start")) == ("4711", "31.01.2026")
    clerk.type(malo=malo(77), start="20.1.2026")
    clerk.enter()
    clerk.enter()
    assert "keinen Beginn in der Widerrufsfrist verlangt" in clerk.sees()
    clerk.type(start="1.2.2026")
    clerk.enter()
    clerk.submit()
    assert holds(
        shown(clerk),
        "Vertragszusammenfassung",
        "01.02.2026",
        "bis 12.01.2028",
        "Schlichtungsstelle",
    )
    assert "Lastschrift" in clerk.sees()

    clerk.go("Kunden", "Meldungen")
    path = clerk.will_choose(werk.folder / "meldungen.csv")
    clerk.press("Fällige als CSV")
    (row,) = csv.DictReader(path.read_text("utf-8-sig").splitlines(), delimiter=";")
    assert (row["Meldung"], row["Termin"], row["Bisheriger Lieferant"]) == (
        "Anmeldung",
        "01.02.2026",
        "Fernstrom AG",
    )
    clerk.open_customer("Nora")
    clerk.concern("Widerruf")
    clerk.submit()
    assert "berechnen wir Ihnen nichts" in shown(clerk)
    clerk.go("Kunden", "Meldungen")
    assert clerk.cells("Meldung")[0] == "Storno der Anmeldung"


def test_a_move_with_one_reading_closes_one_contract_and_opens_the_next(werk, clerk):
    contract = werk.contract("2025-06-01", abschlag=80)
    clerk.open_customer("V0001")
    clerk.concern("Umzug")
    clerk.type(handover="9.1.2026")
    assert "Letzter Liefertag: 12.02.2026" in clerk.sees()
    clerk.type(agreed=True, HT="2900")
    assert "Letzter Liefertag: 14.01.2026" in clerk.sees()
    clerk.enter()
    clerk.type(new_street="Fernweg", new_house_number="9", new_postcode="10115", new_city="Berlin")
    clerk.type(
        owned=True,
        owner_name="Haus",
        owner_street="Markt",
        owner_postcode="83000",
        owner_city="Musterstadt",
    )
    clerk.enter()
    clerk.submit(followed=True, next_first_name="Nils", next_name="Nachher")
    assert holds(
        shown(clerk),
        "endet am 14.01.2026",
        "Zählerstand 2.900",
        "Übergabe am 09.01.2026",
        "Fernweg 9",
    )
    final = werk.bill(contract, on="2026-01-15", until="2026-01-14")
    assert (final.end, final.kwh) == (day("2026-01-14"), 1900)
    assert holds(werk.text(final), "Schlussrechnung", "Berlin")
    clerk.open_customer("Nachher")
    assert "seit 15.01.2026" in clerk.sees()
    clerk.tab("Zähler")
    assert clerk.cells("Datum", "Stand")[0] == ("14.01.2026", "2.900")


def test_a_price_change_spares_the_first_term_and_frees_from_the_einmalzahlung(werk, clerk):
    werk.terms("contract", price_change_in_first_term=False)
    werk.tariff("fest", per_year(120), per_kwh(30), first_term_months=12)
    free = werk.contract("2025-01-01", tariff="fest", abschlag=100, billed_until="2025-12-31")
    bound = werk.contract("2026-01-01", tariff="fest", abschlag=100)
    clerk.go("Tarife", "Änderungen")
    clerk.press("Änderung planen")
    clerk.submit(
        tariff="Fest", effective="1.2.2026", text="Der Einkauf ist teurer.", price_3_1="34"
    )
    assert "frühestens zum 17.02.2026" in clerk.cells("Grund und Abhilfe")[0]
    clerk.tab("Briefe")
    clerk.press("Verwerfen")
    clerk.enter()
    clerk.press("Änderung planen")
    clerk.submit(
        tariff="Fest", effective="1.3.2026", text="Der Einkauf ist teurer.", price_3_1="34"
    )
    assert clerk.cells("Vertrag", "Mehr im Jahr", "Neuer Abschlag") == [
        ("V0001", "142,80 €", "112,00 €")
    ]
    clerk.press("Briefe schreiben")
    clerk.enter()
    assert holds(
        letters(werk)["preisaenderung"],
        "Der Einkauf ist teurer",
        "35,70 ct/kWh",
        "40,46 ct/kWh",
        "142,80 € mehr",
        "Versorgeranteils 120,00 € mehr",
        "ohne Frist und ohne Kosten",
        "16.03.2026 beträgt Ihr Abschlag 112,00 €",
    )

    clerk.open_customer("V0001")
    clerk.concern("Widerspruch gegen eine")
    clerk.submit(note="zu teuer")
    clerk.concern("Kündigung …")
    clerk.type(reason="Wegen geänderter")
    assert "Letzter Liefertag: 28.02.2026" in clerk.sees()
    clerk.escape()
    clerk.go("Tarife", "Widersprüche")
    assert clerk.cells("Notiz") == ["zu teuer"]
    werk.post()
    werk.go_to("2027-01-11")
    prices = [
        {
            line.price
            for line in werk.figures(werk.bill(c, 3000)).lines
            if line.name == "Arbeitspreis"
        }
        for c in (free, bound)
    ]
    assert prices == [{30, 34}, {30}]


def test_a_text_is_edited_but_keeps_its_notices(werk, clerk):
    contract = werk.contract()
    clerk.go("Einstellungen", "Brieftexte")
    clerk.select("Kündigungsbestätigung")
    clerk.press("Ändern")
    assert "Kündigung ist am {eingang}" in clerk.pdf_text()
    body = clerk.dialog.form.current()["body"]
    for text, fault in (
        (body.replace("[[bestaetigung]]", ""), "ist Pflicht"),
        (body + "{__class__}", "gibt es in diesem Brief nicht"),
    ):
        clerk.type(body=text)
        clerk.press("Speichern")
        assert fault in clerk.sees()
    clerk.type(body=body.replace("Danke,", "Schade, {kunde}! {0.__class__} Danke,"))
    clerk.press("Speichern")
    clerk.open_customer(contract.number)
    clerk.concern("Kündigung …")
    clerk.submit()
    assert "Schade, Erika Mustermann! {0.__class__} Danke" in clerk.pdf_text()


def test_a_mail_merge_obeys_an_objection(werk, clerk):
    from ewdesk.domain.customers.consents import Consent, Purpose

    _, objector = werk.contracts(2)
    with werk.office.transaction("Widerspruch") as books:
        books.add(
            Consent(
                partner_id=objector.partner_id, purpose=Purpose.POST, granted=False, day=books.today
            )
        )
    clerk.go("Kunden", "Serienbrief")
    clerk.press("Neuer Brieftext")
    clerk.type(title="Fest", subject="Einladung", body="kommen Sie, {kunde}!\n\n[[gruss]]")
    clerk.press("Speichern")
    clerk.press("Entwurf rechnen")
    assert clerk.cells("Vertrag") == ["V0001"]
    clerk.press("Briefe schreiben")
    clerk.enter()
    assert holds(letters(werk)["werbung"], "kommen Sie, Erika Mustermann!", "keine Werbung mehr")


def test_a_complaint_a_free_letter_a_scan_and_an_installation(werk, clerk):
    bill = werk.bill(werk.contract(), 3000)
    clerk.open_customer("V0001")
    clerk.concern("Beschwerde")
    clerk.submit(subject="Rechnung zu hoch")
    assert (
        tasks(clerk)["Erika Mustermann (V0001): Beschwerde beantworten: Rechnung zu hoch"]
        == "09.02.2026"
    )
    clerk.select("Beschwerde")
    clerk.press("Erledigen")
    clerk.select("Rechnung zu hoch")
    clerk.press("Beantworten")
    clerk.type(upheld="nicht", text="Der Stand {kunde} stimmt.")
    clerk.press("Antwort schreiben")
    assert holds(
        shown(clerk), "Der Stand {kunde} stimmt.", "Friedrichstraße 133", "müssen daran teilnehmen"
    )
    clerk.concern("Freier Brief")
    clerk.type(subject="Ihr Anruf", body="danke zu {vertrag}.")
    clerk.press("Brief schreiben")
    assert "danke zu V0001." in shown(clerk)
    clerk.concern("Verbrauchshistorie")
    clerk.type(third="einen Dritten", address="Fernstrom AG\nWeg 1\n10115 Berlin")
    clerk.press("Brief schreiben")
    assert holds(shown(clerk), "Fernstrom AG", "3.000 kWh")

    scan = clerk.will_choose(werk.folder / "scan.pdf")
    scan.write_bytes(outbox.pdf_of(werk.office, bill.id))
    clerk.concern("Scan anhängen")
    clerk.submit(title="Schreiben des Kunden")
    clerk.select("Schreiben des Kunden")
    clerk.press("Öffnen")
    assert clerk.pdf() == scan.read_bytes()
    clerk.escape()
    clerk.tab("Anlagen")
    clerk.press("Anlage vermerken")
    clerk.submit(device="Wärmepumpe", kilowatts="6", module="Modul 2")
    assert clerk.cells("Anlage", "§ 14a") == [("Wärmepumpe", "Modul 2")]


def test_the_quote_and_the_changes_of_tariff_name_and_holder(werk, clerk):
    contract = werk.contract("2026-01-01")
    werk.tariff("billig", per_year(60), per_kwh(25))
    clerk.go("Tarife", "Tarifvergleich")
    clerk.type(kwh="2000")
    assert clerk.cells("Tarif", "Erstes Jahr")[0] == ("Billig", "666,40 €")
    clerk.press("Vergleich drucken")
    assert "666,40 €" in shown(clerk)

    agb = werk.folder / "agb.pdf"
    clerk.select("Billig")
    clerk.press("Preisblatt")
    agb.write_bytes(clerk.pdf())
    clerk.escape()
    clerk.go("Einstellungen", "Brieftexte")
    clerk.will_choose(agb)
    clerk.press("AGB", "PDF wählen")
    clerk.open_customer("V0001")
    clerk.concern("Tarifwechsel")
    clerk.submit(tariff="Billig")
    assert holds(shown(clerk), "neuer Tarif ab dem 01.02.2026", pdf.text(agb.read_bytes())[-200:])
    clerk.concern("Name ändern")
    clerk.submit(name="Gabler")
    assert "auf den Namen Erika Gabler" in shown(clerk)
    clerk.concern("Inhaberwechsel")
    clerk.type(HT="1100")
    clerk.enter()
    clerk.submit(next_name="Erbe")
    assert werk.bill(contract, on="2026-01-15", until="2026-01-14").kwh == 100
    assert "Erbe" in letters(werk)["vertragsbestaetigung"]


@pytest.mark.parametrize(
    ("subject", "kind", "right"),
    [
        ("Neue Bedingungen", "neue_bedingungen", "oder der Änderung bis dahin widersprechen"),
        ("Übertragung", "uebertragung", "zum Tag der Übertragung kündigen"),
    ],
)
def test_new_terms_and_a_transfer_are_told_with_the_right_to_leave(
    werk, clerk, subject, kind, right
):
    werk.contracts(2)
    clerk.go("Tarife", "Änderungen")
    clerk.press("Änderung planen")
    clerk.submit(subject=subject, text="Das ändert sich.\n\nUnd das.", effective="1.6.2026")
    assert clerk.cells("Vertrag") == ["V0001", "V0002"]
    clerk.press("Briefe schreiben")
    clerk.enter()
    assert holds(letters(werk)[kind], "zum 01.06.2026", "Das ändert sich. Und das.", right)
    assert clerk.value("amendment") == "keine geplant"


def test_an_order_is_declined_with_a_letter(werk, clerk):
    clerk.go("Kunden")
    clerk.press("Neuer Kunde")
    clerk.type(name="Neu", street="Bergweg", house_number="2")
    clerk.enter()
    clerk.type(meter="4711")
    clerk.enter()
    clerk.type(annual_kwh="4000")
    clerk.enter()
    clerk.submit(iban=IBAN)
    clerk.escape()
    clerk.go("Kunden", "Aufträge")
    clerk.press("Ablehnen")
    clerk.submit(reason="Die Anschrift liegt außerhalb unseres Gebiets.")
    assert holds(shown(clerk), "Bergweg 2", "Grund: Die Anschrift liegt", "nicht zustande")
    assert not any("Auftrag" in task for task in tasks(clerk))


def test_the_final_bill_s_dialog_names_the_einmalzahlung_and_shows_its_invoice(werk, clerk):
    contract = with_wallbox_tariff(werk)
    werk.go_to("2025-03-15")
    sales.sell(werk.office, contract.id)
    clerk.open_customer("V0001")
    werk.go_to("2025-10-20")
    clerk.concern("Kündigung …")
    clerk.submit(reason="Vorzeitig", last_day="30.11.2025")
    clerk.escape()
    werk.go_to("2025-12-05")
    werk.read(contract, "2025-11-30", 4000)
    clerk.key("F5")
    clerk.concern("Abrechnen")
    assert "auch die Einmalzahlung von 480,00 €" in clerk.sees()
    clerk.submit()
    final, payoff = clerk.all_texts()
    assert "Ihre Schlussrechnung" in final
    assert "Rechnung über die Einmalzahlung" in payoff


def test_a_contract_moves_with_its_customer(werk, clerk):
    werk.contract("2025-06-01", abschlag=80, mandate=True)
    clerk.open_customer("V0001")
    clerk.concern("Umzug")
    clerk.type(handover="31.1.2026")
    clerk.enter()
    clerk.type(new_street="Fernweg", new_house_number="9", new_postcode="83000", new_city="Ort")
    clerk.enter()
    clerk.submit()
    clerk.escape()
    clerk.concern("Am neuen Wohnort")
    clerk.submit()
    assert holds(shown(clerk), "zieht mit Ihnen um", "Fernweg 9")
    clerk.concern("Am neuen Wohnort")
    clerk.type(malo=malo(77), start="1.2.2026", meter="N77")
    clerk.enter()
    clerk.submit()
    assert holds(shown(clerk), "Lieferstelle Fernweg 9", "Zahlweise Lastschrift", "01.02.2026")


@pytest.mark.parametrize(
    ("posted", "late"), [("2026-01-20", False), ("2026-02-05", True), ("", True)]
)
def test_a_price_letter_that_went_out_too_late_is_named_before_the_bill(werk, clerk, posted, late):
    contract = werk.contract("2026-01-01", abschlag=100)
    clerk.go("Tarife", "Änderungen")
    clerk.press("Änderung planen")
    clerk.submit(tariff="Haushalt", text="Einkauf.", effective="1.3.2026", price_1_1="34")
    clerk.press("Briefe schreiben")
    clerk.enter()
    assert "1 Brief zu neuen Preisen" in next(iter(tasks(clerk)))
    if posted:
        werk.go_to(posted)
        werk.post()
    werk.go_to("2027-01-11")
    werk.read(contract, "2026-12-31", 4000)
    clerk.go("Abrechnung")
    clerk.press("Entwurf rechnen")
    clerk.tab("Ausnahmen")
    assert ["nicht rechtzeitig" in text for text in clerk.cells("Grund und Abhilfe")] == [
        True
    ] * late
