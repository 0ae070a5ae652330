import zipfile

from ewdesk.actions.dunning import cutting, mahnlauf, sperrung
from ewdesk.actions.letters import outbox
from ewdesk.actions.payments.bank import returns
from ewdesk.actions.utility import settings
from ewdesk.domain.letters.documents import Tray
from ewdesk.domain.utility.fees import Fee, FeeKind
from tests.payments.bank import Bank
from tests.support.werk import euro, per_kwh, per_year


def in_arrears(werk, **facts):
    """Three Abschläge of 80 EUR are overdue, and were dunned on 23 March."""
    for kind, amount in ((FeeKind.CUT, 30), (FeeKind.RESTORE, 59)):
        settings.save_fee(werk.office, Fee(kind=kind, amount=euro(amount)))
    contract = werk.contract("2026-01-01", abschlag=80, **facts)
    werk.go_to("2026-03-23")
    mahnlauf.Mahnlauf().issue(werk.office)
    return contract


def tasks(clerk):
    clerk.go("Heute")
    return " ".join(clerk.cells("Aufgabe"))


def step(werk, clerk, on, button, **fields):
    """The text of the first letter. All go to the post."""
    werk.go_to(on)
    clerk.open_customer("V0001", "Sperrung")
    clerk.press(*button.split(" > "))
    clerk.submit(**fields)
    text = clerk.pdf_text()
    while clerk.dialog:
        clerk.escape()
    werk.post()
    return text


def test_from_an_overdue_abschlag_to_a_restored_supply(werk, clerk):
    for kind, amount in ((FeeKind.CUT, 30), (FeeKind.RESTORE, 59)):
        settings.save_fee(werk.office, Fee(kind=kind, amount=euro(amount)))
    contract = werk.contract("2026-01-01", abschlag=80)
    werk.go_to("2026-03-23")
    clerk.open_customer("V0001", "Sperrung")
    assert not clerk.can_press("Androhen")

    clerk.go("Mahnwesen")
    assert "kein Kontoauszug" in clerk.sees()
    clerk.press("Entwurf rechnen")
    assert clerk.cells("Stufe", "Zu zahlen") == [("1", "240,00 €")]
    clerk.press("Mahnungen schreiben")
    clerk.enter()
    assert "1 Mahnung in den Postausgang" in clerk.sees()

    warning = step(werk, clerk, "2026-04-07", "Androhen")
    assert clerk.focused() == "Bedingungen"  # a stray Enter must not announce
    assert all(text in warning for text in ("240,00 €", "30,00 €", "59,00 €", "Leib oder Leben"))
    werk.go_to("2026-05-04")
    clerk.key("F5")
    assert "Sperrung: 22.05.2026, wenn Sie heute ankündigen" in clerk.sees()
    assert "12.05.2026" in step(werk, clerk, "2026-04-20", "Ankündigen")
    werk.go_to("2026-05-11")
    clerk.open_customer("V0001", "Sperrung")
    assert "Frühester Tag der Sperrung: 12.05.2026" in clerk.sees()
    assert not clerk.can_press("Beauftragen")

    werk.go_to("2026-05-12")
    clerk.key("F5")
    clerk.press("Beauftragen")
    clerk.enter()
    assert "Bitte bestätigen" in clerk.sees()
    clerk.submit(proportionate=True)
    assert "Netz Musterstadt GmbH" in clerk.pdf_text()
    clerk.escape()
    clerk.go("Einstellungen", "Mahnwesen")
    clerk.type(**{"sperrung.business_hours": "mo-fr 8-16"})
    clerk.press("Speichern")
    clerk.open_customer("V0001", "Sperrung")
    clerk.press("Sperrung eintragen")
    assert "Geschäftszeit: Mo-Fr 08:00-16:00" in clerk.sees()
    clerk.escape()
    step(werk, clerk, "2026-05-13", "Sperrung eintragen")
    assert "Die Versorgung ist gesperrt" in clerk.sees()

    clerk.key("F3")
    clerk.submit(amount="350")
    clerk.escape()
    assert "Bitte unverzüglich entsperren lassen" in clerk.sees()
    clerk.open_customer("V0001")
    assert "Bitte unverzüglich entsperren" in clerk.sees()
    assert "Unverzüglich entsperren" in tasks(clerk)
    assert "Wiederherstellung" in step(werk, clerk, "2026-05-13", "Entsperren lassen")
    step(werk, clerk, "2026-05-13", "Entsperrung eintragen")
    assert "Es läuft keine Sperrung" in clerk.sees()
    assert werk.balance(contract) == 59


