from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ewdesk.domain.base.money import Tax, by_rate, is_amount, rounded, tax_in_gross, tax_on_net
from ewdesk.domain.tariffs.tariff import gross_fault
from tests.support.werk import euro, exact

amounts = st.decimals(-100_000, 100_000, places=2)
rates = st.sampled_from([Decimal(0), Decimal(7), Decimal(16), Decimal(19)])


@pytest.mark.parametrize(
    ("value", "expected"),
    [("149.625", "149.63"), ("-1.425", "-1.43"), ("2.675", "2.68"), ("-0.004", "0.00")],
)
def test_a_half_is_rounded_away_from_zero(value, expected):
    assert str(rounded(Decimal(value))) == expected


@given(st.decimals(-(10**9), 10**9, places=5), st.integers(0, 4))
def test_rounding_agrees_with_the_decimal_module(value, places):
    assert rounded(value, places) == value.quantize(Decimal(10) ** -places, ROUND_HALF_UP)


def test_a_fraction_just_under_a_half_is_rounded_down():
    assert rounded(Fraction(1, 200) - Fraction(1, 10**40)) == 0


def test_what_is_agreed_gross_stays_exact():
    assert tax_in_gross(euro(900), Decimal(19)) == Tax(19, euro("756.30"), euro("143.70"))
    assert tax_in_gross(euro(80), Decimal(16)) == Tax(16, euro("68.97"), euro("11.03"))


@given(amounts, rates)
def test_net_and_vat_add_up_to_the_gross(gross, rate):
    tax = tax_in_gross(gross, rate)
    assert tax.gross == gross
    assert abs(tax.net - gross / (1 + rate / 100)) <= Decimal("0.005")


@given(amounts, rates)
def test_a_credit_mirrors_its_claim(amount, rate):
    assert tax_on_net(-amount, rate) == -tax_on_net(amount, rate)
    assert tax_in_gross(-amount, rate) == -tax_in_gross(amount, rate)


@given(st.lists(st.builds(tax_in_gross, amounts, rates)))
def test_summing_by_rate_loses_no_cent(taxes):
    sums = by_rate(taxes)
    assert sorted(tax.rate for tax in sums) == sorted({tax.rate for tax in taxes})
    assert sum(tax.vat for tax in sums) == sum(tax.vat for tax in taxes)


@pytest.mark.parametrize("text", ["0.001", "NaN", "Infinity", "100000000"])
def test_an_amount_is_finite_and_in_cents(text):
    assert not is_amount(Decimal(text))


@pytest.mark.parametrize(
    ("net", "gross"), [("28.32", "33.70"), ("84.03", "100.00"), ("-10", "-11.90")]
)
def test_a_gross_price_passes_if_either_figure_rounds_to_the_other(net, gross):
    assert gross_fault(exact(net), exact(gross), Decimal(19)) == ""


def test_a_gross_price_that_does_not_fit_names_the_net_that_would():
    assert "netto 25,00" in gross_fault(exact("25.10"), exact("29.75"), Decimal(19))
