"""From a cell to a value of its column's kind. A ValueError ends a sentence about the cell."""

import re
from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache, partial

from ewdesk.domain.base import german
from ewdesk.formats.base.tables import days, numbers
from ewdesk.formats.base.tables.model import NUMERIC, Cell, CellKind

LONGEST_TEXT = 500
_PLACEHOLDERS = frozenset({"", "-", "--", "–", "—", "NULL"})
_YES = frozenset({"ja", "j", "x", "1", "wahr", "true", "yes", "y", "✓", "✔"})
_NO = frozenset({"nein", "n", "0", "falsch", "false", "no"})
_EXCEL_ERROR = re.compile(r"#{3,}|#NV|#N/A|#[A-ZÄÖÜ/0]+[!?]")
# UTF-8, or Polish text in cp1250, that was read as cp1252.
_GARBLED = re.compile(r"\ufffd|Ã[¤¶¼Ÿ„–œ©]|[£¯¿¹³][a-zóê]")
_AS_TEXT = "Bitte die Spalte als Text formatieren und den Wert neu eintragen."
_FIGURES = {
    CellKind.NUMBER: numbers.parse_number,
    CellKind.AMOUNT: numbers.parse_amount,
    CellKind.INTEGER: numbers.parse_integer,
}


def is_empty(cell: Cell) -> bool:
    return isinstance(cell, str) and cell in _PLACEHOLDERS


def shown(cell: Cell) -> str:
    """The cell as a German spreadsheet shows it."""
    if isinstance(cell, bool):
        return "ja" if cell else "nein"
    if isinstance(cell, date):
        return german.day(cell)
    return str(cell).replace(".", ",") if isinstance(cell, Decimal) else cell


def parser_for(kind: CellKind, column: Sequence[Cell]) -> Callable[[Cell], object]:
    """A parser that knows the notation of the whole column."""
    parse: Callable[[Cell], object]
    if kind in NUMERIC:
        parse = partial(_FIGURES[kind], mark=numbers.decimal_mark(column))
    elif kind is CellKind.DATE:
        parse = partial(days.parse_date, day_first=days.day_comes_first(column))
    else:
        parse = {CellKind.CODE: _code, CellKind.POSTCODE: _postcode, CellKind.FLAG: _flag}.get(
            kind, _text
        )
    return lru_cache(maxsize=1024, typed=True)(lambda cell: parse(_intact(cell)))


def _intact(cell: Cell) -> Cell:
    if isinstance(cell, str):
        if len(cell) > LONGEST_TEXT:
            raise ValueError(f"ist länger als {LONGEST_TEXT} Zeichen. Bitte kürzen.")
        if _EXCEL_ERROR.fullmatch(cell):
            raise ValueError("ist eine Fehlermeldung von Excel. Bitte den Wert eintragen.")
        if _GARBLED.search(cell):
            raise ValueError("enthält zerstörte Umlaute. Bitte berichtigen, als UTF-8 speichern.")
    return cell


def _text(cell: Cell) -> str:
    if isinstance(cell, date):
        raise ValueError(f"wurde von Excel in ein Datum verwandelt. {_AS_TEXT}")
    text = shown(cell)
    return whole[1] if (whole := re.fullmatch(r"([0-9]+)[.,]0", text)) else text


def _code(cell: Cell) -> str:
    text = _text(cell)
    if re.fullmatch(r"[0-9](?:[.,][0-9]+E\+?|E\+)[0-9]+", text, re.IGNORECASE):
        raise ValueError(f"wurde von Excel gekürzt, es fehlen Ziffern. {_AS_TEXT}")
    if isinstance(cell, Decimal) and not text.isdigit():
        raise ValueError(f"wurde von Excel als Zahl gelesen. {_AS_TEXT}")
    return text


def _postcode(cell: Cell) -> str:
    text = re.sub(r"[. ](?=[0-9]{3}$)", "", _code(cell))
    found = re.fullmatch(r"(?:DE?[- ]?)?([0-9]{5}|[1-9][0-9]{3})", text, re.IGNORECASE)
    if not found:
        raise ValueError("ist keine Postleitzahl. Bitte fünf Ziffern eintragen.")
    return found[1].zfill(5)


def _flag(cell: Cell) -> bool:
    word = shown(cell).casefold()
    if word not in _YES | _NO:
        raise ValueError("ist weder ja noch nein. Bitte „ja“ eintragen oder leer lassen.")
    return word in _YES
