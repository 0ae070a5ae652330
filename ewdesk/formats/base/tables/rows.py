"""The typed rows below the header, and every fault in them."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from difflib import get_close_matches

from ewdesk.domain.base.problems import Problem, refuse_any
from ewdesk.formats.base import limits
from ewdesk.formats.base.tables.cells import is_empty, parser_for, shown
from ewdesk.formats.base.tables.days import is_never
from ewdesk.formats.base.tables.layout import layout_of, spelling
from ewdesk.formats.base.tables.model import (
    NUMERIC,
    Ambiguous,
    Cell,
    CellKind,
    ColumnSpec,
    Layout,
    ParsedRow,
    TableFile,
)
from ewdesk.formats.base.tables.numbers import decimal_mark, parse_number

Cells = tuple[Cell, ...]
Matched = list[tuple[ColumnSpec, int]]

_EXAMPLES = 20
_TOTAL = re.compile(
    r"(?:(?:gesamt|zwischen|end)?summen?|(?:ins)?gesamt(?:betrag)?|(?:gesamt)?ergebnis|anzahl"
    r"|(?:grand |sub)?totals?|sum|übertrag)\b|[Σ∑]",
    re.IGNORECASE,
)
_FOOTNOTE = re.compile(
    r"[#*] |[-=_`]{3,}|seite \d|\d+ (?:zeilen|datensätze|einträge)"
    r"|(?:erstellt|gedruckt|exportiert|stand|quelle|hinweis|ende)\b",
    re.IGNORECASE,
)


def parse_rows(
    sheet: TableFile, layout: Layout, columns: Sequence[ColumnSpec]
) -> tuple[list[ParsedRow], list[Problem]]:
    """Parse the rows, leaving faulty ones out. Refuses if a required column is missing."""
    refuse_any(_header_faults(layout, columns))
    matched = [(c, layout.positions[c.key]) for c in columns if c.key in layout.positions]
    body = _body(sheet.pages[layout.page].rows, layout, matched)
    parsers = [parser_for(c.kind, [_at(cells, i) for _, cells in body]) for c, i in matched]
    rows, problems = [], list(_unread_pages(sheet, layout, columns))
    for number, cells in body:
        values, faults = {}, list(_overhang(cells, layout, number))
        for (column, index), parse in zip(matched, parsers, strict=True):
            cell = _at(cells, index)
            try:
                never = column.kind is CellKind.DATE and not column.required and is_never(cell)
                if not (never or is_empty(cell)):
                    values[column.key] = parse(cell)
                elif column.required:
                    raise ValueError("Die Angabe fehlt. Bitte eintragen.")
            except ValueError as error:
                header = _at(layout.headers, index) or column.header
                text = f"Spalte „{header}“: {_quoted(cell)}{error}"
                faults.append(Problem(text, column.key, number))
        if faults:
            problems += faults
            if len(problems) > limits.FAULTS.most:
                raise limits.TooLarge(*limits.FAULTS.refusal().problems, *problems[:_EXAMPLES])
        else:
            rows.append(ParsedRow(number, values))
    return rows, problems


def _at(cells: Sequence[Cell], index: int) -> Cell:
    return cells[index] if index < len(cells) else ""


def _quoted(cell: Cell) -> str:
    text = shown(cell)
    return "" if is_empty(cell) else f"„{text[:40]}{'…' * (len(text) > 40)}“ "


def _header_faults(layout: Layout, columns: Sequence[ColumnSpec]) -> Iterator[Problem]:
    spare = {spelling(header): header for header in layout.unmatched}
    for column in columns:
        if column.key in layout.positions:
            header = str(_at(layout.headers, layout.positions[column.key]))
            if not spelling(header) or spelling(header) not in spare:
                continue
            text = f"Die Spalte „{header}“ gibt es doppelt. Bitte eine umbenennen oder löschen."
        elif column.required:
            text = f"Die Spalte „{column.header}“ fehlt. "
            if alike := get_close_matches(spelling(column.header), spare, 1, 0.7):
                text += f"Falls „{spare[alike[0]]}“ gemeint ist, bitte umbenennen oder zuordnen."
            else:
                text += "Bitte ergänzen oder die passende Spalte so überschreiben."
        else:
            continue
        yield Problem(text, column.key, layout.header_row)


def _unread_pages(
    sheet: TableFile, layout: Layout, columns: Sequence[ColumnSpec]
) -> Iterator[Problem]:
    required = {column.key for column in columns if column.required}
    for index, page in enumerate(sheet.pages):
        if required and index != layout.page:
            other = layout_of(sheet, index, columns)
            if required <= other.positions.keys() and len(page.rows) > other.header_row:
                yield Problem(
                    f"Auch das Blatt „{page.name}“ enthält solche Daten, gelesen wird aber nur "
                    f"„{sheet.pages[layout.page].name}“. Bitte jedes Blatt einzeln speichern."
                )


def _overhang(cells: Cells, layout: Layout, number: int) -> Iterator[Problem]:
    """More cells than headers: a delimiter inside a value has shifted the row."""
    if not all(map(is_empty, cells[len(layout.headers) :])):
        yield Problem(
            "Die Zeile hat mehr Felder als die Überschrift. Bitte Werte, die das Trennzeichen "
            "enthalten, in Anführungszeichen setzen.",
            row=number,
        )


def _body(rows: Sequence[Cells], layout: Layout, matched: Matched) -> list[tuple[int, Cells]]:
    """The numbered rows that hold data. A printed list repeats its title and header."""
    repeated = {_filled(cells) for cells in rows[: layout.header_row]} | {()}
    body = [
        (number, cells)
        for number, cells in enumerate(rows[layout.header_row :], layout.header_row + 1)
        if (filled := _filled(cells)) not in repeated and not _is_remark(filled, cells, matched)
    ]
    if len(body) > 2 and _is_bare_total([cells for _, cells in body], matched):
        body.pop()
    return body


def _filled(cells: Cells) -> Cells:
    return tuple(c.casefold() if isinstance(c, str) else c for c in cells if not is_empty(c))


def _is_remark(filled: Cells, cells: Cells, matched: Matched) -> bool:
    """A totals row or a footnote. The customer "Total Tankstelle" has a date, and stays."""
    label = str(filled[0])
    if not _TOTAL.match(label):
        return len(filled) == 1 and bool(_FOOTNOTE.match(label))
    others = [
        (column, shown(cell))
        for column, index in matched
        if column.kind not in NUMERIC and not is_empty(cell := _at(cells, index))
    ]
    return all(
        text.casefold() == label or (column.kind is not CellKind.DATE and _is_figure(text))
        for column, text in others
    )


def _is_figure(text: str) -> bool:
    return bool(re.fullmatch(r"[-0-9., ]+", text))


def _is_bare_total(rows: Sequence[Cells], matched: Matched) -> bool:
    """Whether the last row, though it has no label, holds nothing but its columns' sums."""
    filled = [(column, index) for column, index in matched if not is_empty(_at(rows[-1], index))]
    if not filled or any(column.kind not in NUMERIC for column, _ in filled):
        return False
    for _, index in filled:
        *parts, last = _figures([_at(cells, index) for cells in rows])
        if sum(parts) != last:
            return False
    return True


def _figures(cells: Sequence[Cell]) -> Iterator[Decimal]:
    mark = decimal_mark(cells)
    for cell in cells:
        value: Decimal | Ambiguous = Decimal(0)
        with suppress(ValueError):
            value = parse_number(cell, mark)
        yield value.likely if isinstance(value, Ambiguous) else value
