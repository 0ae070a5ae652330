"""What each event comes to in the general ledger. 119 EUR hold 19 EUR of VAT."""

from decimal import Decimal

import pytest

from ewdesk.actions.bookkeeping.turnover import vat_report
from ewdesk.actions.dunning import securities
from ewdesk.actions.payments import adjustments, counter
from ewdesk.actions.payments.bank.returns import record_return
from ewdesk.domain.base.money import tax_in_gross
from ewdesk.domain.customers.entries import Kind, Ledger
from ewdesk.domain.dunning.securities import Security, SecurityForm
from ewdesk.store.customers import accounts
from tests.bookkeeping.adviser import (
    ADVANCES,
    BANK,
    CASH,
    DEBTORS,
    REVENUE,
    VAT,
    balances,
    check_agreement,
    export,
    totals,
)
from tests.payments.bank import Bank
from tests.support.bank_files import collective
from tests.support.werk import day, euro


@pytest.fixture
def moved(werk):
    def moved(start="2026-01-01", end="2026-12-31"):
        return balances(export(werk.office, werk.folder, start, end))

    return moved


def test_an_abschlag_bears_vat_only_once_it_is_paid(werk, moved):
    contract = werk.contract("2026-01-01", abschlag=119)
    werk.go_to("2026-02-01")
    assert moved() == {}
    werk.pay(contract, 119, on="2026-02-03")
    assert moved(end="2026-01-31") == {}
    assert moved() == {BANK: 119, ADVANCES: -100, VAT: -19}


def test_the_vat_follows_the_day_of_receipt_however_late_it_is_entered(werk, moved):
    contract = werk.contract("2026-01-01", abschlag=119)
    werk.go_to("2026-02-03")
    counter.take_payment(
        werk.office, contract.id, euro(119), means=Ledger.BANK, day=day("2026-01-30")
    )
    assert moved(end="2026-01-31") == {BANK: 119, ADVANCES: -100, VAT: -19}


def test_money_paid_ahead_becomes_an_advance_though_nobody_touches_the_account(werk, moved):
    contract = werk.contract("2026-01-01", abschlag=119)
    werk.pay(contract, 357, on="2026-01-15")
    werk.go_to("2026-02-20")
    assert totals(vat_report(werk.office, day("2026-01-01"), day("2026-01-31")))["Netto €"] == 200
    assert moved() == {BANK: 357, ADVANCES: -200, VAT: -38, DEBTORS: -119}


def test_the_bill_sets_off_the_advances_and_its_storno_brings_them_back(werk, moved):
    contract = werk.contract(abschlag=119)
    werk.pay_abschlaege(contract, until="2025-10-31")
    werk.bill(contract, kwh=3000, on="2026-01-12")
    assert moved("2025-01-01", "2025-12-31") == {BANK: 1190, ADVANCES: -1000, VAT: -190}
    assert moved() == {REVENUE: -1020, ADVANCES: 1000, VAT: euro(-3.8), DEBTORS: euro(23.8)}
    werk.storno(contract, on="2026-01-13")
    assert moved() == {}


def test_the_vat_is_that_of_the_papers_to_the_cent(werk):
    contract = werk.contract(abschlag=80)
    for month in range(1, 13):
        for part in (33.33, 46.67):
            werk.pay(contract, part, on=f"2025-{month:02}-20")
    invoice = werk.bill(contract, kwh=3000, on="2026-01-12")
    datev = check_agreement(werk.office, werk.folder, 2025)
    assert (datev[VAT], datev[ADVANCES] + datev[1710]) == (-invoice.vat, 0)


def test_both_rates_of_2020_have_their_own_accounts(werk):
    contract = werk.contract("2020-01-01", abschlag=80)
    werk.pay_abschlaege(contract, until="2020-12-31")
    invoice = werk.bill(contract, kwh=3000, on="2021-01-12")
    datev = check_agreement(werk.office, werk.folder, 2020)
    taxes = {tax.rate: tax.vat for tax in werk.figures(invoice).taxes}
    assert (datev[1776], datev[1775]) == (-taxes[19], -taxes[16])


@pytest.fixture
def debited(werk):
    """January's Abschlag is collected. The result sends it back."""
    bank = Bank(werk)
    contract = bank.customer(119, mandate=True)
    bank.debit()
    bank.statement(collective(119, 1))

    def send_back(returned, on):
        werk.go_to(on)
        record_return(werk.office, bank.payments[0].id, "AM04", euro(0), day(returned))

    return contract, send_back


