"""Stored tables, fields and values in German, with a fallback for those that have no name."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date
from decimal import Decimal
from enum import Enum
from functools import cache, partial
from typing import Any

import msgspec
from msgspec.structs import asdict, fields

from ewdesk import paths
from ewdesk.domain.base import german
from ewdesk.domain.customers.partners import Address
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.formats.letters.letter_texts import letter_texts
from ewdesk.store.base.books import Books
from ewdesk.store.base.schema import RECORDS, DbTable, holds_money, referenced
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


def _choice(value: Enum) -> str:
    """A member's German name: its own label, its letter's title, or one from the file."""
    text = letter_texts().get(value) if isinstance(value, DocumentKind) else None
    listed = _labels()["choices"].get(f"{type(value).__name__}.{value.value}", str(value.value))
    return getattr(value, "label", "") or (text.title if text else listed)


def shown(value: object, owner: str = "") -> str:
    match value:
        case None:
            return ""
        case bool():
            return "ja" if value else "nein"
        case Enum():
            return _choice(value)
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
def _types(table: DbTable) -> dict[str, Any]:
    record = RECORDS.get(table.name)
    return {field.name: field.type for field in fields(record)} if record else {}


def typed(table: DbTable, text: str | None) -> dict[str, Any]:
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

    def value(self, table: DbTable, field: str, value: Any) -> str:
        if value is not None and (other := referenced(table, field)) is not None:
            return self.name(other, value)
        if isinstance(value, Decimal) and holds_money(table, field):
            return german.euro(value)
        return german.iban(value) if field == "iban" and value else shown(value, field)

    def facts(self, table: DbTable, row: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
        """The fields that say something."""
        for field, value in row.items():
            zero_counts = value is not None and field in ("granted", "amount", "value")
            if (value or zero_counts) and field not in _TECHNICAL:
                yield field_label(table.name, field), self.value(table, field, value)
