"""Dates as people and programs write them."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from decimal import Decimal

from ewdesk.domain.base.german import EARLIEST_YEAR, LATEST_YEAR, folded
from ewdesk.domain.base.quarter_hours import ZONE
from ewdesk.formats.base.tables.model import Cell

CENTURY_PIVOT = 50  # 1.3.49 is in 2049, and 1.3.50 in 1950
_EXCEL_EPOCH = date(1899, 12, 30)
# 1950 to 2099. A number outside is more likely a year or a reading than a day.
_SERIALS = range(18264, 73051)
_MONTH_NAMES = (
    "januar january janner",
    "februar february",
    "marz mrz march",
    "april",
    "mai may",
    "juni june",
    "juli july",
    "august",
    "september",
    "oktober october",
    "november",
    "dezember december",
)
_TIME = re.compile(r",?[ T]\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?(?:uhr|[ap]m))?$", re.IGNORECASE)
_ZONED = re.compile(r"\d{4}-\d\d-\d\d[ T][\d:.]+(?:Z|[+-][\d:]+)")
_WEEKDAY = re.compile(r"^(?:mo|di|mi|do|fr|sa|so|tu|we|th|su)[a-z]*\.?,? ", re.IGNORECASE)
_YEAR_FIRST = re.compile(r"(\d{4})([-./])(\d\d?)\2(\d\d?)")
_DAY_FIRST = re.compile(r"(\d\d?)([-.,]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_SLASHED = re.compile(r"(\d\d?)/(\d\d?)/(\d{4}|\d\d)\b")
_DAY_AND_NAME = re.compile(r"(?P<day>\d\d?)[-. ]+(?P<name>[a-z]{3,})[-., ]+(?P<year>\d{4}|\d\d)")
_NAME_AND_DAY = re.compile(r"(?P<name>[a-z]{3,})[. ]+(?P<day>\d\d?)[, ]+(?P<year>\d{4})")
_NEVER = re.compile(
    r"[0./-]+|2958465|31\.12\.(?:9999|2999|2099|4712)|(?:9999|2999|2099|4712)-?12-?31"
    r"|0?1\.0?1\.(?:0001|1900)|(?:0001|1900)-01-01|30\.12\.1899|1899-12-3[01]"
)
_NO_DATE = "ist kein Datum. Bitte so schreiben: 31.12.2025"


def is_never(cell: Cell) -> bool:
    """Whether it is one of the dates by which old systems mean none."""
    text = cell.isoformat() if isinstance(cell, date) else _TIME.sub("", str(cell))
    return bool(_NEVER.fullmatch(text))


def day_comes_first(cells: Iterable[Cell]) -> bool | None:
    """Whether the column's 01/02/2025 is in February, if a figure above 12 tells."""
    slashed = [found for c in cells if isinstance(c, str) and (found := _SLASHED.match(c))]
    first, second = (any(int(found[part]) > 12 for found in slashed) for part in (1, 2))
    return first if first != second else None


def parse_date(cell: Cell, day_first: bool | None = None) -> date:
    day = cell if isinstance(cell, date) else _from_text(cell, day_first)
    if not EARLIEST_YEAR <= day.year <= LATEST_YEAR:
        raise ValueError(
            f"liegt nicht zwischen {EARLIEST_YEAR} und {LATEST_YEAR}. Bitte das Jahr prüfen."
        )
    return day


def _from_text(cell: str | Decimal | bool, day_first: bool | None) -> date:
    text = str(cell)
    if _ZONED.fullmatch(text):
        try:
            return datetime.fromisoformat(text).astimezone(ZONE).date()
        except (ValueError, OverflowError):
            raise ValueError(_NO_DATE) from None
    text = _WEEKDAY.sub("", _TIME.sub("", text))
    if (serial := re.fullmatch(r"(\d{5})(?:[.,]\d+)?", text)) and int(serial[1]) in _SERIALS:
        return _EXCEL_EPOCH + timedelta(int(serial[1]))
    year, month, day = _parts(text, day_first)
    century = 0 if len(year) == 4 else 2000 if int(year) < CENTURY_PIVOT else 1900
    try:
        return date(century + int(year), int(month), int(day))
    except ValueError:
        raise ValueError("gibt es im Kalender nicht. Bitte Tag und Monat prüfen.") from None


def _parts(text: str, day_first: bool | None) -> tuple[str, str, str]:
    """Year, month and day."""
    if found := _DAY_FIRST.fullmatch(text):
        return found[4], found[3], found[1]
    if found := _YEAR_FIRST.fullmatch(text):
        return found[1], found[3], found[4]
    if re.fullmatch(r"\d{8}", text):
        # No month is 19 or more, and no century less.
        if int(text[4:6]) <= 12:
            return text[:4], text[4:6], text[6:]
        return text[4:], text[2:4], text[:2]
    if found := _SLASHED.fullmatch(text):
        if day_first is None:
            day_first = True if int(found[1]) == int(found[2]) else day_comes_first([text])
        if day_first is None:
            raise ValueError("lässt offen, was Tag und was Monat ist. Bitte so: 31.12.2025")
        return (found[3], found[2], found[1]) if day_first else (found[3], found[1], found[2])
    if found := _DAY_AND_NAME.fullmatch(folded(text)) or _NAME_AND_DAY.fullmatch(folded(text)):
        for month, names in enumerate(_MONTH_NAMES, 1):
            if any(name.startswith(found["name"]) for name in names.split()):
                return found["year"], str(month), found["day"]
    raise ValueError(_NO_DATE)
