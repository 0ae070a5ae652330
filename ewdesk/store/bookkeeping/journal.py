"""The postings of a period, read from entries and allocations, singly or summed in SQL."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import sqlalchemy as sa
from msgspec import Struct

from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import ZERO
from ewdesk.domain.bookkeeping.chart_of_accounts import Closings, DatevExport
from ewdesk.domain.bookkeeping.journal import (
    MEMORANDA,
    UNBOOKED,
    Origin,
    Posting,
    advance_posting,
    daily_sums,
    entry_postings,
)
from ewdesk.domain.customers.entries import Allocation, Entry, Kind, Ledger
from ewdesk.domain.customers.invoices import BillKind
from ewdesk.store.base.books import Books, Query, Tick, batches
from ewdesk.store.base.tables import allocation, contract, document, entry, invoice

Clause = sa.ColumnElement[Any]

STRIDE = 50_000  # so many ids in one query
claim, credit = entry.alias("claim"), entry.alias("credit")
LINKS = allocation.join(claim, claim.c.id == allocation.c.claim_id).join(
    credit, credit.c.id == allocation.c.credit_id
)
ON_ABSCHLAG = (claim.c.kind == Kind.ABSCHLAG) & credit.c.kind.not_in(MEMORANDA)
_link = allocation.c


def _link_day() -> Clause:
    """When an allocation took effect, which can be before the day it was made.

    A payment counts from its receipt, and other credit from when it met the claim. Money that
    is used anew counts from then. What a returned debit takes back counts from its return.
    """
    earlier, undone, withdrawn = allocation.alias(), entry.alias(), entry.alias()
    freed = sa.exists().where(
        earlier.c.credit_id == _link.credit_id, earlier.c.id < _link.id, earlier.c.amount < ZERO
    )
    claim_went_first = (
        sa.exists()
        .where(withdrawn.c.reverses_id == _link.claim_id, withdrawn.c.id < undone.c.id)
        .correlate_except(withdrawn)
    )
    returned = sa.select(undone.c.day).where(
        undone.c.reverses_id == _link.credit_id, undone.c.day < _link.day, ~claim_went_first
    )
    return sa.case(
        (_link.amount < ZERO, sa.func.coalesce(returned.scalar_subquery(), _link.day)),
        (credit.c.day >= _link.day, _link.day),
        (claim.c.reverses_id.is_(None) & credit.c.reverses_id.is_(None) & freed, _link.day),
        ((credit.c.kind == Kind.PAYMENT) | (claim.c.day <= credit.c.day), credit.c.day),
        (claim.c.day < _link.day, claim.c.day),
        else_=_link.day,
    )


def _paid_before() -> Clause:
    earlier, source = allocation.alias(), entry.alias()
    return (
        sa.select(sa.func.sum(earlier.c.amount))
        .join(source, source.c.id == earlier.c.credit_id)
        .where(earlier.c.claim_id == _link.claim_id, earlier.c.id < _link.id)
        .where(source.c.kind.not_in(MEMORANDA))
        .scalar_subquery()
    )


LINK_DAY, _PAID_BEFORE = _link_day(), _paid_before()


class Late(Struct, frozen=True):
    """An allocation on an Abschlag that a bill had set off already, as after a returned debit.

    The bill's VAT is owed in full, so this moves a plain receivable and no advance. Only a
    Storno makes it an advance again, which is then booked with the entry `storno_id`.
    """

    id: int
    storno_id: int | None
    storno_day: date | None


def load_closings(books: Books) -> Closings:
    return Closings(books.find(DatevExport, closed=True))


def first_posting(books: Books, since: date) -> date | None:
    """The day of the first payment or bill."""
    ledgers = Ledger.BANK, Ledger.CASH, Ledger.CARD, Ledger.ENERGY
    first = sa.select(sa.func.min(entry.c.day)).where(entry.c.day >= since)
    days = (books.execute(first.where(entry.c.ledger == ledger)).scalar() for ledger in ledgers)
    return min(filter(None, days), default=None)


def late_allocations(books: Books) -> list[Late]:
    """The late allocations. A set-off and its reversal date from their own first ones."""
    set_off, storno, other = entry.alias(), entry.alias(), allocation.alias()
    first = sa.select(sa.func.min(other.c.id))
    billed_at = first.where(other.c.credit_id == set_off.c.id).scalar_subquery()
    cancelled_at = first.where(other.c.claim_id == storno.c.id).scalar_subquery()
    query = (
        sa.select(_link.id, storno.c.id, storno.c.day)
        .select_from(LINKS)
        .join(invoice, invoice.c.contract_id == claim.c.contract_id)
        .join(set_off, (set_off.c.document_id == invoice.c.id) & (set_off.c.kind == Kind.SET_OFF))
        .outerjoin(storno, storno.c.reverses_id == set_off.c.id)
        .where(ON_ABSCHLAG, claim.c.day >= invoice.c.start)
        .where((claim.c.day <= invoice.c.end) | (invoice.c.kind == BillKind.FINAL))
        .where(_link.id > billed_at, storno.c.id.is_(None) | (_link.id < cancelled_at))
    )
    reopened = books.column(sa.select(_link.claim_id).where(_link.amount < ZERO))
    return [
        Late(*row)
        for part in batches(sorted(set(reopened)), 500)
        for row in books.execute(query.where(_link.claim_id.in_(part)))
    ]


class _Stride(Struct, frozen=True):
    """The ids above `after` up to `last`. None of them is booked before `earliest`."""

    after: int
    last: int
    earliest: date


class Journal:
    """What is booked from `start` to `end`, with the closings taken into account."""

    def __init__(self, books: Books, start: date, end: date, tick: Tick) -> None:
        self._books, self._start, self._end, self._tick = books, start, end, tick
        self._closings = closings = load_closings(books)
        self._entries = self._strides(Entry, [e.last_entry for e in closings.exports])
        self._links = self._strides(Allocation, [e.last_allocation for e in closings.exports])

    def sums(self) -> list[Posting]:
        """The postings summed for each day, kind, head and rate."""
        return daily_sums(self._summed())

    def singly(self) -> Iterator[Posting]:
        own = entry.c
        query = (
            sa.select(own.day, own.kind, own.ledger, own.taxes, own.amount, contract.c.partner_id)
            .add_columns(contract.c.number, sa.func.coalesce(document.c.number, ""))
            .add_columns(own.text, own.id)
            .join(contract, contract.c.id == own.contract_id)
            .outerjoin(document, document.c.id == own.document_id)
            .order_by(own.id)
        )
        for earliest, conditions in self.entries():
            rows = self._books.execute(query.where(*conditions, own.kind.not_in(UNBOOKED))).all()
            for day, kind, ledger, taxes, amount, *source in rows:
                origin = Origin(day, *source)
                yield from entry_postings(
                    max(day, earliest), kind, ledger, taxes, amount, times=1, origin=origin
                )
        for earliest, advances in self._advances():
            query = advances.add_columns(contract.c.partner_id, contract.c.number, claim.c.text)
            query = query.add_columns(credit.c.id, _link.id).order_by(_link.id)
            found = self._books.execute(query.join(contract, contract.c.id == claim.c.contract_id))
            for day, taxes, before, amount, partner_id, number, text, *ids in found.all():
                text += " erhalten" if amount > 0 else " wieder offen"
                origin = Origin(day, partner_id, number, "", text, *ids)
                yield advance_posting(
                    max(day, earliest), taxes, before or ZERO, amount, times=1, origin=origin
                )

    def entries(self) -> Iterator[tuple[date, list[Clause]]]:
        """Conditions for the period's entries, part by part, each with its earliest day."""
        for done, stride in enumerate(self._entries):
            self._tick(done, len(self._entries) + len(self._links))
            yield stride.earliest, self._within(stride, entry.c.id, entry.c.day)

    def allocations(self) -> Iterator[tuple[date, list[Clause]]]:
        """The same for its allocations, to be selected from LINKS."""
        for done, stride in enumerate(self._links, len(self._entries)):
            self._tick(done, len(self._entries) + len(self._links))
            # None takes effect after it is made, which spares the joins for earlier years.
            recent = [_link.day >= self._start] if stride.earliest < self._start else []
            yield stride.earliest, [*recent, *self._within(stride, _link.id, LINK_DAY)]

    def _summed(self) -> Iterator[Posting]:
        alike = entry.c.day, entry.c.kind, entry.c.ledger, entry.c.taxes
        query = sa.select(*alike, sa.func.sum(entry.c.amount), sa.func.count()).group_by(*alike)
        for earliest, conditions in self.entries():
            rows = self._books.execute(query.where(*conditions, entry.c.kind.not_in(UNBOOKED)))
            for day, *rest, times in rows:
                yield from entry_postings(max(day, earliest), *rest, times=times)
        for earliest, advances in self._advances():
            columns = advances.subquery().c
            rows = self._books.execute(sa.select(*columns, sa.func.count()).group_by(*columns))
            for day, taxes, before, amount, times in rows:
                yield advance_posting(
                    max(day, earliest), taxes, before or ZERO, amount, times=times
                )

    def _advances(self) -> Iterator[tuple[date, Query]]:
        query = sa.select(
            LINK_DAY.label("day"), claim.c.taxes, _PAID_BEFORE.label("before"), _link.amount
        ).select_from(LINKS)
        late = late_allocations(self._books)
        for stride, (earliest, conditions) in zip(self._links, self.allocations(), strict=True):
            skipped = [row.id for row in late if stride.after < row.id <= stride.last]
            yield earliest, query.where(ON_ABSCHLAG, _link.id.not_in(skipped), *conditions)
        for row in late:
            if row.storno_id and row.storno_day:
                day = self._closings.booked(row.storno_day, row.storno_id)
                if self._start <= day <= self._end:
                    yield day, query.where(_link.id == row.id)

    def _strides(self, record: type[Struct], closed_at: list[int]) -> list[_Stride]:
        limits = [0, *closed_at, self._books.next_id(record) - 1]
        days = [date.min, *(export.end + DAY for export in self._closings.exports)]
        return [
            _Stride(after, min(after + STRIDE, last), earliest)
            for first, last, earliest in zip(limits, limits[1:], days, strict=False)
            if earliest <= self._end
            for after in range(first, last, STRIDE)
        ]

    def _within(self, stride: _Stride, key: Clause, day: Clause) -> list[Clause]:
        first = self._start if stride.earliest < self._start else date.min
        return [key > stride.after, key <= stride.last, day.between(first, self._end)]
