"""Exact amounts, their rounding, and VAT."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Annotated

from msgspec import Struct

Money = Annotated[Decimal, "cents"]
ZERO = Decimal("0.00")
LARGEST_AMOUNT = Decimal("99999999.99")


def rounded(value: Decimal | Fraction | int, places: int = 2) -> Decimal:
    """Half away from zero, in whole numbers, so that no precision limit applies."""
    numerator, denominator = value.as_integer_ratio()
    units = (2 * abs(numerator) * 10**places + denominator) // (2 * denominator)
    return Decimal(-units if numerator < 0 else units).scaleb(-places)


def total(amounts: Iterable[Decimal]) -> Decimal:
    return sum(amounts, ZERO)


def places_of(value: Decimal) -> int:
    """How many decimals the figure was written with."""
    return max(0, -int(value.as_tuple().exponent))


def is_amount(value: Decimal) -> bool:
    return value.is_finite() and abs(value) <= LARGEST_AMOUNT and value == rounded(value)


class Tax(Struct, frozen=True, array_like=True):
    """The share of an amount that bears one VAT rate, in per cent."""

    rate: Decimal
    net: Money
    vat: Money

    @property
    def gross(self) -> Money:
        return self.net + self.vat

    def __neg__(self) -> "Tax":
        return Tax(self.rate, ZERO - self.net, ZERO - self.vat)


def tax_on_net(net: Money, rate: Decimal) -> Tax:
    return Tax(rate, net, rounded(net * rate / 100))


def tax_in_gross(gross: Money, rate: Decimal) -> Tax:
    """What is agreed gross stays exact: the net is rounded, and the VAT is the rest."""
    net = net_price(gross, rate)
    return Tax(rate, net, gross - net)


def by_rate(taxes: Iterable[Tax]) -> tuple[Tax, ...]:
    groups: dict[Decimal, list[Tax]] = defaultdict(list)
    for tax in taxes:
        groups[tax.rate].append(tax)
    return tuple(
        Tax(rate, total(t.net for t in group), total(t.vat for t in group))
        for rate, group in groups.items()
    )


def gross_price(net: Decimal, rate: Decimal, places: int = 2) -> Decimal:
    return rounded(net * (100 + rate) / 100, places)


def net_price(gross: Decimal, rate: Decimal, places: int = 2) -> Decimal:
    return rounded(Fraction(gross * 100) / Fraction(100 + rate), places)
