"""Debit and refund runs, from the draft to the statement."""

import pytest

from ewdesk.actions.customers import holds
from ewdesk.actions.payments import sepa_export, sepa_runs
from ewdesk.domain.base.paging import Paging
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.entries import Ledger
from ewdesk.domain.customers.holds import Ground, Hold
from ewdesk.domain.payments.sepa import Direction, State
from tests.payments.bank import STRANGER, amounts
from tests.support.bank_files import collective, transfer
from tests.support.werk import IBAN, day, euro


def test_a_claim_is_in_one_run_and_is_paid_only_when_the_bank_says_so(bank, werk):
    contract, _ = bank.customer(mandate=True), bank.customer()
    assert "Abschläge zum 15.01.2026 einziehen" in bank.tasks()
    assert amounts(sepa_export.BankRun(Direction.DEBIT, day("2026-01-15")).draft(werk.office)) == [
        80
    ]
    assert amounts(bank.debit()) == [80]
    assert "Begleitzettel" in bank.last_letter()
    assert amounts(bank.debit("2026-01-20", on="2026-01-16")) == []
    assert (bank.run.state, werk.balance(contract)) == (State.EXPORTED, 80)
    bank.statement(collective(80, 1))
    assert (bank.run.state, werk.balance(contract)) == (State.SETTLED, 0)
    assert amounts(bank.debit("2026-01-20")) == []


def test_the_day_is_a_target_day_ahead(bank):
    bank.customer(mandate=True)
    with pytest.raises(Refused, match="Vorlauf"):
        bank.debit("2026-01-12")
    bank.debit("2026-04-03", on="2026-03-30")
    assert bank.run.due == day("2026-04-07")


def test_a_hold_is_an_exception(bank, werk):
    key, today = bank.customer(mandate=True).id, werk.office.today
    hold = Hold(contract_id=key, ground=Ground.DEATH, stops=(), start=today, end=day("2026-03-01"))
    holds.place_hold(werk.office, hold)
    outcome = bank.debit()
    assert (outcome.rows, len(outcome.held), bank.file.exists()) == ([], 1, False)


def test_a_reference_finds_its_run_on_any_day(bank):
    contract = bank.customer(mandate=True)
    bank.debit()
    bank.statement(collective(80, reference=bank.run.reference), on="2026-02-05")
    assert bank.balances(contract) == [0]


@pytest.mark.parametrize(
    ("entry", "on"),
    [
        (collective(80, 2), "2026-01-16"),
        (collective(81, 1), "2026-01-16"),
        (collective(80, 1), "2026-02-05"),
        (transfer(80, text="Strom", name="Max Meier"), "2026-01-16"),
        (transfer(80, text="V0002", name=""), "2026-01-16"),
        (transfer(80, text="Strom", name="", iban=STRANGER), "2026-01-16"),
    ],
)
def test_other_money_does_not_settle_a_run(bank, entry, on):
    bank.customer(mandate=True), bank.customer()
    bank.debit()
    bank.statement(entry, on=on)
    assert bank.run.state is State.EXPORTED


@pytest.mark.parametrize("by_hand", [False, True])
@pytest.mark.parametrize("known_by", ["sum", "reference", "mandate", "text"])
def test_a_debit_is_booked_once_however_the_bank_shows_it(bank, werk, known_by, by_hand):
    first, second = bank.customer(mandate=True), bank.customer(50, mandate=True)
    bank.debit()
    if by_hand:
        werk.go_to("2026-01-15")
        sepa_runs.settle_run(werk.office, bank.run.id, day("2026-01-15"))
    plain = [transfer(payment.amount, iban=IBAN) for payment in bank.payments]
    refs = "<TxDtls><Refs><MndtId>M</MndtId></Refs>"
    entries = {
        "sum": [collective(130)],
        "reference": [transfer(p.amount, end_to_end=p.end_to_end) for p in bank.payments],
        "mandate": [e._replace(details=e.details.replace("<TxDtls>", refs)) for e in plain],
        "text": [
            transfer(80, text="Strom V0001: Abschlag"),
            transfer(50, text="Strom V0002: Abschlag"),
        ],
    }
    bank.statement(*entries[known_by])
    assert (bank.balances(first, second), bank.waiting) == ([0, 0], [])
    assert bank.run.state is State.SETTLED


