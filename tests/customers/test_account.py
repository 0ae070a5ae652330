"""Abschläge, payments and credits. A year with 3,000 kWh costs 1,213.80."""

import pytest

from ewdesk.actions.customers.abschlag import change_abschlag
from ewdesk.domain.base.money import Tax
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.billing.bill import Settlement
from ewdesk.domain.customers.entries import Kind, Ledger
from ewdesk.domain.customers.invoices import BillKind
from tests.support.werk import day, euro, per_kwh, per_year


def test_an_abschlag_is_owed_from_its_due_day_without_any_run(werk):
    contract = werk.contract(abschlag=80)
    days = "2025-01-14", "2025-01-15", "2025-02-15", "2025-02-17"  # 15 February is a Saturday
    assert [werk.balance(contract, on) for on in days] == [0, 80, 80, 160]


def test_a_running_plan_starts_with_the_unbilled_period_and_ends_with_the_contract(werk):
    contract = werk.contract("2020-01-01", billed_until="2025-03-15", abschlag=80)
    werk.pay(contract, 10)
    werk.end(contract, "2025-07-14")
    assert werk.balance(contract) == 3 * 80 - 10


def test_unpaid_abschlaege_are_not_claimed_twice(werk):
    contract = werk.contract(abschlag=80)
    werk.pay_abschlaege(contract, until="2025-10-31")
    werk.pay(contract, 30)
    invoice = werk.bill(contract, kwh=3000)
    assert invoice.paid == euro(830)
    assert werk.balance(contract) == euro("383.80")
    assert [claim.kind for claim in werk.account(contract).claims()] == [Kind.BILL]


def test_abschlaege_are_deducted_with_the_vat_they_were_booked_with(werk):
    contract = werk.contract("2020-01-01", abschlag=80)
    werk.pay(contract, 960, on="2021-01-04")
    assert werk.figures(werk.bill(contract, kwh=3000)).advances == (
        Tax(19, 6 * euro("67.23"), 6 * euro("12.77")),
        Tax(16, 6 * euro("68.97"), 6 * euro("11.03")),
    )


def test_a_late_bill_leaves_the_new_years_abschlaege_alone(werk):
    contract = werk.contract(abschlag=80)
    werk.pay(contract, 13 * 80, on="2026-02-20")
    assert werk.bill(contract, kwh=3000).paid == 960
    assert werk.balance(contract) == euro("253.80") + 80
    werk.pay(contract, "253.80")
    assert werk.bill(contract, kwh=800, until="2026-02-28").paid == 160


def test_credit_on_account_is_deducted_too(werk):
    contract = werk.contract(abschlag=80, balance=-25)
    werk.pay(contract, 1000)
    assert werk.bill(contract, kwh=3000).paid == 1025


def test_a_debt_from_the_old_system_stays_beside_the_bill(werk):
    contract = werk.contract(balance=50)
    invoice = werk.bill(contract, kwh=3000)
    assert [item.amount for item in werk.figures(invoice).other_claims] == [50]
    assert werk.balance(contract) == euro("1263.80")


def test_the_new_abschlag_is_a_year_by_weight_at_the_coming_prices(werk):
    werk.tariff("neu", per_year(120), per_kwh(30), per_kwh(40, "2026-07-01"))
    invoice = werk.bill(werk.contract("2025-07-01", tariff="neu"), kwh=1476)
    assert invoice.next_abschlag == 116  # (120 + 1524 x 0.30 + 1476 x 0.40) x 1.19 / 12


def test_a_forecast_carries_the_last_levies_forward(werk):
    werk.tariff("netto", per_kwh(10), levies_added=True)
    invoice = werk.bill(werk.contract("2026-01-01", tariff="netto"), kwh=3000)
    assert invoice.next_abschlag == 45  # 3000 x 0.14996 x 1.19 / 12


