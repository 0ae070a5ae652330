"""What a bill does to the account."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import partial
from itertools import product

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO, Money, Tax, by_rate, tax_in_gross, total
from ewdesk.domain.billing.bill import Item
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.entries import ENERGY_CLAIMS, THIS_LETTER, Entry, Kind, Ledger
from ewdesk.domain.customers.standing import PAYABLE, Part, Standing

# An Abschlag's entry, the day of a credit that paid it, and how much.
Paid = tuple[int, date, Money]


class Settled(Struct, frozen=True):
    payments: tuple[Item, ...]
    advances: tuple[Tax, ...]
    at_bank: Money
    credit_used: Money
    carried: tuple[Item, ...]
    offsets: tuple[Item, ...]
    other_claims: tuple[Item, ...]


def post_bill(
    account: Account,
    title: str,
    *,
    end: date,
    taxes: tuple[Tax, ...],
    due: date,
    collect: bool,
    paid: Sequence[Paid] = (),
) -> Settled:
    """Deduct what was paid for the period or is at the bank, and replace what was not."""
    contract, book = account.contract, partial(account.book, document_id=THIS_LETTER)
    own = [e for e in account.unbilled() if end == contract.last_day or e.day <= end]
    payments = _payments(account, own, paid)
    debits = [(entry, credit) for entry in own if (credit := account.detach_debit(entry))]
    at_bank = total(account.allocate(credit, entry) for entry, credit in debits)
    advances = by_rate(
        tax_in_gross(share, entry.taxes[0].rate)
        for entry in own
        if (share := entry.amount - account.open[entry.id])
    )
    credits, credit_used = account.credits(), account.credit
    for entry in own:
        if unpaid := account.open[entry.id]:
            tax = -tax_in_gross(unpaid, entry.taxes[0].rate)
            text = f"{entry.text} geht in der Rechnung auf"
            account.allocate(book(Kind.REPLACED, -unpaid, Ledger.ADVANCES, text, (tax,)), entry)
    text = f"{title} {german.period(contract.first_unbilled, end)}"
    gross = total(tax.gross for tax in taxes)
    bill = book(Kind.BILL, gross, Ledger.ENERGY, text, taxes, due=due, collect=collect)
    carried = _carry(account, end, bill)
    if advanced := total(tax.gross for tax in advances):
        set_off, text = tuple(-tax for tax in advances), "Gezahlte Abschläge angerechnet"
        credits.insert(0, book(Kind.SET_OFF, -advanced, Ledger.ADVANCES, text, set_off))
    for claim, credit in product([bill, *carried], credits):
        account.allocate(credit, claim)
    offsets = [
        Item(part.claim.text, part.due, amount)
        for part in (account.parts() if account.credit else ())
        if part.standing in (Standing.OVERDUE, Standing.OURS)
        if (amount := _set_off(account, part))
    ]
    others = [
        Item(
            p.claim.text + ("" if p.standing in PAYABLE else f" ({p.standing.label})"),
            p.due,
            p.amount,
        )
        for p in account.parts(lenient=True)
        if p.claim.document_id != THIS_LETTER and p.standing is not Standing.AT_BANK
        if not account.is_ahead(p.claim)
    ]
    lines = tuple(Item(claim.text, due, claim.amount) for claim in carried)
    return Settled(payments, advances, at_bank, credit_used, lines, tuple(offsets), tuple(others))


def _payments(account: Account, own: Sequence[Entry], stored: Sequence[Paid]) -> tuple[Item, ...]:
    """What these Abschläge got, by day. A debit at the bank stands under its Abschlag's due day."""
    new = (
        (a.claim_id, account.entries[a.credit_id].day, a.amount) for a in account.new_allocations
    )
    flying = (
        (e.id, e.due, min(account.open[e.id], account.under_way.get(e.id, ZERO))) for e in own
    )
    ids, days = {entry.id for entry in own}, defaultdict[date, Money](lambda: ZERO)
    for key, day, amount in (*stored, *new, *flying):
        days[day] += amount if key in ids else ZERO
    return tuple(Item("", day, amount) for day, amount in sorted(days.items()) if amount)


def _set_off(account: Account, part: Part) -> Money:
    left = part.amount
    for credit in account.credits():
        left -= account.allocate(credit, part.claim, left)
    return part.amount - left


def _carry(account: Account, end: date, bill: Entry) -> list[Entry]:
    """Move what a Storno has reopened into claims that are due with the new bill.

    That is a refund, and whatever else the cancelled bill's credit had settled.
    """
    carried, book = [], partial(account.book, ledger=Ledger.CLEARING, document_id=THIS_LETTER)
    for part in account.unhindered() if account.facts.reopened else ():
        claim, reopened = part.claim, account.facts.reopened.get(part.claim.key)
        if not reopened or part.standing is not Standing.NOT_ASKED or reopened.start > end:
            continue
        if claim.kind is Kind.ABSCHLAG and reopened.start <= claim.day <= reopened.end:
            continue  # it waits for the bill of its own period
        refund = claim.kind is Kind.REFUND
        kind = Kind.CARRIED if refund or claim.kind in ENERGY_CLAIMS else Kind.TRANSFER
        text = (
            f"Am {german.day(claim.day)} erstattetes Guthaben der stornierten Rechnung"
            if refund
            else f"{claim.text}, mit der stornierten Rechnung verrechnet"
        )
        account.allocate(book(kind, -part.amount, text="Übertrag in die neue Rechnung"), claim)
        carried.append(book(kind, part.amount, text=text, due=bill.due, collect=bill.collect))
    return carried
