"""Abschlag plans and their instalments."""

from collections.abc import Iterator, Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import Calendar, add_months
from ewdesk.domain.base.money import ZERO, Money
from ewdesk.domain.customers.contracts import Contract


class Plan(Struct, frozen=True, kw_only=True):
    """Monthly Abschläge from `start` on, overriding all earlier plans. Zero means none."""

    id: int = 0
    contract_id: int = 0
    start: date
    amount: Money
    day: int
    free_month: int = 0  # with eleven a year, the month that has none
    prepayment: bool = False  # a Vorauszahlung
    lead: Money = ZERO  # asked for on top of its first instalment, to be months ahead
    by_meter: bool = False  # a prepayment meter takes the place of Abschläge
    document_id: int | None = None
    withdrawn: bool = False
    agreed: date | None = None  # the day on which the customer asked for it


class Instalment(Struct, frozen=True):
    """One Abschlag. `day` decides its bill; `due` is the first working day from then."""

    day: date
    due: date
    amount: Money
    prepayment: bool = False

    @property
    def text(self) -> str:
        return f"{'Vorauszahlung' if self.prepayment else 'Abschlag'} {german.month(self.day)}"


def free_month(contract: Contract, per_year: int) -> int:
    return contract.billing_month % 12 + 1 if per_year == 11 else 0


def instalments(
    contract: Contract, plans: Sequence[Plan], calendar: Calendar, start: date, end: date
) -> Iterator[Instalment]:
    """The Abschläge in a period: one a month at most. `plans` are in the order they were made."""
    start, end = max(start, contract.start), min(end, contract.last_day or end)
    month = start.replace(day=1)
    while plans and month <= end:
        for plan in reversed(plans):
            day = month.replace(day=plan.day)
            if not plan.withdrawn and plan.start <= day:
                if plan.amount and start <= day <= end and day.month != plan.free_month:
                    lead = plan.lead if add_months(day, -1) < plan.start else ZERO
                    yield Instalment(
                        day, calendar.on_or_after(day), plan.amount + lead, plan.prepayment
                    )
                break
        month = add_months(month, 1)


def amount_on(plans: Sequence[Plan], day: date) -> Money:
    in_force = (p.amount for p in reversed(plans) if not p.withdrawn and p.start <= day)
    return next(in_force, ZERO)


def latest_amount(plans: Sequence[Plan]) -> Money:
    return amount_on(plans, date.max)


def after_storno(plans: Sequence[Plan], invoice_id: int) -> list[Plan]:
    """The plans once a bill is cancelled. A Storno never raises an Abschlag, so a lower one stays.

    The months that the bill had asked for in advance are paid ahead again.
    """
    kept: list[Plan] = []
    for plan in plans:
        if plan.document_id == invoice_id:
            lowered = plan.amount < amount_on(kept, plan.start)
            plan = replace(plan, lead=ZERO) if lowered else replace(plan, withdrawn=True)
        kept.append(plan)
    return kept
