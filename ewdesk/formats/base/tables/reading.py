"""From a file's bytes to a grid of cells. The content tells the format, not the name."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import islice

from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.formats.base import limits
from ewdesk.formats.base.files import decode
from ewdesk.formats.base.tables.model import Cell, TableFile, Worksheet
from ewdesk.formats.base.tables.workbooks import OLE, SAVE_AGAIN, ZIP, read_grids

_DELIMITERS = ";\t|,"
_INVISIBLE = re.compile(r"[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")


def read_sheet(data: bytes) -> TableFile:
    """CSV of any flavour, xlsx, xls or ods."""
    limits.DATA_SIZE.check(len(data))
    pages = _workbook(data) if data.startswith((ZIP, OLE)) else [_delimited(decode(data))]
    filled = tuple(p for p in pages if any(cell != "" for row in p.rows for cell in row))
    if not filled:
        raise Refused("Die Datei ist leer. Bitte die ausgefüllte Tabelle speichern und wählen.")
    return TableFile(filled)


def _tidy(text: str) -> str:
    if not text:
        return text
    limits.TEXT_LENGTH.check(len(text))
    if not text.isprintable():
        text = _INVISIBLE.sub("", text)
    text = " ".join(text.split())
    # The two ways in which exports keep Excel from converting a text.
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1].strip()
    return text[1:] if re.match(r"'[-=+@0-9]", text) else text


def _delimited(text: str) -> Worksheet:
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise Refused(f"Die Datei enthält HTML oder XML statt einer Tabelle. {SAVE_AGAIN}")
    # Excel does not show this line, so it does not count as a row.
    if named := re.match(r'"?sep=([^\r\n])"?[;,\t ]*(?:\r\n?|\n)', text, re.IGNORECASE):
        text = text[named.end() :]
    delimiter = named[1] if named and named[1] in _DELIMITERS else _delimiter(text)
    limits.ROWS.check(limits.count_lines(text))
    limits.CELLS.check(text.count(delimiter))
    rows: list[list[str]] = []
    try:
        rows.extend(_records(text, delimiter))
    except csv.Error:
        row = len(rows) + 1
        raise (_open_quote(row) if '"' in text else limits.TEXT_LENGTH.refusal(row)) from None
    if any(_has_break(row) for row in rows):
        _refuse_open_quotes(text, delimiter, rows)
    _check_size(rows)
    return Worksheet("", tuple(tuple(map(_tidy, row)) for row in rows))


def _check_size(rows: Sequence[Sequence[object]]) -> None:
    width = max(map(len, rows), default=0)
    limits.ROWS.check(len(rows))
    limits.COLUMNS.check(width)
    limits.CELLS.check(width * len(rows))


def _records(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline=None)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _delimiter(text: str) -> str:
    """The first that splits most rows. The comma comes last, since figures hold it too."""
    head = text.lstrip()[:65536]
    split = {
        mark: sum(len(row) > 1 for row in islice(_records(head, mark), 200)) for mark in _DELIMITERS
    }
    return next(mark for mark, rows in split.items() if rows * 5 >= max(split.values()) * 3)


def _has_break(row: Iterable[str]) -> bool:
    return "\n" in "".join(row)


def _refuse_open_quotes(text: str, delimiter: str, rows: list[list[str]]) -> None:
    """A quotation mark that is never closed would swallow the rows after it."""
    sound = 0
    try:
        for _ in _records(text, delimiter, strict=True):
            sound += 1
    except csv.Error:
        for number, row in enumerate(rows[sound:], sound + 1):
            if _has_break(row):
                raise _open_quote(number) from None


def _open_quote(row: int) -> Refused:
    text = 'Ein Anführungszeichen (") wird nicht geschlossen. Bitte ergänzen oder entfernen.'
    return Refused(Problem(text, row=row))


def _workbook(data: bytes) -> list[Worksheet]:
    grids = read_grids(data)
    for grid in grids.values():
        _check_size(grid)
    return [
        Worksheet(name, tuple(tuple(map(_cell, row)) for row in grid))
        for name, grid in grids.items()
    ]


def _cell(value: object) -> Cell:
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, bool | date):
        return value
    if isinstance(value, int | float):
        # Excel keeps 15 digits; what follows them is binary noise, not what was typed.
        return Decimal(f"{value:.15g}")
    return _tidy(unicodedata.normalize("NFC", str(value)))
