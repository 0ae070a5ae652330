"""Meters and their readings."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.money import places_of
from ewdesk.domain.base.problems import Problem

HT, NT = "HT", "NT"
CALIBRATION_YEARS = range(1950, 2200)


class Source(Labelled):
    CUSTOMER = "customer", "Kundenablesung"
    READER = "reader", "Ablesung durch das Werk"
    OPERATOR = "operator", "Messstellenbetreiber"
    SUBSTITUTE = "substitute", "Ersatzwert des Messstellenbetreibers"
    TAKEN_OVER = "taken-over", "übernommener Anfangsstand"
    CURVE = "curve", "aus dem Lastgang"
    CORRECTED = "corrected", "nach Zählerfehler berichtigt"  # what a faulty meter should have shown
    INTERPOLATED = "interpolated", "rechnerisch ermittelt"
    PROJECTED = "projected", "hochgerechnet"
    ESTIMATED = "estimated", "geschätzt"


class Reason(Labelled):
    REGULAR = "regular", "Turnusablesung"
    INTERIM = "interim", "Zwischenablesung"
    START = "start", "Lieferbeginn"
    END = "end", "Lieferende"
    PRICE_CHANGE = "price-change", "Preisänderung"
    INSTALLED = "installed", "Einbau"
    REMOVED = "removed", "Ausbau"


class Status(Labelled):
    VALID = "valid", "gültig"
    DOUBTFUL = "doubtful", "zu prüfen"  # waits for a clerk
    LATE = (
        "late",
        "nach der Rechnung eingegangen",
    )  # came in for a day that was billed with a computed reading
    SUPERSEDED = "superseded", "berichtigt"
    WITHDRAWN = "withdrawn", "verworfen"


COMPUTED = frozenset({Source.INTERPOLATED, Source.PROJECTED, Source.ESTIMATED})


class Quantity(Struct, frozen=True, kw_only=True):
    """The kWh that a message gives for a period: what is to be billed, or a `correction`."""

    register: str
    start: date
    end: date
    kwh: Decimal
    correction: bool
    digest: str  # of its transmission


class Meter(Struct, frozen=True, kw_only=True):
    """A meter, which counts from the end of `installed` to the end of `removed`.

    A Marktlokation's curve has the transformer's `loss` in it already.
    """

    id: int = 0
    location_id: int = 0
    number: str
    installed: date
    removed: date | None = None
    registers: tuple[str, ...] = (HT,)
    digits: int = 6
    factor: Decimal = Decimal(1)
    loss: Decimal = Decimal(0)
    load_curve: bool = False
    calibrated_until: int | None = None
    configuration: str = ""  # the Konfigurations-ID of its smart meter gateway
    quantities: tuple[Quantity, ...] | None = None
    loss_in_curve: bool = False

    @property
    def multiplier(self) -> Decimal:
        return self.factor * (100 + self.loss) / 100 if self.loss else self.factor

    @property
    def curve_loss(self) -> Decimal:
        return Decimal(0) if self.loss_in_curve else self.loss

    def reported(self, register: str, *, correction: bool) -> list[Quantity]:
        return [
            q for q in self.quantities or () if (q.register, q.correction) == (register, correction)
        ]

    @property
    def capacity(self) -> int:
        """The value at which the registers show zero again."""
        return int(10**self.digits)

    def stands_on(self, day: date) -> bool:
        return self.installed <= day and (self.removed is None or day <= self.removed)

    def label(self, register: str) -> str:
        return f"{self.number} {register}" if len(self.registers) > 1 else self.number


class Reading(Struct, frozen=True, kw_only=True):
    """A register's state at the end of `day`. A computed one belongs to the bill that made it."""

    id: int = 0
    meter_id: int
    register: str = HT
    day: date
    value: Decimal
    source: Source = Source.CUSTOMER
    reason: Reason = Reason.REGULAR
    status: Status = Status.VALID
    finding: str = ""
    note: str = ""
    document_id: int | None = None


def check_meter(meter: Meter) -> Iterator[Problem]:
    if not meter.number.strip():
        yield Problem("Die Zählernummer fehlt.", "meter")
    if not 3 <= meter.digits <= 12:
        yield Problem("Ein Zähler hat 3 bis 12 Stellen vor dem Komma.", "digits")
    if not 0 < meter.factor <= 1_000_000:
        yield Problem("Der Wandlerfaktor muss größer als 0 sein; ohne Wandler ist er 1.", "factor")
    if meter.calibrated_until is not None and (fault := year_fault(meter.calibrated_until)):
        yield Problem(fault, "calibrated_until")


def year_fault(year: int) -> str:
    if year in CALIBRATION_YEARS:
        return ""
    return "Bitte das Jahr, mit dem die Eichfrist endet, vierstellig eingeben, etwa 2032."


def value_fault(meter: Meter, value: Decimal) -> str:
    if value < 0:
        return "Ein Zählerstand kann nicht negativ sein."
    if value >= meter.capacity:
        return (
            f"Der Stand {german.number(value)} passt nicht auf die {meter.digits} Stellen des "
            f"Zählers {meter.number}. Wurde die Nachkommastelle mitgeschrieben?"
        )
    if places_of(value.normalize()) > 4:
        return "Ein Zählerstand hat höchstens vier Nachkommastellen."
    return ""
