"""What is overdue, and when it gets a Mahnung."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from msgspec import Struct

from ewdesk.domain.base.dates import DAY, share_of_year
from ewdesk.domain.base.money import ZERO, Money, rounded, total
from ewdesk.domain.customers.entries import SIDE_CLAIMS, Entry, Items, sum_of
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.utility.fees import FeeKind
from ewdesk.domain.utility.rates import Percentage, rate_on

CONSUMER_POINTS, BUSINESS_POINTS = 5, 9  # § 288 (1), (2) BGB
BUSINESS_FLAT = Decimal("40.00")  # § 288 (5) BGB
LIMITATION_YEARS = 3  # § 195 BGB


class Mahnung(Struct, frozen=True, kw_only=True):
    """An issued Mahnung. `claims` are the entries that it was about, fees and interest aside."""

    id: int = 0
    contract_id: int
    day: date
    level: int
    claims: tuple[int, ...]
    total: Money
    with_interest: bool
    document_id: int


class Demand(Struct, frozen=True, kw_only=True):
    level: int
    items: Items
    fee_kind: FeeKind | None
    fee: Money
    interest: Items  # on each claim
    flat: Money

    @property
    def total(self) -> Money:
        return sum_of(self.items) + self.fee + sum_of(self.interest) + self.flat


def standing_mahnung(items: Items, earlier: Sequence[Mahnung]) -> Mahnung | None:
    """The latest one that is about any of these claims."""
    ids = {claim.id for claim, _ in items}
    return next((mahnung for mahnung in reversed(earlier) if ids & set(mahnung.claims)), None)


def interest(
    amount: Money, start: date, end: date, base_rate: tuple[Percentage, ...], points: int = 0
) -> Fraction:
    """Simple interest for both days and all between, never below zero."""
    turns = sorted(
        {start, end + DAY, *(rate.start for rate in base_rate if start < rate.start <= end)}
    )
    shares = (
        Fraction(max(rate_on(base_rate, a) + points, Decimal(0))) * share_of_year(a, z - DAY)
        for a, z in pairwise(turns)
    )
    return Fraction(amount) * sum(shares, Fraction(0)) / 100 if start <= end else Fraction(0)


def _default_interest(
    supply: Supply, rules: Rules, items: Items, earlier: Sequence[Mahnung], today: date
) -> Iterator[tuple[Entry, Money]]:
    """Interest on each claim since it was due or last charged; none on costs, § 289 BGB.

    Only the sum is rounded.
    """
    points, exact = CONSUMER_POINTS if supply.contract.consumer else BUSINESS_POINTS, Fraction(0)
    for claim, amount in items:
        if claim.kind not in SIDE_CLAIMS:
            charged = (m.day for m in earlier if m.with_interest and claim.id in m.claims)
            since, before = max([claim.due, *charged]) + DAY, rounded(exact)
            exact += interest(amount, since, today, rules.rates.base_rate, points)
            if share := rounded(exact) - before:
                yield claim, share


def propose(
    supply: Supply, rules: Rules, items: Items, earlier: Sequence[Mahnung], today: date
) -> Demand | None:
    """The next Mahnung, if its day has come. Its level may lie beyond the utility's last one."""
    terms = rules.terms.dunning
    if not items or total(amount for _, amount in items) < terms.minimum:
        return None
    last = standing_mahnung(items, earlier)
    if last:
        ripe = last.day + terms.interval_days * DAY
    else:
        # Fees of a Mahnung whose claims were paid wait for the next debt, unless they stand alone.
        ripe = min(claim.due for claim in main_claims(items)) + terms.grace_days * DAY
    if today < ripe:
        return None
    level = last.level + 1 if last else 1
    flat_rate = terms.business_flat and supply.contract.business
    dunned = {key for mahnung in earlier for key in mahnung.claims}
    fresh = any(claim.id not in dunned and claim.kind not in SIDE_CLAIMS for claim, _ in items)
    # The flat sum is set off against the costs of recovery, so no fee comes on top of it.
    kind = None if flat_rate else FeeKind.MAHNUNG if last else FeeKind.FIRST_MAHNUNG
    owed = _default_interest(supply, rules, items, earlier, today) if terms.interest else ()
    return Demand(
        level=level,
        items=items,
        fee_kind=kind,
        fee=rules.fee(kind, today).amount if kind else ZERO,
        interest=list(owed),
        flat=BUSINESS_FLAT if flat_rate and fresh else ZERO,
    )


def main_claims(items: Items) -> list[Entry]:
    """The claims without fees and interest, unless there is nothing else."""
    return [c for c, _ in items if c.kind not in SIDE_CLAIMS] or [claim for claim, _ in items]


def limitation_day(due: date) -> date:
    """The last day before a claim is time-barred, §§ 195, 199 BGB."""
    return date(due.year + LIMITATION_YEARS, 12, 31)
