"""What must hold in a sound file and in sound books. Each query gives the exceptions."""

from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa

from ewdesk.domain.base.money import ZERO, Money
from ewdesk.domain.customers.entries import Kind, Ledger
from ewdesk.domain.letters.documents import document_number
from ewdesk.domain.letters.kinds import Series
from ewdesk.store.base import guards, trail
from ewdesk.store.base.books import Books, Query
from ewdesk.store.base.tables import (
    allocation,
    archive,
    contract,
    document,
    entry,
    invoice,
    open_item,
)

MOST = 50  # findings of one kind


def is_damaged(books: Books) -> bool:
    """PostgreSQL looks after its own files."""
    if books.connection.dialect.name != "sqlite":
        return False
    return bool(books.execute(sa.text("PRAGMA integrity_check(1)")).scalar() != "ok")


def dangling(books: Books) -> list[str]:
    """The tables with a reference to a row that is gone."""
    if books.connection.dialect.name != "sqlite":
        return []
    return sorted({row[0] for row in books.execute(sa.text("PRAGMA foreign_key_check"))})


def unguarded(books: Books) -> list[str]:
    left_open = books.execute(sa.select(trail.erasing)).first()
    return guards.unguarded(books.connection) + ([trail.erasing.name] if left_open else [])


def wrong_open_items(books: Books) -> list[str]:
    """The contracts whose open items do not follow from their entries and allocations."""
    rest = entry.c.amount - _allocated(allocation.c.claim_id) + _allocated(allocation.c.credit_id)
    wrong = sa.or_(
        sa.func.coalesce(open_item.c.rest, 0) != rest,
        open_item.c.contract_id != entry.c.contract_id,
    )
    return _contracts(books, sa.select(entry.c.contract_id).outerjoin(open_item).where(wrong))


def unbalanced(books: Books) -> list[str]:
    """The contracts with an allocation, a reversal or a bill that does not add up."""
    other, own = entry.alias(), entry.c
    ids = sa.select(own.contract_id)
    settled = _allocated(allocation.c.claim_id) + _allocated(allocation.c.credit_id)
    booked = sa.select(sa.func.coalesce(sa.func.sum(own.amount), 0)).where(
        own.document_id == invoice.c.id, own.kind == Kind.BILL, own.reverses_id.is_(None)
    )
    queries = (
        ids.where(~settled.between(0, sa.func.abs(own.amount))),
        ids.join(allocation, allocation.c.claim_id == own.id)
        .join(other, other.c.id == allocation.c.credit_id)
        .where(other.c.contract_id != own.contract_id),
        ids.join(other, other.c.id == own.reverses_id).where(other.c.amount != -own.amount),
        sa.select(invoice.c.contract_id).where(
            invoice.c.net + invoice.c.vat != booked.scalar_subquery()
        ),
    )
    return sorted({number for query in queries for number in _contracts(books, query)})


def clearing_balance(books: Books) -> Money:
    """What is moved between items or contracts comes to nothing in all."""
    query = sa.select(sa.func.sum(entry.c.amount)).where(entry.c.ledger == Ledger.CLEARING)
    return books.execute(query).scalar() or ZERO


def number_gaps(books: Books) -> Iterator[tuple[str, str]]:
    """The first and the last number of each gap."""
    year = sa.extract("year", document.c.day)
    before = sa.func.lag(document.c.serial, 1, 0).over(
        partition_by=(document.c.series, year), order_by=document.c.serial
    )
    rows = sa.select(
        document.c.series, year.label("year"), before.label("before"), document.c.serial
    )
    own = rows.subquery()
    gaps = sa.select(own).where(own.c.serial > own.c.before + 1).limit(MOST)
    for series, year_, low, high in books.execute(gaps):
        first, last = (document_number(Series(series), int(year_), n) for n in (low + 1, high - 1))
        yield first, last


def unarchived(books: Books) -> list[str]:
    query = sa.select(document.c.number).outerjoin(archive).where(archive.c.id.is_(None))
    return books.column(query.limit(MOST))


def _allocated(side: sa.Column[Any]) -> Any:
    amount = sa.func.coalesce(sa.func.sum(allocation.c.amount), 0)
    return sa.select(amount).where(side == entry.c.id).scalar_subquery()


def _contracts(books: Books, ids: Query) -> list[str]:
    query = sa.select(contract.c.number).where(contract.c.id.in_(ids)).order_by(contract.c.number)
    return books.column(query.limit(MOST))
