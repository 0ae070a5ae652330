"""The columns of the tables that are taken over, as `resources/takeover.toml` lists them."""

import tomllib
from typing import Any

from ewdesk import paths
from ewdesk.formats.base.tables import CellKind, ColumnSpec

_TABLES = tomllib.loads((paths.RESOURCES / "takeover.toml").read_text("utf-8"))


def _column(key: str, names: str, kind: str, **more: Any) -> ColumnSpec:
    header, *synonyms = names.split(", ")
    return ColumnSpec(key, header, CellKind[kind.upper()], synonyms=tuple(synonyms), **more)


def _columns(table: str) -> tuple[ColumnSpec, ...]:
    return tuple(_column(key, **column) for key, column in _TABLES[table].items())


CONTRACTS, READINGS = _columns("contracts"), _columns("readings")
PAYMENTS, LEVIES, ITEMS = _columns("payments"), _columns("levies"), _columns("items")
