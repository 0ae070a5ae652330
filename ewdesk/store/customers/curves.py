"""Load curves and day-ahead prices. Their packed values stay out of the audit trail."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

import sqlalchemy as sa
from msgspec.structs import asdict, replace

from ewdesk.domain.base.money import rounded
from ewdesk.domain.base.quarter_hours import month_quarters, months
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.curves import (
    PLACES,
    CurveMonth,
    PriceMonth,
    Quarters,
    Transmission,
    figure,
    joined,
)
from ewdesk.store.base import tables
from ewdesk.store.base.books import SPOT_MEAN, Books, batches
from ewdesk.store.base.schema import TABLES

Period = tuple[date, date]
_curve, _price = tables.curve_month.c, tables.price_month.c


def curve_months(books: Books, wanted: Mapping[int, Period]) -> dict[int, list[CurveMonth]]:
    """The curves' months by location. With no curve, this costs one look into an index."""
    ids = []
    for part in batches(list(wanted)):
        query = sa.select(_curve.id, _curve.location_id, _curve.month)
        for key, site, month in books.execute(query.where(_curve.location_id.in_(part))):
            if wanted[site][0].replace(day=1) <= month <= wanted[site][1]:
                ids.append(key)
    found: dict[int, list[CurveMonth]] = {}
    for row in books.by_id(CurveMonth, ids).values():
        found.setdefault(row.location_id, []).append(row)
    return found


def price_months(books: Books, start: date = date.min, end: date = date.max) -> list[PriceMonth]:
    rows = books.find(PriceMonth, _price.month.between(start.replace(day=1), end))
    return sorted(rows, key=lambda row: row.month)


def hull(periods: Iterable[tuple[int, Period]]) -> dict[int, Period]:
    """Each key's one period that holds all of its periods."""
    found: dict[int, Period] = {}
    for key, (start, end) in periods:
        first, last = found.get(key, (start, end))
        found[key] = min(first, start), max(last, end)
    return found


def unbilled_months(
    books: Books, contracts: Sequence[Contract]
) -> tuple[dict[int, list[CurveMonth]], list[PriceMonth]]:
    """The contracts' curves by location, and the prices for them."""
    running = (c for c in contracts if not c.fully_billed)
    curves = curve_months(
        books, hull((c.location_id, (c.first_unbilled, c.last_day or date.max)) for c in running)
    )
    firsts = [row.month for own in curves.values() for row in own]
    return curves, price_months(books, min(firsts), max(firsts)) if firsts else []


def overwrite(books: Books, rows: Sequence[CurveMonth | PriceMonth | Transmission]) -> None:
    """Stored rows of one kind, without a copy in the audit trail."""
    if rows:
        table = TABLES[type(rows[0])]
        values = [
            {"key": row.id} | {k: v for k, v in asdict(row).items() if k != "id"} for row in rows
        ]
        books.execute(table.update().where(table.c.id == sa.bindparam("key")), values)


class Curves:
    """The curves that one transaction works on. `save` writes the months that have changed."""

    def __init__(self, books: Books, wanted: Mapping[int, Period]) -> None:
        self._books = books
        loaded = curve_months(books, wanted).items()
        self._months = {site: {row.month: row for row in own} for site, own in loaded}
        self._changed: dict[tuple[int, date], None] = {}

    def get(self, location_id: int, start: date, end: date) -> Quarters:
        return joined(self._months.get(location_id, {}).values(), start, end)

    def put(self, location_id: int, series: Quarters) -> None:
        own = self._months.setdefault(location_id, {})
        for month in months(*series.period):
            whole = _patched(own.get(month), month, series)
            own[month] = CurveMonth(
                id=own[month].id if month in own else 0,
                location_id=location_id,
                month=month,
                firm=whole.firm,
                kwh=figure(sum(whole.values)),
                values=whole.packed(),
            )
            self._changed[location_id, month] = None

    def save(self) -> None:
        _save(self._books, [self._months[site][month] for site, month in self._changed])


def _patched(row: CurveMonth | PriceMonth | None, month: date, series: Quarters) -> Quarters:
    whole = Quarters.unpacked(month, row.values) if row else Quarters.blank(month_quarters(month))
    whole.put(series)
    return whole


def _save(books: Books, rows: Sequence[CurveMonth | PriceMonth]) -> None:
    overwrite(books, [row for row in rows if row.id])
    for row in rows:
        if not row.id:
            books.add(row)


def save_prices(books: Books, series: Quarters) -> None:
    """Store prices, and the mean of the latest twelve months, which forecasts use."""
    known, rows = {row.month: row for row in price_months(books)}, []
    for month in months(*series.period):
        whole = _patched(known.get(month), month, series)
        if whole.firm:
            mean = rounded(Fraction(sum(whole.values), whole.firm * 10**PLACES), 4)
            row = PriceMonth(month=month, firm=whole.firm, mean=mean, values=whole.packed())
            known[month] = replace(row, id=known[month].id) if month in known else row
            rows.append(known[month])
    _save(books, rows)
    year = [known[month] for month in sorted(known)[-12:]]
    per_mwh = sum(Fraction(row.mean) * row.firm for row in year) / sum(row.firm for row in year)
    books.set_setting(SPOT_MEAN, rounded(Fraction(per_mwh) / 10))


def month_totals(books: Books, month: date) -> dict[int, tuple[int, Decimal]]:
    """Each location's billable quarter hours and kWh."""
    query = sa.select(_curve.location_id, _curve.firm, _curve.kwh).where(_curve.month == month)
    return {site: (firm, kwh) for site, firm, kwh in books.execute(query)}


def latest_transmissions(books: Books, limit: int) -> list[Transmission]:
    table = tables.transmission
    query = sa.select(table).order_by(table.c.id.desc()).limit(limit)
    return books.records(Transmission, query)


def known_months(books: Books, location_id: int) -> list[date]:
    query = sa.select(_curve.month).where(_curve.location_id == location_id)
    return books.column(query.order_by(_curve.month.desc()))


def later_transmissions(books: Books, record: Transmission) -> list[Transmission]:
    """The standing curves that came after this one for some of its quarter hours."""
    own, site = tables.transmission.c, record.location_id
    overlapping = own.id > record.id, own.start <= record.end, own.end >= record.start
    return books.find(Transmission, *overlapping, location_id=site, reading_id=None, cancelled=None)