def test_a_payment_after_the_order_is_urgent_on_heute(werk, clerk):
    contract = in_arrears(werk)
    sperrung.warn(werk.office, contract.id)
    sperrung.announce(werk.office, contract.id)
    werk.post()
    werk.go_to("2026-05-04")
    cutting.order(werk.office, contract.id, proportionate=True)
    werk.pay(contract, 300)
    clerk.open_customer("V0001")
    assert "sofort den Netzbetreiber anrufen" in clerk.sees()
    clerk.go("Heute")
    assert "Sperrauftrag sofort zurückrufen" in clerk.cells("Aufgabe")[0]
    clerk.select("zurückrufen")
    clerk.press("Erledigen")
    clerk.press("Auftrag zurückrufen")
    clerk.submit()
    to_grid, to_customer = clerk.all_texts()
    assert "Bitte nicht sperren" in to_grid
    assert "Ihr Strom wird nicht gesperrt" in to_customer


def test_a_cut_that_crossed_the_payment_is_undone(werk, clerk):
    contract = in_arrears(werk)
    sperrung.warn(werk.office, contract.id)
    sperrung.announce(werk.office, contract.id)
    werk.post()
    werk.go_to("2026-05-04")
    cutting.order(werk.office, contract.id, proportionate=True)
    werk.pay(contract, 300)
    clerk.open_customer("V0001", "Sperrung")
    clerk.press("Schon gesperrt")
    clerk.submit()
    assert "Wiederherstellung" in clerk.pdf_text()
    clerk.escape()
    clerk.go("Heute")
    werk.post()
    clerk.key("F5")
    assert "Entsperrauftrag übermitteln" in clerk.cells("Aufgabe")[0]
    balance = werk.balance(contract)
    assert "wieder Strom" in step(werk, clerk, "2026-05-05", "Entsperrung eintragen")
    assert werk.balance(contract) == balance
    assert "Entsperrauftrag" not in tasks(clerk)


def test_an_accepted_abwendungsvereinbarung_bars_the_cut(werk, clerk):
    werk.tariff("grund", per_year(120), per_kwh(30), grundversorgung=True)
    in_arrears(werk, tariff="grund")
    clerk.go("Einstellungen", "Mahnwesen")
    clerk.type(**{"sperrung.social_office": "Landratsamt\nAmtsgasse 1\n83000 Musterstadt"})
    clerk.press("Speichern")
    assert "Einwilligung: Kontakt" in step(werk, clerk, "2026-03-30", "Androhen")
    assert "Amtsgasse 1" in step(werk, clerk, None, "Abwenden > Sozialhilfeträger")
    clerk.press("Abwenden", "Kunde verlangt")
    clerk.submit()
    assert "Abwendungsvereinbarung anbieten" in tasks(clerk)
    assert "40,00 €" in step(werk, clerk, None, "Abwenden > Abwendungsvereinbarung anbieten")
    clerk.tab("Raten")
    clerk.select("angeboten")
    clerk.press("Angenommen")
    clerk.enter()
    clerk.tab("Sperrung")
    assert not clerk.can_press("Ankündigen")
    assert "Frühester Tag" not in clerk.sees()


def test_a_ratenplan_is_agreed_and_its_breach_shows(werk, clerk):
    in_arrears(werk)
    clerk.open_customer("V0001", "Raten")
    clerk.press("Ratenplan vereinbaren")
    clerk.submit(months="7")
    assert all(text in clerk.pdf_text() for text in ("34,29 €", "34,28 €", "240,00 €"))
    clerk.escape()
    werk.post()
    werk.go_to("2026-05-20")
    assert "mit 34,29 € im Rückstand" in tasks(clerk)
    clerk.go("Mahnwesen", "Ratenpläne")
    clerk.select("läuft")
    clerk.press("Zum Kunden")
    clerk.select("läuft")
    clerk.press("Beenden")
    clerk.enter()
    assert "Ihr Ratenplan ist beendet" in clerk.pdf_text()


def test_a_disputed_claim_leaves_the_arrears(werk, clerk):
    in_arrears(werk)
    clerk.open_customer("V0001", "Angehalten")
    clerk.press("Anhalten")
    clerk.submit(ground="Forderung bestritten", claim="Abschlag Januar", amount="50")
    assert clerk.cells("Gilt für") == ["Abschlag Januar 2026, davon 50,00 €"]
    clerk.tab("Sperrung")
    assert "Rückstand von 190,00 €" in clerk.cells("Bedingung")[0]


