"""The queries behind the reports on sales and quantities."""

from collections.abc import Iterator
from datetime import date

import sqlalchemy as sa

from ewdesk.domain.account import Entry, Kind, Ledger
from ewdesk.domain.contracts import Contract
from ewdesk.domain.partners import Partner
from ewdesk.store.books import Books, batches
from ewdesk.store.journal import Journal, load_closings
from ewdesk.store.tables import contract, entry, invoice


def sales_entries(books: Books, journal: Journal) -> Iterator[list[tuple[Entry, int | None]]]:
    """The period's entries for energy, in batches. A bill's and its Storno's name the Invoice."""
    undone = entry.alias()
    bill = sa.func.coalesce(undone.c.document_id, entry.c.document_id)
    query = (
        sa.select(invoice.c.id, entry)
        .select_from(entry.outerjoin(undone, undone.c.id == entry.c.reverses_id))
        .outerjoin(invoice, (invoice.c.id == bill) & (entry.c.kind == Kind.BILL))
        # As an expression, so that the index on it does not win over the range of ids.
        .where(sa.func.coalesce(entry.c.ledger, entry.c.ledger) == Ledger.ENERGY)
    )
    for _, conditions in journal.entries():
        rows = [
            (Entry(**dict(zip(Entry.__struct_fields__, values, strict=True))), invoice_id)
            for invoice_id, *values in books.execute(query.where(*conditions))
        ]
        yield from map(list, batches(rows, 500))


def booked_bills(books: Books, contract_ids: list[int], day: date) -> set[int]:
    """The bills that stood in the books at the end of that day."""
    closings, own = load_closings(books), entry.c
    query = sa.select(own.id, own.day, own.document_id, own.reverses_id).where(
        own.contract_id.in_(contract_ids), own.kind == Kind.BILL
    )
    rows = [row for row in books.execute(query) if closings.booked(row.day, row.id) <= day]
    cancelled = {row.reverses_id for row in rows}
    return {row.document_id for row in rows if not row.reverses_id and row.id not in cancelled}


def supplied_ids(books: Books, start: date, end: date) -> list[int]:
    """The contracts that supplied on any of those days, by number."""
    own = contract.c
    running = own.start <= end, own.last_day.is_(None) | (own.last_day >= start)
    return list(books.execute(sa.select(own.id).where(*running).order_by(own.number)).scalars())


def contract_names(books: Books, ids: list[int]) -> dict[int, tuple[str, str]]:
    """Each one's number and customer."""
    contracts = books.by_id(Contract, ids)
    partners = books.by_id(Partner, (c.partner_id for c in contracts.values()))
    return {key: (c.number, partners[c.partner_id].full_name) for key, c in contracts.items()}
