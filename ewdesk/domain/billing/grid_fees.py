"""Passing on a Netzentgelt that was changed for days that are billed already."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from msgspec import Struct

from ewdesk.domain.base.money import ZERO, Money, rounded
from ewdesk.domain.billing.bill import Line
from ewdesk.domain.billing.lines import stretches
from ewdesk.domain.customers.invoices import Invoice
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.tariffs.tariff import PriceKind
from ewdesk.domain.tariffs.units import Extent


class Correction(Struct, frozen=True, kw_only=True):
    """What was charged on top of a bill at one VAT rate, net and without interest."""

    id: int = 0
    contract_id: int
    invoice_id: int
    vat_rate: Decimal
    net: Money
    document_id: int


class Difference(Struct, frozen=True):
    """One line's change of price. `quantity` is kWh, or days for a yearly price."""

    line: Line
    start: date
    end: date
    quantity: Decimal
    price: Decimal
    net: Money


def differences(
    supply: Supply, rules: Rules, invoice: Invoice, lines: Sequence[Line]
) -> Iterator[Difference]:
    """Between a bill's Netzentgelte and what its tariff now says for the same days."""
    billed = [line for line in lines if line.kind is PriceKind.NETZENTGELT and not line.included]
    if not billed:
        return
    weights = supply.weights(rules, invoice.end)
    for now in stretches(supply, rules, invoice.start, invoice.end, list(invoice.kwh_by_register)):
        for line in billed:
            start, end = max(line.start, now.start), min(line.end, now.end)
            same = (line.name, line.unit, False) == (
                now.charge.name,
                now.charge.unit,
                now.charge.included,
            )
            if not same or start > end or line.price == now.charge.net:
                continue
            more = Fraction(now.charge.net - line.price)
            unit, kwh = line.unit.row, ZERO
            if unit.metered:
                share = weights.of(start, end) / weights.of(line.start, line.end)
                kwh = rounded(Fraction(line.quantity) * share, 3)
            extent = Extent(start, end, kwh)
            quantity, net = unit.quantity(extent), more * unit.euros(extent)
            yield Difference(line, start, end, quantity, now.charge.net, rounded(net))
