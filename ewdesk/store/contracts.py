"""Queries over all contracts."""

from datetime import date

import sqlalchemy as sa

from ewdesk.domain.contracts import TariffChoice
from ewdesk.store.books import Books
from ewdesk.store.tables import contract, tariff_choice


def running(books: Books, day: date, tariff_id: int | None = None) -> list[int]:
    """Those that are supplied on that day or later, and have or had the tariff. By number."""
    own = contract.c
    alive = own.last_day.is_(None) | ((own.last_day >= day) & (own.last_day >= own.start))
    query = sa.select(own.id).where(alive).order_by(own.number)
    if tariff_id:
        query = query.where(
            own.id.in_(sa.select(tariff_choice.c.contract_id).filter_by(tariff_id=tariff_id))
        )
    return list(books.execute(query).scalars())


def ending_terms(books: Books, start: date, end: date) -> list[TariffChoice]:
    """The first terms that end in these days, of contracts that go on under the same choice."""
    own, later = tariff_choice.c, tariff_choice.alias().c
    replaced = sa.exists().where(later.contract_id == own.contract_id, later.start > own.start)
    query = (
        sa.select(tariff_choice)
        .join(contract)
        .where(own.first_term_end.between(start, end), contract.c.last_day.is_(None), ~replaced)
    )
    return books.records(TariffChoice, query.order_by(own.first_term_end))
