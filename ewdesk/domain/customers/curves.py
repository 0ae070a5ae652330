"""Load curves and day-ahead prices: a value for each quarter hour, packed by month."""

import sys
import zlib
from array import array
from collections.abc import Collection, Iterable, Sequence
from datetime import date
from decimal import Decimal
from enum import IntEnum
from math import gcd
from typing import Self

from msgspec import Struct

from ewdesk.domain.base.money import rounded
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.quarter_hours import day_of, first_quarter, overlap, quarters

PLACES = 6  # values are whole millionths of a kWh, or of a EUR/MWh
LARGEST_VALUE = 1_000_000
_VERSION, _WIDTH = 1, 8


class Quality(IntEnum):
    """Stored as these numbers."""

    MISSING = 0
    PRELIMINARY = 1
    SUBSTITUTE = 2
    MEASURED = 3


QUALITIES = {
    Quality.MISSING: "fehlt",
    Quality.PRELIMINARY: "vorläufig",
    Quality.SUBSTITUTE: "Ersatzwert",
    Quality.MEASURED: "gemessen",
}
UNTOUCHED = 255  # in place of a quality, where a transmission left a quarter hour alone


def units(value: Decimal) -> int:
    return int(rounded(value, PLACES).scaleb(PLACES))


def figure(count: int, at_least: int = 3) -> Decimal:
    """Millionths as a decimal, with no more places than it needs."""
    places = next(p for p in range(at_least, PLACES + 1) if not count % 10 ** (PLACES - p))
    return Decimal(count // 10 ** (PLACES - places)).scaleb(-places)


class Quarters(Struct):
    """The quarter hours from `first` on. A missing one has the value 0."""

    first: int
    values: "array[int]"
    quality: bytearray

    @classmethod
    def blank(cls, span: range, quality: int = Quality.MISSING) -> Self:
        values = array("q", bytes(_WIDTH * len(span)))
        return cls(span.start, values, bytearray([quality]) * len(span))

    @classmethod
    def unpacked(cls, start: date, packed: bytes) -> Self:
        if packed[0] != _VERSION:
            raise Refused("Diese Werte hat ein neueres ewdesk gespeichert. Bitte aktualisieren.")
        data = zlib.decompress(packed[1:])
        step, count = int.from_bytes(data[:_WIDTH], "little"), (len(data) - _WIDTH) // (_WIDTH + 1)
        raw = bytearray(_WIDTH * count)
        for plane in range(_WIDTH):
            raw[plane::_WIDTH] = data[_WIDTH + count * (plane + 1) : _WIDTH + count * (plane + 2)]
        values = array("q", [value * step for value in _little_endian(array("q", raw))])
        return cls(first_quarter(start), values, bytearray(data[_WIDTH : _WIDTH + count]))

    def packed(self) -> bytes:
        """A version byte, then compressed: the values' common divisor, the qualities, and the
        quotients with all first bytes before all second ones, which leaves runs of zeros."""
        step = gcd(*self.values) or 1
        raw = _little_endian(array("q", [value // step for value in self.values])).tobytes()
        planes = (raw[plane::_WIDTH] for plane in range(_WIDTH))
        data = b"".join((step.to_bytes(_WIDTH, "little"), self.quality, *planes))
        return bytes([_VERSION]) + zlib.compress(data)

    @property
    def span(self) -> range:
        return range(self.first, self.first + len(self.values))

    @property
    def period(self) -> tuple[date, date]:
        return day_of(self.span[0]), day_of(self.span[-1])

    @property
    def present(self) -> int:
        return len(self.quality) - self.quality.count(Quality.MISSING)

    @property
    def firm(self) -> int:
        """How many values can be billed."""
        return self.present - self.quality.count(Quality.PRELIMINARY)

    def part(self, span: range) -> "Quarters":
        """A copy, with gaps where this one has nothing."""
        part = Quarters.blank(span)
        part.put(self)
        return part

    def put(self, other: "Quarters") -> None:
        if shared := overlap(self.span, other.span):
            here, there = (
                slice(shared.start - s.first, shared.stop - s.first) for s in (self, other)
            )
            self.values[here], self.quality[here] = other.values[there], other.quality[there]

    def spread(self, first: int, length: int, total: int, quality: int) -> None:
        """An amount that was measured over several quarter hours, evenly."""
        each, rest = divmod(total, length)
        for step in range(length):
            self[first + step] = each + (step < rest), quality

    def __getitem__(self, quarter: int) -> tuple[int, int]:
        return self.values[quarter - self.first], self.quality[quarter - self.first]

    def __setitem__(self, quarter: int, entry: tuple[int, int]) -> None:
        self.values[quarter - self.first], self.quality[quarter - self.first] = entry

    def touches(self, quarter: int) -> bool:
        return quarter in self.span and self[quarter][1] != UNTOUCHED


def _little_endian(values: "array[int]") -> "array[int]":
    if sys.byteorder == "big":
        values.byteswap()
    return values


class CurveMonth(Struct, frozen=True, kw_only=True):
    """A location's consumption in one German month. `firm` and `kwh` sum up `values`."""

    id: int = 0
    location_id: int
    month: date
    firm: int
    kwh: Decimal
    values: bytes


class PriceMonth(Struct, frozen=True, kw_only=True):
    """The day-ahead prices of DE-LU. `mean` is that of the `firm` ones, in EUR/MWh."""

    id: int = 0
    month: date
    firm: int
    mean: Decimal
    values: bytes


class Transmission(Struct, frozen=True, kw_only=True):
    """What one message or file brought for a location: a reading, or a stretch of its curve.

    `before` is the packed series that the curve had from `start` to `end`, for a cancellation.
    """

    id: int = 0
    sender: str
    reference: str
    digest: str
    day: date
    location_id: int
    start: date
    end: date
    reading_id: int | None = None
    cancelled: date | None = None
    before: bytes = b""


def joined(rows: Iterable[CurveMonth | PriceMonth], start: date, end: date) -> Quarters:
    series = Quarters.blank(quarters(start, end))
    for row in rows:
        if start.replace(day=1) <= row.month <= end:
            series.put(Quarters.unpacked(row.month, row.values))
    return series


class CurveMerge(Struct):
    """A merge's result. `differing` and `billed` quarter hours kept their stored value."""

    before: Quarters
    new: int = 0
    known: int = 0
    differing: list[int] = []
    billed: list[int] = []


def merge(
    stored: Quarters,
    incoming: Quarters,
    billed: Collection[range],
    correct: bool,
    earlier: Sequence[Quarters] = (),
) -> CurveMerge:
    """Enter values into `stored`, which spans them.

    A better value replaces a worse one, a preliminary one replaces only its like, and any other
    change takes `correct`. What is billed stays. `earlier` are the `before` of the same message.
    """
    result = CurveMerge(Quarters.blank(stored.span, UNTOUCHED))
    there = stored.part(incoming.span)
    if not there.present and incoming.present == len(incoming.span):
        stored.put(incoming)
        result.before.put(there)
        result.new = incoming.present
        return result
    for quarter, value, quality in zip(
        incoming.span, incoming.values, incoming.quality, strict=True
    ):
        if quality == Quality.MISSING:
            continue
        old, was = stored[quarter]
        changes = was >= Quality.SUBSTITUTE and value != old
        repeated = any(series.touches(quarter) for series in earlier)
        if quality == Quality.PRELIMINARY < was or (repeated and not (correct and changes)):
            result.known += 1
        elif changes and any(quarter in period for period in billed):
            result.billed.append(quarter)
        elif changes and quality <= was and not correct:
            result.differing.append(quarter)
        else:
            kept = value, quality if changes else max(quality, was)
            result.before[quarter], stored[quarter] = (old, was), kept
            result.known += kept == (old, was)
            result.new += kept != (old, was)
    return result


def take_back(stored: Quarters, before: Quarters, later: Sequence[Quarters]) -> list[int]:
    """Undo a transmission. Where a `later` one has written since, that one's value stays and its
    `before` inherits. The result are the quarter hours whose billable value has changed."""
    changed = []
    for quarter in filter(before.touches, before.span):
        holder = next((series for series in later if series.touches(quarter)), stored)
        (now, quality), (old, was) = holder[quarter], before[quarter]
        if holder is stored and quality >= Quality.SUBSTITUTE:
            changed += [quarter] if now != old or was < Quality.SUBSTITUTE else []
        holder[quarter] = old, was
    return changed
