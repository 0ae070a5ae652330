"""The month's routine: collect, read the statement, clear the leftovers."""

from tests.payments.bank import OTHER, OWN, STRANGER, Bank, amounts
from tests.support.bank_files import camt053, collective, transfer
from tests.support.werk import IBAN


def read_in(clerk, werk, data):
    werk.go_to("2026-01-16")
    clerk.will_choose(werk.folder / "auszug.xml").write_bytes(data)
    clerk.go("Zahlungen")
    clerk.key("Ctrl+O")


def test_a_debit_run_from_draft_to_statement(clerk, werk):
    contracts = werk.contracts(2, "2026-01-01", abschlag=80, mandate=True)
    clerk.go("Zahlungen", "Lastschrift")
    assert clerk.value("due") == "15.01.2026"
    clerk.press("Entwurf")
    clerk.select("V0002")
    clerk.key("Space")
    assert "1 Lastschrift über zusammen 80,00 €" in clerk.sees()
    path = clerk.will_choose(werk.folder / "bank.xml")
    clerk.press("Datei für die Bank")
    assert "Begleitzettel" in clerk.pdf_text()
    assert b"V0001" in path.read_bytes()
    assert b"V0002" not in path.read_bytes()
    clerk.escape()
    assert not clerk.can_press("Datei für die Bank")
    read_in(clerk, werk, camt053(OWN, [collective(80, 1)]))
    clerk.tab("Läufe")
    assert clerk.cells("Stand", table="SEPA-Läufe") == ["ausgeführt"]
    for text, found in (("V0002", []), ("V0001", ["V0001"])):
        clerk.filter("Vertrag, Name", text)
        assert clerk.cells("Vertrag", table="Zahlungen des Laufs") == found
    assert Bank(werk).balances(*contracts) == [0, 80]


def test_clearing_a_statement_by_keyboard(clerk, werk):
    bank = Bank(werk)
    contracts = [bank.customer(name=name) for name in ("Huber", "Meier", "Schulz")]
    entries = [
        transfer(10, text="Strom", name="Erika Huber", iban=STRANGER),
        transfer(20, text="Strom", name="Erika Meier"),
        transfer(30, text="Für die Enkelin", name="Oma"),
        transfer(12, text="V0001 V0002"),
        transfer(-900, text="Miete", name="Hausverwaltung", iban=OTHER),
    ]
    read_in(clerk, werk, camt053(OWN, entries))
    for name in ("Erika Huber", "Erika Meier"):
        assert clerk.focused() == "Offene Umsätze"
        assert clerk.cells("Kunde", table="Vorschläge") == [name]
        clerk.enter()
        clerk.enter()
    clerk.key("Ctrl+F")
    clerk.filter("Anderen Kunden", "schulz")
    clerk.enter()
    clerk.enter()
    clerk.key("Ctrl+T")
    clerk.submit(amount0="5", amount1="7")
    clerk.key("Del")
    clerk.submit()
    assert "Nichts zu klären" in clerk.sees()
    assert bank.balances(*contracts) == [65, 53, 50]
    clerk.tab("Alle Umsätze")
    clerk.select("Enkelin")
    clerk.press("Zuordnung zurücknehmen")
    clerk.submit(reason="Irrtum")
    assert bank.balances(*contracts) == [65, 53, 80]


def test_a_doubtful_statement_is_not_booked_by_a_hasty_enter(clerk, werk):
    contract = Bank(werk).customer()
    data = camt053(OWN, [transfer(80, text="V0001")], closing=1)
    read_in(clerk, werk, data)
    assert "geht nicht auf" in clerk.sees()
    clerk.enter()
    assert werk.balance(contract) == 80
    clerk.type(checked=True)
    clerk.press("Trotzdem buchen")
    assert werk.balance(contract) == 0


def test_the_debit_page_names_what_waits_and_the_next_abschlag(clerk, werk):
    Bank(werk).statement(transfer(10, text="Strom", name="Oma"))
    clerk.go("Zahlungen", "Lastschrift")
    assert "1 Umsatz wartet noch unter" in clerk.sees()
    assert "erst am 16.02.2026 fällig" in clerk.sees()


def test_a_mandate_from_its_form_to_its_revocation(clerk, werk):
    Bank(werk).customer()
    clerk.open_customer("V0001", "Mandate")
    clerk.press("Neues Mandat")
    clerk.type(iban=IBAN)
    assert "Commerzbank" in clerk.sees()
    for button, fields, letter, state in (
        (
            "",
            {"holder": "Oma Müller", "purpose": "Formular"},
            "Unterschrift",
            "nicht unterschrieben",
        ),
        ("Bestätigen", {}, "Oma Müller", "gültig"),
        ("Anderes Konto", {"iban": OTHER}, OTHER[-4:], "gültig"),
        ("Widerrufen", {}, "ist beendet", "widerrufen"),
    ):
        if button:
            clerk.press(button)
        clerk.submit(**fields)
        assert letter in clerk.pdf_text()
        clerk.escape()
        assert clerk.cells("Stand")[0].startswith(state)


