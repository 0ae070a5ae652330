"""Quarter hours, numbered since 1970 in UTC, and their place on the German clock."""

from collections.abc import Iterator
from datetime import date, datetime, time
from functools import lru_cache
from zoneinfo import ZoneInfo

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, month_end

ZONE = ZoneInfo("Europe/Berlin")
SECONDS = 900
PER_HOUR = 4
YEARS = range(2000, 2100)


def quarter_at(moment: datetime) -> int:
    """The one that holds a moment, which must know its zone."""
    return int(moment.timestamp()) // SECONDS


@lru_cache(maxsize=4096)
def first_quarter(day: date) -> int:
    return quarter_at(datetime.combine(day, time(), ZONE))


def quarters(start: date, end: date) -> range:
    """A period's quarter hours. A day has 92, 96 or 100."""
    return range(first_quarter(start), first_quarter(end + DAY))


def month_quarters(month: date) -> range:
    return quarters(month, month_end(month))


KNOWN = quarters(date(YEARS[0], 1, 1), date(YEARS[-1], 12, 31))


def clock(quarter: int) -> datetime:
    """When it begins."""
    return datetime.fromtimestamp(quarter * SECONDS, ZONE)


def day_of(quarter: int) -> date:
    return clock(quarter).date()


def named(quarter: int) -> str:
    moment = clock(quarter)
    return f"{german.day(moment)}, {moment:%H:%M} Uhr"


def on_the_clock(wall: datetime) -> list[int]:
    """The quarter hours at which German clocks show this: none in March's gap, two in October."""
    folds = {quarter_at(wall.replace(tzinfo=ZONE, fold=fold)) for fold in (0, 1)}
    return sorted(q for q in folds if clock(q).replace(tzinfo=None) == wall)


def days(start: date, end: date) -> Iterator[date]:
    return (start + offset * DAY for offset in range((end - start).days + 1))


def months(start: date, end: date) -> Iterator[date]:
    """The first days of the months that a period touches."""
    month = start.replace(day=1)
    while month <= end:
        yield month
        month = month_end(month) + DAY


def overlap(one: range, other: range) -> range:
    return range(max(one.start, other.start), min(one.stop, other.stop))
