"""The queue of e-mails."""

from datetime import date

import sqlalchemy as sa
from msgspec import Struct

from ewdesk.domain.documents import Document
from ewdesk.domain.mail import OPEN, Mail, MailState
from ewdesk.domain.partners import Partner
from ewdesk.store.books import Books
from ewdesk.store.tables import contract, document, mail, partner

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


def listed(
    books: Books, only_open: bool, text: str, order: str, descending: bool, offset: int, limit: int
) -> list[MailRow]:
    """Unless it is sorted, the newest come first; of the open ones, those that need a clerk."""
    query = sa.select(mail).join(document).join(partner)
    if only_open:
        query = query.where(mail.c.state.in_(OPEN))
    for word in text.split():
        columns = document.c.number, document.c.title, partner.c.name, mail.c.address
        query = query.where(sa.or_(*(c.icontains(word, autoescape=True) for c in columns)))
    if order:
        query = query.order_by(_ORDERS[order].desc() if descending else _ORDERS[order])
    elif only_open:
        query = query.order_by(mail.c.state == MailState.WAITING)
    query = query.order_by(mail.c.id.desc()).offset(offset).limit(limit)
    return with_documents(books, books.records(Mail, query))


def waiting_ids(books: Books) -> list[int]:
    """Those that were put off before come last, so that they hold up no others."""
    query = sa.select(mail.c.id).where(mail.c.state == MailState.WAITING)
    return list(books.execute(query.order_by(mail.c.day.is_not(None), mail.c.id)).scalars())


def open_counts(books: Books) -> dict[MailState, int]:
    query = sa.select(mail.c.state, sa.func.count()).where(mail.c.state.in_(OPEN))
    return dict(tuple(row) for row in books.execute(query.group_by(mail.c.state)))


def waiting_since(books: Books) -> date | None:
    """The day of the first waiting mail's document."""
    first = sa.select(sa.func.min(mail.c.id)).where(mail.c.state == MailState.WAITING)
    query = sa.select(document.c.day).join(mail)
    return books.execute(query.where(mail.c.id == first.correlate(None).scalar_subquery())).scalar()


def businesses_on_paper(books: Books) -> int:
    """The partners who are still to be billed with an e-invoice, and have not chosen e-mail."""
    unbilled = sa.or_(contract.c.last_day.is_(None), contract.c.billed_until < contract.c.last_day)
    business = sa.or_(contract.c.business, partner.c.leitweg_id != "")
    query = sa.select(sa.func.count(partner.c.id.distinct())).join_from(contract, partner)
    return int(books.execute(query.where(unbilled, business, ~partner.c.by_mail)).scalar_one())