def test_a_deposit_is_asked_for_taken_and_drawn_on(werk, clerk):
    contract = in_arrears(werk)
    clerk.open_customer("V0001", "Sicherheit")
    assert "Rückstand von 240,00 €" in clerk.sees()
    clerk.press("Verlangen")
    clerk.submit(form="Barsicherheit", amount="200")
    clerk.escape()
    clerk.select("Barsicherheit")
    clerk.press("Entgegennehmen")
    clerk.submit()
    clerk.escape()
    werk.post()
    werk.go_to("2026-04-08")
    clerk.select("Barsicherheit")
    clerk.press("Verwertung androhen")
    assert "verwerten wir Ihre Barsicherheit (§ 15 Abs. 3 StromGVV)" in clerk.pdf_text()
    clerk.escape()
    werk.post()
    werk.go_to("2026-04-22")
    clerk.select("Barsicherheit")
    clerk.press("Verwerten")
    clerk.submit(amount="150")
    assert "verbleiben 50,00 €" in clerk.pdf_text()
    assert werk.balance(contract) == 170
    clerk.escape()


def test_a_vorauszahlung_is_not_called_an_abschlag(werk, clerk):
    contract = in_arrears(werk)
    clerk.open_customer("V0001", "Sicherheit")
    clerk.press("Verlangen")
    clerk.submit(monthly="100")
    clerk.escape()
    clerk.open_customer("V0001")
    assert "Vorauszahlung 100,00 € ab 04.05.2026 Nächster 80,00 €" in clerk.sees()
    werk.go_to("2026-04-20")
    clerk.key("F5")
    assert "Vorauszahlung 100,00 € am 1." in clerk.sees()
    bill = werk.text(werk.bill(contract, 3000, on="2027-01-11"))
    assert "Ihre nächsten Vorauszahlungen" in bill
    assert "neuer Abschlag" not in bill


def test_a_cash_deposit_gets_a_receipt(werk, clerk):
    in_arrears(werk)
    clerk.open_customer("V0001", "Sicherheit")
    clerk.press("Verlangen")
    clerk.type(form="Barsicherheit")
    assert "nicht vorauszahlen will oder kann" in clerk.sees()
    clerk.submit(amount="200")
    clerk.escape()
    clerk.press("Entgegennehmen")
    clerk.submit()
    assert "Erhalten: 200,00 € (bar) Unterschrift Kundencenter" in clerk.pdf_text()
    clerk.escape()
    clerk.tab("Sperrung")
    clerk.press("Androhen")
    assert "Sicherheit von 200,00 €" in clerk.sees()


def test_a_bill_that_ends_a_sperrung_says_so(werk, clerk):
    contract = in_arrears(werk)
    sperrung.warn(werk.office, contract.id)
    werk.bill(contract, 700, until="2026-03-20")
    clerk.open_customer("V0001", "Sperrung")
    assert "Eingestellt am 23.03.2026: Nach der neuen Rechnung" in clerk.sees()


def test_theft_is_cut_at_once_and_its_penalty_shows_its_working(werk, clerk):
    werk.contract()
    text = step(
        werk, clerk, None, "Andere Schritte > Stromdiebstahl", reason="Brücke.", needed=True
    )
    assert "wegen Umgehung" in text
    text = step(
        werk,
        clerk,
        None,
        "Andere Schritte > Vertragsstrafe",
        start="3.1.2026",
        kilowatts="2",
        cents="30",
    )
    assert all(part in text for part in ("2 kW × 10 Stunden × 10", "60,00 €"))


def test_the_hand_over_for_collection(werk, clerk):
    in_arrears(werk)
    assert "Inkassounternehmen" in step(werk, clerk, None, "Andere Schritte > Inkasso androhen")
    werk.go_to("2026-04-14")
    path = clerk.will_choose(werk.folder / "inkasso.zip")
    clerk.press("Andere Schritte", "An das Inkasso")
    clerk.submit(reason="Kanzlei Muster")
    assert len(zipfile.ZipFile(path).namelist()) == 3
    assert mahnlauf.Mahnlauf().draft(werk.office).rows == []
    assert clerk.sees().count("Beim Inkasso") == 1
    assert "für 3 Posten" in clerk.sees()


