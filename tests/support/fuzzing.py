"""Seeded mutation of sound files. A reader must answer with a result or a refusal, and soon.

For a long search: python -m tests.formats.fuzzing SECONDS [READER ...]
"""

import io
import json
import random
import re
import sys
import time
import traceback
import zipfile
from contextlib import suppress
from pathlib import Path

from PIL import Image

from ewdesk.documents.base.logo import prepare_logo
from ewdesk.domain.base.problems import Refused
from ewdesk.formats.base.tables import CellKind, ColumnSpec
from ewdesk.formats.letters.photos import small_jpeg
from ewdesk.formats.letters.scans import check_scan
from ewdesk.formats.metering.curves import read_curves
from ewdesk.formats.metering.mscons import read_mscons
from ewdesk.formats.metering.prices import find_prices
from ewdesk.formats.payments.bank import read_statements
from ewdesk.formats.tariffs.price_sheets import read_tariff, read_utility
from ewdesk.paths import RESOURCES
from tests.metering.curves import files
from tests.payments import test_bank_exports, test_bank_mt940
from tests.support import formats
from tests.support.bank_files import camt053, collective, returned, transfer
from tests.tariffs import test_sheets

SLOW_SECONDS = 2
IBAN = "DE02120300000000202051"
COLUMNS = [ColumnSpec(kind.name, kind.name, kind) for kind in CellKind]
GRID = [
    [column.header for column in COLUMNS],
    ["Jörg", "0815", "D-01067", "1.234,5", "12,50 €", "3", "31.12.2025", "ja"],
    ["Eva", "A1", "80331", "1.234", "(3,00)", "1.000", "2025-01-31T23:00:00Z", "x"],
    ["Udo", "7", "1067", "7,5-", "5,-", "2,0", "Mo, 3. März 25", "0"],
    ["", "", "", "2461", "14,50", "1005", "", ""],
]
PIECES = [
    *[
        "0",
        "-1",
        "00",
        "13",
        "24",
        "31",
        "60",
        "99",
        "0000",
        "9999",
        "1e999999",
        "1e-999999",
        "NaN",
        "inf",
        "1E+30",
        "true",
        "null",
    ],
    *[
        "²",
        "٣",
        "３",
        "ß",
        "İ",
        "ſ",
        "\u2028",
        "\x85",
        "\xa0",
        "́",
        "🔌",
        "0001-01-01",
        "9999-12-31",
        "30.02.2025",
    ],
    *",.;:+-'\"?/\\<>[]{}=@#%\t\r\n ",
    *("", "9" * 30, "9" * 5000, "0" * 5000, "0." + "0" * 40 + "1", "[]", "{}", '""', "\\ud800"),
]


def picture(kind, mode="RGB"):
    file, exif = io.BytesIO(), Image.Exif()
    exif[0x112], exif[0x10F] = 6, "Kamera"
    Image.radial_gradient("L").resize((12, 8)).convert(mode).save(file, kind, exif=exif)
    return file.getvalue()


