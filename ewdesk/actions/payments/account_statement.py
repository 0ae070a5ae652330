"""The statement of a customer's account."""

from datetime import date

from ewdesk.actions.base.office import Office
from ewdesk.actions.customers.account import (
    balance_text,
    current_account,
    items_table,
    request_blocks,
)
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.money import total
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.entries import INTERNAL, Entry
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Block, Grid, Heading


def postings(account: Account) -> list[Entry]:
    """What a statement shows, in order of time."""
    shown = (
        e for e in account.entries.values() if e.kind not in INTERNAL and not account.is_ahead(e)
    )
    return sorted(shown, key=lambda entry: entry.day)


def print_statement(office: Office, contract_id: int, since: date) -> Document:
    with office.transaction("Kontoauszug") as books:
        supply, account = current_account(books, contract_id, whole=True)
        claims = [(c, account.open[c.id]) for c in account.claims() if not account.is_ahead(c)]
        state = f"Ihr Kontostand am {german.day(books.today)}: {balance_text(account.balance)}"
        answer = request_blocks(account.request(), supply.contract.number, f"{state}.")
        parts: dict[str, list[Block]] = {
            "buchungen": [*answer, _postings_table(postings(account), since)],
            "stand": [Heading("Offene Posten"), items_table(claims)] if claims else [],
        }
        desk = Desk(books)
        return desk.write(DocumentKind.KONTOAUSZUG, supply, parts, ab=german.day(since))


def _postings_table(entries: list[Entry], since: date) -> Grid:
    balance = total(entry.amount for entry in entries if entry.day < since)
    rows = [(german.day(since), "Saldo zu Beginn", "", "", german.amount(balance))]
    for entry in (entry for entry in entries if entry.day >= since):
        balance += entry.amount
        claimed = german.amount(entry.amount) if entry.amount > 0 else ""
        credited = german.amount(-entry.amount) if entry.amount < 0 else ""
        rows.append((german.day(entry.day), entry.text, claimed, credited, german.amount(balance)))
    headers = "Datum", "Buchung", "Forderung €", "Gutgeschrieben €", "Saldo €"
    return Grid(headers, tuple(rows), "llrrr")
