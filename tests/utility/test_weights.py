from datetime import date
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ewdesk.domain.base.dates import DAY, share_of_year
from ewdesk.formats.tariffs import shipped
from tests.support.werk import day

TABLES = shipped.rates().weights
tables = st.sampled_from(list(TABLES.values()))
days = st.dates(date(2019, 1, 1), date(2032, 12, 31))


@pytest.mark.parametrize(
    ("table", "start", "end", "weight"),
    [
        ("household", "2025-01-01", "2025-03-31", 101 + 88 + 88),
        ("business", "2025-04-16", "2025-05-31", 40 + 77),
        ("heating", "2024-02-29", "2024-02-29", Fraction(150, 29)),
        ("heating", "2025-02-28", "2025-02-28", Fraction(150, 28)),
        ("days", "2024-02-01", "2024-03-01", 30),
    ],
)
def test_a_day_weighs_its_share_of_the_month(table, start, end, weight):
    assert TABLES[table].of(day(start), day(end)) == weight


@given(tables, st.lists(days, min_size=3, max_size=3).map(sorted))
def test_the_parts_of_a_period_add_up(weights, cuts):
    start, cut, end = cuts
    assert weights.of(start, cut) + weights.of(cut + DAY, end) == weights.of(start, end)


@given(tables, st.integers(2019, 2032))
def test_a_calendar_year_is_one_year(weights, year):
    assert weights.years(date(year, 1, 1), date(year, 12, 31)) == 1


def test_a_day_of_a_leap_year_costs_less():
    share = share_of_year(day("2023-07-01"), day("2024-06-30"))
    assert share == Fraction(184, 365) + Fraction(182, 366)
