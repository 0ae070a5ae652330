"""How a year's consumption spreads over its days, § 12 (2) StromGVV."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, days_in, end_of_months, month_end
from ewdesk.domain.base.problems import Problem


class Weights(Struct, frozen=True, kw_only=True):
    """Twelve monthly shares per mille. Without them, all days weigh the same."""

    code: str
    name: str
    months: tuple[Decimal, ...] = ()

    def of(self, start: date, end: date) -> Fraction:
        return _weight(self.months, start, end)

    def years(self, start: date, end: date) -> Fraction:
        """The period's weight as a multiple of a year's."""
        year = Fraction(sum(self.months)) or days_in(start, end_of_months(start, 12))
        return self.of(start, end) / year


@lru_cache(maxsize=8192)
def _weight(months: tuple[Decimal, ...], start: date, end: date) -> Fraction:
    if not months:
        return Fraction(max(0, days_in(start, end)))
    weight = Fraction(0)
    while start <= end:
        last = month_end(start)
        weight += Fraction(months[start.month - 1]) * days_in(start, min(last, end)) / last.day
        start = last + DAY
    return weight


def check_weights(weights: Weights) -> Iterator[Problem]:
    if not weights.name.strip():
        yield Problem("Der Name fehlt.", "name")
    if weights.months and (len(weights.months) != 12 or min(weights.months) <= 0):
        yield Problem("Jeder der zwölf Monate braucht einen Anteil über null.")
    elif weights.months and sum(weights.months) != 1000:
        found = german.number(sum(weights.months))
        yield Problem(f"Die Monate ergeben {found} statt 1.000 Promille.")
