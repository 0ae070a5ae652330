"""The reduced grid fees for controllable devices, § 14a EnWG, as prices of a tariff."""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO, net_price, rounded, total
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.tariffs.hours import Times
from ewdesk.domain.tariffs.tariff import Price, PriceKind, Tariff
from ewdesk.domain.tariffs.units import Unit

FLAT, REDUCED, TIMED = "Modul 1", "Modul 2", "Modul 3"
MODULES = {
    FLAT: "Modul 1: pauschale Reduzierung",
    REDUCED: "Modul 2: Arbeitspreis auf 40 %",
    TIMED: "Modul 3: zeitvariables Netzentgelt",
}
HIGH, LOW = "Hochlast", "Niedriglast"


def chosen_devices(devices: Collection[str]) -> set[str]:
    """Folded. Modul 3 comes only together with Modul 1, and Modul 2 with neither."""
    chosen = set(map(german.folded, devices))
    if german.folded(TIMED) in chosen:
        chosen.add(german.folded(FLAT))
    if {german.folded(FLAT), german.folded(REDUCED)} <= chosen:
        raise Refused(
            "Modul 2 nach § 14a EnWG lässt sich nicht mit Modul 1 oder 3 verbinden. Bitte die "
            "Messeinrichtung des Vertrags berichtigen."
        )
    return chosen


def is_general(price: Price) -> bool:
    return not (price.instead or price.device or price.hours)


def grid_price(tariff: Tariff, day: date) -> Decimal:
    """The general Netzentgelt in ct/kWh; on two registers, that of HT."""
    return total(
        price.net
        for price in tariff.prices_on(day)
        if (price.kind, price.unit) == (PriceKind.NETZENTGELT, Unit.KWH)
        and is_general(price)
        and price.register != "NT"
    )


def usual_flat(grid: Decimal, vat_rate: Decimal) -> Decimal:
    """80 EUR gross, and a fifth of the Netzentgelt on 3,750 kWh."""
    return net_price(Decimal(80), vat_rate) + rounded(grid * 3750 / 5 / 100)


def usual_reduced(grid: Decimal) -> Decimal:
    return rounded(grid * 40 / 100)


def _price(module: str, name: str, start: date, unit: Unit, net: Decimal) -> Price:
    return Price(
        name=name,
        start=start,
        unit=unit,
        net=net,
        kind=PriceKind.NETZENTGELT,
        device=module,
        instead=module != FLAT,
    )


def flat(start: date, reduction: Decimal) -> list[Price]:
    return [_price(FLAT, f"Netzentgeltreduzierung § 14a {FLAT}", start, Unit.YEAR, -reduction)]


def reduced(start: date, net: Decimal) -> list[Price]:
    return [
        _price(REDUCED, f"Netzentgelt {REDUCED}", start, Unit.KWH, net),
        _price(REDUCED, f"Netz-Grundpreis {REDUCED}", start, Unit.YEAR, ZERO),
    ]


def band(name: str, start: date, net: Decimal, hours: Times) -> Price:
    """Outside its bands, Modul 3 costs the general Netzentgelt."""
    return replace(_price(TIMED, f"{name} {TIMED}", start, Unit.KWH, net), hours=hours)


def with_prices(tariff: Tariff, prices: Sequence[Price]) -> Tariff:
    """The tariff with these prices under its own names. Refuses if none is replaced."""
    for price in prices:
        if price.instead and not grid_price(tariff, price.start):
            text = (
                f"Der Tarif nennt am {german.day(price.start)} kein Netzentgelt in ct/kWh, das "
                "sich ersetzen ließe. Bitte zuerst ergänzen, bei Komplettpreisen als „enthalten“."
            )
            raise Refused(Problem(text))
    return tariff.with_prices([replace(price, name=_own_name(tariff, price)) for price in prices])


def _own_name(tariff: Tariff, price: Price) -> str:
    """What the tariff calls this price already, so that no second one arises beside it."""
    same = (
        other.name
        for other in tariff.prices
        if (other.history[1:], other.unit, other.kind)
        == (price.history[1:], price.unit, price.kind)
    )
    return price.name if price.hours else next(same, price.name)