def _packed(content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(zipfile.ZipInfo("ä.sta"), content, zipfile.ZIP_DEFLATED)
    return file.getvalue()


def _encoded(*texts):
    return [text.encode() for text in texts]


def _mscons():
    day = "2025-10-26"
    curve = files.curve("51238696781", day, day)
    return _encoded(
        re.sub(r"(?s)((?:QTY.*?){5})QTY.*(UNT)", r"\1\2", curve),
        "UNA:+.? '" + files.readings("Z1", day, {"1.8.1": "1000.5", "2.8.0": 9}),
        files.quantity("51238696781", "2025-01-01", day, 500),
        files.cancellation("LG1"),
    )


_ENTRIES = [
    transfer(60, text="EREF+1 SVWZ+V1", iban=IBAN),
    collective(9, 2, "L1"),
    returned(50, charges=3),
]
_RETURN = ":61:260116D53,NRTI", ":86:109?00RETOURE?20OAMT+50,00 COAM+3,00 MREF: M1?34906"
_CURVES = _encoded(
    "MaLo;von;bis;kWh;Status\n1;26.10.2025 02:00;26.10.2025 02:15;0,5;W\n"
    "1;26.10.2025 02:15;26.10.2025 02:30;1.234;E\n",
    "Datum,Uhrzeit,kW\n2025-03-30,00:00,4\n2025-03-30,01:00,4\n2025-03-30,03:00,-\n",
    "Ende (UTC);Wh\n2025-01-01T00:15:00+01:00;7\n01/01/2025 12:30 AM (CET);8\n",
)
_HOUR = {"start_timestamp": 1735686000000, "end_timestamp": 1735689600000, "marketprice": 2.16}
_PRICES = _encoded(
    json.dumps({"unix_seconds": [1735686000, 1735686900], "price": [2.5, None], "unit": "EUR/MWh"}),
    json.dumps({"data": [_HOUR | {"unit": "Eur/MWh"}]}),
    "Datum von;Datum bis;Deutschland/Luxemburg [€/MWh]\n01.01.2025 00:00;01.01.2025 01:00;2,16\n"
    "01.01.2025 01:00;01.01.2025 02:00;-1,6\n",
    "MTU (UTC),Area,Sequence,Day-ahead Price (EUR/MWh)\n"
    "01/10/2025 00:00:00 - 01/10/2025 00:15:00,BZN|DE-LU,Sequence 1,102.6\n",
)
_PICTURES = [picture("PNG", "P"), picture("JPEG"), picture("TIFF"), picture("PNG", "I;16")]
_TARIFFS = [path.read_bytes() for path in sorted((RESOURCES / "tariffs").glob("*.toml"))]


def _table(data):
    return formats.read(data, COLUMNS)


# Each reader with the files that are mutated for it.
READERS = {
    "csv": (_table, _encoded(*("\n".join(map(mark.join, GRID)) for mark in ";\t"))),
    "workbook": (_table, [formats.xls(GRID), formats.ods(GRID), formats.xlsx(Liste=GRID)]),
    "tariff": (read_tariff, _TARIFFS),
    "utility": (read_utility, _encoded(test_sheets.UTILITY)),
    "camt": (read_statements, [camt053(IBAN, _ENTRIES)]),
    "mt940": (read_statements, _encoded(test_bank_mt940.PLAIN, test_bank_mt940.mt940(*_RETURN))),
    "bank csv": (read_statements, _encoded(*test_bank_exports.EXPORTS.values())),
    "zip": (read_statements, [_packed(test_bank_mt940.PLAIN)]),
    "mscons": (read_mscons, _mscons()),
    "curves": (read_curves, _CURVES),
    "prices": (find_prices, _PRICES),
    "logo": (prepare_logo, [*_PICTURES, picture("GIF"), picture("BMP"), picture("WEBP")]),
    "photo": (small_jpeg, _PICTURES[:2]),
    "scan": (check_scan, _PICTURES),
}


def mutated(data, chance):
    """Most changes keep to the borders of words and figures, to get past the syntax."""
    for _ in range(chance.choice((1, 1, 2, 3, 6))):
        words = re.findall(rb"(?s)[0-9]+|[A-Za-z]+|.", data) or [b""]
        figures = [index for index, word in enumerate(words) if word.isdigit()]
        at = chance.choice(figures if figures and chance.random() < 0.4 else range(len(words)))
        span = slice(at, at + chance.choice((1, 1, 1, 2, 5, 20)))
        piece = chance.choice(PIECES).encode()
        match chance.randrange(8):
            case 0 | 1:
                words[at] = piece
            case 2:
                words.insert(at, piece)
            case 3:
                del words[span]
            case 4:
                words[span] *= chance.choice((2, 2, 3, 2000))
            case 5:
                words[at] = chance.choice(words)
            case 6:
                words[at] = bytes(chance.choice(b"0129") for _ in words[at])
            case 7:
                words[at] = bytes(
                    chance.choice((0, 127, 255, chance.randrange(256))) for _ in words[at]
                )
        data = b"".join(words)[:100_000]
    return data


def faults(name, seeds):
    """The seed, the file and the traceback of each attempt that went wrong."""
    read, sound = READERS[name]
    for seed in seeds:
        chance = random.Random(seed)
        data, begun = mutated(chance.choice(sound), chance), time.process_time()
        try:
            with suppress(Refused):
                read(data)
            assert time.process_time() - begun < SLOW_SECONDS, "too slow"
        except Exception:
            yield seed, data, traceback.format_exc(-3)


def _search(name, seconds):
    first = seed = random.randrange(10**9)
    end, seen = time.monotonic() + seconds, set()
    while time.monotonic() < end:
        for found, data, trace in faults(name, [seed := seed + 1]):
            if (place := tuple(re.findall(r"line \d+", trace))) not in seen:
                seen.add(place)
                Path(f"{name}-{found}.fault").write_bytes(data)
                print(f"{name}, seed {found}: {trace[:1500]}", flush=True)
    print(f"{name}: {seed - first} files, {len(seen)} kinds of fault", flush=True)


if __name__ == "__main__":
    for reader in sys.argv[2:] or READERS:
        _search(reader, float(sys.argv[1]))
