"""Chaining salted digests of every row that a transaction writes.

Whatever decides a digest or a link is part of the stored format, and must never change.
"""

import hashlib
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any

import msgspec
import sqlalchemy as sa

from ewdesk.store.base.schema import Query, batches
from ewdesk.store.base.trail import salt, seal

Key = Any  # a row's id, or the tuple of its primary key where that is not one integer
ABSENT = b""
BLOCK = 64  # so many rows' salts are stored together
_SIZE = 16  # bytes in a salt, and in a digest
# The chain itself, indexes that follow from other tables, and passwords with their wrong tries.
UNSEALED = frozenset({"seal", "salt", "erasing", "open_item", "search_term", "credential"})

_pack = msgspec.msgpack.Encoder().encode
unpack = msgspec.msgpack.Decoder(list[tuple[int, bytes, bytes]]).decode
_SALTS = sa.select(salt.c.block, salt.c.salts).where(
    salt.c.subject == sa.bindparam("name"), salt.c.block.in_(sa.bindparam("blocks"))
)
_NEW_SALTS = salt.update().where(
    salt.c.subject == sa.bindparam("name"), salt.c.block == sa.bindparam("place")
)
_HEAD = sa.select(seal.c.id, seal.c.link).order_by(seal.c.id.desc()).limit(1)


def link(previous: bytes, row: Mapping[Any, Any]) -> bytes:
    names = "id", "audit_id", "subject", "created", "first", "last", "digests"
    return hashlib.sha256(previous + _pack([row[name] for name in names])).digest()


def salt_of(blocks: Mapping[int, bytes], number: int) -> bytes:
    block, place = divmod(number, BLOCK)
    return blocks.get(block, b"")[place * _SIZE : (place + 1) * _SIZE]


class Shape:
    """How a table's rows are read for their digests: as stored, and alike on every engine."""

    def __init__(self, table: sa.Table, dialect: str) -> None:
        self.keys = list(table.primary_key)
        self.numbered = len(self.keys) == 1 and isinstance(self.keys[0].type, sa.Integer)
        columns = sorted(table.c, key=lambda column: column.name)
        self._names = [str(column.name) for column in columns]
        self._blanks = [_blank(column) for column in columns]
        self._places = [self._names.index(column.name) for column in self.keys]
        self.select: Query = sa.select(*(_as_stored(column, dialect) for column in columns))
        key = self.keys[0] if self.numbered else sa.tuple_(*self.keys)
        self.some = self.select.where(key.in_(sa.bindparam("keys")))

    def key(self, values: Sequence[Any]) -> Key:
        return values[0] if self.numbered else tuple(values)

    def number(self, key: Key) -> int:
        return key if self.numbered else int.from_bytes(hashlib.sha256(_pack(key)).digest()[:7])

    def number_of(self, row: Sequence[Any]) -> int:
        if self.numbered:
            return row[self._places[0]]  # type: ignore[no-any-return]
        return self.number([row[place] for place in self._places])

    def digest(self, row: Sequence[Any], salted: bytes) -> bytes:
        """Blank columns are left out, so a column that is added later keeps the digest."""
        cells = zip(self._names, row, self._blanks, strict=True)
        content = {name: value for name, value, blank in cells if value != blank}
        return hashlib.sha256(salted + _pack(content)).digest()[:_SIZE]


shape = cache(Shape)


def _blank(column: sa.Column[Any]) -> object:
    kind = getattr(column.type, "impl_instance", column.type).python_type
    return None if column.nullable or kind not in (int, bool, str, bytes) else kind()


def _as_stored(column: sa.Column[Any], dialect: str) -> Any:
    if dialect != "sqlite" and isinstance(column.type, sa.Boolean):
        return sa.cast(column, sa.Integer)
    return sa.type_coerce(column, sa.types.NullType())


