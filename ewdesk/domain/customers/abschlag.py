"""Abschlag plans, and the claims that they give rise to."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, Calendar, add_months
from ewdesk.domain.base.money import ZERO, Money, tax_in_gross
from ewdesk.domain.customers.account import Account, Entry, Kind, Ledger
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.utility.rates import Rates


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


def unbilled(account: Account, contract: Contract) -> list[Entry]:
    """The posted Abschläge that no bill has dealt with."""
    return [e for e in account.standing(Kind.ABSCHLAG) if e.day > contract.billed_until]


def accrue(
    account: Account,
    contract: Contract,
    plans: Sequence[Plan],
    *,
    calendar: Calendar,
    rates: Rates,
    until: date,
) -> None:
    """Post the Abschläge up to `until` in memory. Each is owed, stored or not."""
    account.billed_until = contract.billed_until
    posted = {(entry.day.year, entry.day.month) for entry in unbilled(account, contract)}
    for due in instalments(contract, plans, calendar, contract.first_unbilled, until):
        if (due.day.year, due.day.month) not in posted:
            taxes = (tax_in_gross(due.amount, rates.vat_on(due.day)),)
            account.book(
                Kind.ABSCHLAG,
                due.amount,
                Ledger.ADVANCES,
                due.text,
                taxes,
                day=due.day,
                due=due.due,
            )
    account.settle()


def withdraw_unplanned(
    account: Account, contract: Contract, plans: Sequence[Plan], calendar: Calendar
) -> None:
    """Reverse the posted Abschläge that the plans no longer call for. Needs the whole account."""
    posted = unbilled(account, contract)
    last = max((entry.day for entry in posted), default=contract.billed_until)
    planned = instalments(contract, plans, calendar, contract.first_unbilled, last)
    wanted = {(instalment.day, instalment.amount) for instalment in planned}
    for entry in posted:
        if (entry.day, entry.amount) not in wanted:
            account.reverse(entry, f"{entry.text} entfällt")


def change_takes_effect(
    account: Account, before: Decimal, after: Decimal, calendar: Calendar, due_days: int
) -> date:
    """A change's first day. A raise needs two weeks from the letter's receipt, § 40c (1) EnWG.

    An Abschlag that is posted already, say for a debit under way, stays as it is.
    """
    posted = max((e.day for e in account.standing(Kind.ABSCHLAG)), default=account.today)
    start = max(account.today, posted) + DAY
    return (
        max(start, calendar.received(account.today) + due_days * DAY) if after > before else start
    )
