"""This period beside the same one a year before, § 40 (2) Nr. 7 EnWG."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from ewdesk.domain.base.dates import DAY, add_months, days_in, share_of_year
from ewdesk.domain.base.money import ZERO, Money, rounded
from ewdesk.domain.billing.bill import Comparison
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.utility.weights import Weights

ROUNDING = Decimal("0.03")  # what the rounded lines of two bills can differ by at the same prices


def compare(
    supply: Supply,
    weights: Weights,
    start: date,
    *,
    end: date,
    kwh: Decimal,
    gross: Money,
    fixed_gross: Money,
) -> Comparison | None:
    """Compare with last year. Extra kWh at its mean price are consumption; the rest is price."""
    first, last = add_months(start, -12), add_months(end + DAY, -12) - DAY
    last = max(first, last)
    bills = [bill for bill in supply.bills if bill.start <= last and bill.end >= first]
    if not bills:
        before = supply.contract.previous_kwh
        if before is None or supply.bills:
            return None
        years = weights.years(first, last)
        return Comparison(
            start=first, end=last, kwh=rounded(Fraction(before) * years, 0), scaled=years != 1
        )
    old_kwh = old_energy = old_fixed = weight = Fraction(0)
    days = 0
    for bill in bills:
        overlap = max(first, bill.start), min(last, bill.end)
        share = weights.of(*overlap) / weights.of(bill.start, bill.end)
        old_kwh += Fraction(bill.kwh) * share
        old_energy += Fraction(bill.gross - bill.fixed_gross) * share
        old_fixed += Fraction(bill.fixed_gross) * days_in(*overlap) / days_in(bill.start, bill.end)
        weight += weights.of(*overlap)
        days += days_in(*overlap)
    scale = weights.of(first, last) / weight
    old_kwh, old_energy = old_kwh * scale, old_energy * scale
    old_gross = rounded(old_energy + old_fixed * days_in(first, last) / days)
    if old_kwh:
        by_consumption = rounded((Fraction(kwh) - old_kwh) * old_energy / old_kwh)
    else:
        by_consumption = gross - fixed_gross
    longer = share_of_year(start, end) / share_of_year(first, last) - 1
    by_days = rounded(old_fixed * days_in(first, last) / days * longer)
    by_price = gross - old_gross - by_consumption - by_days
    if abs(by_price) <= ROUNDING and (by_consumption or by_days):
        by_consumption, by_days = (
            (by_consumption + by_price, by_days) if by_consumption else (ZERO, by_days + by_price)
        )
        by_price = ZERO
    scaled = (bills[0].start, bills[-1].end) != (first, last)
    return Comparison(
        start=first,
        end=last,
        kwh=rounded(old_kwh, 0 if scaled else 4),
        scaled=scaled,
        gross=old_gross,
        by_consumption=by_consumption,
        by_price=by_price,
        by_days=by_days,
    )
