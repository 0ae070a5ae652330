"""Each slip is taken back in the window, after a look at what will follow."""

from decimal import Decimal

import pytest

from ewdesk.actions.customers import abschlag, partners
from ewdesk.actions.dunning.mahnlauf import Mahnlauf
from ewdesk.actions.letters import outbox
from ewdesk.actions.operation import check
from ewdesk.actions.payments import till
from ewdesk.actions.payments.sepa_export import BankRun
from ewdesk.domain.customers.entries import Kind, Ledger
from ewdesk.domain.letters.documents import Tray
from ewdesk.domain.payments.sepa import Direction
from tests.contracts.test_window_contracts import holds, shown
from tests.support.werk import IBAN, day, euro, malo


@pytest.fixture(autouse=True)
def sound_afterwards(werk):
    werk.office.lenient = False
    yield
    assert [problem for part in check.check(werk.office).parts for problem in part.problems] == []


def waiting(werk):
    return [
        document.title for document, _ in reversed(outbox.list_documents(werk.office, Tray.POST))
    ]


def undo(clerk, row=""):
    if row:
        clerk.select(row)
    clerk.press("Rückgängig")
    clerk.submit(reason="Vertippt")
    return clerk.summary


def test_a_dialog_ends_on_a_summary_and_saves_nothing_before(werk, clerk):
    contract = werk.contract("2026-01-01", abschlag=80)
    clerk.open_customer("V0001")
    clerk.reads_summaries, stamp = True, werk.office.stamp()
    clerk.key("F4")
    clerk.type(amount="120")
    clerk.enter()
    assert holds(clerk.sees(), "Abschlagsplan an Erika Mustermann", "Betrag 120,00 €")
    assert "120,00 €" in clerk.pdf_text()
    clerk.press("Zurück")
    assert (clerk.value("amount"), werk.office.stamp()) == ("120", stamp)
    clerk.enter()
    clerk.enter()
    assert werk.supply(contract).plans[-1].amount == 120


@pytest.mark.parametrize("posted", [False, True])
def test_a_price_typed_as_53_36_for_35_36(werk, clerk, posted):
    contract = werk.contract("2026-01-01", abschlag=100)
    clerk.go("Tarife", "Änderungen")
    clerk.press("Änderung planen")
    clerk.submit(tariff="Haushalt", text="Einkauf.", effective="1.4.2026", price_1_1="53,36")
    assert "ändert sich stark" in clerk.sees()
    clerk.press("Briefe schreiben")
    clerk.enter()
    if posted:
        werk.post()
    clerk.press("Änderung planen")
    clerk.type(tariff="Haushalt", text="Einkauf.", effective="1.4.2026", price_1_1="35,36")
    clerk.enter()
    assert "schon neue Preise mitgeteilt" in clerk.sees()
    clerk.press("Abbrechen")
    clerk.tab("Bisherige Läufe")
    assert ("schon versandt" in undo(clerk)) is posted
    clerk.press("Berichtigen")
    assert clerk.value("price_1_1") == "53,36"
    clerk.submit(price_1_1="35,36")
    assert clerk.cells("Mehr im Jahr", "Neuer Abschlag") == [("191,35 €", "116,00 €")]
    clerk.press("Briefe schreiben")
    clerk.enter()
    assert waiting(werk) == ["Rücknahme"] * posted + ["Preisänderung"]
    werk.post()
    lines = werk.figures(werk.bill(contract, 3000, on="2027-01-11")).lines
    assert {line.price for line in lines if line.name == "Arbeitspreis"} == {30, Decimal("35.36")}


@pytest.mark.parametrize("posted", [False, True])
def test_a_mahnlauf(werk, clerk, posted):
    werk.terms("dunning", interest=True)
    first, _ = werk.contracts(2, "2025-10-01", abschlag=100)
    Mahnlauf().issue(werk.office)
    assert werk.balance(first) > 300
    if posted:
        werk.post()
    clerk.go("Mahnwesen")
    clerk.tab("Bisherige Läufe")
    assert "Storno: Verzugszinsen" in undo(clerk)
    assert (werk.balance(first), waiting(werk)) == (300, ["Rücknahme"] * 2 * posted)
    assert not clerk.can_press("Rückgängig")
    assert [row.figures.level for row in Mahnlauf().draft(werk.office).rows] == [1, 1]


def test_one_mahnung_of_a_run(werk, clerk):
    werk.contracts(2, "2025-10-01", abschlag=100)
    Mahnlauf().issue(werk.office)
    clerk.open_customer("V0002")
    undo(clerk, "Zahlungserinnerung")
    assert [row.contract for row in Mahnlauf().draft(werk.office).rows] == ["V0002"]


def take_order(clerk):
    clerk.go("Kunden", "Aufträge")
    clerk.press("Neuer Kunde")
    clerk.type(first_name="Nora", name="Neu", street="Bergweg", house_number="2")
    clerk.enter()
    clerk.type(meter="4711")
    clerk.enter()
    clerk.type(annual_kwh="4000")
    clerk.enter()
    clerk.submit(iban=IBAN)
    clerk.escape()
    clerk.go("Kunden", "Aufträge")


