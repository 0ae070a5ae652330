"""How a record becomes a table: one column for each of its fields."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import sqlalchemy as sa
from msgspec import Struct
from msgspec.structs import fields

from ewdesk.store.base.columns import Cents, column_type

metadata = sa.MetaData(
    naming_convention={
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "pk": "pk_%(table_name)s",
    }
)
TABLES: dict[type[Struct], sa.Table] = {}
RECORDS: dict[str, type[Struct]] = {}  # by the table's name
DbTable = sa.Table
Query = sa.Select[*tuple[Any, ...]]
T = TypeVar("T")
_MOST_PARAMETERS = 5000
# An index holds these: a change needs a migration.
_SORTED_AS = dict(zip("ÄäÖöÜüÉéÇČİŁŠŞŽ", "aaoouueeccilssz", strict=True)) | {"ß": "ss"}


def batches(items: Sequence[T], size: int = _MOST_PARAMETERS) -> Iterator[Sequence[T]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def id_column(*args: Any) -> sa.Column[int]:
    return sa.Column("id", sa.Integer, *args, primary_key=True, autoincrement=False)


def record_table(record: type[Struct], name: str, *constraints: Any, **references: str) -> sa.Table:
    """A field `x_id` refers to table `x`, unless `references` names another. Each is indexed."""
    columns: list[sa.Column[Any]] = []
    for field in fields(record):
        kind, optional = column_type(field.type)
        target = references.get(field.name, field.name[:-3] if field.name.endswith("_id") else "")
        keys = [sa.ForeignKey(f"{target}.id")] if target else []
        if field.name == "id":
            columns.append(id_column(*keys))
        else:
            columns.append(sa.Column(field.name, kind, *keys, nullable=optional))
    table = TABLES[record] = sa.Table(name, metadata, *columns, *constraints)
    RECORDS[name] = record
    whole = (each for each in constraints if each.dialect_kwargs.get("sqlite_where") is None)
    indexed = {table.c.id.name, *(each.columns[0].name for each in whole if each.columns)}
    for column in columns:
        if column.foreign_keys and column.name not in indexed:
            index = filled_index(column.name) if column.nullable else sa.Index(None, column.name)
            table.append_constraint(index)
    return table


def filled_index(column: str) -> sa.Index:
    """An index without the empty rows, which SQLite would take for few and look up singly."""
    where = sa.text(f"{column} IS NOT NULL")
    return sa.Index(None, column, sqlite_where=where, postgresql_where=where)


def unique_where(name: str, condition: str, *columns: str) -> sa.Index:
    where = sa.text(condition)
    return sa.Index(name, *columns, unique=True, sqlite_where=where, postgresql_where=where)


def check(name: str, condition: str) -> sa.CheckConstraint:
    return sa.CheckConstraint(condition, name=name)


def alphabetical(text: Any) -> sa.ColumnElement[str]:
    """The order of DIN 5007, Ö with O, from functions that every SQL tool knows."""
    for pair in _SORTED_AS.items():
        text = sa.func.replace(text, *(sa.literal_column(f"'{letter}'") for letter in pair))
    return sa.func.lower(text)


def referenced(table: sa.Table, field: str) -> sa.Table | None:
    """The table whose key this field holds."""
    keys = table.c[field].foreign_keys if field in table.c else ()
    return next((key.column.table for key in keys), None)


def holds_money(table: sa.Table, field: str) -> bool:
    return field in table.c and isinstance(table.c[field].type, Cents)
