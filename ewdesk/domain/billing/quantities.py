"""A bill's lines cut to other periods, and the lines that no bill has yet."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base.dates import DAY, days_in
from ewdesk.domain.base.money import Money, rounded, total
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.billing.bill import Line, Span
from ewdesk.domain.billing.lines import line_for, stretches
from ewdesk.domain.billing.usage import Usage
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.tariffs.tariff import PriceKind
from ewdesk.domain.tariffs.units import Unit
from ewdesk.domain.utility.weights import Weights

NATIONAL = (PriceKind.STROMSTEUER, PriceKind.LEVY)


class Priced(Struct, frozen=True):
    """The part of a Bill that the reports read."""

    start: date
    end: date
    kwh: Decimal
    lines: tuple[Line, ...]
    spans: tuple[Span, ...] = ()

    @property
    def net(self) -> Money:
        return total(line.net for line in self.lines if not line.included)


class _Course:
    """How a bill's kWh add up over time: by its readings and levies, and by weight between."""

    def __init__(self, bill: Priced, weights: Weights) -> None:
        self._weights, counted = weights, {bill.start - DAY: Fraction(0)}
        for day in sorted({span.closing.day for span in bill.spans}):
            before = [span for span in bill.spans if span.opening.day < day]
            starts = {span.opening.day for span in before}
            if (
                day < bill.end
                and starts <= counted.keys()
                and all(s.closing.day <= day for s in before)
            ):
                counted[day] = Fraction(total(span.kwh for span in before))
        for line in sorted(bill.lines, key=lambda line: line.start):
            if line.kind in NATIONAL and line.start - DAY in counted:
                counted.setdefault(line.end, counted[line.start - DAY] + Fraction(line.quantity))
        self._counted = counted | {bill.end: Fraction(bill.kwh)}
        self._days = sorted(self._counted)

    def until(self, day: date) -> Fraction:
        if day not in self._counted:
            place = bisect_left(self._days, day)
            before, after = self._days[place - 1], self._days[place]
            share = self._weights.of(before + DAY, day) / self._weights.of(before + DAY, after)
            low, high = self._counted[before], self._counted[after]
            self._counted[day] = low + Fraction(rounded((high - low) * share, 3))
        return self._counted[day]

    def share(self, line: Line, day: date) -> Fraction:
        """The line's share up to the end of that day."""
        if not line.start <= day < line.end:
            return Fraction(day >= line.end)
        before = self.until(line.start - DAY)
        if line.unit.row.metered and (whole := self.until(line.end) - before):
            return (self.until(day) - before) / whole
        return Fraction(days_in(line.start, day), days_in(line.start, line.end))


def cut(bill: Priced, weights: Weights, start: date, end: date) -> Priced:
    """What falls on those days, some of which the bill covers. Parts add up to it exactly."""
    start, end = max(start, bill.start), min(end, bill.end)
    if (start, end) == (bill.start, bill.end):
        return bill
    course, lines = _Course(bill, weights), []
    for line in bill.lines:
        if line.start <= end and start <= line.end:
            shares = course.share(line, start - DAY), course.share(line, end)
            lines.append(
                replace(
                    line,
                    start=max(start, line.start),
                    end=min(end, line.end),
                    quantity=_part(line.quantity, *shares, places=3),
                    net=_part(line.net, *shares, places=2),
                )
            )
    kwh = rounded(course.until(end), 3) - rounded(course.until(start - DAY), 3)
    return Priced(start, end, kwh, tuple(lines), bill.spans if start == bill.start else ())


def _part(whole: Decimal, low: Fraction, high: Fraction, places: int) -> Decimal:
    return rounded(Fraction(whole) * high, places) - rounded(Fraction(whole) * low, places)


def by_tariff(bill: Priced, supply: Supply, rules: Rules) -> Iterator[tuple[str, Priced]]:
    """A bill's parts under the names of their tariffs."""
    changes = sorted(c.start for c in supply.choices if bill.start < c.start <= bill.end)
    weights = supply.weights(rules, bill.end)
    for start, after in zip([bill.start, *changes], [*changes, bill.end + DAY], strict=True):
        yield supply.tariff(rules, start).name, cut(bill, weights, start, after - DAY)


def estimate(supply: Supply, rules: Rules, end: date) -> Priced:
    """The unbilled days up to `end`: by the readings as far as they go, then as expected.

    Priced as a forecast is. Refuses if the tariff lacks a price.
    """
    start = supply.contract.first_unbilled
    try:
        usage = Usage(supply, rules, start, end, estimate=True)
    except Refused:
        return _expected(supply, rules, start, end)
    priced = stretches(supply, rules, start, end, usage.registers, forecast=True)
    lines = tuple(map(usage.line, priced))
    spans = usage.spans([choice.start - DAY for choice in supply.choices])
    return Priced(start, end, usage.kwh("", start, end), lines, spans)


def _expected(supply: Supply, rules: Rules, start: date, end: date) -> Priced:
    """The expected lines of a contract whose readings cannot be used."""
    annual, weights = supply.expected_kwh(rules), supply.weights(rules, end)

    def kwh(register: str, first: date, last: date) -> Decimal:
        counted = annual[register] if register else sum(annual.values(), Fraction(0))
        share = counted * weights.years(start, end) / weights.of(start, end)
        before = rounded(share * weights.of(start, first - DAY), 0)
        return rounded(share * weights.of(start, last), 0) - before

    priced = stretches(supply, rules, start, end, list(annual), forecast=True)
    return Priced(start, end, kwh("", start, end), tuple(line_for(s, kwh) for s in priced))


def dues(lines: Iterable[Line]) -> Iterator[tuple[str, Line]]:
    """The lines of Stromsteuer, Konzessionsabgabe and levies, each with the name of its due."""
    for line in lines:
        if line.kind is PriceKind.KONZESSIONSABGABE and line.unit is Unit.KWH:
            yield "Konzessionsabgabe", line
        elif line.kind in NATIONAL:
            yield line.name, line
