"""The rows of the audit export's tables, read a part at a time."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import sqlalchemy as sa

from ewdesk.store.base import trail
from ewdesk.store.base.books import Books, Query, Tick
from ewdesk.store.base.tables import allocation, bank_item, contract, document, entry, invoice
from ewdesk.store.bookkeeping.journal import STRIDE, Journal

Rows = Iterator[Sequence[Any]]


def _in_parts(books: Books, query: Query, table: sa.Table, tick: Tick) -> Rows:
    key = table.c.id
    last = books.execute(sa.select(sa.func.max(key))).scalar() or 0
    for after in range(0, last, STRIDE):
        tick(after, last)
        yield from books.execute(
            query.where(key > after, key <= after + STRIDE).order_by(key)
        ).all()


def entries(books: Books, journal: Journal) -> Rows:
    own = entry.c
    query = (
        sa.select(own.id, contract.c.number, own.day, own.due, own.kind, own.text, own.amount)
        .add_columns(document.c.number, own.reverses_id)
        .join(contract, contract.c.id == own.contract_id)
        .outerjoin(document, document.c.id == own.document_id)
        .order_by(own.id)
    )
    for _, conditions in journal.entries():
        yield from books.execute(query.where(*conditions)).all()


def allocations(books: Books, start: date, end: date, tick: Tick) -> Rows:
    own = allocation.c
    query = sa.select(own.id, own.day, own.claim_id, own.credit_id, own.amount)
    return _in_parts(books, query.where(own.day.between(start, end)), allocation, tick)


def invoices(books: Books, start: date, end: date, tick: Tick) -> Rows:
    own = invoice.c
    query = (
        sa.select(own.number, contract.c.number, own.day, own.start, own.end, own.kwh, own.net)
        .add_columns(own.vat, own.paid, document.c.number)
        .join(contract, contract.c.id == own.contract_id)
        .outerjoin(document, document.c.id == own.storno_id)
    )
    return _in_parts(books, query.where(own.day.between(start, end)), invoice, tick)


def invoice_numbers(books: Books, start: date, end: date) -> dict[int, str]:
    own = invoice.c
    query = sa.select(own.id, own.number).where(own.day.between(start, end)).order_by(own.id)
    return books.pairs(query)


def document_ids(books: Books, start: date, end: date) -> list[int]:
    query = sa.select(document.c.id).where(document.c.day.between(start, end))
    return books.column(query.order_by(document.c.id))


def bank_items(books: Books, start: date, end: date, tick: Tick) -> Rows:
    own = bank_item.c
    query = sa.select(own.id, own.booked, own.amount, own.iban, own.detail, own.state)
    query = query.where(own.booked.between(start, end), ~own.replaced)
    for *head, detail, state in _in_parts(books, query, bank_item, tick):
        yield *head, detail.name, detail.text, state


def protocol(books: Books, start: date, end: date, tick: Tick) -> Rows:
    own = trail.audit.c
    query = sa.select(own.id, own.day, own.at, own.author, own.action, own.reason)
    return _in_parts(books, query.where(own.day.between(start, end)), trail.audit, tick)
