"""Where a contract is heading by the end of its billing period."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from msgspec import Struct

from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import Money, rounded, total
from ewdesk.domain.billing import forecast
from ewdesk.domain.billing.draft import plan_change
from ewdesk.domain.billing.usage import Usage
from ewdesk.domain.customers import abschlag
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.entries import Kind
from ewdesk.domain.customers.meters import Status
from ewdesk.domain.customers.supply import Rules, Supply

# Less of a year than this says little about the rest of it.
TELLING_SHARE = Fraction(1, 20)
LARGE_BACK_PAYMENT = Decimal(100)


class Advice(Struct, frozen=True, kw_only=True):
    """An outlook: the bill's `balance` if all Abschläge are paid, and the one to make it `even`.

    Where no Abschlag is left to change, `even` is the one for a whole year.
    """

    end: date
    read_on: date | None
    kwh: Decimal
    cost: Money
    balance: Money
    current: Money
    even: Money
    changeable: int

    @property
    def alarming(self) -> bool:
        return self.balance > max(LARGE_BACK_PAYMENT, self.current)


def advise(supply: Supply, rules: Rules, account: Account) -> Advice:
    """Advise from the period's latest reading, or else from the expected consumption."""
    contract = supply.contract
    start, end = contract.first_unbilled, contract.next_regular_end()
    weights, annual = supply.weights(rules, end), supply.expected_kwh(rules)
    read_on = _telling_day(supply, start, end)
    if read_on:
        usage, share = (
            Usage(supply, rules, start, read_on, estimate=False),
            weights.years(start, read_on),
        )
        if share >= TELLING_SHARE:
            annual = {
                name: Fraction(usage.kwh(name, start, read_on)) / share for name in usage.registers
            }
        else:
            read_on = None
    cost = forecast.cost(supply, rules, annual, start, end)
    posted = {entry.day: entry.amount for entry in account.unbilled() if entry.day <= end}
    planned = {due.day: due.amount for due in supply.instalments(rules, start, end)} | posted
    credit = -account.rest_of(c for c in account.credits() if c.kind is not Kind.PAYOUT)
    balance = cost - total(planned.values()) - credit
    current = abschlag.latest_amount(supply.plans)
    # Any amount above today's shows when a raise could start.
    trial = abschlag.amount_on(supply.plans, account.today) + (1 if balance > 0 else 0)
    plan = plan_change(supply, rules, account, trial)
    dates_only = abschlag.Plan(
        start=plan.start, amount=Decimal(1), day=plan.day, free_month=plan.free_month
    )
    changeable = len(list(abschlag.instalments(contract, [dates_only], rules.calendar, start, end)))
    fixed = total(amount for day, amount in planned.items() if day < plan.start)
    if changeable:
        even = rounded(max(rounded((cost - fixed - credit) / changeable, 0), Decimal(0)))
    else:
        even = forecast.abschlag_for(supply, rules, annual, end + DAY)
    kwh = rounded(sum(annual.values(), Fraction(0)) * weights.years(start, end), 0)
    return Advice(
        end=end,
        read_on=read_on,
        kwh=kwh,
        cost=cost,
        balance=balance,
        current=current,
        even=even,
        changeable=changeable,
    )


def _telling_day(supply: Supply, start: date, end: date) -> date | None:
    """The first day from `end` on with all of the meter's registers read, or else the latest."""
    last = supply.contract.last_day or date.max
    read: dict[tuple[date, int], set[str]] = {}
    for reading in supply.readings:
        if reading.status is Status.VALID and start <= reading.day <= last:
            read.setdefault((reading.day, reading.meter_id), set()).add(reading.register)
    registers = {meter.id: set(meter.registers) for meter in supply.meters}
    days = [day for (day, key), names in read.items() if names == registers[key]]
    return min((day for day in days if day >= end), default=max(days, default=None))
