"""The queue of e-mails."""

from datetime import date
from typing import Any

import sqlalchemy as sa
from msgspec import Struct

from ewdesk.domain.base.paging import Paging
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.mail import OPEN, Mail, MailState
from ewdesk.store.base.books import Books
from ewdesk.store.base.lists import containing, paged
from ewdesk.store.base.tables import document, mail, partner

_ORDERS = {
    "number": document.c.number,
    "title": document.c.title,
    "name": partner.c.name,
    "state": mail.c.state,
    "day": mail.c.day,
}


class MailRow(Struct, frozen=True):
    mail: Mail
    document: Document
    partner: Partner


def with_documents(books: Books, mails: list[Mail]) -> list[MailRow]:
    documents = books.by_id(Document, (one.document_id for one in mails))
    partners = books.by_id(Partner, (one.partner_id for one in documents.values()))
    pairs = ((one, documents[one.document_id]) for one in mails)
    return [MailRow(one, own, partners[own.partner_id or 0]) for one, own in pairs]


def listed(books: Books, only_open: bool, text: str, paging: Paging) -> list[MailRow]:
    """The mails, by default the newest first; of the open ones, first those needing a clerk."""
    words = containing(text, document.c.number, document.c.title, partner.c.name, mail.c.address)
    query = sa.select(mail).join(document).join(partner).where(*words)
    usual: list[Any] = [mail.c.id.desc()]
    if only_open:
        query = query.where(mail.c.state.in_(OPEN))
        usual.insert(0, mail.c.state == MailState.WAITING)
    return with_documents(books, books.records(Mail, paged(query, paging, _ORDERS, *usual)))


def waiting_ids(books: Books) -> list[int]:
    """The waiting mails. Those put off before come last, so that they hold up no others."""
    query = sa.select(mail.c.id).where(mail.c.state == MailState.WAITING)
    return books.column(query.order_by(mail.c.day.is_not(None), mail.c.id))


def open_counts(books: Books) -> dict[MailState, int]:
    query = sa.select(mail.c.state, sa.func.count()).where(mail.c.state.in_(OPEN))
    return books.pairs(query.group_by(mail.c.state))


def waiting_since(books: Books) -> date | None:
    """The day of the first waiting mail's document."""
    first = sa.select(sa.func.min(mail.c.id)).where(mail.c.state == MailState.WAITING)
    query = sa.select(document.c.day).join(mail)
    return books.execute(query.where(mail.c.id == first.correlate(None).scalar_subquery())).scalar()
