"""MSCONS: readings, quantities, load curves and cancellations from a metering operator."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.quarter_hours import PER_HOUR, SECONDS, ZONE, named
from ewdesk.domain.customers.curves import LARGEST_VALUE, Quality, Quarters, units
from ewdesk.formats.base.limits import QUARTER_HOURS, Budget
from ewdesk.formats.metering.edifact import Segment, moment, part, segments

MELO_LENGTH = 33
LONGEST_CURVE = 6 * 366 * 96
_QUALITIES = {
    "220": Quality.MEASURED,
    "79": Quality.MEASURED,  # a sum of energy
    "67": Quality.SUBSTITUTE,
    "Z18": Quality.PRELIMINARY,
    "201": Quality.PRELIMINARY,  # proposed
    "187": Quality.PRELIMINARY,  # forecast
    "Z31": Quality.MEASURED,  # a Lieferschein
}
_OBIS = re.compile(r"(?:1-\d+:)?1\.(8|9|10|29)\.(\d+)(?:\*\d+)?")
_NUMBER = re.compile(r"-?\d{1,12}(?:[.,]\d{0,12})?|[.,]\d{1,12}", re.ASCII)
_AGAIN = "Bitte die Datei beim Absender neu anfordern."
_SECOND = timedelta(seconds=1)

Dates = dict[str, datetime]


class OtherKind(Refused):
    """An EDIFACT file that is no MSCONS."""


class Figure(Struct, frozen=True):
    """A reading at the end of `end`, or with a `start` the kWh of that period."""

    value: Decimal
    quality: Quality
    start: date | None
    end: date


class MeterChannel(Struct, kw_only=True):
    """One OBIS code's values. `register` is 1.8.x for consumption, and empty for anything else.

    A `correction` is added to the readings' difference; a `delivery_note` is only compared.
    """

    location: str
    meter: str = ""
    configuration: str = ""
    correction: bool = False
    delivery_note: bool = False
    by_contract: bool = False  # the file itself names no location
    obis: str = ""
    register: str = ""
    count: int = 0
    total: Decimal = Decimal(0)
    figures: list[Figure] = []
    curve: Quarters | None = None
    fault: str = ""


class Message(Struct, kw_only=True):
    """An MSCONS message. `cancels` names an earlier one, for `location` if that is given.

    `void` says why its values do not count.
    """

    sender: str = ""
    reference: str = ""
    sent: float = 0
    cancels: str | None = None
    void: str = ""
    location: str = ""
    channels: list[MeterChannel] = []


class _Value(Struct):
    amount: Decimal
    quality: Quality
    dates: Dates


def read_mscons(data: bytes) -> list[Message]:
    """Read messages, or refuse a cut or garbled file. An unusable channel has a `fault`."""
    messages, body, sender, closed = [], None, "", True
    budget, trial = Budget(QUARTER_HOURS), False
    for segment in segments(data):
        tag = segment[0][0]
        if body is not None:
            body.append(segment)
            if tag == "UNT":
                messages.append(message := _message(body, sender, budget))
                message.void = "ist als Test gekennzeichnet" if trial else message.void
                body = None
        elif tag == "UNH":
            body = [segment]
        elif tag in ("UNB", "UNZ"):
            sender, closed = part(segment, 2), tag == "UNZ"
            trial = part(segment, 11) == "1"
    if body is not None or not closed or not messages:
        raise Refused(f"Die MSCONS-Datei ist unvollständig: Ihr Ende fehlt. {_AGAIN}")
    return messages


def _message(body: Sequence[Segment], sender: str, budget: Budget) -> Message:
    if (kind := part(body[0], 2)) != "MSCONS":
        raise OtherKind(f"Die Datei enthält {kind[:20]} statt MSCONS. Bitte eine andere wählen.")
    message = Message(sender=sender, reference=part(body[0], 1))
    starts = [index for index, segment in enumerate(body) if segment[0][0] == "LOC"]
    references, withdrawn = {}, False
    for segment in body[: starts[0] if starts else None]:
        match segment[0][0], part(segment, 1):
            case "BGM", _:
                message.reference = part(segment, 2) or message.reference
                withdrawn = part(segment, 3) == "1"
            case "DTM", "137":
                message.sent = _moment(segment).timestamp()
            case "NAD", "MS":
                message.sender = part(segment, 2)
            case "RFF", qualifier:
                references[qualifier] = part(segment, 1, 1)
    if references.get("Z13") == "13027":
        message.void = "enthält Werte nach Typ 2, die nicht abgerechnet werden"
    if withdrawn or references.get("Z13") == "13006":
        message.cancels = references.get("ACW", "")
        message.location = part(body[starts[0]], 2) if starts else ""
    else:
        for start, end in zip(starts, [*starts[1:], len(body)], strict=False):
            for channel in _channels(body[start:end], references):
                budget.spend(len(channel.curve.span) if channel.curve else 0)
                message.channels.append(channel)
    return message


def _channels(group: Sequence[Segment], references: Mapping[str, str]) -> Iterator[MeterChannel]:
    """One location's channels. A date belongs to the value before it, or else to all."""
    location, meter, channel = part(group[0], 2), "", None
    configuration = references.get("AGK", "")
    correction = references.get("Z13") == "13019" and len(location) == MELO_LENGTH
    shared: Dates = {}
    values: list[_Value] = []
    for segment in group:
        tag = segment[0][0]
        if tag == "DTM":
            by_month = part(segment, 1, 2) == "610"  # only a peak is dated so
            if (qualifier := part(segment, 1)) in ("163", "164", "7", "9") and not by_month:
                (values[-1].dates if values else shared)[qualifier] = _moment(segment)
        elif tag == "QTY" and channel:
            values.append(_Value(*_quantity(segment), {}))
            channel.delivery_note |= part(segment, 1) == "Z31"
            if (unit := part(segment, 1, 2)) not in ("", "KWH"):
                channel.fault = f"Die Einheit {unit[:10]} ist unbekannt; erwartet sind kWh."
        elif tag == "RFF" and part(segment, 1) == "MG":
            meter = part(segment, 1, 1)
        elif tag == "RFF" and part(segment, 1) == "AGK":
            configuration = part(segment, 1, 1)
        elif tag == "PIA" and channel:
            channel.obis = part(segment, 2)
        elif tag == "LIN":
            if channel:
                yield _filled(channel, values, shared)
            channel, values = (
                MeterChannel(
                    location=location,
                    meter=meter,
                    configuration=configuration,
                    correction=correction,
                ),
                [],
            )
    if channel:
        yield _filled(channel, values, shared)