def test_a_returned_debit_takes_the_advance_back_on_the_day_of_its_return(werk, moved, debited):
    debited[1]("2026-01-30", on="2026-02-02")
    assert moved(end="2026-01-29") == {BANK: 119, ADVANCES: -100, VAT: -19}
    assert moved(end="2026-01-31") == moved() == {}


def test_after_the_bill_a_returned_debit_is_a_plain_receivable(werk, moved, debited):
    contract, send_back = debited
    invoice = werk.bill(contract, kwh=400, on="2026-02-02", until="2026-01-31")
    send_back("2026-02-04", on="2026-02-04")
    billed = {REVENUE: -invoice.net, VAT: -invoice.vat}
    assert moved() == billed | {DEBTORS: invoice.gross}
    werk.pay(contract, 59.5, on="2026-02-05")
    assert moved() == billed | {DEBTORS: invoice.gross - euro(59.5), BANK: euro(59.5)}
    werk.storno(contract, on="2026-02-06")
    assert moved() == {BANK: euro(59.5), ADVANCES: -50, VAT: euro(-9.5)}
    assert moved(end="2026-02-05")[VAT] == -invoice.vat
    check_agreement(werk.office, werk.folder, 2026)


def test_a_write_off_takes_the_vat_back(werk, moved):
    contract = werk.contract()
    werk.bill(contract, kwh=3000, on="2026-01-12")
    adjustments.write_off(werk.office, werk.account(contract).claims()[0], euro(119), "Insolvenz")
    assert moved() == {REVENUE: -1020, 2406: 100, VAT: euro(-174.8), DEBTORS: euro(1094.8)}


def test_credit_moves_between_debtors_and_is_paid_out(werk):
    first, second = werk.contracts(2, balance=-100)
    adjustments.transfer_credit(werk.office, first.id, second.id, euro(30), "Irrtum")
    counter.pay_out(werk.office, second.id, euro(50))
    rows = export(werk.office, werk.folder, "2026-01-01", "2026-01-31")
    assert balances(rows, by_debtor=True) == {10001: 30, 10002: 20, CASH: -50}
    assert check_agreement(werk.office, werk.folder, 2024)[9008] == 200


def test_a_deposit_is_held_apart_and_its_interest_is_an_expense(werk, moved):
    contract = werk.contract("2026-01-01")
    securities.demand(werk.office, contract.id, SecurityForm.CASH, euro(1000), "Rückstände")
    with werk.office.reading() as books:
        key = books.latest(Security).id
    securities.receive(werk.office, key, euro(1000), Ledger.CASH)
    assert moved() == {CASH: 1000, 1732: -1000}
    werk.go_to("2026-12-01")
    securities.release(werk.office, key)
    interest = -werk.balance(contract) - 1000
    assert interest > 0
    assert moved() == {CASH: 1000, 2100: interest, DEBTORS: -1000 - interest}


def test_every_other_claim_and_credit_reaches_its_account(werk):
    contract, rate = werk.contract("2026-01-01"), Decimal(19)
    with werk.office.transaction("Probe") as books:
        account = accounts.load_account(books, contract.id)
        for kind, head, gross, taxed in (
            (Kind.BILL, Ledger.ENERGY, -11.9, True),
            (Kind.WALLBOX, Ledger.GOODS, 1190, True),
            (Kind.EINMALZAHLUNG, Ledger.FEES, 238, True),
            (Kind.PENALTY, Ledger.DAMAGES, 50, False),
            (Kind.FEE, Ledger.BANK, 3, False),
            (Kind.INTEREST, Ledger.INTEREST, 2, False),
            (Kind.PAYMENT, Ledger.CARD, -7, False),
        ):
            taxes = (tax_in_gross(euro(gross), rate),) if taxed else ()
            account.book(kind, euro(gross), head, "Probe", taxes)
        account.settle()
        accounts.post(books, [account])
    datev = check_agreement(werk.office, werk.folder, 2026)
    expected = {REVENUE: 10, 8402: -1000, 8401: -200, 2700: -50, BANK: -3, 2650: -2, 1361: 7}
    assert {number: datev[number] for number in expected} == expected
