"""Which part of a balance may be asked for."""

from collections.abc import Sequence
from datetime import date

from ewdesk.domain.base.money import ZERO, Money
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.holds import Activity, Hold, free_of_holds


def rates_wait(account: Account, day: date) -> bool:
    return any(
        part < account.open[key] and account.entries[key].due > day
        for key, part in account.deferred.items()
    )


def rates_behind(account: Account, holds: Sequence[Hold], day: date) -> Money:
    """What is lacking of a Ratenplan's rates up to that day, less debits under way.

    Where a claim is deferred only in part, money paid on it must count for the rates. So what is
    held of it is left out, and nothing is lacking until the rest of it is due.
    """
    plan = account.ratenplan
    if plan is None or rates_wait(account, day):
        return ZERO
    return plan.behind(free_of_holds(account.unpaid(), holds, Activity.DEBIT, account.today), day)
