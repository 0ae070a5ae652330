"""Figures in German or English notation. A column's other cells tell which."""

import re
from collections.abc import Iterable
from decimal import Context, Decimal

from ewdesk.domain.base.money import LARGEST_AMOUNT, places_of, rounded
from ewdesk.formats.base.tables.model import Ambiguous, Cell

LARGEST_NUMBER = 10**12
MOST_PLACES = 15
_EXCEL = Context(prec=15)
_UNIT = re.compile(r"(?:ct|cent) ?/ ?kwh|kwh|euro?|€", re.IGNORECASE)
_NOTATIONS = {
    mark: re.compile(
        rf"([0-9]*|[1-9][0-9]{{0,2}}(?:[{groups} '’][0-9]{{3}})+)(?:[{mark}]([0-9]+|-+))?"
    )
    for mark, groups in ((",", "."), (".", ","))
}


def _readings(text: str) -> dict[str, Decimal]:
    """What the text means under each decimal mark that it can be read with."""
    body = _UNIT.sub("", text).replace("−", "-").replace("–", "-").strip()
    sign = ""
    if negative := re.fullmatch(r"-(.+)|(.*[0-9]) *-|\((.+)\)", body):
        sign, body = "-", "".join(negative.groups(""))
    else:
        body = body.removeprefix("+")
    found = {}
    for mark, notation in _NOTATIONS.items():
        if (parts := notation.fullmatch(body.strip())) and re.search("[0-9]", body):
            whole, fraction = re.sub(r"\D", "", parts[1]), (parts[2] or "").strip("-")
            found[mark] = Decimal(f"{sign}0{whole}.{fraction}")
    return found


def decimal_mark(cells: Iterable[Cell]) -> str:
    """The mark that the column's clear figures agree on, or nothing."""
    texts = {cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)}
    marks = {mark for found in map(_readings, texts) if len(found) == 1 for mark in found}
    return marks.pop() if len(marks) == 1 else ""


def parse_number(cell: Cell, mark: str = "") -> Decimal | Ambiguous:
    found = _readings(cell) if isinstance(cell, str) else {}
    if isinstance(cell, Decimal) and cell.is_finite():
        return _bounded(cell)
    if not found:
        raise ValueError("ist keine Zahl. Bitte so schreiben: 1.234,5")
    if len(set(found.values())) == 1:
        return _bounded(next(iter(found.values())))
    return found[mark] if mark else Ambiguous(str(cell), found[","], found["."])


def _bounded(value: Decimal) -> Decimal:
    if value.copy_abs() >= LARGEST_NUMBER:
        raise ValueError("ist zu groß. Bitte den Wert und das Komma prüfen.")
    # Programs that compute in binary export 731.4 as 731.4000000000001.
    if len(value.as_tuple().digits) > _EXCEL.prec:
        value = Decimal(f"{_EXCEL.normalize(value):f}")
    if places_of(value) > MOST_PLACES:
        value = Decimal(f"{rounded(value, MOST_PLACES).normalize():f}")
    return value if value else abs(value)


def _without_thousandths(cell: Cell, mark: str) -> Decimal | None:
    """Three digits after the column's mark, by default the comma, are a slip and not a value."""
    value = parse_number(cell)
    if not isinstance(value, Ambiguous):
        return value
    return None if (mark or ",") in value.text else max(value.likely, value.other, key=abs)


def parse_amount(cell: Cell, mark: str = "") -> Decimal:
    if re.search("kwh", str(cell), re.IGNORECASE):
        raise ValueError("ist kein Betrag. Bitte in Euro angeben.")
    value = _without_thousandths(cell, mark)
    if value is None or value != rounded(value):
        raise ValueError("hat mehr als zwei Nachkommastellen. Bitte so schreiben: 1.234,50")
    if abs(value) > LARGEST_AMOUNT:
        raise ValueError("ist zu groß. Bitte den Betrag und das Komma prüfen.")
    return rounded(value)


def parse_integer(cell: Cell, mark: str = "") -> int:
    value = _without_thousandths(cell, mark)
    if value is None or value != int(value):
        raise ValueError("ist keine ganze Zahl. Bitte ohne Nachkommastellen schreiben.")
    return int(value)
