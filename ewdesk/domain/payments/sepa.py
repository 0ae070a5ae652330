"""Debit and refund runs: their records, their dates, and what they may take."""

from collections.abc import Mapping
from datetime import date

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.dates import DAY, TARGET
from ewdesk.domain.base.money import ZERO, Money
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.account import Account, Entry, Kind
from ewdesk.domain.customers.holds import Activity, free_of_holds
from ewdesk.domain.customers.mandates import Mandate, MandateState
from ewdesk.domain.customers.standing import rates_behind
from ewdesk.domain.customers.supply import Supply

PRE_NOTIFICATION_DAYS = 14
FURTHEST_DAYS = 60


class Direction(Labelled):
    DEBIT = "debit", "Lastschriften"
    REFUND = "refund", "Erstattungen"


class State(Labelled):
    EXPORTED = "exported", "unterwegs"
    SETTLED = "settled", "ausgeführt"
    RETURNED = "returned", "zurückgegeben"
    WITHDRAWN = "withdrawn", "zurückgezogen"


class SepaRun(Struct, frozen=True, kw_only=True):
    """One file for the bank. `confirmed` is set once a statement has shown its sum."""

    id: int = 0
    direction: Direction
    reference: str
    day: date
    due: date
    count: int
    total: Money
    state: State = State.EXPORTED
    confirmed: bool = False
    document_id: int


class SepaPayment(Struct, frozen=True, kw_only=True):
    """A refund has its entry from the start, a debit once it is settled."""

    id: int = 0
    sepa_run_id: int
    contract_id: int
    mandate_id: int
    end_to_end: str
    amount: Money
    iban: str
    state: State = State.EXPORTED
    entry_id: int | None = None
    return_code: str = ""
    # The mandate's last use before this one, in case the run is withdrawn.
    used_before: date | None = None

    @property
    def was_sent(self) -> bool:
        return self.state is not State.WITHDRAWN


class Cover(Struct, frozen=True, kw_only=True):
    """The part of a claim that is in a debit. Only one cover of a claim is ever `under_way`."""

    id: int = 0
    sepa_payment_id: int
    contract_id: int
    entry_id: int
    amount: Money
    under_way: bool = True


class DebitNotice(Struct, frozen=True, kw_only=True):
    """A claim may be collected from `day` on; with none, not at all. The latest one counts."""

    id: int = 0
    contract_id: int
    entry_id: int
    day: date | None


def execution_day(wanted: date, today: date) -> date:
    """The day on which the bank acts. It needs one TARGET day, and works on no others."""
    earliest = TARGET.after(today, 1)
    if wanted <= today:
        raise Refused(
            "Die Bank braucht einen Tag Vorlauf. Möglich ist frühestens der "
            f"{german.day(earliest)}.",
            field="due",
        )
    if wanted > today + FURTHEST_DAYS * DAY:
        raise Refused("Dieser Tag liegt zu weit voraus. Bitte das Datum prüfen.", field="due")
    return TARGET.on_or_after(wanted)


def announced_for(
    claim: Entry, supply: Supply, announcements: Mapping[int, date | None]
) -> date | None:
    """The first day on which the customer expects this claim to be collected, if any."""
    use = supply.use
    if use is None:
        return None
    if claim.id in announcements:
        day = announcements[claim.id]
    elif claim.kind is Kind.ABSCHLAG:
        day = claim.due if claim.due >= use.start else None
    else:
        day = claim.due if claim.collect and claim.day + DAY >= use.start else None
    return max(day, use.announced_from or day) if day else None


def collectable(
    supply: Supply, account: Account, announcements: Mapping[int, date | None], due: date
) -> tuple[dict[int, Money], dict[int, Money]]:
    """What a debit on that day takes, and what is due but was never announced, by claim.

    Credit on account is used first, also for an Abschlag that falls due by then.
    """
    account.settle(ahead=due)
    taken, unannounced = {}, {}
    claims = free_of_holds(account.unpaid(), supply.holds, Activity.DEBIT, account.today)
    deferred = account.deferred
    for key, amount in claims.items():
        claim, amount = account.entries[key], amount - deferred.get(key, ZERO)
        if amount > 0 and claim.due <= due and key not in account.under_way:
            day = announced_for(claim, supply, announcements)
            if day is None:
                unannounced[key] = amount
            elif day <= due:
                taken[key] = amount
    if (plan := account.ratenplan) and plan.collect and supply.use:
        announced = due >= (supply.use.announced_from or due)
        rate = rates_behind(account, supply.holds, due) if announced else ZERO
        for key in (key for key in deferred if key in claims and key not in account.under_way):
            if part := min(rate, deferred[key], claims[key]):
                taken[key], rate = taken.get(key, ZERO) + part, rate - part
    return taken, unannounced


def refundable(supply: Supply, account: Account) -> list[Entry]:
    """Credit that was set aside for paying out; after the final bill, all credit."""
    return [c for c in account.credits() if c.kind is Kind.PAYOUT or supply.contract.fully_billed]


def refund_mandate(supply: Supply) -> Mandate | None:
    """The mandate whose account may receive a refund. A revoked one's may be closed."""
    mandate, unsafe = supply.mandate, (MandateState.SUSPENDED, MandateState.REVOKED)
    return mandate if mandate and mandate.state not in unsafe else None
