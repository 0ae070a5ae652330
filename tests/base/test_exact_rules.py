"""Amounts and days at their edges."""

from decimal import Decimal
from fractions import Fraction

import pytest

from ewdesk.domain.base import dates, money
from ewdesk.domain.base.money import Tax
from tests.support.werk import day, euro, exact

VAT = Decimal(19)


def test_an_empty_sum_is_written_with_cents():
    assert str(money.total([])) == "0.00"


@pytest.mark.parametrize(("text", "places"), [("1E+2", 0), ("30", 0), ("30.0", 1), ("31.215", 3)])
def test_a_figure_keeps_the_decimals_it_was_written_with(text, places):
    assert money.places_of(Decimal(text)) == places


@pytest.mark.parametrize("text", ["0", "0.01", "99999999.99", "-99999999.99"])
def test_whole_cents_are_an_amount_up_to_the_largest(text):
    assert money.is_amount(Decimal(text))


def test_vat_on_a_net_amount_is_rounded_to_the_cent():
    assert money.tax_on_net(euro("787.50"), VAT) == Tax(19, euro("787.50"), euro("149.63"))
    assert -Tax(VAT, euro(100), euro(19)) == Tax(19, -100, -19)


def test_taxes_are_summed_for_each_rate():
    taxes = [money.tax_on_net(euro(net), exact(rate)) for net, rate in ((1, 19), (2, 16), (3, 19))]
    assert money.by_rate(taxes) == (Tax(19, 4, euro("0.76")), Tax(16, 2, euro("0.32")))


def test_a_price_is_rounded_to_two_places_or_to_those_asked_for():
    assert str(money.gross_price(exact("31.215"), VAT)) == "37.15"
    assert str(money.gross_price(exact("31.215"), VAT, 3)) == "37.146"
    assert str(money.net_price(exact("37.15"), VAT)) == "31.22"
    assert str(money.net_price(exact("37.15"), VAT, 3)) == "31.218"


@pytest.mark.parametrize(
    ("start", "end", "share"),
    [
        ("2025-01-01", "2025-12-31", 1),
        ("2025-03-01", "2025-03-01", Fraction(1, 365)),
        ("2024-02-01", "2024-02-29", Fraction(29, 366)),
        ("2023-12-31", "2025-01-02", 1 + Fraction(3, 365)),
    ],
)
def test_each_day_is_a_share_of_its_own_year(start, end, share):
    assert dates.share_of_year(day(start), day(end)) == share


def test_a_period_includes_its_first_and_its_last_day():
    assert dates.days_in(day("2024-02-01"), dates.month_end(day("2024-02-10"))) == 29


@pytest.mark.parametrize(
    ("last_day", "months"), [("2025-01-10", 0), ("2025-03-30", 0), ("2025-03-31", 1)]
)
def test_no_month_is_complete_before_its_last_day(last_day, months):
    assert dates.complete_months(day("2025-03-01"), day(last_day)) == months
