"""Documents as they were issued."""

import zlib
from collections.abc import Iterator, Sequence
from datetime import date
from typing import TypeVar

import msgspec
import sqlalchemy as sa

from ewdesk.domain.documents import Document, Run, Series
from ewdesk.domain.money import Money
from ewdesk.domain.partners import Partner
from ewdesk.store import tables
from ewdesk.store.books import Books, Query, batches

T = TypeVar("T")
_doc, _archive = tables.document.c, tables.archive.c


def next_serial(books: Books, series: Series) -> int:
    """The series' next number in the current year."""
    year = books.today.year
    query = sa.select(sa.func.max(_doc.serial)).where(
        _doc.series == series, _doc.day.between(date(year, 1, 1), date(year, 12, 31))
    )
    return int(books.execute(query).scalar() or 0) + 1


def file_document(books: Books, document: Document, figures: object, pdf: bytes) -> Document:
    stored = books.add(document)
    packed = zlib.compress(msgspec.json.encode(figures), 3)
    books.insert(tables.archive, {"id": stored.id, "figures": packed, "pdf": pdf})
    return stored


def pdfs(books: Books, ids: Sequence[int]) -> Iterator[bytes]:
    for part in batches(ids, 100):
        query = sa.select(_archive.id, _archive.pdf).where(_archive.id.in_(part))
        found = dict(tuple(row) for row in books.execute(query))
        yield from (found[key] for key in part)


def figures(books: Books, ids: Sequence[int], shape: type[T]) -> dict[int, T]:
    query = sa.select(_archive.id, _archive.figures).where(_archive.id.in_(ids))
    decode = msgspec.json.Decoder(shape).decode
    return {key: decode(zlib.decompress(packed)) for key, packed in books.execute(query)}


def attached(books: Books, key: int) -> bytes:
    query = sa.select(tables.attachment_file.c.content).filter_by(id=key)
    return bytes(books.execute(query).scalar_one())


def drop_attached(books: Books, key: int) -> None:
    books.execute(tables.attachment_file.delete().filter_by(id=key))


def _outbox(unprinted: bool, text: str) -> Query:
    query = sa.select(tables.document).outerjoin(tables.partner)
    if unprinted:
        query = query.where(_doc.printed.is_(None), _doc.paper)
    for word in text.split():
        columns = _doc.number, _doc.title, tables.partner.c.name
        query = query.where(sa.or_(*(c.icontains(word, autoescape=True) for c in columns)))
    return query


def outbox(
    books: Books, unprinted: bool, text: str, order: str, descending: bool, offset: int, limit: int
) -> list[tuple[Document, Partner | None]]:
    column = tables.partner.c.name if order == "name" else _doc[order or "id"]
    query = _outbox(unprinted, text).order_by(
        column.desc() if descending or not order else column, _doc.id
    )
    documents = books.records(Document, query.offset(offset).limit(limit))
    partners = books.by_id(Partner, (document.partner_id for document in documents))
    return [(document, partners.get(document.partner_id or 0)) for document in documents]


def outbox_ids(books: Books, unprinted: bool, text: str) -> list[int]:
    query = _outbox(unprinted, text).with_only_columns(_doc.id).order_by(_doc.id)
    return list(books.execute(query).scalars())


class RunTotals(msgspec.Struct, frozen=True):
    run: Run
    bills: int
    cancelled: int
    gross: Money


def run_totals(books: Books) -> list[RunTotals]:
    """Newest first."""
    own = tables.invoice.c
    gross = sa.func.sum(own.net + own.vat, type_=own.net.type)
    query = sa.select(own.run_id, sa.func.count(), sa.func.count(own.storno_id), gross)
    totals = {key: rest for key, *rest in books.execute(query.group_by(own.run_id))}
    return [RunTotals(run, *totals[run.id]) for run in books.find(Run)[::-1] if run.id in totals]


def imported_on(books: Books, sha256: str) -> date | None:
    query = sa.select(tables.imported_file.c.day).filter_by(sha256=sha256)
    return books.execute(query).scalar()


def mark_imported(books: Books, sha256: str) -> None:
    books.insert(tables.imported_file, {"sha256": sha256, "day": books.today})