def test_a_credit_is_moved_paid_out_and_refunded(clerk, werk):
    giving, owing = werk.contract(balance=-100, mandate=True), werk.contract(balance=50)
    clerk.open_customer("V0001")
    clerk.concern("Guthaben umbuchen")
    clerk.submit(target="V0002", amount="30", reason="Umzug")
    clerk.concern("Guthaben auszahlen")
    clerk.submit(amount="20")
    assert "Ausgezahlt: 20,00 €" in clerk.pdf_text()
    clerk.escape()
    clerk.concern("Guthaben auszahlen")
    clerk.type(means="alles")
    assert "50,00 € gehen an Erika Mustermann" in clerk.sees()
    clerk.submit()
    clerk.go("Zahlungen", "Erstattung")
    clerk.press("Entwurf")
    assert clerk.cells("Auszuzahlen bis", "Betrag") == [("26.01.2026", "50,00 €")]
    path = clerk.will_choose(werk.folder / "erstattung.xml")
    clerk.press("Datei für die Bank")
    assert b"pain.001.001.09" in path.read_bytes()
    assert Bank(werk).balances(giving, owing) == [0, 20]


def test_the_day_at_the_counter_ends_with_a_count(clerk, werk):
    werk.contract(balance=70)
    clerk.open_customer("V0001")
    clerk.key("F3")
    clerk.submit()
    clerk.escape()
    clerk.go("Zahlungen", "Kasse")
    assert clerk.cells("Betrag") == ["70,00 €"]
    clerk.press("Kasse zählen")
    clerk.submit(**{"50.00": 1, "20.00": 1})
    assert "Differenz 0,00 €" in clerk.pdf_text()


def test_a_jobcenters_sum_is_split_as_its_customers_owe(clerk, werk):
    bank = Bank(werk)
    contracts = [bank.customer(abschlag) for abschlag in (80, 50, 30)]
    read_in(
        clerk,
        werk,
        camt053(OWN, [transfer(160, text="V0001 V0002 V0003", name="Jobcenter", iban=OTHER)]),
    )
    assert "Nennt mehrere Verträge" in clerk.sees()
    clerk.key("Ctrl+T")
    assert "Noch zu verteilen: 0,00 €" in clerk.sees()
    clerk.submit()
    assert bank.balances(*contracts) == [0, 0, 0]


def test_a_run_is_saved_again_withdrawn_and_settled_by_hand(clerk, werk):
    bank = Bank(werk)
    contract = bank.customer(mandate=True)
    bank.debit()
    clerk.go("Zahlungen", "Läufe")
    path = clerk.will_choose(werk.folder / "noch einmal.xml")
    clerk.press("Datei erneut speichern")
    assert path.read_bytes() == bank.file.read_bytes()
    clerk.press("Rückgängig")
    clerk.submit(reason="Die Bank hat die Datei abgelehnt.")
    assert amounts(bank.debit()) == [80]
    werk.go_to("2026-01-16")
    clerk.key("F5")
    clerk.press("Als ausgeführt buchen")
    clerk.submit()
    assert clerk.cells("Stand", table="SEPA-Läufe") == ["ausgeführt", "zurückgezogen"]
    assert werk.balance(contract) == 0


def test_a_credit_that_the_bank_does_not_explain_is_given_to_its_run(clerk, werk):
    bank = Bank(werk)
    contracts = bank.customer(mandate=True), bank.customer(mandate=True)
    bank.debit()
    read_in(
        clerk,
        werk,
        camt053(OWN, [transfer(160, text="Gutschrift", name="Hausbank", iban=STRANGER)]),
    )
    clerk.press("Zu einem Lauf")
    clerk.submit()
    assert bank.balances(*contracts) == [0, 0]


def test_a_debit_is_held_while_its_announcement_is_not_printed(clerk, werk):
    told, untold = werk.contracts(2, mandate=True)
    werk.bill(told, 3000)
    werk.post()
    werk.bill(untold, 3000)
    werk.go_to("2026-01-27")
    clerk.key("F5")
    assert ("12.01.2026", "1 Brief drucken und versenden") in clerk.cells(
        "Frist", "Zu tun", table="Jeden Monat"
    )
    clerk.go("Zahlungen", "Lastschrift")
    clerk.type(due="30.1.2026")
    clerk.press("Entwurf")
    assert clerk.cells("Hinweis") == [""]
    assert "1 Lastschrift über zusammen" in clerk.sees()
    clerk.tab("Ausnahmen")
    assert "wartet noch im Postausgang" in str(clerk.cells("Grund und Abhilfe"))
