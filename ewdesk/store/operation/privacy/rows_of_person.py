"""Which rows belong to a person. Foreign keys lead to most of them."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from typing import Any

import sqlalchemy as sa

from ewdesk.domain.base.dates import DAY, month_end
from ewdesk.domain.customers.contracts import Contract
from ewdesk.store.base import tables
from ewdesk.store.base.books import Books
from ewdesk.store.base.schema import metadata

Rows = dict[sa.Table, set[int]]


def _owners(table: sa.Table) -> list[tuple[sa.Column[Any], sa.Table]]:
    """A row that names a partner or a contract is theirs; any other goes with what it refers to."""
    keys = [(key.parent, key.column.table) for key in table.foreign_keys]
    named = [pair for pair in keys if pair[0].name in ("partner_id", "contract_id")]
    return named or [pair for pair in keys if pair[1] not in (tables.partner, table)]


# A location outlives its customers, and so does what describes it.
PLACES = (tables.location, tables.meter, tables.stop, tables.installation)
_WALK = {
    table: _owners(table)
    for table in metadata.sorted_tables
    if "id" in table.c and table not in PLACES
}


def roles() -> list[sa.Column[Any]]:
    """The references to a partner as someone else's owner, installer or the like."""
    keys = (key for table in metadata.sorted_tables for key in table.foreign_keys)
    return [
        k.parent
        for k in keys
        if k.column.table is tables.partner
        and k.parent.name not in ("partner_id", "merged_into_id")
    ]


def _ids(
    books: Books, wanted: Any, column: Any, ids: Collection[Any], *conditions: Any
) -> set[Any]:
    return {row[0] for row in books.selected(sa.select(wanted).where(*conditions), column, ids)}


def holdings(books: Books, partner_ids: Iterable[int], until: date = date.max) -> Rows:
    """Bank items that only an IBAN ties to them count if they were booked by `until`."""
    own: Rows = defaultdict(set, {tables.partner: set(partner_ids)})
    own[tables.partner] |= _ids(
        books, tables.partner.c.id, tables.partner.c.merged_into_id, own[tables.partner]
    )
    for table, owners in _WALK.items():
        for column, parent in owners:
            own[table] |= _ids(books, table.c.id, column, own[parent])
    _add_bank(books, own, until)
    _add_metering(books, own)
    return own


def places(books: Books, own: Rows) -> Rows:
    sites = _ids(books, tables.contract.c.location_id, tables.contract.c.id, own[tables.contract])
    sites |= _ids(books, tables.location.c.id, tables.location.c.owner_id, own[tables.partner])
    parts = {table: _ids(books, table.c.id, table.c.location_id, sites) for table in PLACES[1:]}
    return {tables.location: sites, **parts}


def _add_bank(books: Books, own: Rows, until: date) -> None:
    item, posting, mandate = tables.bank_item.c, tables.bank_posting.c, tables.mandate.c
    items = own[tables.bank_item]
    items |= _ids(
        books, posting.bank_item_id, posting.id, own[tables.bank_posting], ~posting.undone
    )
    ibans = _ids(books, mandate.iban, mandate.id, own[tables.mandate]) - {""}
    holders = books.selected(sa.select(mandate.iban, mandate.partner_id), mandate.iban, ibans)
    ibans -= {iban for iban, partner_id in holders if partner_id not in own[tables.partner]}
    unposted = ~sa.exists().where(posting.bank_item_id == item.id, ~posting.undone)
    items |= _ids(books, item.id, item.iban, ibans, unposted, item.booked <= until)
    own[tables.bank_movement] |= _ids(books, item.bank_movement_id, item.id, items)
    payer = tables.payer.c
    own[tables.payer] |= _ids(books, payer.id, payer.iban, ibans, payer.contract_id.is_(None))


def _add_metering(books: Books, own: Rows) -> None:
    """What was measured in their time at a location; of curves, the months that were theirs."""
    reading, meter, contract, curve = (
        tables.reading.c,
        tables.meter.c,
        tables.contract.c,
        tables.curve_month.c,
    )
    contracts = books.by_id(Contract, own[tables.contract])
    query = sa.select(contract.id, reading.id, reading.day).where(
        meter.location_id == contract.location_id, reading.meter_id == meter.id
    )
    for key, reading_id, day in books.selected(query, contract.id, contracts):
        if contracts[key].supplies_on(day) or day == contracts[key].start - DAY:
            own[tables.reading].add(reading_id)
    sent = tables.transmission.c
    messages = sa.select(sent.id).where(
        sent.location_id == contract.location_id,
        sent.start >= contract.start,
        contract.last_day.is_(None) | (sent.end <= contract.last_day),
    )
    own[tables.transmission] |= {key for (key,) in books.selected(messages, contract.id, contracts)}
    tenants = books.grouped(Contract, "location_id", {c.location_id for c in contracts.values()})
    months = sa.select(curve.id, curve.location_id, curve.month)
    for key, site, month in books.selected(months, curve.location_id, tenants):
        there = [
            c.id
            for c in tenants[site]
            if c.start <= month_end(month) and month <= (c.last_day or date.max)
        ]
        if there and contracts.keys() >= set(there):
            own[tables.curve_month].add(key)
