"""Queries over the contracts with a load curve or a dynamic tariff."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import Any

import sqlalchemy as sa

from ewdesk.domain.base.quarter_hours import month_quarters
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.letters.kinds import DocumentKind, Series
from ewdesk.domain.utility.utility import Operator
from ewdesk.store.base import tables
from ewdesk.store.base.books import Books
from ewdesk.store.customers.contracts import ids_where, on_tariffs, supplied
from ewdesk.store.customers.curves import Period

_curve, _price = tables.curve_month.c, tables.price_month.c


def billed_periods(books: Books, tariff_ids: Collection[int]) -> list[Period]:
    """The periods of the standing bills for days on one of these tariffs."""
    bill, choice = tables.invoice.c, tables.tariff_choice.c
    query = sa.select(bill.start, bill.end).where(
        bill.storno_id.is_(None),
        bill.contract_id == choice.contract_id,
        choice.tariff_id.in_(tariff_ids),
        choice.start <= bill.end,
    )
    return [(start, end) for start, end in books.execute(query.distinct())]


def read_by_curve() -> Any:
    """A condition on contracts."""
    meter = tables.meter.c
    sites = sa.select(meter.location_id).where(meter.load_curve, meter.removed.is_(None))
    return tables.contract.c.location_id.in_(sites)


def curve_contracts(
    books: Books, dynamic: Collection[int], start: date, end: date
) -> list[Contract]:
    """A month's contracts with a curve, or a meter or `dynamic` tariff that calls for one."""
    own = tables.contract.c
    delivered = own.location_id.in_(sa.select(_curve.location_id).where(_curve.month == start))
    wanted = read_by_curve() | delivered | on_tariffs(dynamic)
    return books.find(Contract, supplied(start, end), wanted)


def count_incomplete(books: Books, start: date, end: date) -> int:
    """The contracts whose meter was read by curve all month, and whose unbilled curve has gaps."""
    own, meter = tables.contract.c, tables.meter.c
    whole = sa.exists().where(
        _curve.location_id == meter.location_id,
        _curve.month == start,
        _curve.firm == len(month_quarters(start)),
    )
    lacking = sa.select(meter.location_id).where(
        meter.load_curve, meter.removed.is_(None), meter.installed < start, ~whole
    )
    unbilled = own.billed_until < end
    return books.count(Contract, own.location_id.in_(lacking), supplied(end, start), unbilled)


def waits_for_prices(books: Books, dynamic: Collection[int], month: date, end: date) -> bool:
    query = sa.select(_price.firm).where(_price.month == month)
    if not dynamic or books.execute(query).scalar() == len(month_quarters(month)):
        return False
    own = tables.contract.c
    conditions = on_tariffs(dynamic), supplied(month, end), own.billed_until < end
    return books.count(Contract, *conditions) > 0


def grid_operators(books: Books) -> list[Operator]:
    return books.column(sa.select(tables.location.c.grid_operator).distinct())


def information_due(books: Books, end: date, among: Sequence[int] | None = None) -> list[int]:
    """The contracts whose interval ends on that day, with no bill and no information for it.

    Who is read by curve is informed monthly, § 40b (3) EnWG. Version 0.1.0 stored no `until`.
    """
    own, document = tables.contract.c, tables.document.c
    since = 12 + end.month - own.billing_month
    chosen = sa.or_(*((own.information_months == n) & (since % n == 0) for n in (1, 3, 6)))
    told = sa.select(document.contract_id).where(
        document.series == Series.LETTER,
        document.day > end,
        document.kind == DocumentKind.ABRECHNUNGSINFORMATION,
        sa.func.coalesce(document.until, end) == end,
        document.contract_id.is_not(None),
    )
    unbilled = own.billed_until < end, own.last_day.is_(None) | (own.last_day > end)
    regular = chosen | read_by_curve(), since % own.cycle_months != 0
    asked = () if among is None else [own.id.in_(among)]
    return ids_where(books, *regular, *unbilled, *asked, own.id.not_in(told))
