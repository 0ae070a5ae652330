"""Queries for orders, terminations, and changes of prices and terms."""

from collections.abc import Iterable
from datetime import date

import sqlalchemy as sa

from ewdesk.domain.contracts.amendments import AmendmentNotice, Subject
from ewdesk.domain.customers.contracts import Contract, TariffChoice
from ewdesk.domain.customers.meters import Status
from ewdesk.domain.customers.notice import Termination
from ewdesk.domain.customers.partners import Partner
from ewdesk.store.base import tables
from ewdesk.store.base.books import Books, R
from ewdesk.store.base.schema import TABLES
from ewdesk.store.base.tables import amendment, amendment_notice


def next_change(books: Books, contract_id: int, day: date) -> date | None:
    """The day of the next change that this contract was told about."""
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


def notice_tallies(books: Books) -> dict[int, tuple[int, int]]:
    """Each amendment's numbers of letters and objections."""
    own = amendment_notice.c
    query = sa.select(own.amendment_id, sa.func.count(), sa.func.count(own.objected)).group_by(
        own.amendment_id
    )
    return {key: (letters, objections) for key, letters, objections in books.execute(query)}


def objected_notices(books: Books) -> list[AmendmentNotice]:
    return books.find(AmendmentNotice, amendment_notice.c.objected.is_not(None))


def last_made(books: Books, record: type[R], count: int) -> list[R]:
    return books.find(record, TABLES[record].c.id >= books.next_id(record) - count)


def terminations_since(books: Books, day: date) -> list[Termination]:
    return books.find(Termination, tables.termination.c.received >= day, revoked=False)


def chosen_since(books: Books, tariff_ids: Iterable[int], day: date) -> list[TariffChoice]:
    return books.find_in(TariffChoice, "tariff_id", tariff_ids, tables.tariff_choice.c.start >= day)


def of_the_dead(books: Books) -> list[tuple[Contract, Partner]]:
    """Dead customers' contracts that run on or have credit."""
    own, item = tables.contract.c, tables.open_item.c
    dead = {p.id: p for p in books.find(Partner, tables.partner.c.died.is_not(None))}
    credit = sa.exists().where(item.contract_id == own.id, item.rest < 0)
    found = books.find_in(Contract, "partner_id", dead, own.last_day.is_(None) | credit)
    return [(contract, dead[contract.partner_id]) for contract in found]


def without_start_reading(books: Books, most: int) -> list[Contract]:
    """Contracts made here whose supply has begun, with no bill and no reading up to their start."""
    own, meter, reading = tables.contract.c, tables.meter.c, tables.reading.c
    there = meter.location_id == own.location_id
    read = sa.exists().where(
        there,
        reading.meter_id == meter.id,
        reading.day <= own.start,
        reading.status == Status.VALID,
    )
    remote = sa.exists().where(there, meter.load_curve)
    new = own.id.in_(sa.select(tables.market_notice.c.contract_id)), own.billed_until < own.start
    runs = own.start <= books.today, own.last_day.is_(None) | (own.last_day >= own.start)
    return books.records(
        Contract, sa.select(tables.contract).where(*new, *runs, ~read, ~remote).limit(most)
    )
