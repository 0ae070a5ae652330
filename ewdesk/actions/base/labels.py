"""Stored tables, fields and values in German, with a fallback for those that have no name."""

import re
import sys
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal
from enum import Enum
from functools import cache, partial
from typing import Any

import msgspec
import sqlalchemy as sa
from msgspec.structs import asdict, fields

from ewdesk import paths
from ewdesk.domain.base import german
from ewdesk.domain.customers.partners import Address
from ewdesk.store.base.books import Books
from ewdesk.store.base.columns import Cents
from ewdesk.store.base.schema import RECORDS
from ewdesk.store.operation import history

_TECHNICAL = frozenset({"id", "partner_id", "contract_id", "sha256", "token"})


@cache
def _labels() -> dict[str, dict[str, str]]:
    return tomllib.loads((paths.RESOURCES / "labels.toml").read_text(encoding="utf-8"))


def table_label(name: str) -> str:
    return _labels()["tables"].get(name, name[:1].upper() + name[1:].replace("_", " "))


def field_label(owner: str, name: str) -> str:
    known = _labels()["fields"]
    return known.get(f"{owner}.{name}") or known.get(name) or table_label(name.removesuffix("_id"))


@cache
def _choices(kind: type[Enum]) -> dict[Enum, str]:
    """An enumeration's German names stand beside it in its module, or else among the labels."""
    names = {
        member: _labels()["choices"].get(f"{kind.__name__}.{member.value}", str(member.value))
        for member in kind
    }
    for found in reversed(vars(sys.modules[kind.__module__]).values()):
        if isinstance(found, dict):
            names |= {k: v for k, v in found.items() if type(k) is kind and type(v) is str}
    return names


def shown(value: object, owner: str = "") -> str:
    match value:
        case None:
            return ""
        case bool():
            return "ja" if value else "nein"
        case Enum():
            return _choices(type(value))[value]
        case date():
            return german.day(value)
        case Decimal():
            return german.number(value)
        case bytes():
            return german.count(len(value), "Byte", "Bytes")
        case Address():
            return ", ".join(value.lines)
        case msgspec.Struct():
            return shown(asdict(value), owner)
        case dict():
            return ", ".join(
                f"{shown(key) if isinstance(key, Enum) else field_label(owner, key)}: {shown(part)}"
                for key, part in value.items()
                if part and key not in _TECHNICAL
            )
        case list() | tuple():
            return "; ".join(map(shown, value))
        case str() if re.fullmatch(r"\d{4}-\d\d-\d\d", value):
            return ".".join(value.split("-")[::-1])
    return str(value)


@cache
def _types(table: sa.Table) -> dict[str, Any]:
    record = RECORDS.get(table.name)
    return {field.name: field.type for field in fields(record)} if record else {}


def typed(table: sa.Table, text: str | None) -> dict[str, Any]:
    """The trail's JSON. A field that no longer fits its record stays as it was stored."""
    values: dict[str, Any] = msgspec.json.decode(text) if text else {}
    for name in values.keys() & _types(table).keys():
        with suppress(msgspec.ValidationError):
            values[name] = msgspec.convert(values[name], _types(table)[name])
    return values


class Wording:
    """Puts rows into words, with references by the numbers that a clerk knows."""

    def __init__(self, books: Books) -> None:
        self.name = cache(partial(history.row_name, books))

    def value(self, table: sa.Table, field: str, value: Any) -> str:
        column = table.c.get(field)
        if column is not None and value is not None:
            for key in column.foreign_keys:
                return self.name(key.column.table, value)
            if isinstance(column.type, Cents) and isinstance(value, Decimal):
                return german.euro(value)
        return german.iban(value) if field == "iban" and value else shown(value, field)

    def facts(self, table: sa.Table, row: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
        """The fields that say something."""
        for field, value in row.items():
            zero_counts = value is not None and field in ("granted", "amount", "value")
            if (value or zero_counts) and field not in _TECHNICAL:
                yield field_label(table.name, field), self.value(table, field, value)
