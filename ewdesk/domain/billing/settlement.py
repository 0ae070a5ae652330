"""What a bill and its Storno do to the account."""

from datetime import date

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money, Tax, by_rate, tax_in_gross, total
from ewdesk.domain.billing.bill import Item
from ewdesk.domain.customers import abschlag
from ewdesk.domain.customers.account import Account, Kind, Ledger
from ewdesk.domain.customers.contracts import Contract

# Stands for the bill's document until that has an id.
THIS_BILL = -1


class Settled(Struct, frozen=True):
    advances: tuple[Tax, ...]
    credit_used: Money
    offsets: tuple[Item, ...]
    other_claims: tuple[Item, ...]


def post_bill(
    account: Account,
    contract: Contract,
    title: str,
    *,
    end: date,
    taxes: tuple[Tax, ...],
    due: date,
    collect: bool,
) -> Settled:
    """Deduct what was paid for the period, and replace what was not."""
    today, final = account.today, end == contract.last_day
    own = [entry for entry in abschlag.unbilled(account, contract) if final or entry.day <= end]
    advances = by_rate(
        tax_in_gross(paid, entry.taxes[0].rate)
        for entry in own
        if (paid := entry.amount - account.open[entry.id])
    )
    credits = account.credits()
    credit_used = -account.rest_of(credits)
    for entry in own:
        if unpaid := account.open[entry.id]:
            tax = -tax_in_gross(unpaid, entry.taxes[0].rate)
            text = f"{entry.text} geht in der Rechnung auf"
            replaced = account.book(
                Kind.REPLACED, -unpaid, Ledger.ADVANCES, text, (tax,), document_id=THIS_BILL
            )
            account.allocate(replaced, entry)
    older = [claim for claim in account.claims() if claim.counts_on(today)]
    text = f"{title} {german.period(contract.first_unbilled, end)}"
    gross = total(tax.gross for tax in taxes)
    bill = account.book(
        Kind.BILL,
        gross,
        Ledger.ENERGY,
        text,
        taxes,
        due=due,
        collect=collect,
        document_id=THIS_BILL,
    )
    if paid := total(tax.gross for tax in advances):
        set_off = tuple(-tax for tax in advances)
        text = "Gezahlte Abschläge angerechnet"
        credits.insert(
            0,
            account.book(
                Kind.SET_OFF, -paid, Ledger.ADVANCES, text, set_off, document_id=THIS_BILL
            ),
        )
    for credit in credits:
        account.allocate(credit, bill)
    offsets = [
        Item(claim.text, claim.due, amount)
        for claim in older
        if (amount := total(account.allocate(credit, claim) for credit in account.credits()))
    ]
    deferred = account.deferred
    others = [
        Item(c.text + (" (im Ratenplan)" if c.id in deferred else ""), c.due, account.open[c.id])
        for c in older
        if account.open[c.id]
    ]
    return Settled(advances, credit_used, tuple(offsets), tuple(others))


def reverse_document(account: Account, document_id: int, storno_id: int) -> None:
    """Take back all that a document posted. Needs the whole account."""
    for entry in reversed(account.standing()):
        if entry.document_id == document_id:
            account.reverse(entry, f"Storno: {entry.text}", storno_id)
