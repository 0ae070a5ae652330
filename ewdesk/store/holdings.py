"""Which rows belong to a person. Foreign keys lead to most of them."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from typing import Any

import sqlalchemy as sa

from ewdesk.domain.contracts import Contract
from ewdesk.domain.dates import DAY, month_end
from ewdesk.store import tables as t
from ewdesk.store.books import Books
from ewdesk.store.schema import metadata

Rows = dict[sa.Table, set[int]]


def _owners(table: sa.Table) -> list[tuple[sa.Column[Any], sa.Table]]:
    """A row that names a partner or a contract is theirs; any other goes with what it refers to."""
    keys = [(key.parent, key.column.table) for key in table.foreign_keys]
    named = [pair for pair in keys if pair[0].name in ("partner_id", "contract_id")]
    return named or [pair for pair in keys if pair[1] not in (t.partner, table)]


# A location outlives its customers, and so does what describes it.
PLACES = (t.location, t.meter, t.stop, t.installation)
_WALK = {
    table: _owners(table)
    for table in metadata.sorted_tables
    if "id" in table.c and table not in PLACES
}


def roles() -> list[sa.Column[Any]]:
    """The references to a partner as someone else's owner, installer or the like."""
    keys = (key for table in metadata.sorted_tables for key in table.foreign_keys)
    return [k.parent for k in keys if k.column.table is t.partner and k.parent.name != "partner_id"]


def _ids(
    books: Books, wanted: Any, column: Any, ids: Collection[Any], *conditions: Any
) -> set[Any]:
    return {row[0] for row in books.selected(sa.select(wanted).where(*conditions), column, ids)}


def holdings(books: Books, partner_ids: Iterable[int], until: date = date.max) -> Rows:
    """Bank items that only an IBAN ties to them count if they were booked by `until`."""
    own: Rows = defaultdict(set, {t.partner: set(partner_ids)})
    for table, owners in _WALK.items():
        for column, parent in owners:
            own[table] |= _ids(books, table.c.id, column, own[parent])
    _add_bank(books, own, until)
    _add_metering(books, own)
    return own


def places(books: Books, own: Rows) -> Rows:
    sites = _ids(books, t.contract.c.location_id, t.contract.c.id, own[t.contract])
    sites |= _ids(books, t.location.c.id, t.location.c.owner_id, own[t.partner])
    parts = {table: _ids(books, table.c.id, table.c.location_id, sites) for table in PLACES[1:]}
    return {t.location: sites, **parts}


def _add_bank(books: Books, own: Rows, until: date) -> None:
    item, posting, mandate = t.bank_item.c, t.bank_posting.c, t.mandate.c
    items = own[t.bank_item]
    items |= _ids(books, posting.bank_item_id, posting.id, own[t.bank_posting], ~posting.undone)
    ibans = _ids(books, mandate.iban, mandate.id, own[t.mandate]) - {""}
    holders = books.selected(sa.select(mandate.iban, mandate.partner_id), mandate.iban, ibans)
    ibans -= {iban for iban, partner_id in holders if partner_id not in own[t.partner]}
    unposted = ~sa.exists().where(posting.bank_item_id == item.id, ~posting.undone)
    items |= _ids(books, item.id, item.iban, ibans, unposted, item.booked <= until)
    own[t.bank_movement] |= _ids(books, item.bank_movement_id, item.id, items)
    payer = t.payer.c
    own[t.payer] |= _ids(books, payer.id, payer.iban, ibans, payer.contract_id.is_(None))


def _add_metering(books: Books, own: Rows) -> None:
    """What was measured in their time at a location; of curves, the months that were theirs."""
    reading, meter, contract, curve = t.reading.c, t.meter.c, t.contract.c, t.curve_month.c
    contracts = books.by_id(Contract, own[t.contract])
    query = sa.select(contract.id, reading.id, reading.day).where(
        meter.location_id == contract.location_id, reading.meter_id == meter.id
    )
    for key, reading_id, day in books.selected(query, contract.id, contracts):
        if contracts[key].supplies_on(day) or day == contracts[key].start - DAY:
            own[t.reading].add(reading_id)
    sent = t.transmission.c
    messages = sa.select(sent.id).where(
        sent.location_id == contract.location_id,
        sent.start >= contract.start,
        contract.last_day.is_(None) | (sent.end <= contract.last_day),
    )
    own[t.transmission] |= {key for (key,) in books.selected(messages, contract.id, contracts)}
    tenants = books.grouped(Contract, "location_id", {c.location_id for c in contracts.values()})
    months = sa.select(curve.id, curve.location_id, curve.month)
    for key, site, month in books.selected(months, curve.location_id, tenants):
        there = [
            c.id
            for c in tenants[site]
            if c.start <= month_end(month) and month <= (c.last_day or date.max)
        ]
        if there and contracts.keys() >= set(there):
            own[t.curve_month].add(key)
