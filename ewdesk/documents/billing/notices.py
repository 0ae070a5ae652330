"""The notices that every bill must carry, and its terms in plain words, in two columns."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from ewdesk.documents.base.drawing import WIDTH, Box, Palette, Pen, height_of, side_by_side, stacked
from ewdesk.documents.base.fonts import ems
from ewdesk.documents.base.text import LEADING, heading, lines_box
from ewdesk.documents.base.wrapping import wrap
from ewdesk.documents.billing.wording import BillNotice, wording
from ewdesk.domain.billing.bill import Bill
from ewdesk.domain.utility.utility import Utility

_SIZE = 7.2
_GUTTER = 16
_COLUMN = (WIDTH - _GUTTER) / 2


def notices(bill: Bill, utility: Utility, palette: Palette) -> Iterator[Box]:
    years = range(bill.start.year, bill.end.year + 1)
    due = tuple(n for n in wording().notices if n.year is None or n.year in years)
    operator = bill.site.grid_operator
    # The utility knows this address only for the grid operator in its own settings.
    url = utility.grid_subsidy_url if operator == utility.grid_operator else ""
    yield heading("Ihre Rechte und Anlaufstellen", palette, gap=12)
    yield _notices(due, utility, f"unter {url}" if url else "auf seiner Internetseite")


def glossary(palette: Palette) -> list[Box]:
    return [heading("Begriffe kurz erklärt", palette, gap=12), _terms()]


def _two_columns(parts: Sequence[Box]) -> Box:
    def taller(split: int) -> float:
        return max(height_of(parts[:split]), height_of(parts[split:]))

    split = min(range(len(parts) + 1), key=taller)
    return side_by_side(
        ((0, stacked(parts[:split])), (_COLUMN + _GUTTER, stacked(parts[split:]))), 2
    )


def _entry(lead: str, words: str, gap: float) -> Box:
    """A paragraph whose first words are bold."""
    indent = (ems(lead, bold=True) + ems(" ") * 1.5) * _SIZE
    beside = ""
    if ems(words.split()[0]) * _SIZE <= _COLUMN - indent:
        beside = wrap(words, _COLUMN - indent, _SIZE)[0]
    rest = words[len(beside) :].strip()
    below = lines_box(wrap(rest, _COLUMN, _SIZE) if rest else (), _SIZE)
    pen = Pen()
    pen.text(0, _SIZE * 1.03, lead, _SIZE, bold=True)
    pen.text(indent, _SIZE * 1.03, beside, _SIZE)
    pen.place(below, 0, _SIZE * LEADING)
    return pen.box(_SIZE * LEADING + below.height, gap)


@lru_cache(maxsize=16)
def _notices(due: tuple[BillNotice, ...], utility: Utility, published: str) -> Box:
    address = f"{utility.name}, {utility.street}, {utility.postcode} {utility.city}"
    fields = {
        "address": address,
        "phone": utility.phone,
        "email": utility.email,
        "published": published,
    }
    return _two_columns([_entry(f"{n.title}.", n.text.format_map(fields), 3.5) for n in due])


@lru_cache(maxsize=1)
def _terms() -> Box:
    return _two_columns([_entry(f"{term}:", words, 1) for term, words in wording().terms.items()])