def test_an_order_and_its_confirmation(werk, clerk):
    take_order(clerk)
    clerk.press("Bestätigen")
    clerk.type(malo=malo(77))
    clerk.enter()
    clerk.submit()
    clerk.escape()
    clerk.go("Kunden", "Aufträge")
    assert "Irrtümlich angelegt" in undo(clerk)
    assert clerk.cells("Stand") == ["zu bestätigen"]
    undo(clerk)
    assert (clerk.cells("Stand"), waiting(werk)) == (["zurückgenommen"], [])
    clerk.go("Kunden", "Meldungen")
    assert clerk.rows() == []


@pytest.mark.parametrize(
    ("typed", "posted", "february"),
    [(800, False, 80), (800, True, 80), (8, False, 80), (8, True, 8)],
)
def test_an_abschlag(werk, clerk, typed, posted, february):
    contract = werk.contract("2026-01-01", abschlag=80)
    abschlag.change_abschlag(werk.office, contract.id, euro(typed))
    if posted:
        werk.post()
    werk.go_to("2026-02-10")
    clerk.open_customer("V0001")
    undo(clerk, "Abschlagsplan")
    if posted:
        assert holds(shown(clerk), "B2026-00001", "gilt nicht", "wieder 80,00 €")
    due = werk.supply(contract).instalments(
        werk.office.rules(), day("2026-02-01"), day("2026-03-31")
    )
    assert [each.amount for each in due] == [february, 80]
    assert waiting(werk) == ["Rücknahme"] * posted
    clerk.select("Abschlagsplan")
    assert not clerk.can_press("Rückgängig")


@pytest.mark.parametrize("posted", [False, True])
def test_a_move_with_its_successor_and_forwarding_address(werk, clerk, posted):
    contract = werk.contract("2025-06-01", abschlag=80)
    werk.pay_abschlaege(contract, until="2025-12-31")
    werk.contract(first_name="Nils", name="Nachher")
    before = werk.supply(contract)
    clerk.open_customer("V0001")
    clerk.concern("Umzug")
    clerk.type(agreed=True, HT="2900")
    clerk.enter()
    clerk.type(new_street="Fernweg", new_house_number="9", new_postcode="10115", new_city="Berlin")
    clerk.enter()
    clerk.type(followed=True, next_first_name="Nils", next_name="Nachher")
    assert "Gibt es diesen Kunden schon?" in clerk.sees()
    clerk.submit()
    assert "Vertragsbestätigung an Nils Nachher" in clerk.summary
    clerk.escape()
    werk.bill(contract, on="2026-01-15", until="2026-01-14")
    clerk.key("F5")
    if posted:
        werk.post()
    assert holds(undo(clerk, "Umzug"), "Storno zu R2026-00001", "Seeweg 1", "Irrtümlich angelegt")
    after = werk.supply(contract)
    assert (after.contract, after.partner, after.bills) == (before.contract, before.partner, [])
    assert waiting(werk) == ["Storno zu R2026-00001", "Rücknahme", "Rücknahme"] * posted
    assert werk.balance(contract, "2026-02-16") == 160
    assert werk.bill(contract, 2000).kwh == 2000


@pytest.mark.parametrize(
    ("wrong", "right", "owed"), [("2025-02-01", "1.2.2026", 0), ("2027-01-01", "1.1.2026", 0)]
)
def test_a_lieferbeginn_in_the_wrong_year(werk, clerk, wrong, right, owed):
    contract = werk.contract(wrong, abschlag=80)
    Mahnlauf().issue(werk.office)
    clerk.open_customer("V0001")
    clerk.select("Vertrag angelegt")
    clerk.press("Berichtigen")
    clerk.submit(start=right)
    clerk.escape()
    werk.post()
    assert (werk.balance(contract), werk.balance(contract, "2026-02-16")) == (owed, 80)
    assert werk.bill(contract, 3000, on="2027-01-11", until="2026-12-31").kwh == 3000


def test_a_contract_made_by_mistake(werk, clerk):
    contract = werk.contract("2025-10-01", abschlag=80)
    werk.pay(contract, 50)
    clerk.open_customer("V0001")
    undo(clerk, "Vertrag angelegt")
    assert werk.balance(contract, "2026-06-01") == -50
    assert [credit.kind for credit in werk.account(contract).credits()] == [Kind.PAYOUT]
    assert werk.run().rows == []


def test_a_cancelled_bill_and_receipt_leave_the_post(werk, clerk):
    contract = werk.contract()
    werk.pay(contract, 50, means=Ledger.CASH)
    werk.bill(contract, 3000)
    clerk.open_customer("V0001")
    assert "nur für die Bücher" in undo(clerk, "Jahresrechnung")
    assert clerk.dialog is None
    undo(clerk, "Quittung")
    assert (waiting(werk), werk.balance(contract)) == ([], 0)


