"""The list of issued documents."""

from collections.abc import Collection, Sequence
from datetime import date

import sqlalchemy as sa

from ewdesk.domain.documents import Document
from ewdesk.domain.mail import Mail, MailState
from ewdesk.domain.paging import Paging
from ewdesk.domain.partners import Partner
from ewdesk.store import tables
from ewdesk.store.books import Books, Query
from ewdesk.store.lists import containing, paged

_doc = tables.document.c
_UNPRINTED = _doc.printed.is_(None), _doc.paper
_UNMAILED = tables.mail.c.state == MailState.WAITING, tables.mail.c.replaces_paper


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


def contracts_waiting_for(books: Books, kinds: Sequence[str]) -> set[int]:
    """Those with such a document that waits for the printer or the mail server."""
    query = sa.select(_doc.contract_id).where(_doc.received.is_(None), _doc.kind.in_(kinds))
    ways = query.where(*_UNPRINTED), query.join(tables.mail).where(*_UNMAILED)
    return {key for way in ways for key in books.column(way)}


def unsent(books: Books, ids: Collection[int]) -> dict[int, Document]:
    """Those of these documents that wait for the printer or the mail server."""
    queued = {mail.document_id for mail in books.find_in(Mail, "document_id", ids, *_UNMAILED)}
    return {
        key: document
        for key, document in books.by_id(Document, ids).items()
        if document.in_the_house or (key in queued and not (document.printed or document.received))
    }
