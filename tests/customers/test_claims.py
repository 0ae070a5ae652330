"""Where features meet over what is owed: each story ends with what may be asked for."""

import pytest
from lxml import etree
from msgspec.structs import replace

from ewdesk.actions.billing import bills
from ewdesk.actions.contracts.intake import Intake
from ewdesk.actions.customers import abschlag, holds
from ewdesk.actions.dunning import securities
from ewdesk.actions.dunning.mahnlauf import Mahnlauf
from ewdesk.actions.metering import visits
from ewdesk.actions.payments import adjustments, counter, mandates
from ewdesk.actions.payments.readiness import open_points
from ewdesk.actions.payments.sepa_export import BankRun
from ewdesk.actions.utility import settings
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.entries import Kind, Ledger, sum_of
from ewdesk.domain.customers.mandates import Mandate
from ewdesk.domain.customers.standing import Standing
from ewdesk.domain.dunning.securities import SecurityForm
from ewdesk.domain.metering.campaigns import Objection
from ewdesk.domain.payments.sepa import Direction
from tests.payments.bank import STRANGER, Bank
from tests.support.bank_files import collective, transfer
from tests.support.werk import IBAN, day, euro


def standings(werk, contract, on=None):
    sums = {}
    for part in werk.account(contract, on).parts():
        sums[part.standing] = sums.get(part.standing, 0) + part.amount
    return sums


def bank_run(werk, direction, on, due):
    werk.go_to(on)
    return BankRun(direction, day(due), werk.folder / "sepa.xml").issue(werk.office, strict=True)


def moved(outcome):
    return sum(row.figures.amount for row in outcome.rows)


def paid_up(werk, abschlag=100, **facts):
    contract = werk.contract(abschlag=abschlag, **facts)
    werk.pay_abschlaege(contract, until="2025-12-31")
    return contract


def flats(werk, count):
    with werk.office.transaction("Vertrag angelegt") as books:
        wanted = [
            werk._application(books.rules, day("2026-01-01"), abschlag=80) for _ in range(count)
        ]
        wanted = [replace(each, partner=wanted[0].partner) for each in wanted]
        return list(map(Intake(books, wanted).enrol, wanted))


def test_a_letter_in_the_house_asks_for_nothing_and_a_late_one_moves_the_day(werk):
    werk.office.lenient = False
    contract = werk.contract()
    werk.bill(contract, 3000)
    assert standings(werk, contract, "2026-02-10")[Standing.NOT_ASKED] == euro(1213.80)
    werk.post()
    (part,) = (p for p in werk.account(contract).parts() if p.claim.kind is Kind.BILL)
    assert (part.standing, part.due) == (Standing.COMING, day("2026-03-02"))


def test_a_storno_explains_the_refund_and_the_new_bill_carries_it(werk):
    contract = paid_up(werk, mandate=True)
    werk.bill(contract, 1500)
    assert moved(bank_run(werk, Direction.REFUND, "2026-01-12", "2026-01-13")) == euro(521.70)
    assert "Die 521,70 €, die wir Ihnen erstattet haben" in werk.text(
        werk.storno(contract, "2026-01-14")
    )
    assert standings(werk, contract) == {Standing.NOT_ASKED: euro(521.70)}
    text = werk.text(werk.bill(contract))
    assert "erstattetes Guthaben der stornierten Rechnung 521,70 €" in text
    assert Standing.OVERDUE not in standings(werk, contract, "2026-02-20")


def test_a_cancelled_bill_s_money_is_paid_out_unless_a_new_bill_takes_it(werk):
    contract = werk.contract(mandate=True, last_day="2025-12-31")
    werk.bill(contract, 3000)
    bank = Bank(werk)
    bank.debit("2026-01-30", on="2026-01-27")
    assert "zahlen es bis zum 10.02.2026 aus" in werk.text(werk.storno(contract))
    assert "1 Guthaben auszahlen" in bank.tasks()
    assert not moved(bank_run(werk, Direction.REFUND, "2026-01-28", "2026-01-29"))
    bank.statement(collective("1213.80", 1), on="2026-01-30")
    assert moved(bank_run(werk, Direction.REFUND, "2026-02-06", "2026-02-09")) == euro(1213.80)


def test_a_storno_keeps_a_lowered_abschlag_and_takes_a_raise_back(werk):
    lowered, raised = paid_up(werk, 150), paid_up(werk, 80)
    for contract, words in ((lowered, "bleibt bei 101,00 €"), (raised, "beträgt wieder 80,00 €")):
        werk.bill(contract, 3000)
        assert f"Ihr Abschlag {words}" in werk.text(werk.storno(contract))


def test_interest_on_other_claims_outlives_a_storno(werk):
    werk.terms("dunning", interest=True)
    contract = paid_up(werk, 80)
    werk.bill(contract, 3000)
    werk.go_to("2026-03-10")
    Mahnlauf().issue(werk.office)
    before = werk.account(contract).in_force(Kind.INTEREST)
    assert "Damit entfallen auch: Verzugszinsen" in werk.text(werk.storno(contract))
    assert (len(before), len(werk.account(contract).in_force(Kind.INTEREST))) == (3, 2)


