"""Money over the counter, with a numbered receipt."""

from collections.abc import Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.customers.account import (
    balance_text,
    contracts_beside,
    current_account,
    current_accounts,
)
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.payments.adjustments import take_credit
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money, total
from ewdesk.domain.base.problems import Refused, require_amount
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.allocation import Incoming, receive
from ewdesk.domain.customers.entries import MEANS, Entry, Kind, Ledger
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Blanks, Block, Grid, Highlight
from ewdesk.domain.payments.till import payment_text
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts

SIGNED = Blanks((("Unterschrift Kundencenter", ""),))


class Receipt(Struct, frozen=True):
    balance: Money
    document: Document | None
    warning: str = ""


def take_payment(
    office: Office,
    contract_id: int,
    amount: Money,
    *,
    means: Ledger = Ledger.CASH,
    wished: Sequence[Entry] = (),
    day: date | None = None,
    all_contracts: bool = False,
) -> Receipt:
    """Book a payment for the `wished` claims, or over all of the customer's contracts.

    A transfer may be older, and has no receipt.
    """
    require_amount(amount)
    with office.transaction("Zahlung angenommen") as books:
        if day and (day > books.today or (day != books.today and means is not Ledger.BANK)):
            raise Refused(
                "Nur eine Überweisung kann ein früheres Datum tragen, keine ein späteres.",
                field="day",
            )
        payment = Incoming(
            amount=amount, ledger=means, text=payment_text(means), day=day or books.today
        )
        return book_payment(books, contract_id, payment, wished, all_contracts=all_contracts)


def book_payment(
    books: Books,
    contract_id: int,
    payment: Incoming,
    wished: Sequence[Entry] = (),
    *,
    all_contracts: bool = False,
) -> Receipt:
    ids = contracts_beside(books, contract_id) if all_contracts else [contract_id]
    loaded = current_accounts(books, ids)
    own, (supply, account) = [each for _, each in loaded.values()], loaded[contract_id]
    named = [claim.id for wish in wished for claim in account.claims() if claim.is_same(wish)]
    payment = replace(payment, named={contract_id: named})
    entries = [(loaded[entry.contract_id][1], entry) for entry in receive(own, payment)]
    balance, document = total(each.balance for each in own), None
    if payment.ledger is not Ledger.BANK:
        document = Desk(books).write(
            DocumentKind.QUITTUNG,
            supply,
            _receipt_parts(entries, payment, several=len(own) > 1),
            amount=payment.amount,
            kontostand=balance_text(balance),
            vertrag=f"{supply.contract.number} und Ihren weiteren Verträgen"
            if len(own) > 1
            else supply.contract.number,
        )
        for each, entry in entries:
            each.attach(entry, document.id)
    accounts.post(books, own)
    return Receipt(balance, document, " ".join(filter(None, map(debit_warning, own))))


def debit_warning(account: Account) -> str:
    spare = -account.rest_of(c for c in account.credits() if c.kind is Kind.PAYMENT)
    if not (twice := min(spare, total(account.under_way.values()))):
        return ""
    return (
        f"Eine Lastschrift ist schon bei der Bank: {german.euro(twice)} werden "
        "doppelt gezahlt. Sie werden zum Guthaben und mindern den nächsten Einzug."
    )


def pay_out(
    office: Office, contract_id: int, amount: Money, means: Ledger = Ledger.CASH
) -> Receipt:
    require_amount(amount)
    with office.transaction("Guthaben ausgezahlt") as books:
        supply, account = current_account(books, contract_id)
        if obstacle := supply.partner.payout_obstacle:
            raise Refused(obstacle)
        refund = take_credit(account, Kind.REFUND, amount, means, f"Auszahlung ({MEANS[means]})")
        desk = Desk(books)
        parts: dict[str, list[Block]] = {
            "betrag": [Highlight(f"Ausgezahlt: {german.euro(amount)} ({MEANS[means]})")],
            "unterschrift": [Blanks((("Betrag erhalten: Unterschrift des Kunden", ""),))],
        }
        document = desk.write(
            DocumentKind.AUSZAHLUNG,
            supply,
            parts,
            amount=-amount,
            kontostand=balance_text(account.balance),
        )
        account.attach(refund, document.id)
        accounts.post(books, [account])
        return Receipt(account.balance, document)


def taken(amount: Money, means: Ledger) -> Highlight:
    return Highlight(f"Erhalten: {german.euro(amount)} ({MEANS[means]})")


def _receipt_parts(
    entries: Sequence[tuple[Account, Entry]], payment: Incoming, *, several: bool
) -> dict[str, list[Block]]:
    rows = []
    for account, entry in entries:
        uses = [
            (account.entries[c].text, part) for (c, _), part in account.allocated(entry).items()
        ]
        uses.append(("Guthaben auf Ihrem Konto", -account.open[entry.id]))
        whose = f"{account.contract.number}: " if several else ""
        rows += [(whose + text, german.euro(part)) for text, part in uses if part]
    return {
        "betrag": [taken(payment.amount, payment.ledger)],
        "posten": [Grid(("Verwendet für", "Betrag"), tuple(rows), "lr")],
        "unterschrift": [SIGNED],
    }
