"""Reading the audit trail."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import date, datetime
from typing import Any

import msgspec
import sqlalchemy as sa
from msgspec import Struct

from ewdesk.domain.base.paging import Paging
from ewdesk.store.base import seals, tables
from ewdesk.store.base.books import Books
from ewdesk.store.base.lists import containing, paged
from ewdesk.store.base.trail import audit, change, seal
from ewdesk.store.operation.privacy.rows_of_person import Rows


class Action(Struct, frozen=True):
    """An audit entry: `at` is the clock's time, and `day` the business date."""

    id: int
    at: str
    day: date
    author: str
    action: str
    reason: str

    @property
    def time(self) -> datetime:
        return datetime.fromisoformat(self.at).astimezone()


class Change(Struct, frozen=True):
    """Fields as JSON. A new record has no `before`, and a removed one no `after`."""

    id: int
    audit_id: int
    subject: str
    record_id: int
    partner_id: int | None
    contract_id: int | None
    before: str | None
    after: str | None


def last_action_but(books: Books, names: Collection[str]) -> Action | None:
    query = sa.select(audit).where(audit.c.action.not_in(names)).order_by(audit.c.id.desc())
    return next(iter(books.records(Action, query.limit(1))), None)


def actions_on(books: Books, records: Mapping[str, Collection[int]]) -> list[Action]:
    """What changed these records, by table name."""
    about = (
        (change.c.subject == name) & change.c.record_id.in_(ids) for name, ids in records.items()
    )
    own = audit.c.id.in_(sa.select(change.c.audit_id).where(sa.or_(*about)))
    return books.records(Action, sa.select(audit).where(own).order_by(audit.c.id))


def actions(books: Books, text: str, paging: Paging) -> list[Action]:
    """The actions in which each word is part of author, action or reason, or is the number."""
    own = audit.c
    words = zip(text.split(), containing(text, own.author, own.action, own.reason), strict=True)
    query = sa.select(audit).where(*(part | (sa.cast(own.id, sa.Text) == w) for w, part in words))
    return books.records(Action, paged(query, paging, own, own.id.desc()))


def actions_by_id(books: Books, ids: Iterable[int]) -> dict[int, Action]:
    return {row.id: Action(*row) for row in books.selected(sa.select(audit), audit.c.id, set(ids))}


def changes_in(books: Books, audit_id: int, limit: int) -> list[Change]:
    query = sa.select(change).filter_by(audit_id=audit_id).order_by(change.c.id)
    return books.records(Change, query.limit(limit))


def changes_to(books: Books, own: Rows) -> list[Change]:
    """The changes to these rows, and to their owners' records that were removed since."""
    query, c = sa.select(change), change.c
    found = [
        *books.selected(query, c.partner_id, own.get(tables.partner, ())),
        *books.selected(query, c.contract_id, own.get(tables.contract, ())),
    ]
    for table, ids in own.items():
        if table is tables.contract or not {"partner_id", "contract_id"} & set(table.c.keys()):
            found += books.selected(query.where(c.subject == table.name), c.record_id, ids)
        elif table in (tables.stop, tables.payer):
            unowned = query.where(c.subject == table.name, c.contract_id.is_(None))
            found += books.selected(unowned, c.record_id, ids)
    return [Change(*row) for _, row in sorted({row.id: row for row in found}.items())]


def ended_objections(books: Books, contract_ids: Collection[int]) -> list[Change]:
    """The changes that took these contracts' objections off a stop. They are no longer theirs."""
    found = books.records(
        Change,
        sa.select(change).where(
            change.c.subject == tables.stop.name, change.c.before.contains('"contract_id"')
        ),
    )
    return [
        c for c in found if msgspec.json.decode(c.before or "{}")["contract_id"] in contract_ids
    ]


def origins(books: Books, table: sa.Table, ids: Collection[int]) -> dict[int, int]:
    """The audit entry that made each of these rows, for a table whose ids only ever grow."""
    made = sa.select(seal.c.audit_id).where(
        seal.c.subject == table.name, seal.c.created == sa.true(), seal.c.first <= table.c.id
    )
    query = sa.select(table.c.id, made.order_by(seal.c.first.desc()).limit(1).scalar_subquery())
    return {key: audit_id for key, audit_id in books.selected(query, table.c.id, ids) if audit_id}


def remarks_on(books: Books, own: Rows, changes: list[Change]) -> list[tuple[Action, bool]]:
    """The audit entries with a reason that wrote these rows, and whether they wrote no others'."""
    made = {table: origins(books, table, own[table]) for table in (tables.entry, tables.document)}
    counts = Counter(each.audit_id for each in changes)
    found = actions_by_id(books, set(counts).union(*(ids.values() for ids in made.values())))
    remarks = [action for _, action in sorted(found.items()) if action.reason]

    def alone(key: int) -> bool:
        logged = sa.select(sa.func.count()).select_from(change).filter_by(audit_id=key)
        return books.execute(logged).scalar() == counts[key] and all(
            own[table].issuperset(ids)
            for table in made
            for name, _, ids in written_in(books, key)
            if name == table.name
        )

    return [(action, alone(action.id)) for action in remarks]


def written_in(books: Books, audit_id: int) -> Iterator[tuple[str, bool, list[int]]]:
    """Each table, whether its rows were new, and their ids."""
    query = sa.select(seal.c.subject, seal.c.created, seal.c.digests).filter_by(audit_id=audit_id)
    for subject, created, digests in books.execute(query.order_by(seal.c.id)).all():
        yield subject, created, [number for number, _, _ in seals.unpack(digests)]


def row_name(books: Books, table: sa.Table, key: int) -> str:
    """The number by which a clerk knows the row, or else its id."""
    if "id" not in table.c:
        return ""
    named = tables.document if table in (tables.archive, tables.einvoice) else table
    for name in ("number", "reference", "malo", "name"):
        if name in named.c:
            query = sa.select(named.c[name]).where(named.c.id == key)
            if found := books.execute(query).scalar():
                return str(found)
    return f"Nr. {key}"


def founded(books: Books) -> date:
    """The real day of the first audit entry."""
    at = books.execute(sa.select(audit.c.at).order_by(audit.c.id).limit(1)).scalar_one()
    return date.fromisoformat(at[:10])


def rows_of(books: Books, table: sa.Table, ids: Iterable[int]) -> list[dict[str, Any]]:
    """These rows by column, without the binary ones."""
    query = sa.select(*(c for c in table.c if not isinstance(c.type, sa.LargeBinary)))
    return [
        dict(row._mapping) for row in books.selected(query.order_by(table.c.id), table.c.id, ids)
    ]