def test_with_eleven_a_year_january_has_none(werk):
    werk.terms("abschlag", per_year=11)
    contract = werk.contract(abschlag=80)
    assert werk.balance(contract) == 880
    invoice = werk.bill(contract, kwh=3000)
    assert invoice.next_abschlag == 110
    assert [item.due.month for item in werk.figures(invoice).schedule] == list(range(2, 13))


@pytest.mark.parametrize(("before", "january"), [(0, 0), (80, 80), (101, 101), (150, 101)])
def test_only_a_new_or_raised_abschlag_waits_for_its_letter(werk, before, january):
    contract = werk.contract(abschlag=before)
    invoice = werk.bill(contract, kwh=3000)
    assert werk.balance(contract, "2026-01-15") == invoice.gross + january
    assert werk.balance(contract, "2026-02-16") == invoice.gross + january + 101


@pytest.mark.parametrize(("sent", "april"), [("2025-03-26", 100), ("2025-03-27", 80)])
def test_a_raise_needs_fourteen_days_from_receipt(werk, sent, april):
    contract = werk.contract(abschlag=80)
    werk.go_to(sent)
    assert "100,00" in werk.text(change_abschlag(werk.office, contract.id, euro(100)))
    assert werk.balance(contract, "2025-04-15") == 240 + april


def test_a_credit_up_to_the_next_abschlag_is_offset(werk):
    contract = werk.contract(abschlag=110)
    werk.pay(contract, "1314.80")
    invoice = werk.bill(contract, kwh=3000)
    assert (invoice.balance, werk.figures(invoice).settlement) == (-101, Settlement.OFFSET)
    assert werk.account(contract, "2026-01-15").claims() == []


def test_a_larger_credit_is_kept_for_paying_out(werk):
    contract = werk.contract(abschlag=110)
    werk.pay(contract, "1314.81")
    invoice = werk.bill(contract, kwh=3000)
    assert werk.figures(invoice).settlement is Settlement.PAYOUT
    account = werk.account(contract, "2026-01-15")
    assert [(c.amount, c.due) for c in account.credits()] == [(euro("-101.01"), day("2026-01-26"))]
    assert account.rest_of(account.claims()) == 101


def test_a_final_bill_pays_any_credit_out_and_ends_the_plan(werk):
    contract = werk.contract(abschlag=100)
    werk.pay(contract, 620, on="2025-07-20")
    werk.end(contract, "2025-06-30")
    invoice = werk.bill(contract, kwh=1500)  # (59.51 + 450.00) x 1.19
    assert (invoice.kind, invoice.gross, invoice.next_abschlag) == (
        BillKind.FINAL,
        euro("606.32"),
        0,
    )
    assert werk.figures(invoice).settlement is Settlement.PAYOUT
    assert werk.balance(contract, "2026-01-20") == euro("-13.68")
    assert werk.run("2025-12-31").rows == []
    with pytest.raises(Refused, match="Schlussrechnung"):
        werk.end(contract, "2025-07-31")


@pytest.mark.parametrize(
    ("mandate", "way"), [(True, Settlement.DEBIT), (False, Settlement.TRANSFER)]
)
def test_what_is_left_to_pay_is_collected_under_a_mandate(werk, mandate, way):
    invoice = werk.bill(werk.contract(mandate=mandate), kwh=3000)
    assert (werk.figures(invoice).settlement, invoice.due) == (way, day("2026-01-30"))


def test_cash_gets_a_receipt_for_the_claim_that_the_payer_names(werk):
    contract = werk.contract(abschlag=80)
    march = werk.account(contract, "2025-04-01").claims()[-1]
    receipt = werk.pay(contract, 80, means=Ledger.CASH, wished=[march])
    assert (receipt.document.number, receipt.balance) == ("Q2025-00001", 160)
    assert "Abschlag März 2025" in werk.text(receipt.document)
    assert [claim.day.month for claim in werk.account(contract).claims()] == [1, 2]
