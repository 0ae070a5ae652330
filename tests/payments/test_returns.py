"""Returned debits."""

import pytest

from ewdesk.actions.payments import mandates
from ewdesk.actions.payments.bank import clearing
from ewdesk.actions.payments.bank.returns import record_return
from ewdesk.actions.utility import settings
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.mandates import MandateState
from ewdesk.domain.payments.sepa import State
from ewdesk.domain.utility.fees import Fee, FeeKind
from tests.payments.bank import amounts
from tests.support.bank_files import collective, returned
from tests.support.werk import IBAN, day, euro


@pytest.fixture
def contract(bank):
    contract = bank.customer(mandate=True)
    bank.debit()
    return contract


def february(bank):
    bank.statement(collective(80, 1))
    bank.debit("2026-02-16", on="2026-02-10")
    bank.statement(collective(80, 1), on="2026-02-16")


@pytest.mark.parametrize(
    ("code", "owed", "suspended", "said"),
    [
        ("AM04", 85, False, "nicht ausreichend gedeckt"),
        ("MS03", 85, False, "keinen Grund"),
        ("XX99", 85, False, "keinen Grund"),
        ("AC04", 85, True, "aufgelöst"),
        ("MD06", 85, True, "widersprochen"),
        ("AM05", 80, False, "doppelt eingereicht"),
    ],
)
def test_the_reason_decides_on_fees_and_mandate(
    bank, *, werk, contract, code, owed, suspended, said
):
    settings.save_fee(werk.office, Fee(kind=FeeKind.RETURNED_DEBIT, amount=euro(2)))
    reference = werk.supply(contract).mandate.reference
    bank.statement(collective(80, 1), returned(80, charges=3, reason=code, mandate=reference))
    letter = bank.last_letter()
    assert (werk.balance(contract), bank.payments[0].return_code) == (owed, code)
    assert said in letter
    assert f"überweisen Sie {owed},00 €" in letter
    assert ("vorerst nichts mehr" in letter, "wie gewohnt" in letter) == (suspended, not suspended)
    assert amounts(bank.debit("2026-02-16", on="2026-02-10")) == ([] if suspended else [80])


def test_a_return_may_come_before_the_collective_credit(bank, werk, contract):
    bank.statement(returned(80, charges=3, iban=IBAN), on="2026-01-15")
    bank.statement(collective(80, 1))
    assert (werk.balance(contract), bank.waiting) == (83, [])
    assert bank.payments[0].state is State.RETURNED


def test_a_second_return_does_not_take_last_months_debit(bank, werk, contract):
    february(bank)
    bank.statement(returned(80, charges=3, iban=IBAN), on="2026-02-18")
    bank.statement(returned(80, charges=3, iban=IBAN), on="2026-02-19")
    assert (werk.balance(contract), len(bank.waiting)) == (83, 1)


def test_an_objection_may_take_back_two_months(bank, werk, contract):
    february(bank)
    bank.statement(*[returned(80, charges=0, reason="MD06", iban=IBAN)] * 2, on="2026-02-20")
    assert (werk.balance(contract), bank.waiting) == (160, [])


def test_two_returns_in_a_row_suspend_the_mandate(bank, werk, contract):
    bank.statement(collective(80, 1), returned(80, iban=IBAN))
    bank.debit("2026-02-16", on="2026-02-10")
    bank.statement(collective(80, 1), returned(80, iban=IBAN), on="2026-02-16")
    assert werk.supply(contract).mandate.state is MandateState.SUSPENDED


@pytest.mark.parametrize("code", ["AM04", "MD06"])
def test_a_return_recorded_by_hand_is_not_booked_again(bank, werk, contract, code):
    february(bank)
    record_return(werk.office, bank.payments[0].id, code, euro(3), day("2026-02-16"))
    with pytest.raises(Refused):
        record_return(werk.office, bank.payments[0].id, code, euro(3), day("2026-02-16"))
    bank.statement(returned(80, charges=3, reason=code, iban=IBAN), on="2026-02-18")
    assert (werk.balance(contract), bank.waiting) == (83, [])


def test_it_is_collected_again_only_when_announced_anew(bank, werk, contract):
    bank.statement(collective(80, 1), returned(80, charges=3, iban=IBAN))
    assert amounts(bank.debit("2026-01-20")) == []
    assert "05.02.2026" in werk.text(mandates.announce_arrears(werk.office, contract.id))
    assert amounts(bank.debit("2026-02-04")) == []
    assert amounts(bank.debit("2026-02-05")) == [83]


def test_a_return_after_the_bill_reopens_the_billed_abschlag(bank, werk, contract):
    bank.statement(collective(80, 1))
    bill = werk.bill(contract, 250, on="2026-02-02", until="2026-01-31")
    bank.statement(returned(80, charges=0, reason="MD06", iban=IBAN), on="2026-02-03")
    assert werk.balance(contract) == bill.gross


def test_a_return_that_fits_two_contracts_waits_and_can_be_moved(bank, werk):
    first, second = bank.customer(mandate=True), bank.customer(mandate=True)
    bank.debit()
    bank.statement(collective(160, 2), returned(80, charges=3, iban=IBAN))
    [item] = bank.waiting
    clearing.assign(werk.office, item.id, {first.id: item.amount})
    assert bank.balances(first, second) == [83, 0]
    clearing.undo(werk.office, item.id, "Verwechselt")
    clearing.assign(werk.office, item.id, {second.id: item.amount})
    assert bank.balances(first, second) == [0, 83]
    assert [payment.state for payment in bank.payments] == [State.SETTLED, State.RETURNED]
