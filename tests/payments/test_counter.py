"""The counter, Abschlag advice, and putting an account right."""

from decimal import Decimal

import pytest

from ewdesk.actions.billing import abschlag_advice
from ewdesk.actions.customers import charges
from ewdesk.actions.payments import account_statement, adjustments, counter, till
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.entries import Kind, Ledger
from ewdesk.domain.customers.meters import HT, Reading
from ewdesk.domain.utility.fees import FeeKind
from tests.support.werk import day, euro


def test_receipts_are_numbered_and_the_count_closes_the_list(werk):
    contract, office = werk.contract("2026-01-01"), werk.office
    receipts = [
        werk.pay(contract, 70, means=Ledger.CASH),
        werk.pay(contract, 25, means=Ledger.CARD),
        counter.pay_out(office, contract.id, euro(20)),
    ]
    assert [int(receipt.document.number[-3:]) for receipt in receipts] == [1, 2, 3]
    with pytest.raises(Refused, match="nur 75,00"):
        counter.pay_out(office, contract.id, euro(76))
    with pytest.raises(Refused, match="stimmt nicht"):
        till.count_till(office, {Decimal(20): 2})
    with pytest.raises(Refused, match="negativ"):
        till.count_till(office, {Decimal(100): 1, Decimal(50): -1})
    sheet = till.count_till(office, {Decimal(50): 3}, removed=euro(50), added=euro(100))
    assert "Sollbestand 150,00 €" in werk.text(sheet)
    assert (till.till(office).rows, till.till(office).start) == ([], 100)
    assert len(till.till(office, office.today).rows) == 3


def test_the_advised_abschlag_evens_the_year_out(werk):
    contract = werk.contract("2026-01-01", abschlag=80)
    werk.go_to("2026-06-30")
    today = [
        Reading(
            meter_id=werk.meter(contract).id,
            register=HT,
            day=day("2026-06-30"),
            value=Decimal(3032),
        )
    ]
    found = abschlag_advice.advice_for(werk.office, contract.id, today)
    assert (found.kwh, found.cost, found.balance) == (4000, euro("1570.80"), euro("610.80"))
    assert f"{found.even:.0f},00" in werk.text(
        abschlag_advice.follow_advice(werk.office, contract.id, today, found.even)
    )
    after = abschlag_advice.advice_for(werk.office, contract.id)
    assert (after.read_on, abs(after.balance) <= 3) == (day("2026-06-30"), True)


def test_credit_that_is_to_be_paid_out_does_not_lessen_the_advice(werk):
    contract = werk.contract("2026-01-01", abschlag=80)
    before = abschlag_advice.advice_for(werk.office, contract.id)
    werk.pay(contract, 300)
    adjustments.request_payout(werk.office, contract.id)
    assert abschlag_advice.advice_for(werk.office, contract.id) == before


def test_the_list_has_large_back_payments_and_missing_plans(werk):
    for abschlag in (100, 50, 0):
        werk.contract("2026-01-01", abschlag=abschlag)
    assert [row.contract for row in abschlag_advice.contracts_at_risk(werk.office)] == [
        "V0003",
        "V0002",
    ]


def test_a_fee_is_invoiced_and_its_reversal_is_a_storno(werk):
    contract = werk.contract()
    invoice = charges.charge_fee(werk.office, contract.id, FeeKind.INTERIM_BILL, euro("11.90"))
    [fee] = werk.account(contract).claims()
    assert invoice.number in werk.text(adjustments.reverse_entry(werk.office, fee, "Kulanz"))
    with pytest.raises(Refused):
        adjustments.reverse_entry(werk.office, fee, "Kulanz")
    assert werk.balance(contract) == 0


def test_only_credit_is_transferred(bank, werk):
    owing, giving = werk.contract(balance=50), werk.contract(balance=-70)
    with pytest.raises(Refused):
        adjustments.transfer_credit(werk.office, giving.id, owing.id, euro(71), "Umzug")
    adjustments.transfer_credit(werk.office, giving.id, owing.id, euro(60), "Umzug")
    assert bank.balances(owing, giving) == [-10, -10]


def test_a_transfer_moves_the_stray_payment_and_leaves_the_bill_s_credit(werk):
    wrong, right = werk.contract(abschlag=120), werk.contract()
    werk.pay_abschlaege(wrong, "2025-12-31")
    werk.bill(wrong, 2000)
    (promised,) = werk.account(wrong).credits()
    assert promised.kind is Kind.PAYOUT
    werk.pay(wrong, 50)
    adjustments.transfer_credit(werk.office, wrong.id, right.id, euro(50), "verwechselt")
    account = werk.account(wrong)
    assert [(c, account.open[c.id]) for c in account.credits()] == [(promised, promised.amount)]


def test_a_write_off_takes_the_vat_back_and_shows_on_the_statement(werk):
    contract = werk.contract()
    werk.bill(contract, 3000)
    [bill] = werk.account(contract).claims()
    with pytest.raises(Refused):
        adjustments.write_off(werk.office, bill, euro(119), " ")
    adjustments.write_off(werk.office, bill, euro(119), "Vergleich")
    assert werk.account(contract).in_force(Kind.WRITE_OFF)[0].vat == -19
    text = werk.text(account_statement.print_statement(werk.office, contract.id, day("2026-01-01")))
    assert "Ausgebucht: Vergleich" in text
    assert "1.094,80 € offen" in text


def test_a_reading_after_the_years_end_still_tells_about_its_late_bill(werk):
    contract = werk.contract(abschlag=80)
    werk.read(contract, "2026-01-12", 6000)
    found = abschlag_advice.advice_for(werk.office, contract.id)
    assert (found.end, found.read_on) == (day("2025-12-31"), day("2026-01-12"))
    assert found.kwh == werk.bill(contract).kwh
