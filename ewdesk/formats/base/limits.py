"""How much the readers of foreign files take. docs/limits.md lists the figures."""

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Problem, Refused

MB = 2**20
_IN_PARTS = "Bitte in Teilen einlesen."
_CHECK = "Bitte prüfen, ob es die richtige Datei ist."
_STRAY = "Bitte verirrte Einträge außerhalb der Daten löschen, oder in Teilen einlesen."


class TooLarge(Refused):
    pass


class Limit(Struct, frozen=True):
    """A limit on input. `excess` is its message, with a gap for `most`, counted in `unit`s."""

    most: int
    excess: str
    remedy: str = _IN_PARTS
    unit: int = 1

    def check(self, amount: int, row: int | None = None) -> None:
        if amount > self.most * self.unit:
            raise self.refusal(row)

    def refusal(self, row: int | None = None) -> TooLarge:
        excess = self.excess.format(german.number(self.most))
        return TooLarge(Problem(f"{excess}. {self.remedy}", row=row))


class Budget:
    """A limit on the sum of many parts."""

    def __init__(self, limit: Limit) -> None:
        self._limit, self._spent = limit, 0

    def spend(self, amount: int) -> None:
        self._spent += amount
        self._limit.check(self._spent)


def count_lines(data: bytes | str) -> int:
    """Whichever line ends it has, and without splitting it."""
    if isinstance(data, str):
        return data.count("\n") + data.count("\r") - data.count("\r\n")
    return data.count(b"\n") + data.count(b"\r") - data.count(b"\r\n")


DATA_SIZE = Limit(200, "Die Datei ist größer als {} MB", unit=MB)
TEXT_LENGTH = Limit(32_767, "Ein Feld ist länger als {} Zeichen", _CHECK)

ROWS = Limit(2_000_000, "Die Tabelle hat mehr als {} Zeilen")
COLUMNS = Limit(16_384, "Die Tabelle hat mehr als {} Spalten", _CHECK)
CELLS = Limit(20_000_000, "Die Tabelle hat mehr als {} Zellen", _STRAY)
FAULTS = Limit(200_000, "Die Tabelle hat mehr als {} Fehler", "Bitte zuerst diese beheben:")
WORKBOOK_UNPACKED = Limit(500, "Die Tabelle ist entpackt größer als {} MB", unit=MB)
WORKBOOK_MEMORY = Limit(
    2048, "Die Tabelle ist beschädigt oder braucht mehr als {} MB Speicher", _STRAY, MB
)
WORKBOOK_SECONDS = Limit(
    120, "Die Tabelle lässt sich in {} Sekunden nicht lesen", "Bitte als CSV speichern."
)

ZIP_MEMBERS = Limit(5000, "Das ZIP-Archiv enthält mehr als {} Dateien")
ZIP_UNPACKED = Limit(200, "Das ZIP-Archiv ist entpackt größer als {} MB", unit=MB)
XML_NODES = Limit(10_000_000, "Die XML-Datei hat mehr als {} Elemente")
XML_PATH = Limit(500, "Die XML-Datei ist zu tief verschachtelt (Pfad über {} Zeichen)", _CHECK)
MT940_LINES = Limit(5_000_000, "Der Auszug hat mehr als {} Zeilen")

TOML_SIZE = Limit(1, "Die Datei ist größer als {} MB", _CHECK, MB)
TOML_DEPTH = Limit(20, "Die Datei ist tiefer als {} Ebenen verschachtelt", _CHECK)
TOML_FAULTS = Limit(200, "Die Datei hat mehr als {} Fehler", "Bitte zuerst diese beheben:")

SEGMENTS = Limit(25_000_000, "Die Datei hat mehr als {} Segmente")
SEGMENT_LENGTH = Limit(5000, "Ein Segment ist länger als {} Zeichen", _CHECK)
QUARTER_HOURS = Limit(50_000_000, "Die Lastgänge umfassen zusammen mehr als {} Viertelstunden")
JSON_SIZE = Limit(50, "Die Datei ist größer als {} MB", unit=MB)
JSON_VALUES = Limit(5_000_000, "Die Datei hat mehr als {} Werte")

TOUR_LINES = Limit(1_000_000, "Die Tourdatei hat mehr als {} Einträge", _CHECK)

_SCAN_AGAIN = "Bitte mit geringerer Auflösung oder in Teilen scannen."
ATTACHMENT_SIZE = Limit(25, "Die Datei ist größer als {} MB", _SCAN_AGAIN, MB)
SCAN_PAGES = Limit(500, "Der Scan hat mehr als {} Seiten", _SCAN_AGAIN)
PAGE_PIXELS = Limit(120, "Das Bild hat mehr als {} Megapixel", _SCAN_AGAIN, 10**6)
SCAN_PIXELS = Limit(5000, "Der Scan hat zusammen mehr als {} Megapixel", _SCAN_AGAIN, 10**6)
