"""Nothing is collected without a mandate, or before it was announced."""

import pytest
from msgspec.structs import replace

from ewdesk.actions.payments import mandates
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.mandates import Mandate
from tests.payments.bank import OTHER, STRANGER, amounts
from tests.support.bank_files import collective, returned
from tests.support.werk import IBAN, day

SIGNED = Mandate(holder="Oma Müller", iban=STRANGER, signed=day("2026-01-10"))


def test_one_mandate_for_two_contracts_waits_for_its_confirmation(bank, werk):
    ids = [bank.customer().id, bank.customer(50).id]
    letter = werk.text(mandates.add_mandate(werk.office, SIGNED, ids))
    assert all(words in letter for words in ("Oma Müller", "M-V0001-1", "30.01.2026", "V0002"))
    assert amounts(bank.debit("2026-01-29")) == []
    assert amounts(bank.debit("2026-01-30")) == [80, 50]
    assert b"Oma Mueller" in bank.file.read_bytes()


@pytest.mark.parametrize(("arrears_too", "collected"), [(False, 80), (True, 160)])
def test_arrears_are_collected_only_if_the_letter_names_them(bank, werk, arrears_too, collected):
    contract = bank.customer()
    werk.go_to("2026-01-20")
    mandates.add_mandate(werk.office, SIGNED, [contract.id], arrears_too)
    assert amounts(bank.debit("2026-02-16")) == [collected]


def test_a_bill_of_the_mandates_first_day_is_collected_as_it_says(bank, werk):
    contract = werk.contract()
    mandates.add_mandate(werk.office, SIGNED, [contract.id])
    bill = werk.bill(contract, 3000)
    assert amounts(bank.debit("2026-01-30")) == [bill.gross]


def test_an_unsigned_mandate_gets_a_form_and_collects_nothing(bank, werk):
    contract = bank.customer()
    form = mandates.add_mandate(werk.office, replace(SIGNED, signed=None), [contract.id])
    assert "Unterschrift des Kontoinhabers" in werk.text(form)
    assert amounts(bank.debit("2026-02-16")) == []
    mandates.confirm_mandate(
        werk.office, werk.supply(contract).mandate, SIGNED.signed, [contract.id]
    )
    assert amounts(bank.debit("2026-02-16")) == [160]


def test_a_wrong_iban_is_refused(bank, werk):
    with pytest.raises(Refused):
        mandates.add_mandate(
            werk.office, replace(SIGNED, iban=IBAN[:-1] + "1"), [bank.customer().id]
        )


def test_an_account_for_refunds_does_not_end_a_working_mandate(bank, werk):
    key = bank.customer(mandate=True).id
    with pytest.raises(Refused, match="Erstattet wird"):
        mandates.add_mandate(werk.office, replace(SIGNED, signed=None), [key], refunds_only=True)


def test_another_account_is_told_to_the_bank_once(bank, werk):
    contract = bank.customer(mandate=True)
    bank.debit()
    bank.statement(collective(80, 1))
    mandates.change_account(werk.office, werk.supply(contract).mandate, OTHER)
    bank.debit("2026-02-16", on="2026-02-10")
    assert all(word.encode() in bank.file.read_bytes() for word in (OTHER, "SMNDA"))
    bank.statement(collective(80, 1), on="2026-02-16")
    bank.debit("2026-03-16", on="2026-03-10")
    assert b"SMNDA" not in bank.file.read_bytes()


def test_a_confirmation_lists_the_open_bill_that_it_still_collects(bank, werk):
    contract = werk.contract(mandate=True)
    bill = werk.bill(contract, 3000)
    letter = mandates.change_account(werk.office, werk.supply(contract).mandate, OTHER)
    assert "1.213,80" in werk.text(letter)
    assert amounts(bank.debit("2026-01-30")) == [bill.gross]


@pytest.mark.parametrize(("arrears_too", "collected"), [(False, 80), (True, 240)])
def test_what_fell_due_while_a_mandate_rested_is_collected_only_on_request(
    bank, werk, arrears_too, collected
):
    contract = bank.customer(mandate=True)
    bank.debit()
    bank.statement(collective(80, 1), returned(80, charges=0, reason="AC04", iban=IBAN))
    werk.go_to("2026-02-16")
    mandates.change_account(werk.office, werk.supply(contract).mandate, OTHER, arrears_too)
    assert amounts(bank.debit("2026-03-16")) == [collected]


def test_a_revoked_mandate_collects_nothing(bank, werk):
    mandate = werk.supply(bank.customer(mandate=True)).mandate
    assert "nicht mehr" in werk.text(mandates.revoke_mandate(werk.office, mandate, "Wunsch"))
    assert amounts(bank.debit()) == []


def test_a_mandate_lapses_after_36_months_with_a_warning(bank, werk):
    werk.contract("2023-02-01", billed_until="2025-12-31", abschlag=80, mandate=True)
    assert "verfällt" in bank.tasks()
    assert "verfallen" in bank.debit("2026-02-02").held[0].problem.reason
    assert amounts(bank.debit("2026-01-30")) == [80]
    assert "verfällt" not in bank.tasks()


def test_the_letter_on_a_revocation_lists_what_is_no_longer_collected(werk):
    contract = werk.contract(mandate=True)
    werk.bill(contract, 3000)
    letter = mandates.revoke_mandate(werk.office, werk.supply(contract).mandate, "Wunsch")
    assert all(
        words in werk.text(letter) for words in ("Bitte überweisen Sie 1.213,80 €", "DE45 3704")
    )
