"""Sure matches book themselves; all else waits for a clerk."""

import pytest

from ewdesk.actions.payments.bank import clearing
from ewdesk.actions.payments.bank.clues import suggest
from ewdesk.domain.base.problems import Refused
from tests.payments.bank import OTHER, STRANGER
from tests.support.bank_files import transfer
from tests.support.werk import IBAN, euro


@pytest.fixture
def two(bank):
    return bank.customer(mandate=True), bank.customer(50, first_name="Max", name="Meier")


@pytest.mark.parametrize(
    ("text", "iban", "left"),
    [
        ("Strom v0002/Januar", STRANGER, [80, 20]),
        ("Kunde K0002", STRANGER, [80, 20]),
        ("Strom", IBAN, [50, 50]),
        ("für V0002", IBAN, [80, 50]),
        ("V00021", STRANGER, [80, 50]),
        ("V0001 und V0002", IBAN, [80, 50]),
        ("V0001 K0002", STRANGER, [80, 50]),
        ("Max Meier", STRANGER, [80, 50]),
    ],
)
def test_what_is_sure(bank, two, text, iban, left):
    bank.statement(transfer(30, text=text, iban=iban))
    assert (bank.balances(*two), len(bank.waiting)) == (left, left == [80, 50])


def test_a_named_invoice_is_paid_before_older_claims(bank, werk):
    contract = werk.contract(abschlag=80)
    bill = werk.bill(contract, 3000)
    bank.statement(transfer(bill.gross, text=f"Rechnung {bill.number}"))
    assert [claim.text for claim in werk.account(contract).claims()] == ["Abschlag Januar 2026"]


def test_a_known_iban_with_two_contracts_waits(bank):
    bank.customer(mandate=True), bank.customer(mandate=True)
    assert len(bank.statement(transfer(80, iban=IBAN)).waiting) == 1


def test_an_ended_contract_counts_while_its_final_bill_is_open(bank, werk):
    old, _ = werk.contract(mandate=True), bank.customer(mandate=True)
    werk.end(old, "2025-12-31")
    bill = werk.bill(old, 3000)
    assert len(bank.statement(transfer(bill.gross, iban=IBAN)).waiting) == 1


def test_a_confirmed_payer_is_remembered_until_the_match_is_undone(bank, werk, two):
    bank.statement(transfer(50, text="V0020", name="M. Meier", iban=STRANGER))
    [item] = bank.waiting
    best = suggest(werk.office, item)[0]
    assert best.reason == "Nummer ähnelt V0002; Name passt; Betrag passt zum Abschlag"
    clearing.assign(werk.office, item.id, {best.contract_id: item.amount})
    with pytest.raises(Refused):
        clearing.assign(werk.office, item.id, {best.contract_id: item.amount})
    assert not bank.statement(transfer(5, iban=STRANGER), on="2026-01-19").waiting
    clearing.undo(werk.office, item.id, "Irrtum")
    assert bank.statement(transfer(6, iban=STRANGER), on="2026-01-20").waiting
    assert bank.balances(*two) == [80, 45]


def test_a_jobcenters_account_alone_is_never_enough(bank, werk, two):
    bank.statement(transfer(50, text="Meier", name="Jobcenter Musterkreis", iban=STRANGER))
    clearing.assign(werk.office, bank.waiting[0].id, {two[1].id: euro(50)})
    later = [
        transfer(80, text=text, name="Jobcenter Musterkreis", iban=STRANGER)
        for text in ("Huber", "V0001")
    ]
    bank.statement(*later, on="2026-01-19")
    assert (bank.balances(*two), len(bank.waiting)) == ([0, 0], 1)


def test_a_split_must_add_up_and_is_undone_whole(bank, werk, two):
    [item] = bank.statement(transfer(130, text="V0001 V0002")).waiting
    for shares in ([80, 40], [140, -10]):
        with pytest.raises(Refused):
            clearing.assign(
                werk.office, item.id, {c.id: euro(s) for c, s in zip(two, shares, strict=True)}
            )
    clearing.assign(werk.office, item.id, {two[0].id: euro(80), two[1].id: euro(50)})
    assert bank.balances(*two) == [0, 0]
    clearing.undo(werk.office, item.id, "Irrtum")
    assert bank.balances(*two) == [80, 50]


def test_other_business_is_set_aside_for_good(bank, werk):
    [item] = bank.statement(transfer(-900, text="Miete", iban=OTHER)).waiting
    clearing.set_aside(werk.office, item.id, always=True)
    assert not bank.statement(transfer(-900, text="Miete", iban=OTHER), on="2026-01-19").waiting
    clearing.undo(werk.office, item.id, "Irrtum")
    assert bank.statement(transfer(-900, text="Miete", iban=OTHER), on="2026-01-20").waiting


def test_a_transfer_that_a_clerk_has_entered_is_not_booked_again(bank, werk, two):
    werk.pay(two[1], 50, on="2026-01-15")
    [item] = bank.statement(transfer(50, text="V0002")).waiting
    assert "schon von Hand" in item.note
    assert bank.balances(*two) == [80, 0]
