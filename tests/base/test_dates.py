from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from ewdesk.domain.base.dates import (
    DAY,
    TARGET,
    Calendar,
    add_months,
    complete_months,
    end_of_months,
)
from ewdesk.domain.utility.terms import Terms, calendar_of
from tests.support.werk import UTILITY, day

days = st.dates(date(2019, 1, 1), date(2032, 12, 31))
BAVARIA = Calendar("BY", catholic=True)


@pytest.mark.parametrize(
    ("start", "months", "end"),
    [
        ("2025-03-15", 1, "2025-04-14"),
        ("2025-01-31", 1, "2025-02-28"),
        ("2025-01-28", 1, "2025-02-27"),
        ("2024-01-30", 1, "2024-02-29"),
        ("2024-02-29", 12, "2025-02-28"),
        ("2023-03-01", 12, "2024-02-29"),
    ],
)
def test_when_months_of_supply_are_complete(start, months, end):
    assert end_of_months(day(start), months) == day(end)


@given(days, st.integers(1, 60))
def test_a_month_counts_from_its_last_day_on(start, months):
    end = end_of_months(start, months)
    assert complete_months(start, end) == months
    assert complete_months(start, end - DAY) == months - 1


@given(days, st.integers(-36, 36))
def test_months_later_is_the_same_number_or_the_months_last_day(start, months):
    later = add_months(start, months)
    assert (later.year - start.year) * 12 + later.month - start.month == months
    assert later.day == start.day or (later.day < start.day and (later + DAY).day == 1)


@pytest.mark.parametrize(
    ("sent", "received", "due"),
    [
        ("2026-01-12", "2026-01-16", "2026-01-30"),
        ("2026-01-02", "2026-01-09", "2026-01-23"),  # over Epiphany
        ("2026-03-16", "2026-03-20", "2026-04-07"),  # Good Friday to Easter Monday
        ("2025-12-20", "2025-12-29", "2026-01-12"),  # sent on a Saturday
    ],
)
def test_a_bill_is_due_two_weeks_after_the_fourth_working_day(sent, received, due):
    assert BAVARIA.received(day(sent)) == day(received)
    assert BAVARIA.due(day(sent), 14) == day(due)


@given(days)
def test_a_due_day_is_a_working_day_with_the_full_period_before_it(sent):
    received, due = BAVARIA.received(sent), BAVARIA.due(sent, 14)
    on_the_way = (sent + n * DAY for n in range(1, (received - sent).days + 1))
    assert sum(map(BAVARIA.is_working, on_the_way)) == 4
    assert BAVARIA.is_working(due)
    assert 14 <= (due - received).days <= 18


@pytest.mark.parametrize(
    ("place", "when", "working"),
    [
        ({"state": "BY"}, "2025-08-15", False),
        ({"state": "BY", "assumption_day": False}, "2025-08-15", True),
        ({"state": "BY"}, "2025-08-08", True),
        ({"state": "BY", "augsburg": True}, "2025-08-08", False),
        ({"state": "SH"}, "2025-10-31", False),
        ({"state": "SH"}, "2026-01-06", True),
    ],
)
def test_holidays_are_those_of_state_and_town(place, when, working):
    assert calendar_of(replace(UTILITY, **place), Terms()).is_working(day(when)) is working


def test_target_is_open_on_german_holidays_but_not_at_easter():
    assert TARGET.is_working(day("2025-10-03"))
    assert TARGET.on_or_after(day("2026-04-03")) == day("2026-04-07")
