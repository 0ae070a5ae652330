"""Tables for German Excel: exports, and blank templates to fill in."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any

from ewdesk.domain.base import german
from ewdesk.domain.base.money import places_of
from ewdesk.domain.base.problems import Refused
from ewdesk.formats.base.tables.model import CellKind, ColumnSpec

EXCEL_ROWS = 1_048_576
_TEXT, _DATE, _GENERAL = "@", "dd.mm.yyyy", "General"
_TEMPLATE_FORMATS = {
    CellKind.TEXT: _TEXT,
    CellKind.CODE: _TEXT,
    CellKind.POSTCODE: _TEXT,
    CellKind.AMOUNT: "#,##0.00",
    CellKind.DATE: _DATE,
}
_HELP_SHEET = "Hinweise"


def write_table(
    title: str, headers: Sequence[str], rows: Iterable[Sequence[object]], suffix: str
) -> bytes:
    """Write a table as Excel or CSV. `title` names the worksheet."""
    if _is_csv(suffix):
        return _csv([headers, *rows])
    book = _Workbook()
    book.add(title, headers, rows)
    return book.finish()


def blank_template(columns: Sequence[ColumnSpec], suffix: str) -> bytes:
    """The headers alone. Examples stand on a second sheet, so that none is imported."""
    headers = [column.header for column in columns]
    if _is_csv(suffix):
        return _csv([headers])
    book = _Workbook()
    book.add("Daten", headers, (), [_TEMPLATE_FORMATS.get(c.kind, _GENERAL) for c in columns])
    book.add(
        _HELP_SHEET,
        ("Spalte", "Pflicht", "Beispiel", "Erklärung"),
        [(c.header, c.required, c.example, c.help) for c in columns],
    )
    return book.finish()


def _is_csv(suffix: str) -> bool:
    if suffix.lower() not in (".csv", ".xlsx"):
        raise Refused("Der Dateiname muss auf .xlsx oder .csv enden. Bitte die Endung ändern.")
    return suffix.lower() == ".csv"


def _plain(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "ja" if value else "nein"
    if isinstance(value, Decimal):
        return f"{value:f}".replace(".", ",")
    return german.day(value) if isinstance(value, date) else str(value)


def _csv(rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter=";").writerows(map(_csv_cell, row) for row in rows)
    return text.getvalue().encode("utf-8-sig", "replace")


def _csv_cell(value: object) -> str:
    if not isinstance(value, str):
        return _plain(value)
    if value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    # Excel would drop the leading zero, or shorten the number to 5,12E+11.
    return f'="{value}"' if re.fullmatch(r"0[0-9]+|[0-9]{12,}", value) else value


class _Workbook:
    def __init__(self) -> None:
        import xlsxwriter

        self._file = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._file, {"in_memory": True})
        self._style = cache(lambda pattern: self._book.add_format({"num_format": pattern}))

    def add(
        self,
        title: str,
        headers: Sequence[str],
        rows: Iterable[Sequence[object]],
        formats: Sequence[str] = (),
    ) -> None:
        name = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", title)[:31].strip("' ")
        sheet = self._book.add_worksheet(name or "Tabelle")
        bold = self._book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EEF2"})
        widths = {index: len(header) + 2 for index, header in enumerate(headers)}
        for index, header in enumerate(headers):
            sheet.write_string(0, index, header, bold)
        last = 0
        for last, row in enumerate(rows, 1):
            if last == EXCEL_ROWS:
                raise Refused("So viele Zeilen fasst Excel nicht. Bitte als CSV speichern.")
            for index, value in enumerate(row):
                widths[index] = max(widths.get(index, 0), len(_plain(value)))
                self._write(sheet, last, index, value)
        for index, width in widths.items():
            style = self._style(formats[index]) if formats else None
            sheet.set_column(index, index, min(max(width, 10) + 2, 90), style)
        sheet.freeze_panes(1, 0)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        if last and headers:
            sheet.autofilter(0, 0, last, len(headers) - 1)

    def _write(self, sheet: Any, row: int, index: int, value: object) -> None:
        if isinstance(value, Decimal) and value.is_finite():
            pattern = f"#,##0.{'0' * places_of(value)}".rstrip(".")
            sheet.write_number(row, index, value, self._style(pattern))
        elif isinstance(value, int) and not isinstance(value, bool):
            sheet.write_number(row, index, value, self._style("0"))
        elif isinstance(value, date):
            day = date(value.year, value.month, value.day)
            sheet.write_datetime(row, index, day, self._style(_DATE))
        elif text := _plain(value):
            sheet.write_string(row, index, text, self._style(_TEXT))

    def finish(self) -> bytes:
        self._book.close()
        return self._file.getvalue()
