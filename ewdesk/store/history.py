"""Reading the audit trail."""

from collections.abc import Collection, Mapping
from datetime import date

import sqlalchemy as sa

from ewdesk.store import tables
from ewdesk.store.books import Books
from ewdesk.store.trail import audit, change


def actions_on(
    books: Books, records: Mapping[str, Collection[int]]
) -> list[tuple[date, str, str, str]]:
    """Day, author, action and reason of what changed these records, by table name."""
    about = (
        (change.c.subject == name) & change.c.record_id.in_(ids) for name, ids in records.items()
    )
    query = sa.select(audit.c.day, audit.c.author, audit.c.action, audit.c.reason).where(
        audit.c.id.in_(sa.select(change.c.audit_id).where(sa.or_(*about)))
    )
    return [
        (row.day, row.author, row.action, row.reason)
        for row in books.execute(query.order_by(audit.c.id))
    ]


def row_name(books: Books, table: sa.Table, key: int) -> str:
    """The number by which a clerk knows the row, or else its id."""
    if "id" not in table.c:
        return ""
    named = tables.document if table in (tables.archive, tables.einvoice) else table
    for name in ("number", "reference", "malo", "code"):
        if name in named.c:
            query = sa.select(named.c[name]).where(named.c.id == key)
            if found := books.execute(query).scalar():
                return str(found)
    return f"Nr. {key}"
