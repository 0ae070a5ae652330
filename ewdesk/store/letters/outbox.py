"""The issued documents: which wait, for whom, and when the others went out."""

from collections.abc import Collection
from datetime import date
from typing import Any

import sqlalchemy as sa

from ewdesk.domain.base.paging import Paging
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.letters.documents import Dispatch, Document, Tray
from ewdesk.domain.letters.kinds import (
    Audience,
    DocumentKind,
    Effect,
    Series,
    kinds_for,
    kinds_with,
)
from ewdesk.domain.letters.mail import GONE, MailState
from ewdesk.store.base import tables
from ewdesk.store.base.books import Books
from ewdesk.store.base.lists import containing, paged
from ewdesk.store.base.schema import Query
from ewdesk.store.base.trail import change

_doc, _mail = tables.document.c, tables.mail.c
_OPEN = _doc.received.is_(None) & _doc.withdrawn.is_(None)
_ON_PAPER = _doc.printed.is_(None) & _doc.paper & _OPEN
_later = tables.document.alias().c
# Whoever has restored the supply had the order, even if nobody recorded its receipt.
_ANSWERED = sa.exists().where(
    _later.contract_id == _doc.contract_id,
    _later.id > _doc.id,
    _later.kind == DocumentKind.ENTSPERRT,
)
_URGENT = _doc.kind.in_(kinds_with(Effect.URGENT)) & _OPEN & ~_ANSWERED
_TRAYS: dict[Tray, Any] = {
    Tray.POST: _ON_PAPER
    & _doc.kind.in_(kinds_for(Audience.CUSTOMER))
    & _doc.print_batch_id.is_(None),
    Tray.ORDERS: (_ON_PAPER & _doc.kind.in_(kinds_for(Audience.THIRD_PARTY))) | _URGENT,
    Tray.WAITING: _ON_PAPER & _doc.kind.not_in(kinds_for(Audience.HOUSE)),
    Tray.HOUSE: _doc.kind.in_(kinds_for(Audience.HOUSE)),
    Tray.ALL: sa.true(),
}


def _matching(tray: Tray, text: str) -> Query:
    words = containing(text, _doc.number, _doc.title, tables.partner.c.name)
    return sa.select(tables.document).outerjoin(tables.partner).where(_TRAYS[tray], *words)


def listed(
    books: Books, tray: Tray, text: str, paging: Paging
) -> list[tuple[Document, Partner | None]]:
    columns = {**_doc, "name": tables.partner.c.name}
    query = paged(_matching(tray, text), paging, columns, _doc.id.desc())
    documents = books.records(Document, query)
    partners = books.by_id(Partner, (document.partner_id for document in documents))
    return [(document, partners.get(document.partner_id or 0)) for document in documents]


def listed_ids(books: Books, tray: Tray, text: str = "") -> list[int]:
    return books.column(_matching(tray, text).with_only_columns(_doc.id).order_by(_doc.id))


def tally(books: Books, tray: Tray) -> tuple[int, date | None]:
    """How many documents lie there, and the oldest one's day."""
    query = sa.select(sa.func.count(), sa.func.min(_doc.day)).where(_TRAYS[tray])
    count, since = books.execute(query).one()
    return count, since


def _unsent(query: Query) -> tuple[Query, Query]:
    """Narrowed to the documents that wait on paper, and to those for the mail server."""
    queued = _mail.state == MailState.WAITING, _mail.replaces_paper, _doc.printed.is_(None)
    return query.where(_ON_PAPER), query.join(tables.mail).where(*queued, _OPEN)


def contracts_waiting_for(books: Books, effect: Effect) -> set[int]:
    """The contracts with a document of this effect that has not gone out."""
    query = sa.select(_doc.contract_id).where(_doc.kind.in_(kinds_with(effect)))
    return {key for way in _unsent(query) for key in books.column(way)}


def unsent(books: Books, ids: Collection[int]) -> dict[int, Document]:
    """The documents among these that wait to go out."""
    keys = (
        key for way in _unsent(sa.select(_doc.id)) for (key,) in books.selected(way, _doc.id, ids)
    )
    return books.by_id(Document, keys)


def gone_out(books: Books, ids: Collection[int]) -> set[int]:
    """The documents among these that have left the house in any way, or may have."""
    mailed = sa.exists().where(_mail.document_id == _doc.id, _mail.state.in_(GONE))
    gone = _doc.printed.is_not(None) | _doc.received.is_not(None) | mailed
    return {key for (key,) in books.selected(sa.select(_doc.id).where(gone), _doc.id, ids)}


def last_letters(books: Books, contract_ids: Collection[int]) -> dict[int, int]:
    """Each contract's latest document to the customer that holds, receipts aside."""
    query = sa.select(_doc.contract_id, sa.func.max(_doc.id)).group_by(_doc.contract_id)
    holding = _doc.withdrawn.is_(None), _doc.series.in_([Series.INVOICE, Series.LETTER])
    query = query.where(_doc.kind.in_(kinds_for(Audience.CUSTOMER)), *holding)
    return dict(tuple(row) for row in books.selected(query, _doc.contract_id, contract_ids))


def delayed(books: Books, ids: Collection[int]) -> dict[int, Dispatch]:
    """Those of these documents that did not go out on their date, or whose receipt is known."""
    instead = sa.select(_mail.id).where(_mail.document_id == _doc.id, _mail.replaces_paper)
    gone = instead.where(_mail.state.in_(GONE))
    mailed = gone.with_only_columns(sa.func.min(_mail.day)).scalar_subquery()
    waiting = _doc.paper | instead.where(_mail.state == MailState.WAITING).exists()
    doubtful = _doc.printed.is_(None) | (_doc.printed > _doc.day) | _doc.received.is_not(None)
    own = _doc.id, _doc.number, _doc.day, _doc.received, _doc.withdrawn
    query, found = sa.select(*own, waiting, _doc.printed, mailed).where(doubtful), {}
    for key, number, day, received, withdrawn, waits, *days in books.selected(query, _doc.id, ids):
        posted = min(filter(None, days), default=None if waits or withdrawn else day)
        if received or not posted or posted > day:
            found[key] = Dispatch(number, day, posted, received, bool(withdrawn))
    return found


def still_holds(table: sa.Table) -> Any:
    """The condition that a row's document has not been withdrawn."""
    return ~sa.exists().where(_doc.id == table.c.document_id, _doc.withdrawn.is_not(None))


def count_withdrawn(books: Books, first: int, last: int) -> int:
    return books.count(Document, _doc.id.between(first, last), _doc.withdrawn.is_not(None))


def waiting_for_changed_partners(books: Books) -> list[Document]:
    """The customers' post for those whose record has ever been changed."""
    own = change.c.subject == "partner", change.c.record_id == _doc.partner_id
    changed = sa.exists().where(*own, change.c.before.is_not(None))
    return books.records(Document, sa.select(tables.document).where(_TRAYS[Tray.POST], changed))
