"""Breaking text into lines."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from ewdesk.documents.base.fonts import NBSP, ems, printable

_BREAK = re.compile(
    r"""[ ]
    (?<!§.) (?<!Abs\..) (?<!Art\..) (?<!Nr\..) (?<!Buchst\..)  # not within § 41 Abs. 5
    (?!(?:Abs\.|BGB|DSGVO|EnWG|NAV|UStG|Strom(?:GVV|NEV|StG))\W)  # or before its law
    (?!(?<=\d.)\d)  # not within a telephone number or an IBAN
    (?!…) (?<!….)  # or a masked one
    (?<![ ]\d{5}.)  # not after a postcode
    (?!\d{1,4}[a-z]?,[ ]\d{5}[ ])  # or before a house number
    """,
    re.VERBOSE,
)


def _words(line: str, room: float, bold: bool) -> Iterator[str]:
    """What is read as one stays together, unless it is wider than a line."""
    for group in filter(None, _BREAK.split(line)):
        if " " in group and ems(group, bold) > room:
            yield from filter(None, group.split(" "))
        else:
            yield group


def _pieces(word: str, room: float, bold: bool) -> Iterator[str]:
    """Splits a word that is wider than a line, if possible after a hyphen or the like."""
    start, used = 0, 0.0
    for index, char in enumerate(word):
        used += ems(char, bold)
        if used > room and index > start:
            joint = max(word.rfind(mark, start, index) for mark in "-/.@" + NBSP) + 1
            cut = joint if joint > (start + index) // 2 else index
            yield word[start:cut]
            start, used = cut, ems(word[cut : index + 1], bold)
    yield word[start:]


@lru_cache(maxsize=4096)
def wrap(text: str, width: float, size: float, bold: bool = False) -> tuple[str, ...]:
    """Wrap text to one line or more. Line breaks are kept, and no-break spaces hold."""
    room, space = width / size + 1e-6, ems(" ", bold)
    lines = []
    for given in map(printable, text.splitlines()):
        if len(given) < 3 * room and ems(given, bold) <= room:
            lines.append(given)
            continue
        words: list[str] = []
        used = 0.0
        for word in _words(given, room, bold):
            length = ems(word, bold)
            if words and used + length > room:
                lines.append(" ".join(words))
                words, used = [], 0.0
            if length > room:
                *full, word = _pieces(word, room, bold)
                lines += full
                length = ems(word, bold)
            words.append(word)
            used += length + space
        lines.append(" ".join(words))
    return tuple(lines) or ("",)


def fitted(
    given: Sequence[str], width: float, height: float, size: float, bold: bool = False
) -> tuple[list[str], float]:
    """The lines and the largest size, up to `size`, at which they fill a fixed field."""
    while True:
        lines = [line for text in given for line in wrap(text, width, size, bold)]
        if len(lines) * size * 1.25 <= height or size <= 3:
            return lines, size
        size -= 0.5


def shortened(text: str, width: float, size: float, bold: bool = False) -> str:
    lines = wrap(" ".join(text.split()), width - size, size, bold)
    return lines[0] + ("…" if len(lines) > 1 else "")
