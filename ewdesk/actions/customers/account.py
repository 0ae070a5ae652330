"""A contract's account as it stands today."""

from collections.abc import Iterable, Sequence
from datetime import date

from ewdesk.actions.base.office import Office
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money, total
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.entries import Entry, Items, sum_of
from ewdesk.domain.customers.request import PaymentRequest
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.letter import Block, Grid, Highlight, Prose, Transfer
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts
from ewdesk.store.customers.supplies import supplies_by_id


def current_accounts(
    books: Books, ids: Sequence[int], whole: bool = False, until: date | None = None
) -> dict[int, tuple[Supply, Account]]:
    """Load accounts with the Abschläge that have fallen due, posted before or not."""
    supplies = supplies_by_id(books, ids, metering=False)
    loaded = accounts.load_accounts(books, ids, whole=whole, supplies=supplies)
    for account in loaded.values():
        account.accrue(until)
    return {s.contract.id: (s, loaded[s.contract.id]) for s in supplies}


def current_account(books: Books, contract_id: int, whole: bool = False) -> tuple[Supply, Account]:
    return current_accounts(books, [contract_id], whole)[contract_id]


def account_of(office: Office, contract_id: int) -> Account:
    with office.reading() as books:
        return current_account(books, contract_id, whole=True)[1]


def balance_text(balance: Money) -> str:
    if not balance:
        return "ausgeglichen"
    return f"{german.euro(abs(balance))} {'offen' if balance > 0 else 'Guthaben'}"


def items_table(
    items: Iterable[tuple[Entry, Money]], day: str = "Fällig am", sum_text: str = "Zusammen"
) -> Grid:
    listed = sorted(items, key=lambda item: item[0].due)
    rows = [(claim.text, german.day(claim.due), german.euro(amount)) for claim, amount in listed]
    rows.append((sum_text, "", german.euro(total(amount for _, amount in listed))))
    return Grid(("Posten", day, "Betrag"), tuple(rows), "llr", totals=1)


def find_claim(account: Account, shown: Entry) -> Entry:
    """The open claim that a clerk has picked from an earlier view of the account."""
    for claim in account.claims():
        if claim.is_same(shown):
            return claim
    raise Refused(f"„{shown.text}“ ist nicht mehr offen. Bitte die Ansicht neu laden.")


def request_blocks(request: PaymentRequest, reference: str, note: str = "") -> list[Block]:
    """A letter's one answer to "what must I do?"."""
    texts = (
        request.items_text if request.transfers and not request.debits else "",
        note,
        request.remarks,
    )
    answer = Highlight(f"{request.transfer_text}.", " ".join(filter(None, texts)))
    return [answer, Transfer(request.to_transfer, reference)] if request.transfers else [answer]


def post_with(books: Books, document: Document, changed: Iterable[Account]) -> Document:
    """Store accounts with the letter that tells the customer of their change."""
    for account in (changed := list(changed)):
        account.issued(document.id)
    accounts.post(books, changed)
    return document


def contracts_beside(books: Books, contract_id: int) -> list[int]:
    """All contracts of this one's customer, with itself."""
    partner_id = books.get(Contract, contract_id).partner_id
    return [contract.id for contract in books.find(Contract, partner_id=partner_id)]


def demand_blocks(account: Account, items: Items, by: date) -> list[Block]:
    """Demand overdue items, and say beside it what else the account asks for."""
    amount, reference = sum_of(items), f"Mahnung {account.contract.number}"
    account.demand(items, by)
    request = account.request(date.min)
    coming = PaymentRequest(tuple(pair for pair in request.transfers if pair[0] != date.min))
    more = (
        f"Dazu kommt, was noch nicht fällig ist: {coming.transfer_text}."
        if coming.transfers
        else ""
    )
    title = f"Bitte zahlen Sie {german.euro(amount)} bis zum {german.day(by)}."
    return [Highlight(title, f"{more} {request.remarks}".strip()), Transfer(amount, reference)]


def accounts_beside(office: Office, contract_id: int) -> list[Account]:
    with office.reading() as books:
        return list(accounts.accrued(books, contracts_beside(books, contract_id)).values())


def open_beside(account: Account) -> list[Block]:
    """For a letter about something else: what the account asks for, if anything."""
    request = account.request()
    if not (request.transfers or request.debits):
        return []
    transfer = f"{request.transfer_text}." if request.transfers else ""
    texts = "Unabhängig davon ist noch etwas offen.", transfer, request.remarks, request.items_text
    return [Prose(" ".join(filter(None, texts)))]


def rates_by_transfer(account: Account) -> list[Block]:
    text = "Bitte überweisen Sie auch die Raten Ihres Ratenplans zu den vereinbarten Terminen."
    return [Prose(text)] if account.ratenplan and account.ratenplan.collect else []