def _moment(segment: Segment) -> datetime:
    if found := moment(text := part(segment, 1, 1)):
        return found
    raise Refused(f"„{text[:30]}“ in der MSCONS-Datei ist kein Zeitpunkt. {_AGAIN}")


@lru_cache(maxsize=2**14)
def _quantity(segment: Segment) -> tuple[Decimal, Quality]:
    if not _NUMBER.fullmatch(text := part(segment, 1, 1)):
        raise Refused(f"„{text[:30]}“ in der MSCONS-Datei ist keine Zahl. {_AGAIN}")
    return Decimal(text.replace(",", ".")), _QUALITIES.get(part(segment, 1), Quality.MISSING)


def _filled(channel: MeterChannel, values: Sequence[_Value], shared: Dates) -> MeterChannel:
    channel.count, channel.total = len(values), sum((v.amount for v in values), Decimal(0))
    if not (obis := _OBIS.fullmatch(channel.obis)) or not values:
        return channel
    channel.register = f"1.8.{obis[2]}"
    try:
        if channel.correction:
            channel.figures = [_amount(v, *_interval(v.dates or shared)) for v in values]
        elif obis[1] == "8":
            channel.figures = [_reading(value, shared) for value in values]
        else:
            times = [_interval(value.dates or shared) for value in values]
            if obis[1] == "29" or times[0][1] - times[0][0] <= PER_HOUR * SECONDS:
                channel.curve = _curve(values, times, shared)
            else:
                channel.figures = [_amount(v, *t) for v, t in zip(values, times, strict=True)]
    except ValueError as error:
        channel.fault = f"{error} {_AGAIN}"
    return channel


def _reading(value: _Value, shared: Dates) -> Figure:
    """Midnight is the end of the day before."""
    known = (
        dates[key]
        for dates in (value.dates, shared)
        for key in ("7", "9", "164", "163")
        if key in dates
    )
    if (read := next(known, None)) is None:
        raise ValueError("Einem Zählerstand fehlt der Zeitpunkt.")
    return Figure(value.amount, value.quality, None, (read - _SECOND).astimezone(ZONE).date())


def _interval(dates: Dates) -> tuple[int, int]:
    if "163" not in dates or "164" not in dates:
        raise ValueError("Einem Wert fehlt der Beginn oder das Ende seines Zeitraums.")
    return int(dates["163"].timestamp()), int(dates["164"].timestamp())


def _amount(value: _Value, begins: int, ends: int) -> Figure:
    start, end = (datetime.fromtimestamp(second, ZONE).date() for second in (begins, ends - 1))
    if end < start:
        raise ValueError("Der Zeitraum einer Energiemenge endet vor seinem Beginn.")
    return Figure(value.amount, value.quality, start, end)


def _curve(values: Sequence[_Value], times: list[tuple[int, int]], shared: Dates) -> Quarters:
    """The curve, with an hour's kWh spread evenly. Where a clock was set, the order counts."""
    lengths = (SECONDS, 2 * SECONDS, PER_HOUR * SECONDS)
    if any(begins % SECONDS or ends - begins not in lengths for begins, ends in times):
        begins, ends = _interval(shared) if shared.keys() >= {"163", "164"} else (0, 0)
        if begins % SECONDS or ends - begins != SECONDS * len(values):
            raise ValueError("Die Werte des Lastgangs gelten nicht für volle Viertelstunden.")
        times = [(second, second + SECONDS) for second in range(begins, ends, SECONDS)]
    span = range(min(times)[0] // SECONDS, max(ends for _, ends in times) // SECONDS)
    if len(span) > LONGEST_CURVE:
        raise ValueError("Der Lastgang reicht über mehr als sechs Jahre.")
    curve = Quarters.blank(span)
    for value, (begins, ends) in zip(values, times, strict=True):
        if value.quality is Quality.MISSING:
            continue
        first, length = begins // SECONDS, (ends - begins) // SECONDS
        if not 0 <= value.amount < LARGEST_VALUE:
            raise ValueError(f"{german.kwh(value.amount)} am {named(first)} sind kein Verbrauch.")
        if any(curve.quality[first - span.start : first - span.start + length]):
            raise ValueError(f"Für den {named(first)} gibt es zwei Werte.")
        curve.spread(first, length, _units(value.amount), value.quality)
    return curve


_units = lru_cache(maxsize=2**14)(units)
