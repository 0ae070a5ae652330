"""Opening a table, and what comes of importing it."""

import hashlib
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money
from ewdesk.domain.base.problems import Problem, Refused, refuse_any
from ewdesk.formats.base import tables
from ewdesk.formats.base.files import read_bytes, write_file
from ewdesk.formats.base.tables import Ambiguous, Layout, ParsedRow, TableFile
from ewdesk.formats.base.tables import ColumnSpec as ColumnSpec

_SIDES = {"s": 1, "soll": 1, "h": -1, "haben": -1}


class OpenedTable(Struct, frozen=True):
    """A clerk may change the layout, to match columns by hand."""

    columns: Sequence[ColumnSpec]
    sheet: TableFile
    layout: Layout
    remarks: Sequence[str] = ()

    def parse(self) -> tuple[list[ParsedRow], list[Problem]]:
        return tables.parse_rows(self.sheet, self.layout, self.columns)

    def first_rows(self, limit: int) -> Sequence[Sequence[object]]:
        rows = self.sheet.pages[self.layout.page].rows[self.layout.header_row :]
        return [row for row in rows[: 4 * limit] if any(cell != "" for cell in row)][:limit]

    def text_at(self, row: ParsedRow, key: str) -> str:
        """A filled cell as it stands in the file."""
        cells = self.sheet.pages[self.layout.page].rows[row.number - 1]
        return cell_text(cells[self.layout.positions[key]]).strip()

    @property
    def warnings(self) -> list[str]:
        pages = (page for place, page in enumerate(self.sheet.pages) if place != self.layout.page)
        return [
            *(f"Die Spalte „{header}“ wurde nicht gelesen." for header in self.layout.unmatched),
            *(f"Das Blatt „{page.name}“ wurde nicht gelesen." for page in pages),
            *self.remarks,
        ]


class Imported(Struct, kw_only=True):
    imported: int = 0
    duplicates: int = 0
    held: list[Problem] = []
    warnings: list[str] = []
    totals: dict[str, str] = {}  # to be checked against the old system


def open_table(path: Path, columns: Sequence[ColumnSpec]) -> OpenedTable:
    sheet = tables.read_sheet(read_bytes(path))
    return OpenedTable(columns, sheet, tables.find_layout(sheet, columns))


def save_template(path: Path, columns: Sequence[ColumnSpec]) -> None:
    write_file(path, tables.blank_template(columns, path.suffix.lower()))


def export_table(
    path: Path, title: str, headers: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    write_file(path, tables.write_table(title, headers, rows, path.suffix.lower()))


def cell_text(cell: object) -> str:
    if isinstance(cell, date):
        return german.day(cell)
    return f"{cell:f}".replace(".", ",") if isinstance(cell, Decimal) else str(cell)


def in_order(problems: Iterable[Problem]) -> list[Problem]:
    """One finding a row, with all of the row's faults in it."""
    rows: dict[int | None, dict[str, None]] = {}
    for problem in sorted(problems, key=lambda problem: problem.row or 0):
        rows.setdefault(problem.row, {})[problem.reason] = None
    return [Problem("\n".join(reasons), row=row) for row, reasons in rows.items()]


def refuse_rows(problems: Iterable[Problem]) -> None:
    refuse_any(in_order(problems))


def side_of(text: str) -> int:
    """1 for Soll and -1 for Haben."""
    if (word := german.folded(text).strip(". ")) not in _SIDES:
        raise Refused(
            f"„{text}“ ist weder Soll noch Haben. Bitte S oder H eintragen.", field="side"
        )
    return _SIDES[word]


def owed(amount: Money, side: str | None) -> Money:
    """A claim is positive. A column S/H decides, unless the amount's own sign contradicts it."""
    if side is None or not amount:
        return amount
    if amount < 0 < side_of(side):
        raise Refused("Der Betrag ist negativ, steht aber im Soll. Bitte prüfen.", field="side")
    return abs(amount) * side_of(side)


def likely(value: Decimal | Ambiguous) -> Decimal:
    return value.likely if isinstance(value, Ambiguous) else value


def fingerprint(rows: Iterable[ParsedRow]) -> str:
    """The same for the same content, however the file was saved."""
    lines = sorted(
        repr(
            sorted(
                (k, v.normalize() if isinstance(v, Decimal) else v) for k, v in row.values.items()
            )
        )
        for row in rows
    )
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()
