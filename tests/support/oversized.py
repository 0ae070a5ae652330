"""Files past each limit. As a program, it reads one group of them under a cap on memory."""

import io
import json
import struct
import sys
import tempfile
import time
import zipfile
import zlib
from pathlib import Path

from PIL import Image

from ewdesk.actions.letters import attachments
from ewdesk.actions.operation import restoring
from ewdesk.documents.base.logo import prepare_logo
from ewdesk.domain.base.problems import Refused
from ewdesk.formats.base.files import read_bytes
from ewdesk.formats.base.tables import read_sheet
from ewdesk.formats.letters.photos import small_jpeg
from ewdesk.formats.metering.curves import read_curves
from ewdesk.formats.metering.mscons import read_mscons
from ewdesk.formats.metering.prices import find_prices
from ewdesk.formats.metering.tour import TourFile
from ewdesk.formats.payments.bank import read_statements
from ewdesk.formats.tariffs.price_sheets import read_tariff
from tests.support.formats import edited, ods, read, xls, xlsx, zipped

MB = 2**20
MEMORY = 1024 * MB
GRID = [["Vertrag", "Stand"], ["V1", 5.0]]
_TEXT_CELL = '<table:table-cell office:value-type="string"'


def announcing(name, size):
    """An archive whose only member claims to be that large."""
    data = bytearray(zipped({name: "x"}))
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, size)
    return bytes(data)


def understating(method):
    """An archive with 20 MB in a member that claims to have ten bytes."""
    with zipfile.ZipFile(file := io.BytesIO(), "w", method, compresslevel=1) as archive:
        archive.writestr("a.xml", bytes(20 * MB))
        archive.infolist()[0].file_size = 10
    return file.getvalue()


def repeated(rows, columns, text="x"):
    book = edited(
        ods([[text]]), "<table:table-row>", f'<table:table-row table:number-rows-repeated="{rows}">'
    )
    return edited(book, _TEXT_CELL, f'{_TEXT_CELL} table:number-columns-repeated="{columns}"')


def far_corner():
    """An xls with a figure in the last row and the last column that its records can name."""
    near, far = (struct.pack("<5H", 0x203, 14, at, at, 0) for at in (1, 65535))
    return xls(GRID).replace(near, far)


def camt(inner):
    return f"<Document><BkToCstmrStmt><Stmt>{inner}</Stmt></BkToCstmrStmt></Document>".encode()


def sparse_mscons():
    values = "".join(
        f"QTY+220:1'DTM+163:{year}01010000:303'DTM+164:{year}01010015:303'" for year in (2020, 2025)
    )
    channel = f"LIN+1'PIA+5+1-1?:1.29.0'{values}"
    return f"UNH+1+MSCONS'LOC+172+1'{channel * 10_000}UNT+1+1'".encode()


def sparse_table():
    rows = (f"{n};01.01.{year} 00:15;1\n" for n in range(10_000) for year in (2020, 2025))
    return f"MaLo;von;kWh\n{''.join(rows)}".encode()


def png(width, height):
    """Only its header is that large."""
    Image.new("1", (1, 1)).save(file := io.BytesIO(), "PNG")
    data, head = file.getvalue(), b"IHDR" + struct.pack(">2I5B", width, height, 1, 0, 0, 0, 0)
    return data[:12] + head + struct.pack(">I", zlib.crc32(head)) + data[33:]


def tiff(pages, side=1):
    first, *more = [Image.new("1", (1, 1))] * pages
    first.save(file := io.BytesIO(), "TIFF", save_all=True, append_images=more)
    data = file.getvalue()
    for tag in (256, 257, 278):  # width, height, rows in a strip
        data = data.replace(*(struct.pack("<2H2I", tag, 4, 1, n) for n in (1, side)))
    return data


def on_disk(reader, size=0):
    def read_file(data):
        with tempfile.TemporaryDirectory() as folder:
            with (path := Path(folder) / "datei").open("wb") as file:
                file.write(data)
                file.truncate(size or None)
            reader(path)

    return read_file


def attach(data):
    attachments.keep(None, "Scan", data, None, None)


def restore(path):
    restoring.rescue(str(path.with_name("werk.db")), path, "Kennwort")


