"""Noto Sans: how wide a text is, and how it is spelt in a PDF.

A character has the same code in every document: German text lies in subset 0, and all else in
subsets of 64 code points. So typeset text and embedded subsets can both be made once and reused.
"""

import re
import threading
import unicodedata
from functools import cache, lru_cache
from itertools import groupby

from reportlab.pdfbase.ttfonts import TTFontFace

from ewdesk.domain.base import german
from ewdesk.paths import RESOURCES

NBSP = "\u00a0"
_ASCII = "".join(map(chr, range(32, 127)))
_GERMAN = "ÄÖÜäöüßé€§„“–−·×…Ø₂"
_BLOCK = 64
_BEYOND_GERMAN = re.compile(f"[^ -~{_GERMAN}{NBSP}]")
_CODES = {
    **{ord(char): char for char in _ASCII},
    **{ord(char): "\\" + char for char in "()\\"},
    **{ord(char): chr(127 + index) for index, char in enumerate(_GERMAN)},
    ord(NBSP): " ",
}
_STAND_INS = {"≤": "<=", "≥": ">=", "≈": "~", "→": "->", "←": "<-", "✓": "x", "✔": "x"}
_SELECTED = re.compile(r"\n/([RB]\d+) ")
_FACE_IN_USE = threading.Lock()


@cache
def face(bold: bool) -> TTFontFace:
    name = "NotoSans-Bold.ttf" if bold else "NotoSans-Regular.ttf"
    return TTFontFace(str(RESOURCES / "fonts" / name))


@cache
def _widths(bold: bool) -> dict[str, float]:
    return {chr(code): units / 1000 for code, units in face(bold).charWidths.items()}


def _stand_in(found: re.Match[str]) -> str:
    char, known = found[0], _widths(bold=False)
    if char.isspace():
        return NBSP if char in "\u2007\u202f" else " "
    if unicodedata.category(char) == "Cf":
        return ""
    if char in known and char.isprintable():
        return char
    plain = _STAND_INS.get(char) or unicodedata.normalize("NFKC", char)
    return plain if plain.isprintable() and all(c in known for c in plain) else german.latin(char)


def printable(text: str) -> str:
    """One line that the font can show. A character that it lacks is transliterated."""
    if not _BEYOND_GERMAN.search(text):
        return text
    return _BEYOND_GERMAN.sub(_stand_in, unicodedata.normalize("NFC", text))


@lru_cache(maxsize=16384)
def ems(text: str, bold: bool = False) -> float:
    """The width at a size of one point."""
    return sum(map(_widths(bold).__getitem__, printable(text)))


def _subset_of(char: str) -> int:
    return 0 if ord(char) in _CODES else 1 + ord(char) // _BLOCK


@lru_cache(maxsize=8192)
def shown(text: str, size: float, bold: bool) -> str:
    """The operators that select the fonts and show the text."""
    weight = "B" if bold else "R"
    if not _BEYOND_GERMAN.search(text):
        return f"\n/{weight}0 {size:g} Tf({text.translate(_CODES)})Tj"
    runs = []
    for subset, chars in groupby(printable(text), _subset_of):
        if subset:
            string = f"<{bytes(_BLOCK + ord(char) % _BLOCK for char in chars).hex()}>"
        else:
            string = f"({''.join(chars).translate(_CODES)})"
        runs.append(f"\n/{weight}{subset} {size:g} Tf{string}Tj")
    return "".join(runs)


def subsets_in(operators: str) -> set[str]:
    """The names under which `shown` selected fonts."""
    return set(_SELECTED.findall(operators))


def subset(name: str) -> tuple[TTFontFace, list[int], bytes]:
    """A subset's face, the character at each of its codes, and its font file."""
    source, index = face(name[0] == "B"), int(name[1:])
    if index:
        block = range((index - 1) * _BLOCK, index * _BLOCK)
        chars = [0] * _BLOCK + [code if code in source.charToGlyph else 0 for code in block]
    else:
        chars = [0] * 32 + [ord(char) for char in _ASCII + _GERMAN]
    with _FACE_IN_USE:
        return source, chars, source.makeSubset(chars)
