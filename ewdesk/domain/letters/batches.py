"""A print batch: the customers' letters of one day, in envelopes and piles."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from msgspec import Struct

ENVELOPES_PER_PILE = 500
# The most sheets of 80 g/m² that stay within each weight, beside the envelope.
_POSTAGE = {3: "Standardbrief", 8: "Kompaktbrief", 95: "Großbrief"}
_TOWN = re.compile(r"(\d{5}) ")


class Finish(Struct, frozen=True, kw_only=True):
    """How a batch is printed: with `marks` for an inserting machine, or on a `letterhead`."""

    duplex: bool = True
    marks: bool = False
    letterhead: bool = False

    def sheets(self, pages: int) -> int:
        return (pages + 1) // 2 if self.duplex else pages


class Pile(Struct, frozen=True):
    """Envelopes with the same number of sheets, each with its documents' ids."""

    sheets: int
    abroad: bool
    envelopes: tuple[tuple[int, ...], ...]

    @property
    def documents(self) -> list[int]:
        return [key for envelope in self.envelopes for key in envelope]

    @property
    def postage(self) -> str:
        kind = next((name for most, name in _POSTAGE.items() if self.sheets <= most), "Maxibrief")
        return f"{kind} Ausland" if self.abroad else kind

    def __str__(self) -> str:
        return f"{self.sheets} Blatt, {self.postage}"


class PrintBatch(Struct, frozen=True, kw_only=True):
    """Its letters are in the house until it is `posted`."""

    id: int = 0
    day: date
    author: str
    finish: Finish
    piles: tuple[Pile, ...]
    posted: date | None = None

    @property
    def documents(self) -> list[int]:
        return [key for pile in self.piles for key in pile.documents]

    @property
    def envelopes(self) -> int:
        return sum(len(pile.envelopes) for pile in self.piles)


class Piece(Struct, frozen=True):
    """A letter on its way into an envelope, with the lines of its address."""

    document_id: int
    partner_id: int | None
    address: tuple[str, ...]
    pages: int


def postcode(address: Sequence[str]) -> str:
    """Empty for an address abroad, whose last line is its country."""
    found = _TOWN.match(address[-1]) if address else None
    return found[1] if found else ""


def pile_up(pieces: Iterable[Piece], finish: Finish) -> Iterator[Pile]:
    """Give each recipient one envelope, and sort these by their sheets and then by postcode."""
    envelopes: dict[object, list[Piece]] = defaultdict(list)
    for piece in pieces:
        envelopes[piece.partner_id, piece.address].append(piece)
    piles: dict[tuple[bool, int], list[tuple[int, ...]]] = defaultdict(list)
    for own in sorted(envelopes.values(), key=lambda own: _sorted_by(own[0].address)):
        sheets = sum(finish.sheets(piece.pages) for piece in own)
        piles[not postcode(own[0].address), sheets].append(tuple(p.document_id for p in own))
    for (abroad, sheets), filled in sorted(piles.items()):
        for first in range(0, len(filled), ENVELOPES_PER_PILE):
            yield Pile(sheets, abroad, tuple(filled[first : first + ENVELOPES_PER_PILE]))


def _sorted_by(address: Sequence[str]) -> tuple[str, ...]:
    return postcode(address), *reversed(address)


def inserter_marks(sheet: int, *, last: bool) -> tuple[bool, ...]:
    """A sheet's bars from the top: start, end of envelope, count 1, 2 and 4, even parity, stop."""
    bars = True, last, *(bool(sheet & bit) for bit in (1, 2, 4))
    return *bars, sum(bars) % 2 == 0, True
