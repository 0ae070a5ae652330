"""Quarter hours, their packing, and times of day."""

from array import array
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ewdesk.actions.tariffs.tariffs import off_peak_schemes
from ewdesk.domain.base.chart_axes import Scale
from ewdesk.domain.base.quarter_hours import first_quarter, quarters
from ewdesk.domain.customers.curves import Quarters, figure, merge, take_back, units
from ewdesk.domain.tariffs import hours

FIRST = date(2025, 3, 1)


def series(entries):
    values = array("q", [value if quality else 0 for value, quality in entries])
    return Quarters(first_quarter(FIRST), values, bytearray(quality for _, quality in entries))


def test_a_day_has_92_96_or_100_quarter_hours():
    days = date(2025, 3, 30), date(2025, 6, 1), date(2025, 10, 26)
    assert [len(quarters(day, day)) for day in days] == [92, 96, 100]


@given(st.lists(st.tuples(st.integers(-(10**12), 10**12), st.integers(0, 3)), max_size=200))
def test_packing_loses_nothing(entries):
    assert Quarters.unpacked(FIRST, series(entries).packed()) == series(entries)


def test_the_first_version_of_the_packing_stays_readable():
    packed = bytes.fromhex("01789c7bc1cc0006cc0c4cb50cff1818fe632200880a0965")
    assert Quarters.unpacked(FIRST, packed) == series([(125_000, 3), (0, 0), (-2_000, 2)])


@given(st.decimals(-10_000, 10_000, places=6))
def test_millionths_are_exact(value):
    assert figure(units(value)) == value


ENTRIES = st.lists(st.tuples(st.integers(0, 2), st.integers(0, 3)), min_size=4, max_size=4)


@given(st.lists(ENTRIES, min_size=1, max_size=4), st.randoms())
def test_messages_taken_back_in_any_order_leave_nothing(messages, random):
    stored = series([(0, 0)] * 4)
    befores = [merge(stored, series(entries), (), correct=True).before for entries in messages]
    while befores:
        before = befores.pop(index := random.randrange(len(befores)))
        take_back(stored, before, befores[index:])
    assert stored == series([(0, 0)] * 4)


@pytest.mark.parametrize(
    ("scheme", "day", "night_hours"),
    [
        ("Tegernsee 2024", date(2025, 5, 1), 8),  # a holiday counts as its weekday
        ("Tegernsee 2024", date(2025, 5, 3), 17),
        ("Tegernsee 2024", date(2025, 10, 26), 25),
        ("Malente 2025", date(2025, 3, 31), 10),
        ("Malente 2025", date(2025, 4, 1), 11),
        ("Waldkraiburg 2021", date(2025, 3, 30), 7),
        ("Waldkraiburg 2021", date(2025, 10, 26), 9),
    ],
)
def test_the_shipped_off_peak_hours(scheme, day, night_hours):
    times = off_peak_schemes()[scheme]
    assert sum(hours.mask(times, day, day)) == 4 * night_hours
    assert hours.parse_times(hours.written(times)) == times


def test_times_are_read_as_people_write_them():
    typed = "Oktober bis März  Montag – Freitag 21 - 6.30 Uhr\n\nsa, so 0-24; täglich 12:00-13:00"
    assert hours.written(hours.parse_times(typed)) == (
        "Okt-Mär Mo-Fr 21:00-06:30; Sa-So 00:00-24:00; täglich 12:00-13:00"
    )


@pytest.mark.parametrize("text", ["nachts", "22:00", "Xy 1-2", "25-3", "22:10-6", "1:75-2"])
def test_other_times_are_refused(text):
    with pytest.raises(ValueError, match=r"Zeitangabe|Viertelstunde"):
        hours.parse_times(text)


@given(st.lists(st.decimals(-1000, 10**6, places=3)))
def test_a_scale_holds_every_value(values):
    scale = Scale.of(values)
    assert all(0 <= scale.share(value) <= 1 for value in [*values, Decimal(0)])