def test_a_cash_typo_after_the_count_leaves_the_next_count_alone(werk, clerk):
    wrong, right = werk.contracts(2)
    werk.pay(wrong, 500, means=Ledger.CASH)
    till.count_till(werk.office, {Decimal(50): 1}, note="450 fehlen")
    clerk.open_customer("V0001")
    clerk.select("Quittung")
    clerk.press("Berichtigen")
    clerk.submit(amount="50", contract="V0002", reason="Vertippt")
    assert "Erhalten: 50,00 €" in shown(clerk)
    assert (werk.balance(wrong), werk.balance(right)) == (0, -50)
    assert "Sollbestand 50,00 €" in werk.text(till.count_till(werk.office, {Decimal(50): 1}))


def test_two_records_of_one_person(werk, clerk):
    kept, twin = werk.contract(), werk.contract(mandate=True)
    bill = werk.bill(twin, 3000)
    clerk.open_customer("V0001", "Stammdaten")
    clerk.press("Zusammenführen")
    assert clerk.value("twin") == "K0002"
    clerk.submit()
    assert werk.supply(twin).partner == werk.supply(kept).partner
    assert werk.supply(twin).mandate.partner_id == kept.partner_id
    for text in ("Mustermann", "K0002", bill.number):
        assert [hit.partner.number for hit in partners.find_customers(werk.office, text)] == [
            "K0001"
        ]
    clerk.tab("Dokumente")
    assert clerk.cells("Nummer") == [bill.number]
    clerk.tab("Verlauf")
    undo(clerk, "Kunden zusammengeführt")
    assert len(partners.find_customers(werk.office, "Mustermann")) == 2


def test_what_has_been_built_on_names_the_way(werk, clerk):
    contract = werk.contract(abschlag=80)
    abschlag.change_abschlag(werk.office, contract.id, euro(90))
    werk.bill(contract, 3000)
    clerk.open_customer("V0001")
    clerk.select("Abschlagsplan")
    clerk.press("Rückgängig")
    assert "Seither gibt es die Rechnung R2026-00001" in clerk.sees()
    clerk.escape()
    for row in clerk.cells("Vorgang"):
        clerk.select(row)
        assert clerk.can_press("Berichtigen") or clerk.can_press("Rückgängig"), row


def last_text(werk, title):
    documents = outbox.list_documents(werk.office, Tray.ALL)
    return werk.text(next(document for document, _ in documents if document.title == title))


def test_a_waiting_mahnung_goes_with_its_claim(werk, clerk):
    contract = werk.contract("2026-01-01", abschlag=80)
    abschlag.change_abschlag(werk.office, contract.id, euro(800))
    werk.post()
    werk.pay(contract, 80)
    werk.go_to("2026-03-02")
    Mahnlauf().issue(werk.office)
    assert waiting(werk) == ["Zahlungserinnerung"]
    clerk.open_customer("V0001")
    assert "Zahlungserinnerung" in undo(clerk, "Abschlagsplan")
    assert waiting(werk) == ["Rücknahme"]


def test_a_corrected_payment_is_counted_in_the_letter_and_only_once_in_the_till(werk, clerk):
    contract = werk.contract("2025-11-01", abschlag=80)
    werk.pay(contract, 16, means=Ledger.CASH)
    werk.post()
    till.count_till(werk.office, {Decimal(20): 8}, note="144 zu viel")
    for amount in ("60", "160"):
        clerk.open_customer("V0001")
        clerk.select("Quittung")
        clerk.press("Berichtigen")
        clerk.submit(amount=amount, reason="Vertippt")
        clerk.escape()
        werk.post()
    assert "Sie müssen nichts überweisen" in last_text(werk, "Rücknahme")
    assert "Sollbestand 160,00 €" in werk.text(till.count_till(werk.office, {Decimal(20): 8}))


def test_an_abschlag_taken_back_names_the_debit_at_the_bank_and_refunds_it(werk, clerk):
    contract = werk.contract("2026-01-01", abschlag=80, mandate=True)
    abschlag.change_abschlag(werk.office, contract.id, euro(800))
    werk.post()
    werk.pay(contract, 80)
    werk.go_to("2026-02-11")
    BankRun(Direction.DEBIT, day("2026-02-16"), werk.folder / "debit.xml").issue(werk.office)
    clerk.open_customer("V0001")
    assert "Abschlagsplan entfällt: Betrag 800,00 €" in undo(clerk, "Abschlagsplan")
    assert holds(last_text(werk, "Rücknahme"), "über 800,00 € ist schon bei der Bank", "720,00 €")
    assert [credit.kind for credit in werk.account(contract).credits()] == [Kind.PAYOUT]


def test_a_mahnung_for_a_wrong_lieferbeginn_is_retracted(werk, clerk):
    werk.contract("2025-02-01", abschlag=80)
    Mahnlauf().issue(werk.office)
    werk.post()
    clerk.open_customer("V0001")
    clerk.select("Vertrag angelegt")
    clerk.press("Berichtigen")
    clerk.submit(start="1.2.2026")
    assert holds(
        last_text(werk, "Rücknahme"), "(Zahlungserinnerung) gilt nicht", "nichts überweisen"
    )
