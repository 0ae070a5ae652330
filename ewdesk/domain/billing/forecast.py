"""What a consumption will cost, and the Abschlag that pays for it."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from ewdesk.domain.base.dates import end_of_months
from ewdesk.domain.base.money import Money, rounded, total
from ewdesk.domain.billing.lines import line_for, stretches, taxes_of
from ewdesk.domain.customers.supply import Rules, Supply


def cost(
    supply: Supply, rules: Rules, annual: dict[str, Fraction], start: date, end: date
) -> Money:
    """The gross cost of a year's kWh spread by weight, with every price change entered."""
    weights = supply.weights(rules, start)
    year = weights.of(start, end) / weights.years(start, end)

    def kwh(register: str, first: date, last: date) -> Decimal:
        counted = annual[register] if register else sum(annual.values(), Fraction(0))
        return rounded(counted * weights.of(first, last) / year, 3)

    priced = stretches(supply, rules, start, end, list(annual), forecast=True)
    lines = (line_for(stretch, kwh) for stretch in priced if not stretch.charge.included)
    return total(tax.gross for tax in taxes_of(lines))


def annual_cost(supply: Supply, rules: Rules, annual: dict[str, Fraction], start: date) -> Money:
    return cost(supply, rules, annual, start, end_of_months(start, 12))


def abschlag_for(supply: Supply, rules: Rules, annual: dict[str, Fraction], start: date) -> Money:
    """The Abschlag in whole euros, § 41b (3) EnWG. Who is billed monthly pays none."""
    if supply.contract.cycle_months == 1:
        return rounded(0)
    share = annual_cost(supply, rules, annual, start) / rules.terms.abschlag.per_year
    return rounded(max(rounded(share, 0), Decimal(0)))
