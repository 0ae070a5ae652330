"""A message's readings and quantities."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from msgspec.structs import replace

from ewdesk.actions.metering.curves.inbox import Inbox
from ewdesk.actions.metering.reading_import import is_swapped, meter_for, register_of
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.money import rounded
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers import curves
from ewdesk.domain.customers.curves import Quality, Transmission
from ewdesk.domain.customers.meters import COMPUTED, Meter, Quantity, Reading, Source
from ewdesk.domain.customers.supply import Supply, advance
from ewdesk.domain.metering.plausibility import valid_readings
from ewdesk.domain.metering.reading_rules import STANDING
from ewdesk.formats.metering.mscons import Figure, Message, MeterChannel

DERIVED = "aus der gemeldeten Energiemenge"
_TOTAL = "1.8.0"
_SOURCES = {Quality.MEASURED: Source.OPERATOR, Quality.SUBSTITUTE: Source.SUBSTITUTE}


def meter_of(supply: Supply, channel: MeterChannel, day: date) -> Meter:
    """The one that the channel names, or else the one that counted up to that day."""
    number = compact(channel.meter)
    if number:
        meters = [m for m in supply.meters if m.number.lstrip("0") == number.lstrip("0")]
    else:
        meters = [m for m in supply.meters if m.installed < day] or list(supply.meters)
    return meter_for(number, meters, day)


def is_superfluous(channel: MeterChannel, meter: Meter, message: Message) -> bool:
    """Whether these values are not billed: a meter reports its total beside HT and NT."""
    needed = {_TOTAL} if len(meter.registers) == 1 else {"1.8.1", "1.8.2"}
    own = channel.location, channel.meter
    reported = (c.register for c in message.channels if c.figures and (c.location, c.meter) == own)
    return channel.register not in needed and needed <= set(reported)


def enter_figure(
    inbox: Inbox,
    record: Transmission,
    meter: Meter,
    *,
    channel: MeterChannel,
    figure: Figure,
    correct: bool,
) -> Reading | Quantity | None:
    """What has been stored; none if the figure says nothing new."""
    if figure.quality not in _SOURCES:
        raise Refused(
            f"Der Wert zum {german.day(figure.end)} ist vorläufig oder unbrauchbar. Bitte den "
            "endgültigen abwarten."
        )
    location, code = inbox.supplies(meter.location_id)[-1].location, channel.register
    whole = figure.start and code == _TOTAL and not channel.correction
    if figure.start and whole and _fits_curve(inbox, meter, figure.start, figure):
        return None
    reading = Reading(
        meter_id=meter.id,
        register=register_of(meter, code, is_swapped(location, inbox.swapped)),
        day=figure.end,
        value=figure.value,
        source=_SOURCES[figure.quality],
    )
    record = replace(record, start=figure.start or figure.end, end=figure.end)
    if not figure.start:
        return _enter(inbox, record, reading, correct)
    told = Quantity(
        register=reading.register,
        start=figure.start,
        end=figure.end,
        kwh=figure.value,
        correction=channel.correction,
        digest=record.digest,
    )
    if channel.correction:
        return _keep(inbox, record, meter, told, correct=correct)
    if channel.delivery_note:
        _closing(inbox, meter, reading, figure.start, correct=False)
        return None
    try:
        reading = _closing(inbox, meter, reading, figure.start, correct)
    except _Differs:
        _keep(inbox, record, meter, told, correct=correct)
        raise
    stored = _enter(inbox, record, reading, correct)
    _keep(inbox, record, meter, told, correct=True)
    return stored


def _keep(
    inbox: Inbox, record: Transmission, meter: Meter, told: Quantity, *, correct: bool
) -> Quantity | None:
    """Note a quantity at its meter, where a bill finds it; none if it is there already."""
    meter = inbox.sites.meters[meter.id]
    own = meter.reported(told.register, correction=told.correction)
    earlier = [q for q in own if (q.start, q.end) == (told.start, told.end)]
    if any(q.kwh == told.kwh for q in earlier):
        return None
    if told.correction and inbox.sites.billed(meter, told.start):
        raise Refused(
            f"Die Korrektur für {german.period(told.start, told.end)} betrifft eine gestellte "
            "Rechnung. Bitte diese stornieren und die Nachricht noch einmal einlesen."
        )
    if earlier and not correct:
        raise _differs(
            told.start, told.end, told.kwh, earlier[0].kwh, "eine frühere Nachricht nennt"
        )
    inbox.set_quantities(meter, [*(q for q in meter.quantities or () if q not in earlier), told])
    if not any(known.end == record.end and not known.cancelled for known in inbox.same_as(record)):
        inbox.note(record)
    return told


def _standing(inbox: Inbox, reading: Reading) -> list[Reading]:
    own = (r for r in inbox.sites.same_day(reading) if r.source not in COMPUTED)
    return [r for r in own if r.status in STANDING]


def _enter(inbox: Inbox, record: Transmission, reading: Reading, correct: bool) -> Reading | None:
    """A real reading replaces a substitute or a derived one without being asked to."""
    noted = [
        known
        for known in inbox.same_as(record)
        if known.end == record.end and known.reading_id and not known.cancelled
    ]
    if noted and not correct:
        return None
    standing = _standing(inbox, reading)
    real = reading.source is Source.OPERATOR and not reading.note
    yielding = all(real and (r.source is Source.SUBSTITUTE or r.note == DERIVED) for r in standing)
    stored = inbox.sites.enter(reading, correct or yielding)
    same = (r for r in standing if r.value == reading.value and r.source in _SOURCES.values())
    if brought := stored or (None if noted else next(same, None)):
        inbox.note(record, reading_id=brought.id)
    return stored


class _Differs(Refused):
    """A quantity disagrees with what is known."""


def _differs(start: date, end: date, reported: Decimal, known: Decimal, basis: str) -> Refused:
    return _Differs(
        f"Für {german.period(start, end)} sind {german.kwh(reported)} gemeldet, {basis} "
        f"{german.kwh(known)}. Bitte mit dem Absender klären."
    )


def _fits_curve(inbox: Inbox, meter: Meter, start: date, figure: Figure) -> bool:
    """False without a complete curve. Refuses if its sum is another, by more than rounding."""
    curve = inbox.curves.get(meter.location_id, start, figure.end)
    if curve.firm < len(curve.span):
        return False
    kwh = curves.figure(sum(curve.values))
    if abs(kwh - figure.value) > 1:
        raise _differs(start, figure.end, figure.value, kwh, "der Lastgang ergibt")
    return True


def _closing(inbox: Inbox, meter: Meter, amount: Reading, start: date, correct: bool) -> Reading:
    """The reading that a quantity leads to. A real one of that day stays, and must agree."""
    known = valid_readings(inbox.sites.supply(meter, amount.day), meter, amount.register)
    opening = next((reading for reading in known if reading.day == start - DAY), None)
    if opening is None or amount.value < 0:
        raise Refused(
            f"Zur Energiemenge von {german.kwh(amount.value)} ab dem {german.day(start)} gibt es "
            "keinen Anfangsstand und keinen vollständigen Lastgang. Bitte diese zuerst einlesen."
        )
    corrections = inbox.sites.meters[meter.id].reported(amount.register, correction=True)
    corrected = sum(q.kwh for q in corrections if start <= q.start and q.end <= amount.day)
    for closing in _standing(inbox, amount):
        kwh = advance(meter, opening.value, closing.value) * meter.multiplier + corrected
        if abs(kwh - amount.value) <= meter.multiplier:
            return replace(amount, value=closing.value, note=DERIVED)
        if not (correct and closing.note == DERIVED):
            raise _differs(start, amount.day, amount.value, kwh, "die Zählerstände ergeben")
    moved = rounded(Fraction(amount.value - corrected) / Fraction(meter.multiplier), 4)
    value = (opening.value + moved) % meter.capacity
    return replace(amount, value=Decimal(f"{value.normalize():f}"), note=DERIVED)
