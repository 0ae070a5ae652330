"""Money over the counter, with a numbered receipt."""

from collections.abc import Sequence
from datetime import date

from msgspec import Struct

from ewdesk.actions.base.office import Office
from ewdesk.actions.customers.account import balance_text, current_account
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.payments.adjustments import take_credit
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money
from ewdesk.domain.base.problems import Refused, require_amount
from ewdesk.domain.customers.account import MEANS, Account, Entry, Kind, Ledger
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Blanks, Block, Grid, Highlight
from ewdesk.domain.payments.till import payment_text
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
) -> Receipt:
    """Book a payment for the `wished` claims. A transfer may be older, and has no receipt."""
    require_amount(amount)
    with office.transaction("Zahlung angenommen") as books:
        if day and (day > books.today or (day != books.today and means is not Ledger.BANK)):
            raise Refused(
                "Nur eine Überweisung kann ein früheres Datum tragen, keine ein späteres.",
                field="day",
            )
        supply, account = current_account(books, contract_id)
        named = [claim.id for wish in wished for claim in account.claims() if claim.is_same(wish)]
        payment = account.receive(
            amount, means, payment_text(means), day or books.today, wished=named
        )
        document = None
        if means is not Ledger.BANK:
            desk = Desk(books)
            document = desk.write(
                DocumentKind.QUITTUNG,
                supply,
                _receipt_parts(account, payment),
                amount=amount,
                kontostand=balance_text(account.balance),
            )
            account.attach(payment, document.id)
        accounts.post(books, [account])
        return Receipt(account.balance, document, debit_warning(account))


def debit_warning(account: Account) -> str:
    if not account.overpaying:
        return ""
    return (
        f"Eine Lastschrift ist schon bei der Bank: {german.euro(account.overpaying)} werden "
        "doppelt gezahlt. Sie werden zum Guthaben und mindern den nächsten Einzug."
    )


def pay_out(
    office: Office, contract_id: int, amount: Money, means: Ledger = Ledger.CASH
) -> Receipt:
    require_amount(amount)
    with office.transaction("Guthaben ausgezahlt") as books:
        supply, account = current_account(books, contract_id)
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


def _receipt_parts(account: Account, payment: Entry) -> dict[str, list[Block]]:
    rows = [
        (account.entries[claim].text, german.euro(amount))
        for (claim, _), amount in account.allocated(payment).items()
    ]
    if rest := account.open[payment.id]:
        rows.append(("Guthaben auf Ihrem Konto", german.euro(-rest)))
    return {
        "betrag": [taken(-payment.amount, payment.ledger)],
        "posten": [Grid(("Verwendet für", "Betrag"), tuple(rows), "lr")],
        "unterschrift": [SIGNED],
    }
