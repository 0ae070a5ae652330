"""From a file's bytes to a grid of cells. The content tells the format, not the name."""

import csv
import io
import re
import unicodedata
import zipfile
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from decimal import Decimal
from itertools import islice

from ewdesk.domain.problems import Problem, Refused
from ewdesk.formats.files import decode
from ewdesk.formats.tables.model import Cell, Page, Sheet

MOST_CELLS = 30_000_000
LARGEST_UNPACKED = 2**30
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DELIMITERS = ";\t|,"
_INVISIBLE = re.compile(r"[\x00-\x08\x0e-\x1b\x7f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_SAVE_AGAIN = "Bitte in Excel öffnen und als .xlsx oder CSV speichern."


def read_sheet(data: bytes) -> Sheet:
    """CSV of any flavour, xlsx, xls or ods."""
    pages = _workbook(data) if data.startswith((_ZIP, _OLE)) else [_delimited(decode(data))]
    filled = tuple(p for p in pages if any(cell != "" for row in p.rows for cell in row))
    if not filled:
        raise Refused("Die Datei ist leer. Bitte die ausgefüllte Tabelle speichern und wählen.")
    return Sheet(filled)


def _tidy(text: str) -> str:
    if not text:
        return text
    if not text.isprintable():
        text = _INVISIBLE.sub("", text)
    text = " ".join(text.split())
    # The two ways in which exports keep Excel from converting a text.
    if text.startswith('="') and text.endswith('"'):
        return text[2:-1].strip()
    return text[1:] if re.match(r"'[-=+@0-9]", text) else text


def _delimited(text: str) -> Page:
    if re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.IGNORECASE):
        raise Refused(f"Die Datei enthält HTML oder XML statt einer Tabelle. {_SAVE_AGAIN}")
    # Excel does not show this line, so it does not count as a row.
    if named := re.match(r'"?sep=([^\r\n])"?[;,\t ]*(?:\r\n?|\n)', text, re.IGNORECASE):
        text = text[named.end() :]
    delimiter = named[1] if named and named[1] in _DELIMITERS else _delimiter(text)
    rows: list[list[str]] = []
    try:
        rows.extend(_records(text, delimiter))
    except csv.Error:
        raise _open_quote(len(rows) + 1) from None
    if any(_has_break(row) for row in rows):
        _refuse_open_quotes(text, delimiter, rows)
    return Page("", tuple(tuple(map(_tidy, row)) for row in rows))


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


def _workbook(data: bytes) -> list[Page]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(_prepared(data)))
        grids = {
            sheet.name: book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        }
    except (Refused, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in calamine's Rust code is no Exception
        raise Refused(
            "Die Datei ist keine Tabelle, beschädigt oder mit einem Kennwort geschützt. "
            + _SAVE_AGAIN
        ) from None
    return [
        Page(name, tuple(tuple(map(_cell, row)) for row in grid)) for name, grid in grids.items()
    ]


def _prepared(data: bytes) -> bytes:
    """An xlsx with errors such as #N/A turned into text: calamine reads them as empty cells."""
    if not data.startswith(_ZIP):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED:
            raise Refused("Die Tabelle ist zu groß. Bitte in Teilen einlesen.")
        members = {name: archive.read(name) for name in archive.namelist()}
    mended = {}
    for name, xml in members.items():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            _refuse_sprawl(xml)
            if b' t="e"' in xml:
                mended[name] = xml.replace(b' t="e"', b' t="str"')
    if not mended:
        return data
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in (members | mended).items():
            archive.writestr(name, content)
    return packed.getvalue()


def _refuse_sprawl(xml: bytes) -> None:
    """calamine allocates the whole rectangle, so one stray cell could exhaust the memory."""
    if not re.search(rb'<c r="(?:[A-Z]{3}|[A-Z]+[0-9]{6})', xml):
        return
    filled = re.findall(rb'<c r="([A-Z]+)([0-9]+)"[^>/]*>', xml)
    letters = max((column for column, _ in filled), key=lambda c: (len(c), c), default=b"A")
    width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
    height = max((int(row) for _, row in filled), default=0)
    if width * height > MOST_CELLS:
        raise Refused(
            f"Die Tabelle reicht bis Spalte {letters.decode()} und Zeile {height}. "
            "Bitte verirrte Einträge außerhalb der Daten löschen."
        )


def _cell(value: object) -> Cell:
    if isinstance(value, datetime):
        return value.date()
    if isinstance(value, bool | date):
        return value
    if isinstance(value, int | float):
        # Excel keeps 15 digits; what follows them is binary noise, not what was typed.
        return Decimal(f"{value:.15g}")
    return _tidy(unicodedata.normalize("NFC", str(value)))
