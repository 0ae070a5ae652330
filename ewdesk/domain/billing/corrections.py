"""Putting billed consumption right after a wrong reading or a faulty meter, § 18 StromGVV."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, add_months
from ewdesk.domain.base.money import rounded
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.customers.meters import Meter, Reading, Reason, Source, Status
from ewdesk.domain.customers.supply import advance
from ewdesk.domain.utility.weights import Weights

LONGEST_MONTHS = 36


class WrongReading(Struct, frozen=True, kw_only=True):
    """What the meter really showed at the end of `day`. Without values, nobody knows."""

    meter_id: int
    day: date
    values: dict[str, Decimal]


class FaultyMeter(Struct, frozen=True, kw_only=True):
    """A meter that counted `error` per cent too much from `start` on, or whose use was `kwh`."""

    meter_id: int
    start: date
    error: Decimal | None = None
    kwh: dict[str, Decimal] = {}


Fault = WrongReading | FaultyMeter


def earliest_day(today: date) -> date:
    """The first day whose consumption can still be corrected."""
    return add_months(today, -LONGEST_MONTHS)


def check_fault(fault: Fault, meter: Meter, today: date) -> Iterator[Problem]:
    first, field = (fault.day, "day") if isinstance(fault, WrongReading) else (fault.start, "start")
    if first < earliest_day(today):
        yield Problem(
            "Berichtigt wird höchstens drei Jahre zurück, also ab dem "
            f"{german.day(earliest_day(today))}.",
            field,
        )
    if isinstance(fault, WrongReading):
        return
    if meter.load_curve:
        yield Problem(
            "Dieser Zähler wird nach Lastgang abgerechnet. Bitte stornieren Sie die Rechnungen "
            "und lesen Sie die berichtigten Werte des Messstellenbetreibers ein."
        )
    elif meter.removed is None:
        yield Problem(
            f"Der Zähler {meter.number} ist noch eingebaut. Bitte erfassen Sie zuerst den "
            "Zählerwechsel mit dem Ausbaustand, den er zeigt."
        )
    elif not meter.installed < fault.start <= meter.removed:
        period = german.period(meter.installed + DAY, meter.removed)
        yield Problem(f"Der Zähler wird nur vom {period} geführt.", "start")
    if fault.error is not None and not (fault.error and -100 < fault.error <= 1000):
        text = "Bitte eine Abweichung über -100 und bis 1.000 % eingeben, aber nicht 0."
        yield Problem(text, "error")
    for register in meter.registers if fault.error is None else ():
        if not 0 <= fault.kwh.get(register, -1) < meter.capacity * meter.multiplier:
            yield Problem("Der Verbrauch fehlt oder passt nicht zum Zähler.", f"kwh_{register}")


def corrected_readings(
    fault: FaultyMeter, meter: Meter, register: str, known: Sequence[Reading], weights: Weights
) -> list[Reading]:
    """What the register should have shown from the eve of the fault on.

    `known` are its readings in order of time. They keep their days if the error is a share;
    a given consumption leaves only the removal, and the bills spread it by weight.
    """
    eve = fault.start - DAY
    before, after = [r for r in known if r.day <= eve], [r for r in known if r.day > eve]
    if not before or not after or after[-1].day != meter.removed:
        raise Refused(
            f"Für Zähler {meter.label(register)} fehlt der Ausbaustand oder ein Stand vor dem "
            f"{german.day(fault.start)}. Bitte zuerst erfassen."
        )

    def corrected(model: Reading, value: Fraction) -> Reading:
        shown = rounded(value, 2 if meter.factor > 1 else 0) % meter.capacity
        return replace(
            model, id=0, value=shown, source=Source.CORRECTED, status=Status.VALID, finding=""
        )

    anchor, added = before[-1], []
    if anchor.day < eve:
        share = weights.of(anchor.day + DAY, eve) / weights.of(anchor.day + DAY, after[0].day)
        moved = Fraction(advance(meter, anchor.value, after[0].value)) * share
        model = replace(anchor, day=eve, reason=Reason.INTERIM, note="", document_id=None)
        added.append(anchor := corrected(model, Fraction(anchor.value) + moved))
    value = Fraction(anchor.value)
    if fault.error is None:
        used = Fraction(fault.kwh[register]) / Fraction(meter.multiplier)
        return [*added, corrected(after[-1], value + used)]
    if any(reading.source is Source.CORRECTED for reading in after):
        text = "Diese Zeit ist schon berichtigt. Bitte geben Sie jetzt den Verbrauch in kWh an."
        raise Refused(text, field="error")
    for earlier, reading in zip([anchor, *after], after, strict=False):
        counted = Fraction(advance(meter, earlier.value, reading.value))
        value += counted * 100 / (100 + Fraction(fault.error))
        added.append(corrected(reading, value))
    return added
