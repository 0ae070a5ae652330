"""The figures of a Ratenplan."""

import pytest
from msgspec.structs import replace

from ewdesk.domain.customers.ratenplan import lawful_months, plan_fee, split_into_rates
from ewdesk.domain.customers.standing import unpaid_rates
from ewdesk.domain.utility.terms import RatenplanTerms
from tests.customers.plain import BAVARIA, on, ratenplan
from tests.support.werk import euro

PLAN = ratenplan({1: 200, 2: 100}, {"03-02": 100, "04-01": 100, "05-04": 100})


def test_the_first_rates_take_the_odd_cents_and_each_is_due_on_a_working_day():
    assert split_into_rates(euro("100.01"), 3, on("01-31"), BAVARIA) == (
        (on("02-02"), euro("33.34")),
        (on("03-02"), euro("33.34")),
        (on("03-31"), euro("33.33")),
    )


def test_a_plan_covers_what_is_open_of_its_own_claims_up_to_their_share():
    assert PLAN.left({1: euro(250), 2: euro("0.01"), 3: euro(80)}) == {1: 200, 2: euro("0.01")}
    assert PLAN.left({1: euro(0)}) == {}


@pytest.mark.parametrize(
    ("rest", "day", "behind"),
    [
        (200, "03-01", 0),
        (200, "03-02", 100),
        (130, "03-02", 30),
        (0, "03-02", 0),
        (0, "05-04", 100),
    ],
)
def test_how_far_a_customer_is_behind(rest, day, behind):
    assert PLAN.behind({1: euro(rest), 2: euro(100)}, on(day)) == behind


def test_nobody_is_behind_by_more_than_the_rates():
    assert ratenplan({1: 200}, {"03-02": 150}).behind({1: euro(200)}, on("12-31")) == 150


def test_a_paid_rate_is_not_listed_as_lacking():
    assert list(unpaid_rates(PLAN, {1: euro(170)}, on("04-01"))) == [(on("04-01"), 70)]


def test_arrears_above_300_euros_get_more_months():
    assert (lawful_months(euro(300)), lawful_months(euro("300.01"))) == ((6, 18), (12, 24))


@pytest.mark.parametrize(
    ("amount", "fee"), [(500, 10), ("500.01", 15), (5000, 30), (7001, "35.01")]
)
def test_the_fee_is_that_of_the_lowest_band_that_fits(amount, fee):
    terms = RatenplanTerms(charge_fee=True, bands=RatenplanTerms().bands[::-1])
    assert plan_fee(terms, euro(amount)) == euro(fee)
    assert plan_fee(replace(terms, charge_fee=False), euro(amount)) == 0
