"""Removing people from every table, while each amount, date and number stays."""

import hashlib
import zlib
from collections.abc import Collection
from enum import Enum
from typing import Any

import msgspec
import sqlalchemy as sa
from msgspec import Struct
from msgspec.structs import asdict, replace

from ewdesk.domain.base.quarter_hours import month_quarters, overlap, quarters
from ewdesk.domain.billing.bill import Bill
from ewdesk.domain.customers import curves as curve
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.mandates import MandateState
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.letters.kinds import DocumentKind, Series
from ewdesk.domain.metering.campaigns import Objection, Stop
from ewdesk.domain.operation.mentions import STRUCK
from ewdesk.domain.operation.retention import BOOKS, LETTERS, expired_through
from ewdesk.domain.payments.statements import Payer
from ewdesk.store.base import tables, trail
from ewdesk.store.base.books import Books, Row, batches
from ewdesk.store.base.database import Database
from ewdesk.store.base.schema import metadata
from ewdesk.store.customers import curves
from ewdesk.store.operation import history
from ewdesk.store.operation.privacy import erasure_rules, mentions
from ewdesk.store.operation.privacy.rows_of_person import Rows, holdings

NAME = "Gelöschte Person"
_NO_FILE = "<!-- Der Inhalt wurde nach Ablauf der Aufbewahrungsfrist gelöscht. -->\n".encode()


def erase(books: Books, partner_ids: Collection[int], notice: bytes) -> int:
    """Erase people, with the PDF `notice` for each document. Returns how many those were."""
    books.execute(trail.erasing.insert().values(id=1))
    expired = expired_through(books.today, BOOKS)
    own = holdings(books, partner_ids, expired)
    known = mentions.Known(books, own, history.changes_to(books, own))
    lists = mentions.expired_lists(books, known, expired)
    own[tables.document] |= lists
    own[tables.archive] |= lists
    items = mentions.expired_bank_items(books, known, expired)
    own[tables.bank_item].update(item.id for item in items)
    own[tables.bank_movement].update(item.bank_movement_id for item in items)
    payers = books.find_in(Payer, "iban", (item.iban for item in items))
    own[tables.payer].update(payer.id for payer in payers if not payer.contract_id)
    changes = history.changes_to(books, own)
    changes += history.ended_objections(books, own[tables.contract])
    runs = sa.select(tables.sepa_payment.c.sepa_run_id)
    own[tables.sepa_file] = {
        key for (key,) in books.selected(runs, tables.sepa_payment.c.id, own[tables.sepa_payment])
    }
    old = expired_through(books.today, LETTERS)
    remarks = history.remarks_on(books, own, changes)
    own[trail.audit] = {action.id for action, alone in remarks if alone or action.day <= old}
    own[trail.change] = {change.id for change in changes}
    for table in sorted(erasure_rules.PERSONAL.keys() | erasure_rules.NOTES.keys(), key=str):
        if table not in erasure_rules.DROPPED:
            _empty(books, table, own[table], notice)
    for table in reversed(erasure_rules.DROPPED):
        _drop(books, table, own)
    own[tables.curve_month] |= _blank_shared_months(books, own)
    _end_objections(books, own)
    for change in changes:  # their earlier states are in the chain, even if the rows are gone
        own[metadata.tables[change.subject]].add(change.record_id)
    for table, ids in own.items():
        if (
            table in erasure_rules.PERSONAL
            or table in erasure_rules.NOTES
            or table in erasure_rules.DROPPED
        ):
            books.salt_anew(table, ids)
    mentions.strike_out(books, known, expired)
    books.execute(trail.erasing.delete())
    return len(own[tables.document])


def purge(database: Database) -> bool:
    """Rewrite the files, whose free space still has what was erased. False if it fails."""
    try:
        with database.engine.connect() as connection:
            if connection.dialect.name != "sqlite":
                connection.execution_options(isolation_level="AUTOCOMMIT")
                connection.exec_driver_sql("VACUUM (FULL, ANALYZE)")
                return True
            connection.exec_driver_sql("VACUUM")
            return not connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").scalar()
    except sa.exc.OperationalError:
        return False


