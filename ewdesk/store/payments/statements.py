"""Queries for bank statements and their entries."""

from collections.abc import Collection
from datetime import date

import sqlalchemy as sa

from ewdesk.domain.base.money import Money
from ewdesk.domain.base.paging import Paging
from ewdesk.domain.customers.entries import Entry, Ledger
from ewdesk.domain.payments.statements import BankItem, BankMovement, BankStatement
from ewdesk.domain.payments.till import payment_text
from ewdesk.store.base.books import Books
from ewdesk.store.base.lists import containing, paged
from ewdesk.store.base.tables import (
    bank_item,
    bank_movement,
    bank_posting,
    bank_statement,
    entry,
    open_item,
)


def last_statement(books: Books, account: str | None = None) -> BankStatement | None:
    """One account's latest statement with a closing balance; else the latest of all."""
    own = bank_statement.c
    query = sa.select(bank_statement).order_by(own.until.desc(), own.id.desc()).limit(1)
    if account:
        query = query.where(own.account == account, own.closing.is_not(None))
    return next(iter(books.records(BankStatement, query)), None)


def movements_between(
    books: Books, account: str, first: date, last: date
) -> list[tuple[BankMovement, BankStatement]]:
    found = books.find(BankMovement, bank_movement.c.booked.between(first, last))
    origins = books.by_id(BankStatement, (movement.bank_statement_id for movement in found))
    return [
        (m, origins[m.bank_statement_id])
        for m in found
        if origins[m.bank_statement_id].account == account
    ]


def earlier_contracts(books: Books, ibans: Collection[str]) -> dict[str, set[int]]:
    """The contracts that each account has paid for so far."""
    query = sa.select(bank_item.c.iban, bank_posting.c.contract_id).distinct()
    query = query.select_from(bank_item.join(bank_posting)).where(~bank_posting.c.undone)
    found: dict[str, set[int]] = {}
    for iban, key in books.selected(query, bank_item.c.iban, ibans):
        found.setdefault(iban, set()).add(key)
    return found


def entered_by_hand(books: Books, first: date, last: date) -> dict[tuple[int, Money], list[date]]:
    """The days of the transfers that clerks have entered, by contract and amount."""
    undoing = entry.alias()
    standing = ~sa.exists().where(
        undoing.c.contract_id == entry.c.contract_id, undoing.c.reverses_id == entry.c.id
    )
    found: dict[tuple[int, Money], list[date]] = {}
    text = payment_text(Ledger.BANK)
    for row in books.find(
        Entry, entry.c.day.between(first, last), standing, ledger=Ledger.BANK, text=text
    ):
        found.setdefault((row.contract_id, -row.amount), []).append(row.day)
    return found


def owing(books: Books, contract_ids: Collection[int]) -> set[int]:
    """The contracts among these with an open claim."""
    query = sa.select(open_item.c.contract_id).where(open_item.c.rest > 0)
    return {key for (key,) in books.selected(query, open_item.c.contract_id, contract_ids)}


def bank_items(books: Books, text: str, paging: Paging) -> list[BankItem]:
    own = bank_item.c
    query = sa.select(bank_item).where(*containing(text, sa.cast(own.detail, sa.Text), own.note))
    return books.records(BankItem, paged(query, paging, own, own.booked.desc(), own.id.desc()))
