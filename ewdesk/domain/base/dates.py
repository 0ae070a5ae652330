"""Periods, months and working days."""

import calendar
from datetime import date, timedelta
from fractions import Fraction
from functools import cache, lru_cache

from msgspec import Struct

DAY = timedelta(days=1)
SATURDAY = 5
_STATES = "BB BE BW BY HB HE HH MV NI NW RP SH SL SN ST TH".split()  # noqa: SIM905


def days_in(start: date, end: date) -> int:
    """A period includes its first and its last day."""
    return (end - start).days + 1


def month_end(day: date) -> date:
    return day.replace(day=calendar.monthrange(day.year, day.month)[1])


@lru_cache(maxsize=8192)
def add_months(day: date, months: int) -> date:
    """The same number in another month, or that month's last day, § 188 BGB."""
    year, month = divmod(day.year * 12 + day.month - 1 + months, 12)
    last = month_end(date(year, month + 1, 1))
    return last.replace(day=min(day.day, last.day))


def end_of_months(start: date, months: int) -> date:
    """The day at whose end so many months from `start` are complete."""
    later = add_months(start, months)
    return later - DAY if later.day == start.day else later


def complete_months(start: date, last_day: date) -> int:
    months = (last_day.year - start.year) * 12 + last_day.month - start.month + 1
    while months > 0 and end_of_months(start, months) > last_day:
        months -= 1
    return max(months, 0)


@cache
def _holidays(region: str, catholic: bool, year: int) -> frozenset[date]:
    import holidays

    if region == "TARGET":
        return frozenset(holidays.financial_holidays("ECB", years=year))
    if region == "MARKET":
        states = (_holidays(state, catholic=False, year=year) for state in _STATES)
        return frozenset({date(year, 12, 24), date(year, 12, 31)}).union(*states)
    categories = ("public", "catholic") if catholic else ("public",)
    return frozenset(holidays.country_holidays("DE", region, years=year, categories=categories))


class Calendar(Struct, frozen=True):
    """Monday to Friday less a region's holidays, and the working days that a letter travels."""

    region: str
    catholic: bool = False
    postal_days: int = 4

    def is_working(self, day: date) -> bool:
        return day.weekday() < SATURDAY and day not in _holidays(
            self.region, self.catholic, day.year
        )

    def on_or_after(self, day: date) -> date:
        """A last day for paying that is no working day moves on, § 193 BGB."""
        while not self.is_working(day):
            day += DAY
        return day

    def before(self, day: date) -> date:
        """The last working day before that one."""
        while not self.is_working(day := day - DAY):
            pass
        return day

    def after(self, day: date, working_days: int) -> date:
        for _ in range(working_days):
            day = self.on_or_after(day + DAY)
        return day

    def received(self, sent: date) -> date:
        return self.after(sent, self.postal_days)

    def due(self, sent: date, days: int) -> date:
        """The end of a period to pay that starts with the receipt of a letter."""
        return self.on_or_after(self.received(sent) + timedelta(days))


TARGET = Calendar("TARGET")
_MARKET = Calendar("MARKET")


def earliest_in_market(sent: date) -> date:
    """The first start or end of supply that a grid operator accepts, GPKE Teil 2."""
    return _MARKET.after(sent, 1) + DAY


def share_of_year(start: date, end: date) -> Fraction:
    """A period's share of a year: each day is 1/365, in a leap year 1/366."""
    years = ((date(year, 1, 1), date(year, 12, 31)) for year in range(start.year, end.year + 1))
    shares = (Fraction(days_in(max(start, a), min(end, z)), days_in(a, z)) for a, z in years)
    return sum(shares, Fraction(0))
