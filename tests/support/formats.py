import io
import struct
import zipfile
from collections.abc import Callable, Sequence

import pytest
import xlsxwriter
from hypothesis import settings

from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.formats.base.tables import ColumnSpec, ParsedRow, find_layout, parse_rows, read_sheet
from ewdesk.formats.operation.takeover import READINGS

quick = settings(max_examples=80, derandomize=True, deadline=None, database=None)


def read(
    data: bytes | str, columns: Sequence[ColumnSpec] = READINGS
) -> tuple[list[ParsedRow], list[Problem]]:
    sheet = read_sheet(data.encode() if isinstance(data, str) else data)
    return parse_rows(sheet, find_layout(sheet, columns), columns)


def refusal(call: Callable[..., object], *arguments: object) -> Refused:
    with pytest.raises(Refused) as caught:
        call(*arguments)
    return caught.value


def xlsx(**pages: Sequence[Sequence[object]]) -> bytes:
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "dd.mm.yyyy"}) as book:
        for name, rows in pages.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
    return file.getvalue()


def zipped(members: dict[str, str]) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def edited(workbook: bytes, old: str, new: str) -> bytes:
    """The workbook with a piece of its XML replaced."""
    with zipfile.ZipFile(io.BytesIO(workbook)) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    assert any(old in xml for xml in members.values())
    return zipped({name: xml.replace(old, new) for name, xml in members.items()})


def ods(rows: Sequence[Sequence[str | float]]) -> bytes:
    def cell(value: str | float) -> str:
        kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
        return (
            f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p>"
            "</table:table-cell>"
        )

    body = "".join(f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" for r in rows)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f"<manifest:manifest {spaces}/>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Liste">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        }
    )


def xls(rows: Sequence[Sequence[str | float]]) -> bytes:
    """A BIFF8 workbook in a compound file of three parts: FAT, directory and stream."""

    def record(kind: int, body: bytes = b"") -> bytes:
        return struct.pack("<HH", kind, len(body)) + body

    def begin(part: int) -> bytes:
        return record(0x809, struct.pack("<HH12x", 0x600, part))

    def cell(row: int, column: int, value: str | float) -> bytes:
        place = struct.pack("<HHH", row, column, 0)
        if not isinstance(value, str):
            return record(0x203, place + struct.pack("<d", value))
        return record(0x204, place + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))

    def head(offset: int) -> bytes:
        sheet = record(0x85, struct.pack("<IHBB", offset, 0, 5, 0) + b"Liste")
        return begin(5) + sheet + record(0xA)

    def entry(name: str, kind: int, child: int, start: int, size: int) -> bytes:
        links = (2 * len(name) + 2, kind, 1, -1, -1, child, start, size)
        return struct.pack("<64sHBBiii36xiQ", name.encode("utf-16-le"), *links)

    cells = b"".join(cell(r, c, v) for r, row in enumerate(rows) for c, v in enumerate(row))
    stream = (head(len(head(0))) + begin(0x10) + cells + record(0xA)).ljust(4096, b"\0")
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H6x10i", 0x3E, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0
    )
    fat = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    directory = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    parts = header.ljust(512, b"\xff"), fat.ljust(512, b"\xff"), directory.ljust(512, b"\0")
    return b"".join((*parts, stream))
