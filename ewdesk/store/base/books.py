"""Reading and writing records within one transaction, with the audit trail."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import cache
from typing import Any, TypeVar, cast

import msgspec
import sqlalchemy as sa
from msgspec import Struct
from msgspec.structs import asdict, replace

from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.supply import Rules
from ewdesk.domain.tariffs.tariff import Tariff
from ewdesk.domain.utility.fees import Fee
from ewdesk.domain.utility.rates import Rates
from ewdesk.domain.utility.terms import Terms
from ewdesk.domain.utility.utility import EnergyMix, Utility
from ewdesk.store.base import tables, trail
from ewdesk.store.base.schema import TABLES, Query, batches, metadata
from ewdesk.store.base.seals import UNSEALED, Seals

__all__ = ["SPOT_MEAN", "Books", "Query", "R", "Row", "Tick", "batches", "from_row"]

R = TypeVar("R", bound=Struct)
T = TypeVar("T")
Row = dict[str, Any]
# Told how much of how much is done. It raises to stop the work.
Tick = Callable[[int, int], object]

SPOT_MEAN = "spot_mean"
_ORDER = {table: index for index, table in enumerate(metadata.sorted_tables)}
_SETTING = sa.select(tables.setting.c.value).filter_by(key=sa.bindparam("key"))


@cache
def _having(table: sa.Table, field: str) -> Query:
    """Made once, since building a query takes longer than answering a small one."""
    return sa.select(table).where(table.c[field].in_(sa.bindparam("wanted"))).order_by(table.c.id)


def _json(value: object) -> str | None:
    return None if value is None else msgspec.json.encode(value).decode()


def from_row(record: type[R], values: Iterable[Any]) -> R:
    return record(**dict(zip(record.__struct_fields__, values, strict=True)))


class Books:
    """New rows are queued and written together before the next statement, so loops stay cheap.

    Whatever is written through here is sealed; `check` reports any other write, raw SQL included.
    """

    def __init__(
        self, connection: sa.Connection, today: date, author: str = "", *, lenient: bool = False
    ) -> None:
        """If `lenient`, a letter that is in the house counts as posted on its date."""
        self.today, self.lenient = today, lenient
        self.author = author
        self.touched: dict[sa.Table, set[int]] = defaultdict(set)
        self._edited: dict[tuple[sa.Table, str], set[int]] = defaultdict(set)
        self.posted_to: set[int] = set()
        self.connection = connection
        self._queued: dict[sa.Table, list[Row]] = defaultdict(list)
        self._last_ids: dict[sa.Table, int] = {}
        self._changes: list[Row] = []
        self.written: set[sa.Table] = set()
        self._added: set[sa.Table] = set()
        self._seals = Seals(connection)
        self._rules: Rules | None = None
        self._partners: set[int | None] = set()  # those that the new records are about
        self._contracts: set[int | None] = set()

    @property
    def rules(self) -> Rules:
        """The utility's settings and tables, as this transaction has left them so far."""
        self._rules = self._rules or self._load_rules()
        return self._rules

    def _load_rules(self) -> Rules:
        utility, terms = self.setting("utility", Utility), self.setting("terms", Terms)
        rates = self.setting("rates", Rates)
        if not (utility and terms and rates):
            raise Refused(
                "Das Werk ist noch nicht eingerichtet. Starten Sie ewdesk ohne Befehl, oder legen "
                "Sie es mit „ewdesk init“ an."
            )
        return Rules(
            utility=utility,
            terms=terms,
            rates=rates,
            fees=self.setting("fees", tuple[Fee, ...]) or (),
            mixes=self.setting("mixes", tuple[EnergyMix, ...]) or (),
            tariffs={tariff.id: tariff for tariff in self.find(Tariff)},
            spot_mean=self.setting(SPOT_MEAN, Decimal),
        )

    def execute(
        self, statement: sa.Executable, rows: Sequence[Row] | None = None
    ) -> sa.CursorResult[*tuple[Any, ...]]:
        self._flush()
        if isinstance(statement, sa.Insert):
            return self._insert_now(statement, rows)
        if isinstance(statement, sa.Update | sa.Delete):
            self._before_change(statement, rows)
        return self.connection.execute(statement, rows)

    def column(self, query: sa.Executable) -> list[Any]:
        return list(self.execute(query).scalars())

    def pairs(self, query: Query) -> dict[Any, Any]:
        """The query's second column by its first."""
        return dict(tuple(row) for row in self.execute(query))

    def selected(self, query: Query, column: Any, values: Iterable[object]) -> Iterator[Any]:
        """The query's rows in which the column has one of these values."""
        for part in batches(list(values)):
            yield from self.execute(query.where(column.in_(part)))

    def records(self, record: type[R], query: Query, **parameters: object) -> list[R]:
        """The query selects the record's own columns."""
        return [from_row(record, row) for row in self.execute(query, [parameters]).all()]

    def find(self, record: type[R], *conditions: Any, **values: object) -> list[R]:
        """The records with these values, in the order in which they were made."""
        table = TABLES[record]
        query = sa.select(table).where(*conditions).filter_by(**values).order_by(table.c.id)
        return self.records(record, query)

    def find_in(
        self,
        record: type[R],
        field: str,
        values: Iterable[object],
        *conditions: Any,
        **same: object,
    ) -> list[R]:
        """The records whose field has one of the `values`, and that have the `same` others."""
        query, parts = _having(TABLES[record], field), batches(list(dict.fromkeys(values)))
        query = query.where(*conditions).filter_by(**same) if conditions or same else query
        return [row for part in parts for row in self.records(record, query, wanted=part)]

    def by_id(self, record: type[R], ids: Iterable[int | None]) -> dict[int, R]:
        return {_id(row): row for row in self.find_in(record, "id", filter(None, ids))}

    def grouped(
        self, record: type[R], field: str, ids: Collection[int], *conditions: Any
    ) -> dict[int, list[R]]:
        groups: dict[int, list[R]] = {key: [] for key in ids}
        for row in self.find_in(record, field, ids, *conditions):
            groups[getattr(row, field)].append(row)
        return groups

    def latest(self, record: type[R], **values: object) -> R | None:
        table = TABLES[record]
        query = sa.select(table).filter_by(**values).order_by(table.c.id.desc()).limit(1)
        return next(iter(self.records(record, query)), None)

    def get(self, record: type[R], key: int) -> R:
        if found := self.latest(record, id=key):
            return found
        raise Refused("Dieser Datensatz ist nicht mehr vorhanden. Bitte die Ansicht neu laden.")

    def count(self, record: type[Struct], *conditions: Any, **values: object) -> int:
        query = sa.select(sa.func.count()).select_from(TABLES[record]).where(*conditions)
        return int(self.execute(query.filter_by(**values)).scalar_one())

    def next_id(self, record: type[Struct]) -> int:
        return self._last_id(TABLES[record]) + 1

    def add(self, record: R) -> R:
        """The stored record, with its id."""
        table = TABLES[type(record)]
        if _id(record) <= 0:
            self._last_ids[table] = self._last_id(table) + 1
            record = replace(record, id=self._last_ids[table])
        self.insert(table, row := asdict(record))
        self._added.add(table)
        self._partners.add(row.get("partner_id"))
        self._contracts.add(row.get("contract_id"))
        if table not in tables.UNCOPIED:
            self._note(table, record, None, record)
            self._edited[table, "id"].add(_id(record))
        return record

    def insert(self, table: sa.Table, row: Row) -> None:
        self._queued[table].append(row)
        self.written.add(table)

    def change(self, record: R, **values: object) -> R:
        changed = replace(record, **values)
        self.save_all([(record, changed)])
        return changed

    def save(self, before: R, after: R) -> R:
        self.save_all([(before, after)])
        return after

    def save_all(self, pairs: Iterable[tuple[R, R]]) -> None:
        """Write the fields that differ. Refuses if someone else has changed one of them since."""
        groups: dict[tuple[sa.Table, tuple[str, ...]], list[Row]] = defaultdict(list)
        for before, after in pairs:
            table, old, new = TABLES[type(before)], asdict(before), asdict(after)
            if names := tuple(name for name in old if old[name] != new[name]):
                was, now = ({name: row[name] for name in names} for row in (old, new))
                self._note(table, after, was, now)
                for name in names:
                    self._edited[table, name].add(old["id"])
                expected = {f"was_{name}": old[name] for name in (*names, "id")}
                groups[table, names].append(now | expected)
        for (table, names), rows in groups.items():
            same = (
                table.c[n].is_not_distinct_from(sa.bindparam(f"was_{n}", type_=table.c[n].type))
                for n in names
            )
            statement = table.update().where(table.c.id == sa.bindparam("was_id"), *same)
            self._flush()
            self._seals.changing(table, (row["was_id"] for row in rows))
            if self.connection.execute(statement, rows).rowcount != len(rows):
                raise Refused(
                    "Diese Angaben wurden inzwischen an anderer Stelle geändert. Bitte schließen "
                    "Sie den Dialog und sehen Sie sich den neuen Stand an."
                )

    def remove(self, record: Struct) -> None:
        """Delete a record. Refuses while other records refer to it."""
        table = TABLES[type(record)]
        for key in (k for other in _ORDER for k in other.foreign_keys if k.column.table is table):
            if self.execute(
                sa.select(key.parent).where(key.parent == _id(record)).limit(1)
            ).first():
                raise Refused(
                    "Dieser Eintrag wird noch verwendet und muss deshalb erhalten bleiben."
                )
        self.execute(table.delete().where(table.c.id == _id(record)))
        self._note(table, record, record, None)

    def setting(self, key: str, shape: type[T]) -> T | None:
        text = self.execute(_SETTING, [{"key": key}]).scalar()
        return None if text is None else msgspec.json.decode(text, type=shape)

    def set_setting(self, key: str, value: object) -> None:
        before = self.setting(key, object)
        self.execute(tables.setting.delete().filter_by(key=key))
        self.insert(tables.setting, {"key": key, "value": _json(value)})
        self._note(tables.setting, None, {key: before}, {key: value})

    def stamp(self) -> int:
        """A number that grows with every change to the database."""
        return self._last_id(trail.audit)

    def edited(self, table: sa.Table, *fields: str) -> set[int]:
        """The rows that this transaction has added, or changed in one of these fields."""
        return set().union(*(self._edited[table, name] for name in ("id", *fields)))

    def commit(self, action: str, reason: str) -> None:
        self.close(action, reason)
        self.connection.commit()

    def has_added(self, record: type[Struct]) -> bool:
        return TABLES[record] in self._added

    def close(self, action: str, reason: str) -> None:
        """Write the transaction's one audit entry, if it changed anything."""
        if self.written:
            self._spare_the_erased()
            audit_id = self._last_ids[trail.audit] = self.stamp() + 1
            at = datetime.now(UTC).isoformat(timespec="seconds")
            header = {"at": at, "day": self.today, "author": self.author, "action": action}
            self.insert(trail.audit, {"id": audit_id, "reason": reason, **header})
            for key, row in enumerate(self._changes, self._last_id(trail.change) + 1):
                self.insert(trail.change, {"id": key, "audit_id": audit_id, **row})
            self._flush()
            self._seals.close(audit_id)

    def overwrite(self, table: sa.Table, rows: Sequence[Row]) -> None:
        """Set columns by id for an erasure, and keep no copy of what they held."""
        if rows:
            self.written.add(table)
            self.salt_anew(table, (row["id"] for row in rows))
            statement = table.update().where(table.c.id == sa.bindparam("key"))
            keyed = [{"key" if k == "id" else k: v for k, v in row.items()} for row in rows]
            self.connection.execute(statement, keyed)

    def salt_anew(self, table: sa.Table, ids: Iterable[int]) -> None:
        """Cut these rows' earlier content off from its digests in the chain, for an erasure."""
        self._flush()
        self._seals.salt_anew(table, list(ids))

    def _spare_the_erased(self) -> None:
        partner, contract = tables.partner.c, tables.contract.c
        query = sa.select(partner.number).where(partner.erased.is_not(None))
        ways = (
            (query, partner.id, self._partners | self.touched[tables.partner]),
            (query.where(contract.partner_id == partner.id), contract.id, self._contracts),
        )
        for whose, key, ids in ways:
            for part in batches(list(filter(None, ids))):
                if number := self.execute(whose.where(key.in_(part))).scalar():
                    raise Refused(
                        f"Die Daten des Kunden {number} sind gelöscht; für ihn lässt sich nichts "
                        "mehr erfassen. Bitte einen neuen Kunden mit neuer Nummer anlegen."
                    )

    def _insert_now(
        self, statement: sa.Insert, rows: Sequence[Row] | None
    ) -> sa.CursorResult[*tuple[Any, ...]]:
        table = cast(sa.Table, statement.table)
        self.written.add(table)
        result = self.connection.execute(statement.returning(*table.primary_key), rows)
        self._seals.adding(table, result.mappings())
        return result

    def _before_change(self, statement: sa.Update | sa.Delete, rows: Sequence[Row] | None) -> None:
        table = cast(sa.Table, statement.table)
        if table.name in UNSEALED:
            self.written.add(table)
            return
        query, key = sa.select(*table.primary_key), self._seals.shape(table).key
        if statement.whereclause is not None:
            query = query.where(statement.whereclause)
        found = [key(hit) for row in rows or [{}] for hit in self.connection.execute(query, row)]
        if found:
            self.written.add(table)
            self._seals.changing(table, found)

    def _note(self, table: sa.Table, record: object, before: object, after: object) -> None:
        key = getattr(record, "id", 0)
        self.written.add(table)
        self.touched[table].add(key)
        if table is tables.setting or table is tables.tariff:
            self._rules = None
        if table is tables.credential:
            before = after = {}
        row = {
            "subject": table.name,
            "record_id": key,
            "partner_id": getattr(record, "partner_id", None),
            "contract_id": getattr(record, "contract_id", None),
            "before": _json(before),
            "after": _json(after),
        }
        self._changes.append(row)

    def _last_id(self, table: sa.Table) -> int:
        if table not in self._last_ids:
            self._last_ids[table] = self.connection.scalar(sa.select(sa.func.max(table.c.id))) or 0
        return self._last_ids[table]

    def _flush(self) -> None:
        for table in sorted(self._queued, key=_ORDER.__getitem__):
            rows = self._queued.pop(table)
            self._seals.adding(table, rows)
            self.connection.execute(table.insert(), rows)


def _id(record: Any) -> int:
    return int(record.id)
