"""Queries for changes of prices and terms."""

from datetime import date

import sqlalchemy as sa

from ewdesk.store.books import Books
from ewdesk.store.tables import amendment, amendment_notice


def next_change(books: Books, contract_id: int, day: date) -> date | None:
    """Of those that this contract was told about."""
    query = (
        sa.select(sa.func.min(amendment.c.effective))
        .join(amendment_notice)
        .where(amendment_notice.c.contract_id == contract_id, amendment.c.effective >= day)
    )
    return books.execute(query).scalar()


def tallies(books: Books) -> dict[int, tuple[int, int]]:
    """Each one's letters and objections."""
    own = amendment_notice.c
    query = sa.select(own.amendment_id, sa.func.count(), sa.func.count(own.objected)).group_by(
        own.amendment_id
    )
    return {key: (letters, objections) for key, letters, objections in books.execute(query)}