# For each case: the reader, the file, and what the refusal must say.
GROUPS = {
    "text tables": {
        "any file": (on_disk(read_bytes, 501 * MB), lambda: b"", "größer als 500 MB"),
        "size": (read_sheet, lambda: bytes(201 * MB), "größer als 200 MB"),
        "rows": (read_sheet, lambda: b"1\r" * 2_000_001, "2.000.000 Zeilen"),
        "columns": (read_sheet, lambda: b"a;" * 16_384, "16.384 Spalten"),
        "cells": (read_sheet, lambda: (b";" * 1000 + b"\n") * 20_001, "20.000.000 Zellen"),
        "rectangle": (read_curves, lambda: b"von;kWh" + b";" * 9999 + b"\n" * 9999, "Zellen"),
        "field": (read_sheet, lambda: b"x" * 32_768, "32.767 Zeichen"),
        "endless field": (read_sheet, lambda: b"x" * MB, "32.767 Zeichen"),
        "faults": (
            read,
            lambda: "Zählernummer;Datum;Stand\n" + "1;-;-;x\n" * 70_000,
            "200.000 Fehler",
        ),
    },
    "workbooks": {
        "unpacked": (
            read_sheet,
            lambda: announcing("xl/a.xml", 501 * MB),
            "entpackt größer als 500",
        ),
        "members": (read_sheet, lambda: zipped({f"{n}": "" for n in range(5001)}), "5.000 Dateien"),
        "xlsx": (
            read_sheet,
            lambda: edited(xlsx(Liste=GRID), 'r="B2"', "r='XFD1048576'"),
            "verirrte Einträge",
        ),
        "xls": (read_sheet, far_corner, "beschädigt"),
        "ods": (read_sheet, lambda: repeated(1_000_000, 90), "verirrte Einträge"),
        "ods text": (read_sheet, lambda: repeated(10_000, 100, "x" * 30_000), "Speicher"),
    },
    "toml": {
        "size": (read_tariff, lambda: b"#" * (MB + 1), "größer als 1 MB"),
        "brackets": (read_tariff, lambda: b"a = " + b"[" * 100_000, "20 Ebenen"),
        "lists": (read_tariff, lambda: b"a = " + b"[" * 20 + b"]" * 20, "20 Ebenen"),
        "dots": (read_tariff, lambda: b"a . 'b'.\"c\"." * 50_000 + b"z = 1", "20 Ebenen"),
        "faults": (
            read_tariff,
            lambda: b"".join(b"k%d=1\n" % n for n in range(50_000)),
            "200 Fehler",
        ),
    },
    "bank": {
        "size": (read_statements, lambda: bytes(201 * MB), "größer als 200 MB"),
        "members": (
            read_statements,
            lambda: zipped({"a": ""}) + b"PK\x01\x02" * 5000,
            "5.000 Dateien",
        ),
        "unpacked": (read_statements, lambda: announcing("a.xml", 201 * MB), "größer als 200 MB"),
        "understated": (read_statements, lambda: understating(zipfile.ZIP_DEFLATED), "beschädigt"),
        "bzip2": (read_statements, lambda: understating(zipfile.ZIP_BZIP2), "Verfahren"),
        "elements": (read_statements, lambda: camt("<a/>" * 10_000_000), "10.000.000 Elemente"),
        "depth": (read_statements, lambda: camt("<a>" * 100_000), "verschachtelt"),
        "path": (read_statements, lambda: camt("<Ref>" * 200 + "</Ref>" * 200), "verschachtelt"),
        "text": (read_statements, lambda: camt(f"<Id>{'x' * 32_768}</Id>"), "32.767 Zeichen"),
        "lines": (read_statements, lambda: b":25:1" + b"\n" * 5_000_001, "5.000.000 Zeilen"),
        "field": (read_statements, lambda: b":25:1\n:86:" + b"?20x\n" * 9000, "32.767 Zeichen"),
    },
    "metering": {
        "segments": (read_mscons, lambda: b"UNH+1" + b"'" * 25_000_001, "25.000.000 Segmente"),
        "segment": (read_mscons, lambda: b"UNH" + b"+" * 20 * MB, "5.000 Zeichen"),
        "mscons": (read_mscons, sparse_mscons, "50.000.000 Viertelstunden"),
        "curves": (read_curves, sparse_table, "50.000.000 Viertelstunden"),
        "price rows": (find_prices, lambda: b"1\n" * 2_000_001, "2.000.000 Zeilen"),
        "json size": (find_prices, lambda: b"{" * 51 * MB, "größer als 50 MB"),
        "json values": (find_prices, lambda: b'{"data":[' + b"0," * 5_000_001, "5.000.000 Werte"),
        "json depth": (find_prices, lambda: b'{"data":' + b"[" * MB, "beschädigt"),
    },
    "pictures, tours and backups": {
        "logo size": (prepare_logo, lambda: bytes(31 * MB), "30 MB"),
        "logo": (prepare_logo, lambda: png(7100, 7100), "50 Megapixel"),
        "photo": (small_jpeg, lambda: png(11_000, 11_000), "120 Megapixel"),
        "attachment": (attach, lambda: b"%PDF-" + bytes(25 * MB), "größer als 25 MB"),
        "page": (attach, lambda: png(100_000, 100_000), "120 Megapixel"),
        "pages": (attach, lambda: tiff(501), "500 Seiten"),
        "pixels": (attach, lambda: tiff(51, 10_000), "5.000 Megapixel"),
        "tour": (
            on_disk(lambda path: TourFile.open(path, "Kennwort")),
            lambda: b"\n" * 1_000_001,
            "1.000.000 Einträge",
        ),
        "backup": (on_disk(restore, 2 * MEMORY), lambda: b"", "keine Sicherung"),
        "sealed backup": (on_disk(restore, 2 * MEMORY), lambda: b"ewdesk backup 1\n", "beschädigt"),
    },
}


def answer(reader, build):
    data, begun, text = build(), time.process_time(), "accepted"
    try:
        reader(data)
    except Refused as refusal:
        text = str(refusal)[:500]
    return text, time.process_time() - begun


if __name__ == "__main__":
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
    print(json.dumps({name: answer(*case[:2]) for name, case in GROUPS[sys.argv[1]].items()}))
