"""Queries for billing."""

import sqlalchemy as sa

from ewdesk.store.base.books import Books
from ewdesk.store.base.tables import contract, partner
from ewdesk.store.customers.contracts import UNBILLED


def businesses_on_paper(books: Books) -> int:
    """The partners who are still to be billed with an e-invoice, and have not chosen e-mail."""
    business = sa.or_(contract.c.business, partner.c.leitweg_id != "")
    query = sa.select(sa.func.count(partner.c.id.distinct())).join_from(contract, partner)
    return int(books.execute(query.where(UNBILLED, business, ~partner.c.by_mail)).scalar_one())
