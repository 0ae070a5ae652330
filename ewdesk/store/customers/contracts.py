"""Conditions on contracts, and queries over all of them."""

from collections.abc import Collection, Iterable
from datetime import date
from typing import Any

import sqlalchemy as sa

from ewdesk.domain.customers.contracts import Contract, TariffChoice
from ewdesk.domain.customers.partners import Partner
from ewdesk.store.base.books import Books
from ewdesk.store.base.tables import contract, tariff_choice

_own = contract.c
# It runs on, or its final bill is still to come.
UNBILLED = _own.last_day.is_(None) | (_own.billed_until < _own.last_day)


def supplied(start: date, end: date) -> Any:
    """The condition that a contract supplies on a day of the period."""
    return (_own.start <= end) & (_own.last_day.is_(None) | (_own.last_day >= start))


def on_tariffs(tariff_ids: Collection[int]) -> Any:
    """The condition that a contract has or had one of these tariffs."""
    choice = tariff_choice.c
    return _own.id.in_(sa.select(choice.contract_id).where(choice.tariff_id.in_(tariff_ids)))


def ids_where(books: Books, *conditions: Any, tariff_id: int | None = None) -> list[int]:
    """The ids of the contracts that meet the conditions, in the order of their numbers."""
    query = sa.select(_own.id).where(*conditions).order_by(_own.number)
    return books.column(query.where(on_tariffs([tariff_id])) if tariff_id else query)


def running(books: Books, day: date, tariff_id: int | None = None) -> list[int]:
    """The contracts that are supplied on that day or later."""
    alive = _own.last_day.is_(None) | ((_own.last_day >= day) & (_own.last_day >= _own.start))
    return ids_where(books, alive, tariff_id=tariff_id)


def supplied_ids(books: Books, start: date, end: date) -> list[int]:
    return ids_where(books, supplied(start, end))


def unbilled_ids(books: Books, before: date, tariff_id: int | None = None) -> list[int]:
    """The contracts with unbilled days up to that one."""
    return ids_where(books, UNBILLED, _own.billed_until < before, tariff_id=tariff_id)


def billing_calendar(books: Books, before: date) -> list[tuple[Contract, int]]:
    """One stand-in for each group of contracts that are billed alike, and the group's size."""
    alike = _own.billed_until, _own.last_day, _own.cycle_months, _own.billing_month
    query = sa.select(sa.func.min(_own.id), sa.func.count()).group_by(*alike)
    sizes = books.pairs(query.where(UNBILLED, _own.billed_until < before))
    return [(stand_in, sizes[key]) for key, stand_in in books.by_id(Contract, sizes).items()]


def contract_names(books: Books, ids: Iterable[int]) -> dict[int, tuple[str, str]]:
    """Each contract's number and customer."""
    contracts = books.by_id(Contract, ids)
    partners = books.by_id(Partner, (c.partner_id for c in contracts.values()))
    return {key: (c.number, partners[c.partner_id].full_name) for key, c in contracts.items()}


def tariff_usage(books: Books) -> dict[int, int]:
    """How many contracts have or had each tariff."""
    choice = tariff_choice.c
    query = sa.select(choice.tariff_id, sa.func.count(choice.contract_id.distinct()))
    return books.pairs(query.group_by(choice.tariff_id))


def ending_terms(books: Books, start: date, end: date) -> list[TariffChoice]:
    """The first terms that end in these days, of contracts that go on under the same choice."""
    choice, later = tariff_choice.c, tariff_choice.alias().c
    replaced = sa.exists().where(
        later.contract_id == choice.contract_id, later.start > choice.start
    )
    query = (
        sa.select(tariff_choice)
        .join(contract)
        .where(choice.first_term_end.between(start, end), _own.last_day.is_(None), ~replaced)
    )
    return books.records(TariffChoice, query.order_by(choice.first_term_end))
