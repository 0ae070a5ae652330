"""The units of prices. All that depends on a unit stands in its row of `UNITS`."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import days_in, share_of_year
from ewdesk.domain.base.money import gross_price, places_of, rounded


class Unit(StrEnum):
    YEAR = "EUR/year"
    KWH = "ct/kWh"
    SPOT = "spot"

    @property
    def row(self) -> "UnitRow":
        return UNITS[self]


class Extent(Struct, frozen=True):
    """What a price is charged for: some days, and the kWh in them."""

    start: date
    end: date
    kwh: Decimal


class UnitRow(Struct, frozen=True, kw_only=True):
    name: str  # as a clerk chooses it
    symbol: str  # behind a price
    counts: str  # behind a quantity
    code: str  # of the quantity, by UN/ECE Recommendation 20
    metered: bool  # it counts a register's kWh
    fixed: bool  # the price sheet names its figure
    quantity: Callable[[Extent], Decimal]
    euros: Callable[[Extent], Fraction]  # what a price of 1 comes to


def _by_kwh(name: str, *, fixed: bool) -> UnitRow:
    return UnitRow(
        name=name,
        symbol="ct/kWh",
        counts="kWh",
        code="KWH",
        metered=True,
        fixed=fixed,
        quantity=lambda extent: extent.kwh,
        euros=lambda extent: Fraction(extent.kwh) / 100,
    )


UNITS = {
    Unit.YEAR: UnitRow(
        name="€/Jahr",
        symbol="€/Jahr",
        counts="Tage",
        code="DAY",
        metered=False,
        fixed=True,
        quantity=lambda extent: Decimal(days_in(extent.start, extent.end)),
        euros=lambda extent: share_of_year(extent.start, extent.end),
    ),
    Unit.KWH: _by_kwh("ct/kWh", fixed=True),
    Unit.SPOT: _by_kwh("Börsenpreis", fixed=False),
}
UNIT_NAMES = {unit: row.name for unit, row in UNITS.items()}


def price_text(net: Decimal, unit: Unit, vat: Decimal | None = None) -> str:
    """A price with its unit; gross if `vat` is given."""
    if not unit.row.fixed:
        return "je Viertelstunde"
    value = net if vat is None else gross_price(net, vat, max(2, places_of(net)))
    return f"{german.number(value, at_least=2)}\u00a0{unit.row.symbol}"


def yearly_cost(net: Decimal, unit: Unit, kwh: Decimal | Fraction | int) -> Fraction:
    """What a price comes to in a whole year with so many kWh."""
    year = Extent(date(2001, 1, 1), date(2001, 12, 31), rounded(kwh, 9))
    return Fraction(net) * unit.row.euros(year)
