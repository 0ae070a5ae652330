"""What the Storno of an invoice does to the account. All of it needs the whole account."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import ZERO, Money
from ewdesk.domain.customers.abschlag import Plan, amount_on
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.entries import SIDE_CLAIMS, THIS_LETTER, Items, Kind, sum_of
from ewdesk.domain.customers.invoices import Invoice
from ewdesk.domain.customers.standing import Reopened


class Undone(Struct, frozen=True):
    """An invoice's `claims`, the money `collected` for them since, and what it had settled."""

    claims: set[int]
    collected: Money
    reopened: dict[int, Money]


def reverse_document(account: Account, document_id: int) -> Undone:
    """Take back all that a document posted."""
    own = [entry for entry in account.in_force() if entry.document_id == document_id]
    ids, collected = {entry.id for entry in own}, ZERO
    reopened: dict[int, Money] = defaultdict(lambda: ZERO)
    for entry in reversed(own):
        collected += account.under_way.get(entry.id, ZERO)
        for (claim, credit), amount in account.allocated(entry).items():
            if claim not in ids:
                reopened[claim] += amount
            elif credit not in ids:
                since = credit > entry.id or account.entries[credit].kind is Kind.PAYOUT
                collected += amount if since else ZERO
        account.reverse(entry, f"Storno: {entry.text}", THIS_LETTER)
    for money in (each for each in account.credits() if 0 < each.id < min(ids, default=0)):
        for key in sorted(reopened):  # money that was there before pays what it would have paid
            account.allocate(money, account.entries[key], reopened[key])
    return Undone({entry.id for entry in own if entry.amount > 0}, collected, dict(reopened))


def cancel_costs(
    account: Account,
    claims: Collection[int],
    dunned: Mapping[date, Sequence[int]] | None = None,
    letter: int | None = THIS_LETTER,
) -> Items:
    """Reverse the fees and interest that arose only on these claims, and return them.

    Those of version 0.1.0 name no claims. They go by what was `dunned` on their day.
    """
    gone, costs = set(claims), []
    for entry in account.in_force():
        cause = entry.arose_on or (entry.anchor and (dunned or {}).get(entry.day))
        if entry.kind in SIDE_CLAIMS and cause and gone.issuperset(cause):
            account.reverse(entry, f"Storno: {entry.text}", letter)
            gone.add(entry.id)
            costs.append((entry, entry.amount))
    return costs


def cancel_bill(
    account: Account, bill: Invoice, plans: Sequence[Plan], dunned: Mapping[date, Sequence[int]]
) -> tuple[Items, Money]:
    """Reverse a bill and follow the `plans` that hold without it.

    Returns the costs that go with it, and the money that was collected for it and is credit now.
    """
    account.keep_promises()
    undone, before = reverse_document(account, bill.id), account.facts.reopened
    for claim_id, amount in undone.reopened.items():
        key = account.entries[claim_id].key
        earlier = before[key].amount if key in before else ZERO
        before[key] = Reopened(earlier + amount, bill.start, bill.end)
    contract = replace(account.contract, billed_until=bill.start - DAY)
    costs = follow(account, contract, plans, claims=undone.claims, dunned=dunned)
    return costs, min(account.credit, undone.collected + sum_of(costs))


def follow(
    account: Account,
    contract: Contract,
    plans: Sequence[Plan],
    *,
    claims: Collection[int] = (),
    dunned: Mapping[date, Sequence[int]] | None = None,
    letter: int | None = THIS_LETTER,
) -> Items:
    """Bring the Abschläge in line. Costs go that arose only on what is gone, or on the `claims`."""
    paid = {entry.id: entry.amount - account.open[entry.id] for entry in account.unbilled()}
    gone = account.follow(contract, plans)
    # Whoever paid what is still owed for that month was dunned for nothing.
    void = {
        e.id
        for e in gone
        if not contract.supplies_on(e.day) or paid.get(e.id, ZERO) >= amount_on(plans, e.day)
    }
    costs = cancel_costs(account, {*claims, *void}, dunned, letter)
    until = max([account.today, *(entry.due for entry in gone)])
    account.accrue(until)
    account.settle(until)
    return costs