def test_page_one_asks_for_everything_and_repeats_a_running_deadline(werk):
    contract = paid_up(werk)
    werk.go_to("2026-03-04")
    (mahnung,) = Mahnlauf().issue(werk.office).rows
    assert mahnung.figures.total == 200
    text = werk.text(werk.bill(contract, 3000))
    assert "Insgesamt zu zahlen 213,80 €" in text and "Verwendungszweck V0001" in text
    assert "200,00 € bis zum 17.03.2026 und 13,80 € bis zum 24.03.2026" in text


def test_a_bill_never_calls_itself_settled_above_a_disputed_sum(werk):
    contract = werk.contract(mandate=True)
    werk.bill(contract, 1500, until="2025-06-30")
    held = holds.dispute_latest_bill(werk.office, contract.id, day("2026-12-31"))
    text = werk.text(werk.bill(contract, 1500))
    assert standings(werk, contract)[Standing.HELD] == held
    assert "ruhen aber bis zur Klärung" in text and "nichts tun" not in text


def test_the_bill_names_an_agreed_abschlag_and_its_own_proposal(werk):
    contract = paid_up(werk)
    abschlag.change_abschlag(werk.office, contract.id, euro(130))
    text = werk.text(werk.bill(contract, 3000))
    assert "vereinbarten Abschlag von 130,00 €" in text and "101,00 € vorgeschlagen" in text


def test_a_bill_waits_for_a_payment_that_may_be_its_own(werk):
    contract, bank = werk.contract(), Bank(werk)
    werk.read(contract, "2025-12-31", 4000)
    bank.statement(transfer(80, text="Strom", iban=STRANGER))
    (row,) = bills.BillRun().draft(werk.office).rows
    assert "Zu klären" in row.wait.reason
    assert any("Zu klären" in point for point in open_points(werk.office))


def test_a_transfer_pays_what_was_to_be_transferred_and_not_our_debit(werk):
    contract = werk.contract("2026-01-01", abschlag=100, mandate=True, balance=250)
    werk.pay(contract, 250, on="2026-01-20")
    assert standings(werk, contract) == {Standing.OURS: 100}


def test_credit_on_one_flat_holds_the_others_mahnungen_until_it_is_spread(werk):
    first, *others = flats(werk, 3)
    werk.pay(first, 240, on="2026-01-15")
    werk.go_to("2026-02-02")
    draft = Mahnlauf().draft(werk.office)
    assert not draft.rows
    assert ["Guthaben verteilen" in held.problem.reason for held in draft.held] == [True, True]
    adjustments.spread_credit(werk.office, first.id)
    assert [werk.balance(each) for each in (first, *others)] == [0, 0, 0]


def test_a_customer_s_number_spreads_a_transfer(werk):
    contracts, bank = flats(werk, 3), Bank(werk)
    bank.statement(transfer(240, text="Kunde K0001", iban=STRANGER))
    assert bank.balances(*contracts) == [0, 0, 0]


def test_a_receipt_for_all_contracts_names_each(werk):
    first, _ = flats(werk, 2)
    receipt = counter.take_payment(werk.office, first.id, euro(160), all_contracts=True)
    assert "V0002: Abschlag Januar 2026 80,00 €" in werk.text(receipt.document)


def test_a_returned_refund_waits_for_another_account(werk):
    contract, bank = paid_up(werk, mandate=True), Bank(werk)
    werk.bill(contract, 1500)
    bank_run(werk, Direction.REFUND, "2026-01-12", "2026-01-13")
    back = transfer("521.70", text="Strom V0001: Ihr Guthaben", iban=IBAN)
    bank.statement(collective("-521.70", 1), back, on="2026-01-14")
    assert "nennen Sie uns ein anderes Konto" in bank.last_letter()
    (held,) = bank_run(werk, Direction.REFUND, "2026-01-14", "2026-01-15").held
    assert "Eine Erstattung kam zurück" in held.problem.reason
    mandates.change_account(werk.office, werk.supply(contract).mandate, STRANGER)
    (row,) = bank_run(werk, Direction.REFUND, "2026-01-14", "2026-01-15").rows
    assert (row.figures.mandate.iban, row.figures.amount) == (STRANGER, euro(521.70))


@pytest.mark.parametrize(
    ("address", "country", "town"),
    [("", "DE", "Musterstadt"), ("Bahnhofstrasse 1, 8001 Zürich", "CH", "Zuerich")],
)
def test_a_swiss_account_is_debited_with_the_address(werk, address, country, town):
    contract = werk.contract("2026-01-01", abschlag=80)
    swiss = Mandate(
        holder="Erika Mustermann",
        holder_address=address,
        iban="CH9300762011623852957",
        signed=day("2026-01-10"),
    )
    mandates.add_mandate(werk.office, swiss, [contract.id])
    werk.post()
    assert moved(bank_run(werk, Direction.DEBIT, "2026-01-28", "2026-01-30")) == 80
    found = etree.parse(werk.folder / "sepa.xml").find(".//{*}Dbtr/{*}PstlAdr")
    assert (found.findtext("{*}Ctry"), found.findtext("{*}TwnNm")) == (country, town)


