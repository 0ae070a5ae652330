from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ewdesk.domain.base import german
from tests.support.werk import day

TODAY = date(2026, 1, 12)


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("1.234", "1234"),
        ("1.234,5", "1234.5"),
        ("12.50", "12.5"),
        ("0.277", "0.277"),
        (" 80,00 €", "80"),
        ("−3,5", "-3.5"),
        ("007", "7"),
    ],
)
def test_typed_numbers(typed, value):
    assert german.parse_number(typed) == Decimal(value)


@pytest.mark.parametrize("typed", ["", "1,234.50", "1.2.3", "1e3", "NaN", "12,5,0", "zwölf", "٣"])
def test_what_is_no_number_is_refused_in_german(typed):
    with pytest.raises(ValueError, match="keine Zahl"):
        german.parse_number(typed)


@given(st.decimals(-(10**9), 10**9, places=3))
def test_a_written_number_reads_back(value):
    assert german.parse_number(german.number(value)) == value


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("31.12.2025", "2025-12-31"),
        ("1.3.25", "2025-03-01"),
        ("311225", "2025-12-31"),
        ("2025-12-31", "2025-12-31"),
        ("31.12.", "2025-12-31"),
        ("1502", "2026-02-15"),
        ("4,7,58", "1958-07-04"),
    ],
)
def test_typed_days(typed, value):
    assert german.parse_day(typed, TODAY) == day(value)


@pytest.mark.parametrize("typed", ["", "29.02.2025", "12/31/2025", "01.01.0025", "1.1.202"])
def test_what_is_no_day_is_refused_in_german(typed):
    with pytest.raises(ValueError, match="kein Datum"):
        german.parse_day(typed, TODAY)


@given(st.dates(date(1900, 1, 1), date(2199, 12, 31)))
def test_a_written_day_reads_back(value):
    assert german.parse_day(german.day(value), TODAY) == value


@given(st.text("0123456789.,-+ €e", max_size=14))
def test_a_slip_of_the_finger_raises_nothing_but_value_error(typed):
    with suppress(ValueError):
        assert german.parse_number(typed).is_finite()
    with suppress(ValueError):
        assert 1900 <= german.parse_day(typed, TODAY).year <= 2199


def test_spellings_of_a_name_are_one():
    assert len({german.folded(name) for name in ("Müller", "Mueller", "MULLER")}) == 1
    assert german.folded("Weiß") == german.folded("Weiss")
