"""Comparing the chain with itself, and every row with the chain."""

from collections.abc import Callable, Iterator
from enum import Enum, auto
from typing import Any

import sqlalchemy as sa
from msgspec import Struct

from ewdesk.store.base import seals
from ewdesk.store.base.books import Books
from ewdesk.store.base.schema import Query, metadata
from ewdesk.store.base.seals import ABSENT, BLOCK
from ewdesk.store.base.trail import salt, seal

WINDOW = 100_000  # rows whose digests are held in memory at a time
Advance = Callable[[int], None]  # told how many more rows are done


class Fault(Enum):
    CHANGED = auto()
    ADDED = auto()
    REMOVED = auto()
    EARLIER = auto()  # the program met the row in another state than it had left it in


class Mismatch(Struct, frozen=True):
    """A row that differs from its seal, changed between the audit entries `since` and `until`."""

    fault: Fault
    number: int
    since: int = 0
    until: int = 0


def sealed_tables() -> list[sa.Table]:
    return [table for table in metadata.sorted_tables if table.name not in seals.UNSEALED]


def size(books: Books) -> int:
    """The rows that a whole check reads."""
    counts = (sa.select(sa.func.count()).select_from(t) for t in (seal, *sealed_tables()))
    return sum(books.execute(query).scalar_one() for query in counts)


def broken_links(books: Books, advance: Advance) -> Iterator[int]:
    """The audit entries whose seals do not follow from those before them."""
    previous = b""
    for row in _streamed(books, sa.select(seal).order_by(seal.c.id), advance):
        if seals.link(previous, row._mapping) != row.link:
            yield row.audit_id
        previous = row.link


def link_at(books: Books, audit_id: int) -> bytes:
    """The chain's link at this audit entry, which depends on all that was written up to it."""
    query = sa.select(seal.c.link).filter_by(audit_id=audit_id).order_by(seal.c.id.desc())
    return books.execute(query.limit(1)).scalar() or b""


def mismatches(books: Books, table: sa.Table, advance: Advance) -> Iterator[Mismatch]:
    form = seals.shape(table, books.connection.dialect.name)
    if not form.numbered:
        yield from _compare(books, table, form.select, low=_LOWEST, high=_HIGHEST, advance=advance)
        return
    key, low = form.keys[0], _LOWEST
    while low < _HIGHEST:
        edge = sa.select(key).where(key >= _big(low)).order_by(key).offset(WINDOW).limit(1)
        high = books.execute(edge).scalar() or _HIGHEST
        rows = form.select.where(key >= _big(low), key < _big(high))
        yield from _compare(books, table, rows, low=low, high=high, advance=advance)
        low = high


_LOWEST, _HIGHEST = -(2**63), 2**63 - 1


def _big(number: int) -> Any:
    return sa.literal(number, sa.BigInteger)


def _compare(
    books: Books, table: sa.Table, rows: Query, *, low: int, high: int, advance: Advance
) -> Iterator[Mismatch]:
    expected: dict[int, tuple[bytes, int]] = {}
    steps = sa.select(seal.c.audit_id, seal.c.digests).where(
        seal.c.subject == table.name, seal.c.first < high, seal.c.last >= low
    )
    for audit_id, digests in _streamed(books, steps.order_by(seal.c.id), lambda _: advance(0)):
        for number, before, after in seals.unpack(digests):
            if low <= number < high:
                left, since = expected.get(number, (ABSENT, 0))
                if left != before:
                    yield Mismatch(Fault.EARLIER, number, since, audit_id)
                expected[number] = after, audit_id
    salts = sa.select(salt.c.block, salt.c.salts).where(
        salt.c.subject == table.name, salt.c.block.between(low // BLOCK, high // BLOCK)
    )
    blocks = books.pairs(salts)
    form = seals.shape(table, books.connection.dialect.name)
    for row in _streamed(books, rows, advance):
        number = form.number_of(row)
        left, since = expected.pop(number, (ABSENT, 0))
        if left == ABSENT:
            yield Mismatch(Fault.ADDED, number, since)
        elif left != form.digest(row, seals.salt_of(blocks, number)):
            yield Mismatch(Fault.CHANGED, number, since)
    for number, (left, since) in expected.items():
        if left != ABSENT:
            yield Mismatch(Fault.REMOVED, number, since)


def _streamed(books: Books, query: Query, advance: Advance) -> Iterator[sa.Row[*tuple[Any, ...]]]:
    with books.execute(query.execution_options(yield_per=200)) as result:
        for part in result.partitions():
            yield from part
            advance(len(part))