def test_a_revoked_mandate_leaves_time_to_transfer(werk):
    contract = werk.contract("2026-01-01", abschlag=80, mandate=True)
    werk.go_to("2026-01-28")
    letter = mandates.revoke_mandate(werk.office, werk.supply(contract).mandate, "Kundenwunsch")
    assert "Bitte überweisen Sie 80,00 € bis zum 17.02.2026" in werk.text(letter)
    assert not werk.account(contract, "2026-02-17").overdue()
    assert sum_of(werk.account(contract, "2026-02-18").overdue()) == 160


def test_a_deposit_is_drawn_only_after_both_deadlines(werk):
    contract = werk.contract("2026-01-01", abschlag=80)
    securities.demand(werk.office, contract.id, SecurityForm.CASH, euro(200), "Rückstand")
    key = securities.suggest(werk.office, contract.id).securities[0].id
    securities.receive(werk.office, key, euro(200), Ledger.CASH)
    werk.go_to("2026-02-02")
    Mahnlauf().issue(werk.office)
    werk.post()
    with pytest.raises(Refused, match=r"Frist der Mahnung läuft bis zum 13\.02\."):
        securities.threaten(werk.office, key)
    werk.go_to("2026-02-14")
    with pytest.raises(Refused, match="zuerst angedroht"):
        securities.draw(werk.office, key, euro(80))
    securities.threaten(werk.office, key)
    with pytest.raises(Refused, match="Postausgang"):
        securities.draw(werk.office, key, euro(80))
    werk.post()
    with pytest.raises(Refused, match="Frist der Androhung"):
        securities.draw(werk.office, key, euro(80))
    werk.go_to("2026-03-02")
    assert securities.drawable(werk.office, key) == 80
    assert "Bitte überweisen Sie 80,00 €" in werk.text(securities.draw(werk.office, key, euro(80)))


def test_altdorf_s_mahnung_gives_two_weeks():
    terms, *_ = settings.preset("altdorf")
    assert terms.dunning.pay_days == 14


def test_nobody_is_estimated_who_objected_with_good_reason(werk):
    contract = werk.contract()
    visits.record_objection(werk.office, contract.id, Objection.FOUNDED)
    with pytest.raises(Refused, match="Selbstablesung widersprochen"):
        werk.bill(contract, estimate=True)


def test_the_window_shows_standings_and_takes_one_payment_for_all(werk, clerk):
    contracts = flats(werk, 2)
    werk.go_to("2026-01-20")
    clerk.open_customer("V0001", "Konto")
    assert clerk.cells("Stand") == ["überfällig"]
    assert "80,00 € überfällig (Abschlag Januar 2026): war zum 15.01.2026 zu zahlen" in clerk.sees()
    clerk.key("F3")
    assert "In anderen Verträgen dieses Kunden sind 80,00 € überfällig" in clerk.sees()
    clerk.submit(all=True)
    assert [werk.balance(contract) for contract in contracts] == [0, 0]


def test_debits_that_we_took_late_are_no_ground_for_a_vorauszahlung(werk):
    werk.terms("vorauszahlung", late_payments=2)
    bank = Bank(werk)
    contract = bank.customer(mandate=True)
    bank.debit("2026-03-02", on="2026-02-26")
    bank.statement(collective(160, 1), on="2026-03-02")
    werk.go_to("2026-04-30")
    assert securities.suggest(werk.office, contract.id).grounds == []


def test_an_odd_amount_pays_the_coming_abschlag_before_a_bill_that_is_due_later(werk):
    contract = paid_up(werk, 80)
    werk.bill(contract, 3000)
    werk.pay(contract, 90, on="2026-01-13")
    assert standings(werk, contract, "2026-01-16") == {Standing.COMING: euro(243.80)}


def test_a_second_bill_leaves_the_credit_that_the_first_has_promised(werk):
    contract = paid_up(werk, 105)
    werk.bill(contract, 3000, on="2026-01-02")
    werk.post()
    second = werk.figures(werk.bill(contract, 40, on="2026-01-08", until="2026-01-05"))
    assert (second.credit_used, second.schedule[0].amount) == (0, euro(54.80))


def test_a_lower_abschlag_counts_though_its_letter_is_late(werk):
    werk.office.lenient = False
    contract = paid_up(werk, 100)
    abschlag.change_abschlag(werk.office, contract.id, euro(50))
    werk.go_to("2026-01-16")
    abschlag.change_abschlag(werk.office, contract.id, euro(120))
    assert standings(werk, contract, "2026-02-17") == {
        Standing.OVERDUE: euro(100),
        Standing.NOT_ASKED: euro(70),
    }


def test_a_debit_of_many_abschlaege_names_them_as_a_span(werk):
    werk.contract(abschlag=100, mandate=True)
    (row,) = bank_run(werk, Direction.DEBIT, "2026-01-12", "2026-01-15").rows
    assert row.figures.text == "13 Abschläge Januar 2025 bis Januar 2026"
