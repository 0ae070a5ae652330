"""The list of issued documents."""

from collections.abc import Collection
from datetime import date

import sqlalchemy as sa

from ewdesk.domain.base.paging import Paging
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.letters.documents import Dispatch, Document
from ewdesk.domain.letters.kinds import Effect, kinds_with
from ewdesk.domain.letters.mail import MailState
from ewdesk.store.base import tables
from ewdesk.store.base.books import Books, Query
from ewdesk.store.base.lists import containing, paged

_doc = tables.document.c
_UNPRINTED = _doc.printed.is_(None), _doc.paper


def _matching(unprinted: bool, text: str) -> Query:
    words = containing(text, _doc.number, _doc.title, tables.partner.c.name)
    query = sa.select(tables.document).outerjoin(tables.partner).where(*words)
    return query.where(*_UNPRINTED) if unprinted else query


def listed(
    books: Books, unprinted: bool, text: str, paging: Paging
) -> list[tuple[Document, Partner | None]]:
    columns = {**_doc, "name": tables.partner.c.name}
    query = paged(_matching(unprinted, text), paging, columns, _doc.id.desc())
    documents = books.records(Document, query)
    partners = books.by_id(Partner, (document.partner_id for document in documents))
    return [(document, partners.get(document.partner_id or 0)) for document in documents]


def listed_ids(books: Books, unprinted: bool, text: str) -> list[int]:
    query = _matching(unprinted, text).with_only_columns(_doc.id).order_by(_doc.id)
    return books.column(query)


def waiting_since(books: Books) -> date | None:
    query = sa.select(_doc.day).where(*_UNPRINTED).order_by(_doc.id).limit(1)
    return books.execute(query).scalar()


def _unsent(query: Query) -> tuple[Query, Query]:
    """Narrowed to the documents that wait for the printer, and to those for the mail server."""
    query, mail = query.where(_doc.printed.is_(None), _doc.received.is_(None)), tables.mail.c
    queued = mail.state == MailState.WAITING, mail.replaces_paper
    return query.where(_doc.paper), query.join(tables.mail).where(*queued)


def contracts_waiting_for(books: Books, effect: Effect) -> set[int]:
    """The contracts with a document of this effect that has not gone out."""
    query = sa.select(_doc.contract_id).where(_doc.kind.in_(kinds_with(effect)))
    return {key for way in _unsent(query) for key in books.column(way)}


def unsent(books: Books, ids: Collection[int]) -> dict[int, Document]:
    """The documents among these that have not gone out."""
    keys = (
        key for way in _unsent(sa.select(_doc.id)) for (key,) in books.selected(way, _doc.id, ids)
    )
    return books.by_id(Document, keys)


def delayed(books: Books, ids: Collection[int]) -> dict[int, Dispatch]:
    """Those of these documents that did not go out on their date, or whose receipt is known."""
    mail = tables.mail.c
    instead = sa.select(mail.id).where(mail.document_id == _doc.id, mail.replaces_paper)
    gone = mail.state.in_([MailState.SENT, MailState.SAVED, MailState.UNKNOWN])
    mailed = instead.where(gone).with_only_columns(sa.func.min(mail.day)).scalar_subquery()
    waiting = _doc.paper | instead.where(mail.state == MailState.WAITING).exists()
    doubtful = _doc.printed.is_(None) | (_doc.printed > _doc.day) | _doc.received.is_not(None)
    query = sa.select(_doc.id, _doc.number, _doc.day, _doc.received, waiting, _doc.printed, mailed)
    found = {}
    for key, number, day, received, waits, *days in books.selected(
        query.where(doubtful), _doc.id, ids
    ):
        posted = min(filter(None, days), default=None if waits else day)
        if received or not posted or posted > day:
            found[key] = Dispatch(number, day, posted, received)
    return found
