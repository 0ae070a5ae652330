"""Tariffs and their dated prices."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from enum import StrEnum
from itertools import combinations

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.money import ZERO, Money, gross_price, is_amount, net_price, places_of
from ewdesk.domain.base.problems import Problem
from ewdesk.domain.tariffs import hours
from ewdesk.domain.tariffs.units import Unit
from ewdesk.domain.utility.rates import Rates
from ewdesk.domain.utility.terms import Hours

LARGEST_PRICE = 1_000_000


class Phase(Labelled):
    ALWAYS = "", "immer"
    FIRST_TERM = "first-term", "in der Erstlaufzeit"
    AFTER_FIRST_TERM = "after-first-term", "nach der Erstlaufzeit"


class PriceKind(StrEnum):
    """The supplier's own price, or one of the items of § 40 (3) EnWG."""

    SUPPLY = ""
    NETZENTGELT = "netzentgelt"
    KONZESSIONSABGABE = "konzessionsabgabe"
    MESSUNG = "messung"
    STROMSTEUER = "stromsteuer"
    LEVY = "levy"


# The kinds that a tariff can name. Stromsteuer and levies come from their own table.
PRICE_KINDS = {
    PriceKind.SUPPLY: "Lieferpreis",
    PriceKind.NETZENTGELT: "Netzentgelt",
    PriceKind.KONZESSIONSABGABE: "Konzessionsabgabe",
    PriceKind.MESSUNG: "Messstellenbetrieb",
}