def test_a_run_is_saved_again_or_withdrawn_and_issued_anew(bank, werk):
    contract, copy = bank.customer(mandate=True), werk.folder / "copy.xml"
    bank.debit()
    old = bank.run
    sepa_runs.save_again(werk.office, old.id, copy)
    assert copy.read_bytes() == bank.file.read_bytes()
    sepa_runs.withdraw_run(werk.office, old.id, "Abgelehnt")
    assert werk.supply(contract).mandate.last_collection is None
    with pytest.raises(Refused):
        sepa_runs.save_again(werk.office, old.id, copy)
    assert amounts(bank.debit("2026-01-16")) == [80]
    bank.statement(collective(80, 1, old.reference))
    assert "zurückgezogenen" in bank.waiting[0].note
    bank.statement(collective(80, 1), on="2026-01-19")
    assert werk.balance(contract) == 0
    with pytest.raises(Refused):
        sepa_runs.withdraw_run(werk.office, bank.run.id, "Zu spät")


def test_cash_while_a_debit_is_under_way_lessens_the_next(bank, werk):
    contract = bank.customer(mandate=True)
    bank.debit()
    assert "doppelt" in werk.pay(contract, 30, "2026-01-15", Ledger.CASH).warning
    assert "während eine Lastschrift unterwegs" in bank.tasks()
    bank.statement(collective(80, 1))
    assert werk.balance(contract) == -30
    assert amounts(bank.debit("2026-02-16", on="2026-02-10")) == [50]


def test_a_bill_does_not_collect_what_a_debit_under_way_will_bring(bank, werk):
    contract = werk.contract("2025-12-01", abschlag=80, mandate=True)
    bank.debit("2026-01-13")
    bill = werk.bill(contract, 400, until="2025-12-31")
    later = bank.debit("2026-02-05", on="2026-02-02")
    assert amounts(later) == [bill.gross - 80 + 80]  # with January's Abschlag


def test_a_storno_while_the_bills_debit_is_under_way(bank, werk):
    contract = werk.contract(mandate=True)
    bill = werk.bill(contract, 3000)
    assert amounts(bank.debit("2026-01-20")) == []
    assert amounts(bank.debit("2026-02-02", on="2026-01-29")) == [euro("1213.80")]
    werk.storno(contract)
    werk.bill(contract)
    again = bank.debit("2026-02-20")
    assert sum(amounts(again)) < 150  # at most the new plan's Abschlag
    bank.statement(collective(bill.gross, 1), on="2026-02-02")
    assert werk.balance(contract) == 0


@pytest.fixture
def in_credit(werk):
    contract = werk.contract(mandate=True)
    werk.pay(contract, 1500)
    werk.bill(contract, 3000)
    return contract


def test_a_credit_is_paid_out_once(bank, werk, in_credit):
    assert "1 Guthaben auszahlen" in bank.tasks()
    assert amounts(bank.refund("2026-01-13")) == [euro("286.20")]
    assert b"pain.001.001.09" in bank.file.read_bytes()
    assert amounts(bank.refund("2026-01-13")) == []
    bank.statement(transfer("-286.20", iban=IBAN), on="2026-01-13")
    assert (bank.run.state, bank.waiting, werk.balance(in_credit)) == (State.SETTLED, [], 0)
    assert "Guthaben auszahlen" not in bank.tasks()


def test_a_storno_and_a_new_bill_do_not_pay_a_refund_again(bank, werk, in_credit):
    bank.refund("2026-01-13")
    werk.storno(in_credit)
    werk.bill(in_credit)
    assert amounts(bank.refund("2026-01-13")) == []
    sepa_runs.withdraw_run(werk.office, bank.run.id, "Abgelehnt")
    assert amounts(bank.refund("2026-01-14")) == [euro("286.20")]


def test_a_credit_without_an_account_is_an_exception(bank, werk):
    contract = werk.contract()
    werk.pay(contract, 1500)
    werk.bill(contract, 3000)
    assert "kein sicheres Konto" in bank.refund("2026-01-13").held[0].problem.reason


def test_a_runs_payments_are_found_sorted_and_paged(bank):
    for name, amount in (("Adler", 70), ("Berg", 90), ("Bergmann", 80)):
        bank.customer(amount, name=name, mandate=True)
    bank.debit()

    def listed(text, **paging):
        rows = sepa_runs.list_payments(bank.office, bank.run.id, text, Paging(**paging))
        return [number for _, number, _ in rows]

    assert listed("", order="amount", descending=True) == ["V0002", "V0003", "V0001"]
    assert listed("erika berg", order="holder", offset=1, limit=5) == ["V0003"]
    assert not listed("%")
