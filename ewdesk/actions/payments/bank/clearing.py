"""What a clerk does with the entries that did not book themselves."""

from collections.abc import Mapping, Sequence

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.customers.account import contracts_beside, current_accounts
from ewdesk.actions.payments.bank.booking import Share, book_shares
from ewdesk.actions.payments.bank.clues import Clues
from ewdesk.actions.payments.bank.own_runs import awaited_runs, confirm_run, has_sum, signed_total
from ewdesk.actions.payments.bank.returned_debits import returned_debits
from ewdesk.actions.payments.bank.returns import take_returns
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money, is_amount, total
from ewdesk.domain.base.paging import EVERYTHING, Paging
from ewdesk.domain.base.problems import Refused, require_reason
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.entries import Entry, Kind, Ledger
from ewdesk.domain.payments.sepa import SepaPayment, SepaRun, State
from ewdesk.domain.payments.statements import BankItem, BankPosting, BankState, Payer
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts
from ewdesk.store.payments import sepa, statements

# An item, with the numbers of the contracts that it went to, by their ids.
Listed = tuple[BankItem, dict[int, str]]


def open_items(office: Office) -> list[BankItem]:
    with office.reading() as books:
        return books.find(BankItem, state=BankState.OPEN)


def list_items(office: Office, text: str, paging: Paging = EVERYTHING) -> list[Listed]:
    with office.reading() as books:
        items = statements.bank_items(books, text, paging)
        postings = books.grouped(BankPosting, "bank_item_id", [item.id for item in items])
        contracts = books.by_id(Contract, (p.contract_id for own in postings.values() for p in own))
    return [
        (
            i,
            {
                p.contract_id: contracts[p.contract_id].number
                for p in postings[i.id]
                if not p.undone
            },
        )
        for i in items
    ]


def _open(books: Books, item_id: int) -> BankItem:
    item = books.get(BankItem, item_id)
    if item.state is not BankState.OPEN:
        raise Refused("Dieser Umsatz ist schon erledigt.")
    return item


def _remember(books: Books, iban: str, contract_id: int | None) -> None:
    if iban and not books.count(Payer, iban=iban, contract_id=contract_id):
        books.add(Payer(iban=iban, contract_id=contract_id))


def assign(
    office: Office, item_id: int, shares: Mapping[int, Money], remember: bool = True
) -> None:
    """Book an item to one contract, or split it over several."""
    with office.transaction("Umsatz zugeordnet") as books:
        item = _open(books, item_id)
        if not all(is_amount(part) and part * item.amount > 0 for part in shares.values()):
            raise Refused("Jeder Teilbetrag muss über null liegen und auf Cent lauten.")
        if total(shares.values()) != item.amount:
            raise Refused(
                f"Die Teile ergeben {german.euro(total(shares.values()))}, der Umsatz lautet auf "
                f"{german.euro(item.amount)}."
            )
        whole_return = item.detail.returned and len(shares) == 1
        if whole_return and take_returns(books, returned_debits(books, [item], min(shares))):
            return
        _book(books, item, [([key], part) for key, part in shares.items()], remember=remember)


def fitting_runs(office: Office, item: BankItem) -> list[SepaRun]:
    with office.reading() as books:
        return [run for run in awaited_runs(books) if has_sum(books, run, item.amount)]


def assign_run(office: Office, item_id: int, run_id: int) -> None:
    with office.transaction("Umsatz einem Lauf zugeordnet") as books:
        item = _open(books, item_id)
        run = next(
            (r for r in awaited_runs(books) if r.id == run_id and signed_total(r) == item.amount),
            None,
        )
        if run is None:
            raise Refused("Dieser Lauf wartet nicht auf einen Umsatz in dieser Höhe.")
        books.save(item, confirm_run(books, run, item))


def set_aside(office: Office, item_id: int, always: bool = False) -> None:
    """Other business on the account. With `always`, so is all that comes from this IBAN."""
    with office.transaction("Umsatz beiseitegelegt") as books:
        item = _open(books, item_id)
        books.change(item, state=BankState.ASIDE, note=f"Anderes Geschäft, laut {books.author}")
        if always:
            _remember(books, item.iban, None)


def can_undo(item: BankItem) -> bool:
    """Whether an item can be taken back. Of a run's money, only returns can be mistaken."""
    own_run = item.sepa_run_id or (item.sepa_payment_id and not item.detail.returned)
    return item.state is not BankState.OPEN and not own_run and not item.replaced


def undo(office: Office, item_id: int, reason: str) -> None:
    """Reverse what the item posted and forget its payer. It then waits for a clerk again."""
    require_reason(reason)
    with office.transaction("Zuordnung zurückgenommen", reason) as books:
        item = books.get(BankItem, item_id)
        if not can_undo(item):
            raise Refused("Diese Zuordnung lässt sich nicht zurücknehmen.")
        postings = books.find(BankPosting, bank_item_id=item_id, undone=False)
        loaded = current_accounts(books, list({p.contract_id for p in postings}), whole=True)
        restored: dict[int, Entry] = {}
        for posting in postings:
            account = loaded[posting.contract_id][1]
            entry = account.entries[posting.entry_id]
            if entry.reverses_id:
                restored[account.contract_id] = account.book(
                    Kind.PAYMENT,
                    -entry.amount,
                    Ledger.BANK,
                    "Rücklastschrift war falsch zugeordnet",
                )
            elif entry in account.in_force():
                account.reverse(entry, f"Zuordnung zurückgenommen: {reason}")
            account.settle()
        ids = accounts.post(books, (account for _, account in loaded.values()))
        books.save_all((posting, replace(posting, undone=True)) for posting in postings)
        debits = books.find(SepaPayment, id=item.sepa_payment_id) if restored else []
        for payment in sepa.with_shares(books, debits):
            key = ids[payment.contract_id, restored[payment.contract_id].id]
            books.change(payment, state=State.SETTLED, return_code="", entry_id=key)
        for payer in books.find(Payer, iban=item.iban):
            if payer.contract_id in loaded or (payer.contract_id is None and not loaded):
                books.remove(payer)
        books.change(
            item, state=BankState.OPEN, sepa_payment_id=None, note=f"Zurückgenommen: {reason}"
        )


def assign_customer(office: Office, item_id: int, contract_id: int, remember: bool = True) -> None:
    """Book a payment over all contracts of this one's customer."""
    with office.transaction("Umsatz zugeordnet") as books:
        item, keys = _open(books, item_id), contracts_beside(books, contract_id)
        if item.amount <= 0:
            raise Refused("Auf alle Verträge verteilen lässt sich nur ein Zahlungseingang.")
        _book(books, item, [(keys, item.amount)], remember=remember)


def _book(
    books: Books, item: BankItem, shares: Sequence[tuple[Sequence[int], Money]], *, remember: bool
) -> None:
    documents = [clue.document_id for clue in Clues(books, [item.detail]).of(item.detail)]
    book_shares(books, [Share(item, keys, part, documents) for keys, part in shares])
    books.change(item, state=BankState.BOOKED, note=f"Zugeordnet von {books.author}")
    for keys, _ in shares if remember and item.amount > 0 else ():
        for key in keys:
            _remember(books, item.iban, key)
