"""Reading, decoding and writing files, with every failure as a German message."""

import codecs
import errno
import os
import re
import secrets
import sys
import time
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ewdesk.domain.base.problems import Refused

LARGEST_FILE = 500 * 2**20
_DRAFT, _DRAFT_SECONDS = ".ewdesk-", 6 * 3600
# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"%PDF": "ein PDF",
    b"\x89PNG": "ein Bild",
    b"\xff\xd8\xff": "ein Bild",
    b"PK\x03\x04": "ein Office-Dokument oder ZIP-Archiv",
    b"\xd0\xcf\x11\xe0": "ein Office-Dokument",
    b"\x1f\x8b": "ein gepacktes Archiv",
    b"{\\rtf": "ein RTF-Dokument",
    b"SQLite format": "eine Datenbank",
}
_SAMPLED = 2**20
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def read_bytes(path: Path) -> bytes:
    with opened(path) as file:
        too_large = os.fstat(file.fileno()).st_size > LARGEST_FILE
        data = b"" if too_large else file.read(LARGEST_FILE + 1)
    if too_large or len(data) > LARGEST_FILE:
        raise Refused(f"Die Datei „{path}“ ist größer als 500 MB. Bitte in Teilen einlesen.")
    return data


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    try:
        if path.is_dir():
            raise Refused(f"„{path}“ ist ein Ordner. Bitte eine Datei darin wählen.")
        with path.open("rb") as file:
            yield file
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise Refused(f"Die Datei „{path}“ gibt es nicht. Bitte Namen und Ordner prüfen.") from None
    except OSError as error:
        raise Refused(f"Die Datei „{path}“ lässt sich nicht lesen. {_remedy(error)}") from None


def blocks(file: BinaryIO) -> Iterator[bytes]:
    return iter(lambda: file.read(2**20), b"")


def write_file(path: Path, data: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one whole."""
    with draft_of(path) as draft:
        draft.write_bytes(data)
        put_in_place(draft, path)


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """An empty file beside `path` that only its owner can read. It is gone afterwards."""
    draft = path.parent / f"{_DRAFT}{secrets.token_hex(8)}.tmp"
    try:
        if path.is_dir():
            raise Refused(f"„{path}“ ist ein Ordner. Bitte einen Dateinamen angeben.")
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft.touch(mode=0o600, exist_ok=False)
        yield draft
    except (OSError, ValueError) as error:
        raise Refused(f"Die Datei „{path}“ lässt sich nicht speichern. {_remedy(error)}") from None
    finally:
        with suppress(OSError, ValueError):
            draft.unlink()


def put_in_place(draft: Path, path: Path) -> None:
    with draft.open("r+b") as file:
        os.fsync(file.fileno())
    # On Windows a virus scanner holds a fresh file for a moment.
    for pause in (0.05, 0.2, 0.5, 1) if sys.platform == "win32" else ():
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(pause)
    draft.replace(path)


def sweep_drafts(folder: Path) -> None:
    """Remove what a killed program has left behind."""
    for draft in folder.glob(f"{_DRAFT}*"):
        with suppress(OSError):
            if time.time() - draft.stat().st_mtime > _DRAFT_SECONDS:
                draft.unlink()


def _remedy(error: Exception) -> str:
    if isinstance(error, PermissionError):
        return (
            "Sie ist noch in Excel oder einem anderen Programm geöffnet, oder die Berechtigung "
            "fehlt. Bitte dort schließen oder einen anderen Ordner wählen."
        )
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "Der Datenträger ist voll, oder die Datei zu groß für ihn. Bitte Platz schaffen."
    return "Bitte den Namen prüfen, und ob Ordner und Laufwerk erreichbar sind."


def decode(data: bytes) -> str:
    """The text of a file in any encoding that Windows or Excel saves it in."""
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise Refused(f"Die Datei ist {what} und kein Text. Bitte eine andere Datei wählen.")
    try:
        wide = _wide_encoding(data)
        text = data.decode(wide) if wide else _narrow(data.removeprefix(codecs.BOM_UTF8))
    except UnicodeDecodeError:
        raise Refused(
            "Die Datei ist kein Text, beschädigt oder in einem unbekannten Zeichensatz "
            "gespeichert. Bitte neu als UTF-8 speichern."
        ) from None
    # Old programs pad a file with NUL, or end it with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x00\x1a")
    if found := _CONTROL.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise Refused(
            f"Die Datei ist kein Text oder beschädigt: Zeile {line} enthält Steuerzeichen. "
            "Bitte die Datei neu speichern oder eine andere wählen."
        )
    return unicodedata.normalize("NFC", text)


def _wide_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096].rstrip(b"\x00") + b"\x00"
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if len(data) % 2 or max(even, odd) * 4 <= len(head) or min(even, odd) * 8 > len(head):
        return ""
    return "utf-16-le" if odd > even else "utf-16-be"


def _old_code_page(data: bytes) -> str:
    """The text in the code page of DOS or an old Mac, where only that gives German words."""

    def merit(page: str) -> int:
        odd = re.findall(r"[^\x00-\x7f]", data[:_SAMPLED].decode(page, errors="replace"))
        return sum(1 if letter in "äöüÄÖÜß" else -1 for letter in odd)

    best = max(("cp1252", "cp850", "mac_roman"), key=merit)
    return data.decode(best) if best != "cp1252" and merit(best) > 0 else ""


def _narrow(data: bytes) -> str:
    with suppress(UnicodeDecodeError):
        return data.decode()
    if not re.search(rb"\xc3[\x80-\xbf]", data):
        return _old_code_page(data) or data.decode("cp1252")
    # UTF-8 umlauts, and between them what another program has added in cp1252.
    text = data.decode(errors="surrogateescape")
    stray = re.compile(r"[\udc80-\udcff]+")
    return stray.sub(lambda run: run[0].encode(errors="surrogateescape").decode("cp1252"), text)
