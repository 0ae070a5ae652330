"""The visible worksheets of an xlsx, xls or ods file, as calamine gives them."""

import io
import pickle
import re
import subprocess
import sys
import zipfile

from ewdesk.domain.base.problems import Refused
from ewdesk.formats.base import archives, limits
from ewdesk.formats.base.tables import workbook_process

Grids = dict[str, list[list[object]]]

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
SAVE_AGAIN = "Bitte in Excel öffnen und als .xlsx oder CSV speichern."
_UNREADABLE = (
    f"Die Datei ist keine Tabelle, beschädigt oder mit einem Kennwort geschützt. {SAVE_AGAIN}"
)
_MOST_BLANK_ROWS = 100_000
_FILLED = re.compile(rb'<c r="([A-Z]{1,3})([0-9]{1,7})"[^<>/]*+>')


def read_grids(data: bytes) -> Grids:
    bounds = limits.WORKBOOK_MEMORY, limits.CELLS, limits.WORKBOOK_UNPACKED
    # -P keeps the modules of this folder from hiding those of the standard library.
    command = [sys.executable, "-P", workbook_process.__file__]
    try:
        done = subprocess.run(
            [*command, *(str(limit.most * limit.unit) for limit in bounds)],
            input=_prepared(data) if data.startswith(ZIP) else data,
            capture_output=True,
            timeout=limits.WORKBOOK_SECONDS.most,
        )
    except subprocess.TimeoutExpired:
        raise limits.WORKBOOK_SECONDS.refusal() from None
    match done.returncode:
        case 0:
            grids: Grids = pickle.loads(done.stdout)
            return grids
        case workbook_process.UNREADABLE:
            raise Refused(_UNREADABLE)
        case workbook_process.TOO_MANY_CELLS:
            raise limits.CELLS.refusal()
        case workbook_process.TOO_MUCH_TEXT:
            raise limits.WORKBOOK_UNPACKED.refusal()
    raise limits.WORKBOOK_MEMORY.refusal()


def _prepared(data: bytes) -> bytes:
    """The workbook with errors such as #N/A as text, since calamine reads them as empty."""
    packed = io.BytesIO()
    with archives.opened(data, _UNREADABLE) as archive, zipfile.ZipFile(packed, "w") as plain:
        members = {member.filename: member for member in archive.infolist() if member.filename}
        for name, content in archives.unpacked(
            archive, list(members.values()), limits.WORKBOOK_UNPACKED
        ):
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                _refuse_sprawl(content)
                content = content.replace(b' t="e"', b' t="str"')
            plain.writestr(name, content)
    return packed.getvalue()


def _refuse_sprawl(xml: bytes) -> None:
    """Refuse a sheet that one stray cell makes huge, and say where that cell is."""
    if not re.search(rb'<c r="(?:[A-Z]{3}|[A-Z]{1,2}[0-9]{6})', xml):
        return
    columns, rows = {b"A"}, {0}
    for cell in _FILLED.finditer(xml):
        columns.add(cell[1])
        rows.add(int(cell[2]))
    height = max(rows)
    letters = max(columns, key=lambda column: (len(column), column))
    width = sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
    if width * height > limits.CELLS.most or height - len(rows) > _MOST_BLANK_ROWS:
        reach = f"Die Tabelle reicht bis Spalte {letters.decode()} und Zeile {height}."
        raise limits.TooLarge(f"{reach} {limits.CELLS.remedy}")