def _drop(books: Books, table: sa.Table, own: Rows) -> None:
    column, ids = (
        (table.c.id, own[table]) if "id" in table.c else (table.c.partner_id, own[tables.partner])
    )
    for part in batches(list(ids)):
        books.execute(table.delete().where(column.in_(part)))


def _end_objections(books: Books, own: Rows) -> None:
    """Clear their objections from the stops, since a founded one hints at their health."""
    stops = books.find_in(Stop, "contract_id", own[tables.contract])
    none = {"objection": Objection.NONE, "objected": None, "contract_id": None}
    books.overwrite(tables.stop, [{"id": stop.id, **none} for stop in stops])


def _blank_shared_months(books: Books, own: Rows) -> set[int]:
    """Blank their days in the load curve of a month that is also another tenant's."""
    contracts = books.find_in(Contract, "id", own[tables.contract])
    periods = [(c.location_id, (c.start, c.last_day or books.today)) for c in contracts]
    wanted, blanked = curves.hull(periods), set()
    stored, months = curves.Curves(books, wanted), curves.curve_months(books, wanted)
    for site, (start, end) in periods:
        for row in months.get(site, ()):
            if span := overlap(quarters(start, end), month_quarters(row.month)):
                stored.put(site, curve.Quarters.blank(span))
                blanked.add(row.id)
    stored.save()
    return blanked


def _empty(books: Books, table: sa.Table, ids: set[int], notice: bytes) -> None:
    names = [*erasure_rules.PERSONAL.get(table, ()), *erasure_rules.NOTES.get(table, ())]
    for part in batches(sorted(ids), 200):
        rows = books.execute(sa.select(table).where(table.c.id.in_(part))).mappings().all()
        emptied = [
            {name: _emptied(table.c[name], row[name]) for name in names}
            | _instead(books, table, row, notice)
            | {"id": row["id"]}
            for row in rows
        ]
        books.overwrite(table, emptied)


def _emptied(column: sa.Column[Any], value: Any) -> object:
    if column.nullable:
        return None
    if isinstance(value, Struct):
        return _wordless(value)
    return value if isinstance(value, DocumentKind) else type(value)()


def _instead(books: Books, table: sa.Table, row: Any, notice: bytes) -> Row:
    """The values for the columns that cannot simply be empty."""
    if table is tables.partner:
        return {"name": NAME, "erased": books.today}
    if table is tables.mandate:
        return {"reference": f"GELOESCHT-{row['id']}", "state": MandateState.REVOKED}
    if table is tables.document:
        return {
            "kind": DocumentKind.ERASED if row["series"] is Series.LETTER else row["kind"],
            "title": "Gelöschtes Dokument",
            "sha256": hashlib.sha256(notice).hexdigest(),
            "paper": False,
        }
    if table is tables.archive:
        return {"figures": _bare_figures(row["figures"]), "pdf": notice}
    if table is tables.sepa_file:
        return {"content": zlib.compress(_NO_FILE)}
    if table is tables.entry:
        return {"text": STRUCK}
    if table is trail.change:
        return {name: row[name] and "{}" for name in ("before", "after")}
    return {}


def _bare_figures(packed: bytes) -> bytes:
    """What stays of archived figures: a bill's amounts and lines, on which reports rest."""
    try:
        bill = msgspec.json.decode(zlib.decompress(packed), type=Bill)
    except msgspec.ValidationError:
        return zlib.compress(b"{}")
    contract = replace(_wordless(bill.contract), number=bill.contract.number, household_size=0)
    bare = replace(
        _wordless(bill), number=bill.number, contract=contract, lines=bill.lines, profile=None
    )
    return zlib.compress(msgspec.json.encode(bare))


def _wordless(value: Any) -> Any:
    if isinstance(value, Struct):
        return replace(value, **{name: _wordless(part) for name, part in asdict(value).items()})
    if isinstance(value, tuple | list):
        return type(value)(map(_wordless, value))
    return "" if isinstance(value, str) and not isinstance(value, Enum) else value


def erased_partners(books: Books) -> list[Partner]:
    return books.find(Partner, tables.partner.c.erased.is_not(None))
