"""What one entry of the audit trail has written."""

from collections import defaultdict
from collections.abc import Collection

import sqlalchemy as sa
from msgspec import Struct

from ewdesk.domain.customers.entries import Entry
from ewdesk.domain.customers.invoices import Invoice
from ewdesk.domain.letters.documents import Document
from ewdesk.store.base import tables
from ewdesk.store.base.books import Books
from ewdesk.store.base.schema import TABLES
from ewdesk.store.base.trail import change
from ewdesk.store.operation import history
from ewdesk.store.operation.history import Change


class Written(Struct, frozen=True):
    """A step's `changes`, its new documents and entries, and every table that it wrote."""

    id: int
    changes: list[Change]
    documents: list[Document]
    entries: list[Entry]
    tables: set[str]


def written_by(books: Books, step: int) -> Written:
    names, made = set(), defaultdict[str, list[int]](list)
    for name, created, ids in history.written_in(books, step):
        names.add(name)
        made[name] += ids if created and name in ("document", "entry") else ()
    return Written(
        step,
        books.records(Change, sa.select(change).filter_by(audit_id=step).order_by(change.c.id)),
        books.find_in(Document, "id", made["document"]),
        books.find_in(Entry, "id", made["entry"]),
        names - {"audit", "change"},
    )


def origins(books: Books, record: type[Struct], ids: Collection[int]) -> dict[int, int]:
    """The step that made each of these records."""
    return history.origins(books, TABLES[record], ids)


def steps_that_made(
    books: Books, record: type[Document | Entry], ids: Collection[int]
) -> list[int]:
    return sorted(set(origins(books, record, ids).values()))


def last_step_on(books: Books, record: type[Struct], key: int) -> int:
    """The latest step that changed this record."""
    own = change.c.subject == TABLES[record].name, change.c.record_id == key
    return int(books.execute(sa.select(sa.func.max(change.c.audit_id)).where(*own)).scalar_one())


def billed_since(books: Books, step: int, contract_ids: Collection[int]) -> list[Invoice]:
    """These contracts' standing bills that a later step has issued."""
    bills = books.find_in(Invoice, "contract_id", contract_ids, storno_id=None)
    made = history.origins(books, tables.document, [bill.id for bill in bills])
    return [bill for bill in bills if made.get(bill.id, 0) > step]
