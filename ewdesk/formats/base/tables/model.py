"""What a table is expected to hold, and what was found in it."""

from datetime import date
from decimal import Decimal
from enum import Enum, auto
from typing import Any

from msgspec import Struct

# A text file has only text. An empty cell is "".
Cell = str | Decimal | date | bool


class CellKind(Enum):
    TEXT = auto()
    CODE = auto()  # an identifier, which Excel may have taken for a number
    POSTCODE = auto()
    NUMBER = auto()
    AMOUNT = auto()  # euros, with two decimals at most
    INTEGER = auto()
    DATE = auto()
    FLAG = auto()


NUMERIC = frozenset({CellKind.NUMBER, CellKind.AMOUNT, CellKind.INTEGER})


class ColumnSpec(Struct, frozen=True):
    """A required column must be there and be filled in. Earlier synonyms win over later ones."""

    key: str
    header: str
    kind: CellKind
    required: bool = False
    synonyms: tuple[str, ...] = ()
    example: str = ""
    help: str = ""


class Worksheet(Struct, frozen=True):
    """One worksheet from its cell A1 on."""

    name: str
    rows: tuple[tuple[Cell, ...], ...]


class TableFile(Struct, frozen=True):
    """A file's worksheets that hold anything: at least one."""

    pages: tuple[Worksheet, ...]


class Layout(Struct, frozen=True):
    """Where a table stands. `header_row` counts from 1; `positions` index `headers` by key."""

    header_row: int
    headers: tuple[str, ...]
    positions: dict[str, int]
    page: int = 0

    @property
    def unmatched(self) -> list[str]:
        """The headers of the file's columns that are not read."""
        used = set(self.positions.values())
        return [text for index, text in enumerate(self.headers) if text and index not in used]


class ParsedRow(Struct, frozen=True):
    """The cells that are not empty, by their column's key."""

    number: int
    values: dict[str, Any]


class Ambiguous(Struct, frozen=True):
    """A figure like 1.234 whose column does not tell the decimal mark. `likely` is German."""

    text: str
    likely: Decimal
    other: Decimal
