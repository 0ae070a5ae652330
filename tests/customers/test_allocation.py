from datetime import date

from hypothesis import given
from hypothesis import strategies as st

from ewdesk.domain.customers.abschlag import Plan
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.allocation import Incoming, receive
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.entries import Kind, Ledger
from ewdesk.domain.customers.standing import Circumstances
from ewdesk.domain.utility.rates import Percentage, Rates
from tests.customers.plain import letter, on
from tests.support.werk import day, euro

TODAY = date(2025, 6, 20)
amounts = st.lists(st.decimals("0.01", 500, places=2), max_size=6)


def claim(account, kind, amount, due, anchor=None):
    return account.book(kind, euro(amount), Ledger.ENERGY, kind, due=day(due), anchor=day(anchor))


def empty_account():
    contract = Contract(
        id=1, start=TODAY, billed_until=TODAY, concluded=TODAY, billing_month=12, annual_kwh=euro(1)
    )
    return Account(contract, TODAY, None, Circumstances())


def pay(account, amount, *wished):
    named = {1: [claim.id for claim in wished]}
    payment = Incoming(
        amount=euro(amount), ledger=Ledger.BANK, text="Zahlung", day=TODAY, named=named
    )
    return receive([account], payment)[0]


def test_a_payment_goes_to_the_oldest_debt_and_there_to_costs_then_interest():
    account = empty_account()
    claim(account, Kind.BILL, 200, "2025-07-01")
    claim(account, Kind.ABSCHLAG, 80, "2025-05-15")
    claim(account, Kind.ABSCHLAG, 80, "2025-04-15")
    claim(account, Kind.INTEREST, 1, "2025-06-01", anchor="2025-04-15")
    claim(account, Kind.FEE, 2, "2025-06-01", anchor="2025-04-15")
    pay(account, 50)
    assert list(account.open.values()) == [200, 80, 33, 0, 0, 0]


def test_the_payers_wish_comes_first():
    account = empty_account()
    old, new = (claim(account, Kind.ABSCHLAG, 80, due) for due in ("2025-04-15", "2025-05-15"))
    pay(account, 100, new)
    assert (account.open[old.id], account.open[new.id]) == (60, 0)


@given(amounts, amounts)
def test_claims_and_credit_are_never_open_side_by_side(claims, payments):
    account = empty_account()
    for amount in claims:
        claim(account, Kind.BILL, amount, "2025-05-01")
    for amount in payments:
        pay(account, amount)
    assert account.balance == sum(claims) - sum(payments)
    assert not (account.claims() and account.credits())


@given(amounts, amounts)
def test_reversing_the_payments_opens_every_claim_again(claims, payments):
    account = empty_account()
    owed = [claim(account, Kind.BILL, amount, "2025-05-01") for amount in claims]
    for payment in [pay(account, amount) for amount in payments]:
        account.reverse(payment, "Rücklastschrift")
    assert [account.open[entry.id] for entry in owed] == claims
    assert not account.credits()


def with_abschlag(key, amount, raised=None):
    """On 9 March, six days before its first Abschlag. A raise waits in the Postausgang."""
    start = on("03-01")
    contract = Contract(
        id=key,
        start=start,
        billed_until=on("02-28"),
        concluded=start,
        billing_month=12,
        annual_kwh=euro(1),
    )
    plans = [Plan(start=start, amount=euro(amount), day=15)]
    if raised:
        plans.append(Plan(start=on("03-10"), amount=euro(raised), day=15, document_id=1))
    rates = Rates(vat=(Percentage(start, euro(19)),), levies=(), base_rate=(), weights={})
    facts = Circumstances(plans=plans, letters={1: letter("02-20")})
    return Account(contract, on("03-09"), rates, facts)


def shares(accounts, amount, paid):
    payment = Incoming(amount=euro(amount), ledger=Ledger.BANK, text="Zahlung", day=on(paid))
    return [-entry.amount for entry in receive(accounts, payment)]


def test_money_for_several_contracts_is_not_shared_by_a_raise_that_waits_in_the_house():
    accounts = [with_abschlag(1, 100, raised=129), with_abschlag(2, 117)]
    assert shares(accounts, 240, "03-09") == [100, 140]


def test_a_share_that_is_booked_late_pays_the_coming_abschlag_and_is_no_free_credit():
    accounts = [with_abschlag(1, 100), with_abschlag(2, 140)]
    assert shares(accounts, 240, "02-09") == [100, 140]
    assert [account.credit for account in accounts] == [0, 0]