class Seals:
    """Seals each row as it was found and as it is left, so no edit can hide behind another."""

    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection
        self._before: dict[sa.Table, dict[Key, bytes]] = defaultdict(dict)
        self._salts: dict[sa.Table, dict[int, bytes]] = defaultdict(dict)
        self._unsaved: dict[tuple[sa.Table, int], bool] = {}  # whether the block is new

    def shape(self, table: sa.Table) -> Shape:
        return shape(table, self._connection.dialect.name)

    def adding(self, table: sa.Table, rows: Iterable[Mapping[Any, Any]]) -> None:
        if table.name not in UNSEALED:
            form, before = self.shape(table), self._before[table]
            names = [column.name for column in form.keys]
            for row in rows:
                before.setdefault(form.key([row[name] for name in names]), ABSENT)

    def changing(self, table: sa.Table, keys: Iterable[Key]) -> None:
        if table.name not in UNSEALED:
            before = self._before[table]
            before.update(self._digests(table, [key for key in keys if key not in before]))

    def salt_anew(self, table: sa.Table, keys: Sequence[Key]) -> None:
        """Give rows new salts, so that no guess at their old content can be tried."""
        self.changing(table, keys)
        numbers = [self.shape(table).number(key) for key in keys]
        blocks = self._salts[table]
        for part in batches(numbers):
            self._blocks(table, part)
        for number in numbers:
            block, place = divmod(number, BLOCK)
            old, start = blocks[block], place * _SIZE
            blocks[block] = old[:start] + os.urandom(_SIZE) + old[start + _SIZE :]
            self._unsaved.setdefault((table, block), False)

    def close(self, audit_id: int) -> None:
        last_id, previous = self._connection.execute(_HEAD).first() or (0, b"")
        rows = []
        for key, row in enumerate(self._seals(), last_id + 1):
            row |= {"id": key, "audit_id": audit_id}
            previous = row["link"] = link(previous, row)
            rows.append(row)
        self._connection.execute(seal.insert(), rows)
        added, changed = [], []
        for (table, block), new in self._unsaved.items():
            salts = self._salts[table][block]
            if new:
                added.append({"subject": table.name, "block": block, "salts": salts})
            else:
                changed.append({"name": table.name, "place": block, "salts": salts})
        for statement, blocks in ((salt.insert(), added), (_NEW_SALTS, changed)):
            if blocks:
                self._connection.execute(statement, blocks)

    def _seals(self) -> Iterator[dict[str, Any]]:
        for table, before in self._before.items():
            number = self.shape(table).number
            steps = sorted(
                (number(key), before[key], after)
                for key, after in self._digests(table, list(before))
                if after != before[key]
            )
            for created in (True, False):
                for part in batches([step for step in steps if (step[1] == ABSENT) is created]):
                    yield {
                        "subject": str(table.name),
                        "created": created,
                        "first": part[0][0],
                        "last": part[-1][0],
                        "digests": _pack(part),
                    }

    def _digests(self, table: sa.Table, keys: Sequence[Key]) -> Iterator[tuple[Key, bytes]]:
        form = self.shape(table)
        for part in batches(keys, 500):
            numbers = [form.number(key) for key in part]
            blocks, found = self._blocks(table, numbers), {}
            for row in self._connection.execute(form.some, {"keys": part}).all():
                number = form.number_of(row)
                found[number] = form.digest(row, salt_of(blocks, number))
            yield from zip(part, (found.get(number, ABSENT) for number in numbers), strict=True)

    def _blocks(self, table: sa.Table, numbers: Iterable[int]) -> dict[int, bytes]:
        blocks = self._salts[table]
        if wanted := {number // BLOCK for number in numbers} - blocks.keys():
            stored = self._connection.execute(_SALTS, {"name": table.name, "blocks": list(wanted)})
            blocks.update((block, salts) for block, salts in stored)
            for block in wanted - blocks.keys():
                blocks[block] = os.urandom(BLOCK * _SIZE)
                self._unsaved[table, block] = True
        return blocks
