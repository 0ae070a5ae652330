"""Putting an account right: reversal, transfer, payout and write-off."""

from itertools import permutations

from ewdesk.actions.base.office import Office
from ewdesk.actions.customers.account import (
    contracts_beside,
    current_account,
    current_accounts,
    find_claim,
)
from ewdesk.actions.customers.charges import cancel_invoice, set_aside_all
from ewdesk.actions.letters import dispatch
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money
from ewdesk.domain.base.problems import Refused, require_amount, require_reason
from ewdesk.domain.base.users import Right
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.entries import Entry, Kind, Ledger, sum_of, written_off_taxes
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import Series
from ewdesk.domain.payments.sepa import SepaPayment
from ewdesk.domain.payments.statements import BankPosting
from ewdesk.store.customers import accounts

REVERSIBLE = frozenset(
    {
        Kind.PAYMENT,
        Kind.REFUND,
        Kind.FEE,
        Kind.INTEREST,
        Kind.PENALTY,
        Kind.EINMALZAHLUNG,
        Kind.OPENING,
        Kind.WRITE_OFF,
    }
)


def reverse_entry(office: Office, shown: Entry, reason: str) -> Document | None:
    """An entry that was invoiced gets a Storno."""
    office.require(Right.BOOKKEEPING)
    require_reason(reason)
    with office.transaction("Buchung storniert", reason) as books:
        supply, account = current_account(books, shown.contract_id, whole=True)
        if shown.kind not in REVERSIBLE or shown not in account.in_force():
            raise Refused("Diese Buchung lässt sich hier nicht stornieren, oder sie ist es schon.")
        from_bank = books.count(BankPosting, entry_id=shown.id) or books.count(
            SepaPayment, entry_id=shown.id
        )
        if shown.ledger is Ledger.DEPOSITS or (from_bank and shown.kind is not Kind.FEE):
            raise Refused(
                "Diese Buchung stammt aus einem Kontoauszug, einem SEPA-Lauf oder einer "
                "Sicherheit. Bitte nehmen Sie sie dort zurück."
            )
        document = cancel_entry(Desk(books), supply, account, shown, reason)
        account.settle()
        accounts.post(books, [account])
        return document


def cancel_entry(
    desk: Desk, supply: Supply, account: Account, entry: Entry, reason: str
) -> Document | None:
    """Reverse an entry, with a Storno if it was invoiced. Needs the whole account."""
    origin = desk.books.get(Document, entry.document_id) if entry.document_id else None
    if origin and origin.series is Series.INVOICE:
        return cancel_invoice(desk, supply, account, origin, reason)
    if origin and origin.series is Series.RECEIPT:
        dispatch.withdraw(desk.books, [origin])
    account.reverse(entry, f"Storno: {entry.text} ({reason})")
    return None


def transfer_credit(
    office: Office, source_id: int, target_id: int, amount: Money, reason: str
) -> None:
    require_amount(amount)
    require_reason(reason)
    if source_id == target_id:
        raise Refused("Bitte einen anderen Vertrag angeben.", field="target")
    with office.transaction("Umbuchung", reason) as books:
        (_, source), (_, target) = current_accounts(books, [source_id, target_id]).values()
        _transfer(source, target, amount, reason)
        accounts.post(books, [source, target])


def spread_credit(
    office: Office, contract_id: int, *, trial: bool = False
) -> list[tuple[str, str, Money]]:
    """Pay what a customer has overdue from the credit on their other contracts.

    Returns from which contract to which how much is moved.
    """
    with office.transaction("Guthaben verteilt", trial=trial) as books:
        own = list(accounts.accrued(books, contracts_beside(books, contract_id)).values())
        moved = []
        for target, source in permutations(own, 2):
            if source.credit and (amount := min(source.credit, sum_of(target.overdue()))):
                _transfer(source, target, amount, "Guthaben desselben Kunden")
                moved.append((source.contract.number, target.contract.number, amount))
        if not moved:
            raise Refused(
                "Dieser Kunde hat kein Guthaben, das sich auf einen Rückstand buchen ließe."
            )
        accounts.post(books, own)
        return moved


def _transfer(source: Account, target: Account, amount: Money, reason: str) -> None:
    text = f"Umbuchung auf Vertrag {target.contract.number}: {reason}"
    take_credit(source, Kind.TRANSFER, amount, Ledger.CLEARING, text)
    text = f"Umbuchung von Vertrag {source.contract.number}: {reason}"
    target.book(Kind.TRANSFER, -amount, Ledger.CLEARING, text)
    target.settle()


def take_credit(account: Account, kind: Kind, amount: Money, ledger: Ledger, text: str) -> Entry:
    """Book an entry against credit. A refund takes a payout first; all else takes it last, and the
    latest payment first, because it is the one that went astray."""
    credits = sorted(account.credits(), key=lambda credit: credit.kind is not Kind.PAYOUT)
    if kind is not Kind.REFUND:
        credits.reverse()
    if amount > (available := -account.rest_of(credits)):
        raise Refused(f"Das Guthaben beträgt nur {german.euro(available)}.", field="amount")
    entry = account.book(kind, amount, ledger, text)
    for credit in credits:
        account.allocate(credit, entry)
    return entry


def request_payout(office: Office, contract_id: int) -> Money:
    """Set all credit aside for the next refund run."""
    with office.transaction("Guthaben zur Auszahlung vorgemerkt") as books:
        _, account = current_account(books, contract_id)
        if not (credit := account.credit):
            raise Refused("Dieser Vertrag hat kein Guthaben.")
        set_aside_all(account)
        accounts.post(books, [account])
        return credit


def write_off(office: Office, shown: Entry, amount: Money, reason: str) -> None:
    office.require(Right.BOOKKEEPING)
    require_amount(amount)
    require_reason(reason)
    with office.transaction("Forderung ausgebucht", reason) as books:
        supply, account = current_account(books, shown.contract_id)
        claim = find_claim(account, shown)
        if claim.kind is Kind.ABSCHLAG and claim.day > supply.contract.billed_until:
            raise Refused(
                "Ein Abschlag geht in der nächsten Rechnung auf. Ausbuchen lässt sich erst "
                "deren Betrag."
            )
        if claim.id in account.under_way:
            raise Refused(
                "Für diesen Posten ist eine Lastschrift unterwegs. Bitte den Kontoauszug abwarten."
            )
        if amount > account.open[claim.id]:
            raise Refused(f"Offen sind nur {german.euro(account.open[claim.id])}.", field="amount")
        entry = account.book(
            Kind.WRITE_OFF,
            -amount,
            Ledger.BAD_DEBTS,
            f"Ausgebucht: {reason}",
            written_off_taxes(claim, amount),
        )
        account.allocate(entry, claim)
        accounts.post(books, [account])
