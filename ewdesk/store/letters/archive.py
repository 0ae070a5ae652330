"""Documents as they were issued."""

import zlib
from collections.abc import Iterator, Sequence
from datetime import date
from typing import TypeVar

import msgspec
import sqlalchemy as sa

from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import Series
from ewdesk.store.base import tables
from ewdesk.store.base.books import Books, batches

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
        found = books.pairs(query)
        yield from (found[key] for key in part)


def figures(books: Books, ids: Sequence[int], shape: type[T]) -> dict[int, T]:
    query = sa.select(_archive.id, _archive.figures).where(_archive.id.in_(ids))
    decode = msgspec.json.Decoder(shape).decode
    return {key: decode(zlib.decompress(packed)) for key, packed in books.execute(query)}
