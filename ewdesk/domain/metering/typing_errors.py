"""What a register is expected to show, and the likely slip behind a value that does not fit."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.money import rounded
from ewdesk.domain.customers.meters import HT, NT, Meter
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.metering.plausibility import expected_between, plausible_kwh, valid_readings

Values = Mapping[str, Decimal]


class Outlook(Struct, frozen=True, kw_only=True):
    """A register's last reading, and how far it should have moved since, in its own units.

    It is part of the tour file's format.
    """

    register: str
    digits: int
    day: date | None = None
    last: Decimal | None = None
    least: Decimal | None = None
    usual: Decimal | None = None
    most: Decimal | None = None

    @property
    def capacity(self) -> int:
        return int(10**self.digits)

    def moved(self, value: Decimal) -> Decimal:
        last = self.last or 0
        return value - last + (self.capacity if value < last else 0)

    def fits(self, value: Decimal) -> bool:
        if not 0 <= value < self.capacity:
            return False
        if self.least is None or self.most is None:
            return value >= (self.last or 0) or self.moved(value) * 10 < self.capacity
        return self.least <= self.moved(value) <= self.most

    def distance(self, value: Decimal) -> Decimal:
        return abs(self.moved(value) - (self.usual or 0))

    def __str__(self) -> str:
        if self.last is None or self.day is None:
            return "kein früherer Stand"
        text = f"zuletzt {german.number(self.last)} am {german.day(self.day)}"
        if self.least is None or self.most is None:
            return text
        low, high = (rounded(self.last + way, 0) % self.capacity for way in (self.least, self.most))
        return f"{text},\nerwartet {german.number(low)} bis {german.number(high)}"


class Slip(Struct, frozen=True):
    """A likely typo, with the `values` meant. With `digits`, the meter's record is wrong."""

    cause: str
    values: dict[str, Decimal]
    digits: int | None = None


def values_text(values: Values) -> str:
    named = len(values) > 1
    return ", ".join(f"{name} " * named + german.number(value) for name, value in values.items())


def outlooks(supply: Supply, rules: Rules, meter: Meter, day: date) -> tuple[Outlook, ...]:
    """What to expect of a reading on that day, by register."""

    def of(register: str) -> Outlook:
        blank = Outlook(register=register, digits=meter.digits)
        earlier = [r for r in valid_readings(supply, meter, register) if r.day < day]
        if not earlier:
            return blank
        known = replace(blank, day=earlier[-1].day, last=earlier[-1].value)
        kwh = expected_between(
            supply, rules, meter, register=register, after=earlier[-1].day, until=day
        )
        if kwh is None:
            return known
        least, most, usual = (
            rounded(Fraction(each) / Fraction(meter.multiplier), 3)
            for each in (*plausible_kwh(kwh), kwh)
        )
        return replace(known, least=least, usual=usual, most=most)

    return tuple(map(of, meter.registers))


def all_fit(expected: Sequence[Outlook], values: Values) -> bool:
    return all(outlook.fits(values[outlook.register]) for outlook in expected)


def likely_slip(expected: Sequence[Outlook], values: Values) -> Slip | None:
    """The commonest slip that would explain the values; none if they fit, or none would."""
    if all_fit(expected, values) or any(outlook.last is None for outlook in expected):
        return None
    if len(expected) == 2 and _is_swapped(expected, values):
        return Slip("HT und NT vertauscht", {HT: values[NT], NT: values[HT]})
    mended, causes = dict(values), []
    for outlook in (o for o in expected if not o.fits(values[o.register])):
        if not (best := _mend(outlook, values[outlook.register])):
            return _fewer_digits(expected, values)
        cause, mended[outlook.register] = best
        causes.append(cause)
    return _fewer_digits(expected, values) or Slip(" und ".join(dict.fromkeys(causes)), mended)


def _is_swapped(expected: Sequence[Outlook], values: Values) -> bool:
    """Whether HT and NT look swapped, also where one would otherwise have run backwards."""
    other = {HT: values[NT], NT: values[HT]}
    backwards = any(values[o.register] < (o.last or 0) for o in expected)
    modest = all(0 <= other[o.register] - (o.last or 0) <= (o.most or 0) for o in expected)
    return all_fit(expected, other) or (backwards and modest)


def _mend(outlook: Outlook, value: Decimal) -> tuple[str, Decimal] | None:
    """The fitting fix that is nearest to the usual. Turned digits are the last guess."""
    whole, fraction = divmod(abs(value), 1)
    digits = str(int(whole)).zfill(outlook.digits)
    too_long = [("Nachkommastelle mitgeschrieben", whole // 10**n) for n in (1, 2) if not fraction]
    too_long.append(("Überlauf mitgezählt", value - outlook.capacity))
    turned = [
        (
            "Zahlendreher",
            int(digits[:at] + digits[at + 1] + digits[at] + digits[at + 2 :]) + fraction,
        )
        for at in range(len(digits) - 1)
    ]
    for fixes in (too_long, turned):
        if fitting := [fix for fix in fixes if outlook.fits(fix[1])]:
            return min(fitting, key=lambda fix: outlook.distance(fix[1]))
    return None


def _fewer_digits(expected: Sequence[Outlook], values: Values) -> Slip | None:
    """A rollover on a meter that has fewer digits than its record says."""
    digits = max(3, *(len(str(int(outlook.last or 0))) for outlook in expected))
    shorter = [replace(outlook, digits=digits) for outlook in expected]
    if digits < expected[0].digits and all_fit(shorter, values):
        return Slip(f"Überlauf eines Zählwerks mit {digits} Stellen", dict(values), digits)
    return None