class Price(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """Holds from `start` until the next entry of its history.

    With `hours` it counts only those times. One that applies `instead` takes the place of the
    tariff's general prices of its kind and unit, as the grid fees of § 14a do.
    """

    name: str
    start: date
    unit: Unit
    net: Decimal = ZERO
    gross: Decimal | None = None
    register: str = ""
    phase: Phase = Phase.ALWAYS
    device: str = ""
    option: str = ""
    above_kwh: Decimal | None = None
    up_to_kwh: Decimal | None = None
    second_meter_discount: Decimal = Decimal(0)
    kind: PriceKind = PriceKind.SUPPLY
    included: bool = False
    hours: tuple[Hours, ...] = ()
    instead: bool = False

    @property
    def history(self) -> tuple[object, ...]:
        """Entries of one name and the same conditions replace each other."""
        conditions = self.register, self.phase, self.device.casefold(), self.option.casefold()
        return self.name, *conditions, self.above_kwh, self.up_to_kwh

    @property
    def conditions(self) -> str:
        band = [
            f"{word} {german.kwh(limit)}"
            for word, limit in (("über", self.above_kwh), ("bis", self.up_to_kwh))
            if limit is not None
        ]
        discount = self.second_meter_discount
        parts = [
            self.register,
            self.phase.label if self.phase else "",
            self.device,
            " ".join(band),
            hours.written(self.hours),
            "statt des allgemeinen Preises" if self.instead else "",
            f"Option {self.option}" if self.option else "",
            f"Zweitzähler −{german.percent(discount)}" if discount else "",
            "im Preis enthalten" if self.included else "",
        ]
        return ", ".join(filter(None, parts))

    def fits_band(self, annual_kwh: Decimal) -> bool:
        above = self.above_kwh is None or annual_kwh > self.above_kwh
        return above and (self.up_to_kwh is None or annual_kwh <= self.up_to_kwh)


class WallboxOffer(Struct, frozen=True, kw_only=True):
    model: str
    gross: Money
    einmalzahlung: Money
    less_per_month: Money


class Tariff(Struct, frozen=True, kw_only=True):
    id: int = 0
    code: str
    name: str
    weights: str = "household"
    levies_added: bool = False
    grundversorgung: bool = False
    ersatzversorgung: bool = False
    first_term_months: int = 0
    first_term_until: date | None = None
    notice_months: int = 1
    renewal_months: int = 0
    guarantee_until: date | None = None
    guarantee: str = ""
    mix: str = ""
    note: str = ""
    unchecked: bool = False  # its prices are still those of a template
    wallbox: WallboxOffer | None = None
    off_peak: tuple[Hours, ...] = ()  # if it has none, those of the utility's terms
    prices: tuple[Price, ...] = ()

    def prices_on(self, day: date) -> list[Price]:
        """Each history's entry for that day, in the order of the sheet."""
        current: dict[tuple[object, ...], Price | None] = {}
        for price in self.prices:
            held = current.setdefault(price.history, None)
            if price.start <= day and (held is None or held.start < price.start):
                current[price.history] = price
        return [price for price in current.values() if price]

    def with_prices(self, prices: Sequence[Price]) -> "Tariff":
        """The tariff with these prices added, each replacing its history's entry of that day."""
        taken = {(price.history, price.start) for price in prices}
        kept = (price for price in self.prices if (price.history, price.start) not in taken)
        return replace(self, prices=(*kept, *prices))

    @property
    def dynamic(self) -> bool:
        return any(price.unit is Unit.SPOT for price in self.prices)

    @property
    def has_off_peak_price(self) -> bool:
        return any(price.register == "NT" for price in self.prices)

    @property
    def devices(self) -> list[str]:
        return list(dict.fromkeys(price.device for price in self.prices if price.device))

    @property
    def options(self) -> list[str]:
        return list(dict.fromkeys(price.option for price in self.prices if price.option))


def gross_fault(net: Decimal, gross: Decimal, rate: Decimal) -> str:
    """Why net and gross do not fit. They pass if either one rounds to the other."""
    fitting = net_price(gross, rate, max(2, places_of(net)))
    if fitting == net or gross_price(net, rate, max(2, places_of(gross))) == gross:
        return ""
    given, wanted, instead = (german.number(n, at_least=2) for n in (net, gross, fitting))
    return (
        f"Netto {given} und brutto {wanted} passen bei {german.percent(rate)} Umsatzsteuer "
        f"nicht zusammen. Zum Bruttopreis passt netto {instead}."
    )


def check_price(price: Price, rates: Rates) -> Iterator[Problem]:
    def problem(text: str, field: str) -> Problem:
        return Problem(f"{price.name or 'Preis'} ab {german.day(price.start)}: {text}", field)

    if not price.name.strip():
        yield problem("Die Bezeichnung fehlt.", "name")
    if abs(price.net) >= LARGEST_PRICE:
        yield problem("Der Preis ist zu groß. Bitte das Komma prüfen.", "net")
    elif price.gross is not None and (
        fault := gross_fault(price.net, price.gross, rates.vat_on(price.start))
    ):
        yield problem(fault, "net")
    if price.register not in ("", "HT", "NT"):
        yield problem("Das Zählwerk heißt HT oder NT.", "register")
    if price.kind not in PRICE_KINDS:
        yield problem("Stromsteuer und Umlagen stehen in der Umlagentabelle.", "kind")
    if price.unit is Unit.SPOT and price.net:
        yield problem("Ein Börsenpreis hat keinen festen Betrag. Bitte leer lassen.", "net")
    if fault := hours.times_fault(price.hours):
        yield problem(fault, "hours")
    if price.hours and price.unit is not Unit.KWH:
        yield problem("Nur ein Preis in ct/kWh kann an Zeiten gebunden sein.", "hours")
    if price.instead and (price.unit is Unit.SPOT or price.register):
        text = "Ein Preis, der einen anderen ersetzt, ist fest und gilt für alle Zählwerke."
        yield problem(text, "instead")
    if not 0 <= price.second_meter_discount <= 100:
        yield problem("Der Rabatt liegt zwischen 0 und 100 %.", "second_meter_discount")
    low, high = price.above_kwh, price.up_to_kwh
    for field, limit in (("above_kwh", low), ("up_to_kwh", high)):
        if limit is not None and limit < 0:
            yield problem("Die Grenze einer Preisstufe kann nicht negativ sein.", field)
    if low is not None and high is not None and low >= high:
        yield problem("Die Obergrenze muss über der Untergrenze liegen.", "up_to_kwh")


def check_tariff(tariff: Tariff, rates: Rates) -> Iterator[Problem]:
    if not re.fullmatch(r"\w[\w .-]{0,39}", tariff.code):
        yield Problem("Das Kürzel darf nur Buchstaben, Ziffern und Striche enthalten.", "code")
    if not tariff.name.strip():
        yield Problem("Der Name des Tarifs fehlt.", "name")
    if tariff.weights not in rates.weights:
        known = ", ".join(rates.weights)
        yield Problem(f"Die Gewichtung „{tariff.weights}“ fehlt. Möglich: {known}.", "weights")
    if tariff.first_term_months and tariff.first_term_until:
        text = "Die Erstlaufzeit bitte entweder in Monaten oder als Datum angeben."
        yield Problem(text, "first_term_until")
    for field in ("first_term_months", "notice_months", "renewal_months"):
        if not 0 <= getattr(tariff, field) <= 120:
            yield Problem("Laufzeiten und Fristen liegen zwischen 0 und 120 Monaten.", field)
    if box := tariff.wallbox:
        amounts = box.gross, box.einmalzahlung, box.less_per_month
        if not all(is_amount(amount) and amount >= 0 for amount in amounts):
            yield Problem("Die Wallbox-Beträge bitte in Euro und Cent, nicht negativ, angeben.")
    for price in tariff.prices:
        yield from check_price(price, rates)
    if fault := hours.times_fault(tariff.off_peak):
        yield Problem(f"Schwachlastzeiten: {fault}", "off_peak")
    yield from dict.fromkeys(_overlapping_bands(tariff))
    twins = Counter((price.history, price.name, price.start) for price in tariff.prices)
    for (_, name, start), times in twins.items():
        if times > 1:
            yield Problem(f"{name} steht ab {german.day(start)} doppelt im Tarif.", "start")


def _overlapping_bands(tariff: Tariff) -> Iterator[Problem]:
    for day in sorted({price.start for price in tariff.prices if price.hours}):
        bands = (price for price in tariff.prices_on(day) if price.hours and price.instead)
        for one, other in combinations(bands, 2):
            alike = (one.kind, one.history[1:]) == (other.kind, other.history[1:])
            if alike and hours.cells(one.hours) & hours.cells(other.hours):
                text = f"Die Zeiten von „{one.name}“ und „{other.name}“ überschneiden sich."
                yield Problem(f"{text} Bitte berichtigen.", "hours")


def tariff_warnings(tariff: Tariff) -> list[str]:
    named = {price.kind for price in tariff.prices}
    missing = [label for kind, label in PRICE_KINDS.items() if kind and kind not in named]
    if not missing:
        return []
    return [
        f"Im Tarif „{tariff.name}“ fehlt: {german.listing(missing)}. § 40 Abs. 3 EnWG verlangt "
        "diese Posten auf der Rechnung. Bitte ergänzen, bei Komplettpreisen als „enthalten“."
    ]
