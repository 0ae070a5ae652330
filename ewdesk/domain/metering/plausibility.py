"""Whether a reading can be right."""

from collections.abc import Collection
from datetime import date
from decimal import Decimal

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import rounded
from ewdesk.domain.customers.meters import COMPUTED, Meter, Reading, Status
from ewdesk.domain.customers.supply import Rules, Supply, advance, share_of

TOLERANCE_KWH = 100


class Verdict(Struct, frozen=True, kw_only=True):
    """A reading's plausibility. With a `finding` that is not `acceptable` it cannot be right."""

    previous: Reading | None = None
    kwh: Decimal | None = None
    expected: Decimal | None = None
    rollover: bool = False
    finding: str = ""
    acceptable: bool = True


def is_plausible(kwh: Decimal, expected: Decimal) -> bool:
    return abs(kwh - expected) <= TOLERANCE_KWH or (expected <= 3 * kwh and kwh <= 2 * expected)


def valid_readings(supply: Supply, meter: Meter, register: str) -> list[Reading]:
    """A register's valid readings, in order of time."""
    own = (r for r in supply.readings if r.meter_id == meter.id and r.register == register)
    return sorted((r for r in own if r.status is Status.VALID), key=lambda r: r.day)


def expected_between(
    supply: Supply, rules: Rules, meter: Meter, *, register: str, after: date, until: date
) -> Decimal | None:
    annual = share_of(supply.expected_kwh(rules), meter, register)
    if annual is None:
        return None
    return rounded(annual * supply.weights(rules, until).years(after + DAY, until), 3)


def below_computed(computed: Reading) -> str:
    return (
        f"Der Stand liegt unter dem errechneten Stand {german.number(computed.value)} vom "
        f"{german.day(computed.day)}, der schon abgerechnet ist. Stimmt er, stornieren Sie "
        "bitte diese Rechnung (Storno) und rechnen neu ab."
    )


def judge(supply: Supply, rules: Rules, meter: Meter, reading: Reading) -> Verdict:
    """Compare a reading with the valid ones on the days before and after it."""
    known = valid_readings(supply, meter, reading.register)
    previous = next((r for r in reversed(known) if r.day < reading.day), None)
    following = next((r for r in known if r.day > reading.day), None)
    if previous is None:
        if following and following.value < reading.value:
            return Verdict(finding=_above(following), acceptable=False)
        return Verdict()
    moved = advance(meter, previous.value, reading.value)
    kwh = moved * meter.multiplier
    expected = expected_between(
        supply, rules, meter, register=reading.register, after=previous.day, until=reading.day
    )
    lower = reading.value < previous.value
    plausible = (
        is_plausible(kwh, expected)
        if expected is not None
        else _runs_on(meter, previous.value, reading.value)
    )
    finding, acceptable = "", True
    if lower and not plausible:
        acceptable = moved * 2 < meter.capacity
        finding = _below(previous)
    elif following and moved > advance(meter, previous.value, following.value):
        finding, acceptable = _above(following), False
    elif not plausible and expected is not None:
        finding = (
            f"Der Stand ergibt {german.kwh(rounded(kwh, 0))} seit dem Stand "
            f"{german.number(previous.value)} vom {german.day(previous.day)}; erwartet waren etwa "
            f"{german.kwh(rounded(expected, 0))}. Bitte bestätigen oder berichtigen."
        )
    return Verdict(
        previous=previous,
        kwh=kwh,
        expected=expected,
        rollover=lower and acceptable,
        finding=finding,
        acceptable=acceptable,
    )


def order_fault(meter: Meter, valid: Collection[Reading], day: date, value: Decimal) -> str:
    """Why an Anfangsstand does not fit between its neighbours. It has no expectation."""
    if any(reading.day == day for reading in valid):
        return ""
    previous = max((r for r in valid if r.day < day), key=lambda r: r.day, default=None)
    following = min((r for r in valid if r.day > day), key=lambda r: r.day, default=None)
    if previous and not _runs_on(meter, previous.value, value):
        return _below(previous)
    return _above(following) if following and not _runs_on(meter, value, following.value) else ""


def _runs_on(meter: Meter, earlier: Decimal, later: Decimal) -> bool:
    """Whether it can be a rollover. With no expectation, up to a tenth of the range is."""
    return later >= earlier or advance(meter, earlier, later) * 10 < meter.capacity


def plausible_kwh(expected: Decimal) -> tuple[Decimal, Decimal]:
    """The least and the most that pass without a question."""
    low = max(Decimal(0), min(expected / 3, expected - TOLERANCE_KWH))
    return low, max(2 * expected, expected + TOLERANCE_KWH)


def _below(previous: Reading) -> str:
    if previous.source in COMPUTED:
        return below_computed(previous)
    return (
        f"Der Stand ist kleiner als der vorige ({german.number(previous.value)} am "
        f"{german.day(previous.day)}). Bitte prüfen: Tippfehler oder Zählerwechsel?"
    )


def _above(following: Reading) -> str:
    return (
        f"Der Stand ist größer als der spätere Stand {german.number(following.value)} vom "
        f"{german.day(following.day)}. Einer von beiden muss berichtigt werden."
    )
