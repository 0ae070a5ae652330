"""Finding the header row, and which of its cells is which column."""

import re
from collections.abc import Sequence
from functools import lru_cache

from ewdesk.domain.base import german
from ewdesk.formats.base.tables.cells import shown
from ewdesk.formats.base.tables.model import Cell, ColumnSpec, Layout, TableFile

SEARCHED_ROWS = 100
# Only the units that the columns are meant in: "Stand (MWh)" must not pass for "Stand".
_UNIT = re.compile(
    r"(?:\bin )?(?:\b(?:ct|cent) ?/ ?kwh\b|\bkwh\b|\beuro?\b|€)|\((?:optional|pflicht\w*|ja/nein)\)"
)


@lru_cache(maxsize=4096)
def spelling(header: str) -> str:
    """The form under which "ZAEHLER-NR." and "Zählernummer" are one."""
    bare = _UNIT.sub("", header.casefold().replace("_", " "))
    return re.sub(r"[^a-z0-9]", "", german.folded(bare)).replace("nummer", "nr")


def find_layout(sheet: TableFile, columns: Sequence[ColumnSpec]) -> Layout:
    """The row that names most columns, or else the first with most words. Never refuses."""
    layouts = [layout_of(sheet, page, columns) for page in range(len(sheet.pages))]

    def merit(layout: Layout) -> tuple[int, bool, int]:
        required = sum(column.required and column.key in layout.positions for column in columns)
        has_rows = len(sheet.pages[layout.page].rows) > layout.header_row
        return required, has_rows, len(layout.positions)

    return max(layouts, key=merit)


def layout_of(sheet: TableFile, page: int, columns: Sequence[ColumnSpec]) -> Layout:
    names: dict[str, tuple[int, str]] = {}
    for column in columns:
        for rank, name in enumerate((column.header, *column.synonyms)):
            names.setdefault(spelling(name), (rank, column.key))
    rows = sheet.pages[page].rows
    first = next((i for i, row in enumerate(rows) if any(cell != "" for cell in row)), 0)

    def merit(index: int) -> tuple[int, int]:
        # One known word proves little: a title may read "Stand:" or "Datum".
        known = len(_positions(rows[index], names))
        return known if known > 1 else 0, _words(rows[index])

    best = max(range(first, min(len(rows), first + SEARCHED_ROWS)), key=merit)
    return Layout(best + 1, tuple(map(shown, rows[best])), _positions(rows[best], names), page)


def _positions(row: Sequence[Cell], names: dict[str, tuple[int, str]]) -> dict[str, int]:
    found = [
        (*names[spelling(cell)], index)
        for index, cell in enumerate(row)
        if isinstance(cell, str) and spelling(cell) in names
    ]
    positions: dict[str, int] = {}
    for _, key, index in sorted(found):
        positions.setdefault(key, index)
    return dict(sorted(positions.items(), key=lambda item: item[1]))


def _words(row: Sequence[Cell]) -> int:
    return sum(isinstance(cell, str) and cell[:1].isalpha() for cell in row)
