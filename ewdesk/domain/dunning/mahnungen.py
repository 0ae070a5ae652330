"""What is overdue, and when it gets a Mahnung."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from msgspec import Struct

from ewdesk.domain.base.dates import DAY, share_of_year
from ewdesk.domain.base.money import ZERO, Money, rounded, total
from ewdesk.domain.customers.account import Account, Entry, Kind
from ewdesk.domain.customers.holds import Activity, Ground, Hold, free_of_holds
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.utility.fees import FeeKind
from ewdesk.domain.utility.rates import Percentage, rate_on

CONSUMER_POINTS, BUSINESS_POINTS = 5, 9  # § 288 (1), (2) BGB
BUSINESS_FLAT = Decimal("40.00")  # § 288 (5) BGB
LIMITATION_YEARS = 3  # § 195 BGB
SIDE_CLAIMS = frozenset({Kind.FEE, Kind.INTEREST})

Items = list[tuple[Entry, Money]]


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
    interest: Money
    flat: Money

    @property
    def total(self) -> Money:
        return total(amount for _, amount in self.items) + self.fee + self.interest + self.flat


def overdue(
    account: Account, holds: Sequence[Hold] = (), activity: Activity = Activity.DUNNING
) -> Items:
    """What is overdue, less debits under way, credit, a Ratenplan and held single claims."""
    today = account.today
    unpaid = account.unpaid(spare=-account.rest_of(account.credits()))
    deferred = account.deferred
    left = {key: amount - deferred.get(key, ZERO) for key, amount in unpaid.items()}
    items = (
        (account.entries[key], amount)
        for key, amount in free_of_holds(left, holds, activity, today).items()
    )
    return [(claim, amount) for claim, amount in items if claim.due < today]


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
) -> Iterator[Fraction]:
    """Interest on what is open, since the last Mahnung or Stundung; none on interest, § 289 BGB."""
    points = CONSUMER_POINTS if supply.contract.consumer else BUSINESS_POINTS
    for claim, amount in items:
        if claim.kind not in SIDE_CLAIMS:
            charged = (m.day for m in earlier if m.with_interest and claim.id in m.claims)
            granted = (
                hold.end
                for hold in supply.holds
                if hold.ground is Ground.STUNDUNG
                and not hold.lifted
                and hold.amount is None
                and hold.entry_id in (None, claim.id)
            )
            since = max([claim.due, *charged, *granted]) + DAY
            yield interest(amount, since, today, rules.rates.base_rate, points)


def propose(
    supply: Supply, rules: Rules, account: Account, earlier: Sequence[Mahnung]
) -> Demand | None:
    """The next Mahnung, if its day has come. Its level may lie beyond the utility's last one."""
    terms, today = rules.terms.dunning, account.today
    items = overdue(account, supply.holds)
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
    owed = (
        sum(_default_interest(supply, rules, items, earlier, today), Fraction(0))
        if terms.interest
        else 0
    )
    return Demand(
        level=level,
        items=items,
        fee_kind=kind,
        fee=rules.fee(kind, today).amount if kind else ZERO,
        interest=rounded(owed),
        flat=BUSINESS_FLAT if flat_rate and fresh else ZERO,
    )


def main_claims(items: Items) -> list[Entry]:
    """The claims without fees and interest, unless there is nothing else."""
    return [c for c, _ in items if c.kind not in SIDE_CLAIMS] or [claim for claim, _ in items]


def limitation_day(due: date) -> date:
    """The last day before a claim is time-barred, §§ 195, 199 BGB."""
    return date(due.year + LIMITATION_YEARS, 12, 31)