def test_a_prepayment_meter_ends_the_abschlaege_until_it_is_removed(werk, clerk):
    in_arrears(werk)
    clerk.open_customer("V0001", "Sicherheit")
    clerk.press("Verlangen")
    clerk.submit(form="Vorkassezähler")
    assert "mit einem Vorkassezähler im Voraus" in clerk.pdf_text()
    clerk.escape()
    werk.go_to("2026-06-20")
    clerk.open_customer("V0001", "Sicherheit")
    assert "Offen: 240,00 €" in clerk.sees()
    clerk.press("Beenden")
    clerk.enter()
    assert "wieder gewöhnliche Abschläge" in clerk.pdf_text()


def test_no_period_runs_for_a_letter_that_was_not_printed(werk, clerk):
    contract = in_arrears(werk)
    sperrung.warn(werk.office, contract.id)
    sperrung.announce(werk.office, contract.id)
    werk.go_to("2026-05-04")
    clerk.key("F5")
    assert "Sperrandrohung versenden; vorher darf nicht gesperrt werden" in tasks(clerk)
    clerk.open_customer("V0001", "Sperrung")
    assert sum("noch im Postausgang" in text for text in clerk.cells("Bedingung")) == 3
    assert not clerk.can_press("Beauftragen")
    werk.post()
    clerk.key("F5")
    assert "Frühester Tag der Sperrung: 08.06.2026" in clerk.sees()
    assert not clerk.can_press("Beauftragen")
    for title in ("androhung", "nkündigung"):  # they were handed over after all
        clerk.tab("Dokumente")
        clerk.select(title)
        clerk.press("Zugang vermerken")
        clerk.submit(day="23.3.2026")
    clerk.tab("Sperrung")
    clerk.press("Beauftragen")
    assert "ohne Anschrift" in clerk.sees()


def test_a_mahnung_is_not_ticked_while_a_returned_debit_s_deadline_runs(werk, clerk):
    bank = Bank(werk)
    bank.customer(mandate=True), bank.customer()
    bank.debit()
    werk.go_to("2026-01-26")
    returns.record_return(werk.office, bank.payments[0].id, "AM04", euro(0), werk.office.day)
    assert "80,00 € bis zum 06.02.2026" in bank.last_letter()
    werk.post()
    for on, ticked in (("2026-02-06", "1 Mahnung über"), ("2026-02-07", "2 Mahnungen über")):
        werk.go_to(on)
        clerk.go("Mahnwesen")
        clerk.press("Entwurf rechnen")
        assert clerk.cells("Vertrag") == ["V0001", "V0002"]
        assert ticked in clerk.sees()


def test_an_order_that_lost_its_grounds_leaves_the_print_list(werk, clerk):
    werk.tariff("grund", per_kwh(30), grundversorgung=True)
    contract = in_arrears(werk, tariff="grund")
    sperrung.warn(werk.office, contract.id)
    sperrung.announce(werk.office, contract.id)
    werk.post()
    werk.go_to("2026-05-04")
    order = cutting.order(werk.office, contract.id, proportionate=True)
    assert outbox.document_ids(werk.office, Tray.WAITING) == [order.id]
    clerk.open_customer("V0001", "Raten")
    clerk.press("Angenommen")
    clerk.enter()
    assert outbox.document_ids(werk.office, Tray.WAITING) == []
    clerk.tab("Dokumente")
    assert (order.number, "zurückgezogen") in clerk.cells("Nummer", "Versand")
    assert "zurückrufen! Ein Ratenplan läuft" in tasks(clerk)


def test_an_androhung_that_is_paid_before_it_is_printed_stays_in_the_house(werk):
    contract = in_arrears(werk)
    werk.post()
    sperrung.warn(werk.office, contract.id)
    werk.pay(contract, 240)
    assert outbox.document_ids(werk.office, Tray.WAITING) == []


def test_withheld_details_cost_twice_the_difference_of_six_months(werk, clerk):
    werk.contract()
    text = step(
        werk,
        clerk,
        None,
        "Andere Schritte > Vertragsstrafe",
        theft="verschwiegener",
        start="1.1.2025",
        end="31.12.2025",
        paid="1000",
        owed="1365",
    )
    assert "184 von 365 Tagen, ab 01.07.2025: 184,00 €" in text
    assert "Das Doppelte 368,00 €" in text


def test_a_hold_says_when_it_leaves_a_sperrung_running(werk, clerk):
    sperrung.warn(werk.office, in_arrears(werk).id)
    clerk.open_customer("V0001")
    clerk.concern("Anhalten")
    assert "geht sie weiter" in clerk.sees()
    clerk.type(ground="Härtefall")
    assert "geht sie weiter" not in clerk.sees()
