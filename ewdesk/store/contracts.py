"""Queries for changes of prices and terms."""

from datetime import date

import sqlalchemy as sa

from ewdesk.domain.contracts.amendments import Subject
from ewdesk.domain.customers.contracts import Contract
from ewdesk.store.base.books import Books
from ewdesk.store.base.tables import amendment, amendment_notice


def next_change(books: Books, contract_id: int, day: date) -> date | None:
    """Of those that this contract was told about."""
    query = (
        sa.select(sa.func.min(amendment.c.effective))
        .join(amendment_notice)
        .where(amendment_notice.c.contract_id == contract_id, amendment.c.effective >= day)
    )
    return books.execute(query).scalar()


def missed_change(books: Books, contract: Contract, tariff_id: int) -> date | None:
    """A change of prices that passed this contract by, because it was to end before."""
    own = amendment.c
    told = sa.select(amendment_notice.c.amendment_id).filter_by(contract_id=contract.id)
    query = sa.select(sa.func.min(own.effective)).where(
        own.subject == Subject.PRICES,
        own.tariff_id == tariff_id,
        own.completed >= contract.concluded,
        own.effective > (contract.last_day or date.max),
        own.id.not_in(told),
    )
    return books.execute(query).scalar()


def tallies(books: Books) -> dict[int, tuple[int, int]]:
    """Each one's letters and objections."""
    own = amendment_notice.c
    query = sa.select(own.amendment_id, sa.func.count(), sa.func.count(own.objected)).group_by(
        own.amendment_id
    )
    return {key: (letters, objections) for key, letters, objections in books.execute(query)}
