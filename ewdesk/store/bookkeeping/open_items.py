"""What was open on any day: today's open items, with all that came later taken back."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import sqlalchemy as sa
from msgspec import Struct

from ewdesk.domain.base.money import ZERO, Money, total
from ewdesk.domain.bookkeeping.journal import MEMORANDA
from ewdesk.domain.customers.entries import Allocation, Entry, Kind
from ewdesk.store.base.books import Books, Tick, batches
from ewdesk.store.base.tables import allocation, contract, entry, invoice, open_item
from ewdesk.store.bookkeeping.journal import (
    LINK_DAY,
    LINKS,
    ON_ABSCHLAG,
    STRIDE,
    Clause,
    claim,
    credit,
    late_allocations,
    load_closings,
)

_link = allocation.c


class OpenItems(Struct, frozen=True):
    """The stored entries with their rests, and the balance that the general ledger has."""

    items: list[tuple[Entry, Money]]
    receivable: Money


def _counts(table: sa.FromClause, day: date, last_entry: int) -> Clause:
    """The condition that an entry counts: an Abschlag once due or billed, whenever stored."""
    own = table.c
    billed = sa.exists().where(
        invoice.c.contract_id == own.contract_id,
        invoice.c.end >= own.day,
        invoice.c.day <= day,
        invoice.c.storno_id.is_(None),
    )
    is_abschlag = own.kind == Kind.ABSCHLAG
    return (own.day <= day) & sa.or_(
        ~is_abschlag & (own.id <= last_entry), is_abschlag & ((own.due <= day) | billed)
    )


def open_items_on(books: Books, day: date, tick: Tick) -> OpenItems:
    closings, newest = load_closings(books), books.next_id(Allocation) - 1
    closing = closings.covering(day)
    last_entry = closing.last_entry if closing else books.next_id(Entry) - 1
    last_link = closing.last_allocation if closing else newest
    booked = (day >= LINK_DAY) & (_link.id <= last_link)
    has_claim, has_credit = (_counts(table, day, last_entry) for table in (claim, credit))

    rests: dict[int, Money] = defaultdict(Decimal)
    still_open = sa.select(open_item.c.id, open_item.c.rest).join(entry)
    rests.update(books.pairs(still_open.where(_counts(entry, day, last_entry))))
    ahead = sa.select(sa.func.min(entry.c.id)).where(~_counts(entry, day, last_entry))
    first = books.execute(ahead).scalar() or last_entry + 1
    later = (
        sa.select(_link.claim_id, _link.credit_id, _link.amount, has_claim, has_credit)
        .add_columns(ON_ABSCHLAG & booked)
        .select_from(LINKS)
        # The first condition needs no join, and leaves few rows for a recent day.
        .where(
            sa.or_(
                _link.day > day,
                _link.id > last_link,
                _link.claim_id >= first,
                _link.credit_id >= first,
            ),
            has_claim | has_credit,
            ~(has_claim & has_credit & booked),
        )
    )
    advanced = ZERO  # received for Abschläge that were not due yet
    for after in range(0, newest, STRIDE):
        tick(after, newest)
        rows = books.execute(later.where(_link.id > after, _link.id <= after + STRIDE))
        for claim_id, credit_id, amount, claim_counts, credit_counts, is_advance in rows:
            if claim_counts:
                rests[claim_id] += amount
            if credit_counts:
                rests[credit_id] -= amount
            if is_advance:
                advanced += amount

    late = [
        row.id
        for row in late_allocations(books)
        if not (row.storno_id and row.storno_day)
        or closings.booked(row.storno_day, row.storno_id) > day
    ]
    for part in batches(late):
        moved = sa.select(sa.func.sum(_link.amount)).select_from(LINKS)
        advanced -= books.execute(moved.where(_link.id.in_(part), booked)).scalar() or ZERO
    entries = books.find_in(Entry, "id", sorted(key for key, rest in rests.items() if rest))
    items = [(row, rests[row.id]) for row in entries]
    return OpenItems(items, advanced + total(r for e, r in items if e.kind not in MEMORANDA))


def posted_months(books: Books, contract_ids: Sequence[int]) -> set[tuple[int, int, int]]:
    """Contract, year and month of each unbilled Abschlag that is stored and not reversed."""
    own = entry.c
    query = (
        sa.select(own.id, own.reverses_id, own.contract_id, own.day)
        .join(contract, contract.c.id == own.contract_id)
        .where(contract.c.id.in_(contract_ids), own.kind == Kind.ABSCHLAG)
        .where(own.day > contract.c.billed_until)
    )
    rows = books.execute(query).all()
    gone = {reverses for _, reverses, _, _ in rows}
    return {(c, day.year, day.month) for key, undoes, c, day in rows if not (undoes or key in gone)}


def contracts_in_credit(books: Books) -> list[int]:
    """The contracts with credit that an Abschlag would use up."""
    query = sa.select(open_item.c.contract_id).join(entry).distinct()
    unused = open_item.c.rest < ZERO, entry.c.kind != Kind.PAYOUT
    return sorted(books.column(query.where(*unused)))
