"""Paying arrears in monthly instalments. The claims stay as they are, and are only deferred."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from msgspec import Struct

from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.dates import Calendar, add_months
from ewdesk.domain.base.money import ZERO, Money, rounded, total
from ewdesk.domain.utility.terms import RatenplanTerms

LARGE_ARREARS = Decimal(300)  # § 41g (1) EnWG
MOST_RATES = 60
FEE_WARNING = "Mit einer Gebühr kann ein Ratenplan zum Verbraucherkredit werden (§ 506 BGB)."


class PlanState(Labelled):
    OFFERED = "offered", "angeboten"
    RUNNING = "running", "läuft"
    FULFILLED = "fulfilled", "erfüllt"
    BREACHED = "breached", "nicht eingehalten"
    DROPPED = "dropped", "hinfällig"


class Ratenplan(Struct, frozen=True, kw_only=True):
    """Rates for the deferred amounts in `claims`. `abwendung` marks a plan under § 41g EnWG."""

    id: int = 0
    contract_id: int
    day: date
    state: PlanState
    abwendung: bool
    claims: dict[int, Money]
    rates: tuple[tuple[date, Money], ...]
    collect: bool
    ended: date | None = None
    document_id: int

    @property
    def amount(self) -> Money:
        return total(amount for _, amount in self.rates)

    def left(self, open_items: Mapping[int, Decimal]) -> dict[int, Money]:
        """What is still open of each deferred claim."""
        return {
            key: rest
            for key, cap in self.claims.items()
            if (rest := min(cap, open_items.get(key, ZERO))) > 0
        }

    def behind(self, open_items: Mapping[int, Decimal], day: date) -> Money:
        """How much of the rates up to that day is unpaid."""
        later = total(amount for due, amount in self.rates if due > day)
        return max(ZERO, min(total(self.left(open_items).values()), self.amount) - later)


def split_into_rates(
    amount: Money, months: int, first: date, calendar: Calendar
) -> tuple[tuple[date, Money], ...]:
    """Monthly rates that add up to the cent. The first ones take the odd cents."""
    cents, odd = divmod(int(amount * 100), months)
    return tuple(
        (calendar.on_or_after(add_months(first, n)), Decimal(cents + (n < odd)).scaleb(-2))
        for n in range(months)
    )


def lawful_months(arrears: Money) -> tuple[int, int]:
    """The shortest and the longest Abwendungsvereinbarung, § 41g (1) EnWG."""
    return (12, 24) if arrears > LARGE_ARREARS else (6, 18)


def plan_fee(terms: RatenplanTerms, amount: Money) -> Money:
    if not terms.charge_fee:
        return ZERO
    fitting = (
        band.fee for band in sorted(terms.bands, key=lambda b: b.up_to) if amount <= band.up_to
    )
    return rounded(next(fitting, terms.per_thousand * amount / 1000))
