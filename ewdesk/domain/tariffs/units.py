"""The units of prices."""

from decimal import Decimal
from enum import StrEnum

from ewdesk.domain.base import german
from ewdesk.domain.base.money import gross_price, places_of


class Unit(StrEnum):
    YEAR = "EUR/year"
    KWH = "ct/kWh"
    SPOT = "spot"


UNITS = {Unit.YEAR: "€/Jahr", Unit.KWH: "ct/kWh", Unit.SPOT: "Börsenpreis"}


def price_text(net: Decimal, unit: Unit, vat: Decimal | None = None) -> str:
    """Gross if `vat` is given."""
    if unit is Unit.SPOT:
        return "je Viertelstunde"
    value = net if vat is None else gross_price(net, vat, max(2, places_of(net)))
    return f"{german.number(value, at_least=2)}\u00a0{UNITS[unit]}"
