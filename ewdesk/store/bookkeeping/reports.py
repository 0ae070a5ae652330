"""The queries behind the reports on runs, sales and quantities."""

from collections.abc import Iterator
from datetime import date

import msgspec
import sqlalchemy as sa

from ewdesk.domain.base.money import Money
from ewdesk.domain.customers.entries import Entry, Kind, Ledger
from ewdesk.domain.customers.invoices import BillingRun
from ewdesk.store.base import tables
from ewdesk.store.base.books import Books, batches, from_row
from ewdesk.store.base.tables import entry, invoice
from ewdesk.store.bookkeeping.journal import Journal, load_closings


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
            (from_row(Entry, values), invoice_id)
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


class RunTotals(msgspec.Struct, frozen=True):
    run: BillingRun
    bills: int
    cancelled: int
    gross: Money


def run_totals(books: Books) -> list[RunTotals]:
    """The billing runs with their sums, the newest first."""
    own = tables.invoice.c
    gross = sa.func.sum(own.net + own.vat, type_=own.net.type)
    query = sa.select(own.run_id, sa.func.count(), sa.func.count(own.storno_id), gross)
    totals = {key: rest for key, *rest in books.execute(query.group_by(own.run_id))}
    return [
        RunTotals(run, *totals[run.id]) for run in books.find(BillingRun)[::-1] if run.id in totals
    ]
