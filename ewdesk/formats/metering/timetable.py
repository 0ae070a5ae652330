"""Tables with a row for each hour or quarter hour, however their times are written."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import takewhile

from msgspec import Struct

from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.base.quarter_hours import PER_HOUR, SECONDS, YEARS, on_the_clock, quarter_at
from ewdesk.domain.customers.curves import LARGEST_VALUE
from ewdesk.formats.base import limits
from ewdesk.formats.base.files import decode
from ewdesk.formats.base.tables import Ambiguous, read_sheet
from ewdesk.formats.base.tables.cells import shown
from ewdesk.formats.base.tables.days import parse_date
from ewdesk.formats.base.tables.model import Cell
from ewdesk.formats.base.tables.numbers import decimal_mark, parse_number

_HEADER_WITHIN, _LONGEST_HEADER = 40, 300
_BEGIN = re.compile(r"\b(von|ab|anfang|from|mtu)\b|beginn|start")
_END = re.compile(r"\b(bis|to|until)\b|\bend|ende\b|ablesezeit")
_WHEN = re.compile(r"datum|date|\btag\b|zeit(?!zone)|time(?! ?zone)")
_CLOCK_ALONE = re.compile(r"\d\d?:")
_MISSING = frozenset({"", "-", "–", "n/e", "n/a", "nan", "null"})
_OFFSETS = {"CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2, "UTC": 0, "Z": 0}
_STAMP = re.compile(
    r"(?P<day>.+?),?[ T](?P<hour>\d\d?):(?P<minute>\d\d)(?::00(?:\.0+)?)?"
    r"(?: ?(?P<half>[AP]M)| Uhr)?"
    r" ?(?:\(?(?P<zone>CES?T|MES?Z|UTC|Z)\)?|(?P<offset>[+-]\d\d)(?::?00)?)?"
)

Numbered = tuple[int, Sequence[Cell]]


class Timetable(Struct, frozen=True):
    """A table of intervals. `headers` are in lower case; `value` is the column of figures.

    `rivals` are further columns that look like it, and `above` the rows before the header.
    """

    headers: tuple[str, ...]
    rows: list[Numbered]
    value: int
    rivals: tuple[int, ...] = ()
    above: Sequence[Sequence[Cell]] = ()

    def remarks(self, column: int | None = None) -> str:
        """What stands above the header, and below it before the first time; or in one column."""
        timed = [i for columns in _time_columns(self.headers) for i in columns]
        untimed = takewhile(
            lambda c: not any(re.search(r"\d\d", shown(c[i])) for i in timed),
            (c for _, c in self.rows),
        )
        cells = (
            cell
            for row in (*self.above, *untimed)
            for i, cell in enumerate(row)
            if column in (None, i)
        )
        return " | ".join(shown(cell)[:_LONGEST_HEADER] for cell in cells if cell != "").casefold()

    def column(self, pattern: str) -> int | None:
        return next(
            (i for i, header in enumerate(self.headers) if re.search(pattern, header)), None
        )


class Interval(Struct, frozen=True):
    row: int
    cells: Sequence[Cell]
    first: int
    length: int
    value: Decimal | None


class _Stamped(Struct, frozen=True):
    """A time as written. `offset` are the hours by which `wall` is ahead of UTC, if given."""

    number: int
    cells: Sequence[Cell]
    text: str
    wall: datetime
    offset: int | None


def find_timetable(data: bytes, wanted: Sequence[str]) -> Timetable | None:
    """Find the table. Its figures are in the first column that fits a `wanted` pattern."""
    limits.DATA_SIZE.check(len(data))
    if not data.startswith((b"PK", b"\xd0\xcf")):
        # ENTSO-E's zones, such as BZN|DE-LU, would pass for a delimiter.
        data = decode(data).replace("BZN|", "BZN ").encode()
    for page in read_sheet(data).pages:
        for index, cells in enumerate(page.rows[:_HEADER_WITHIN]):
            headers = tuple(
                shown(cell)[:_LONGEST_HEADER].casefold().replace("_", " ") for cell in cells
            )
            timed = {i for columns in _time_columns(headers) for i in columns}
            fitting = (
                [i for i, h in enumerate(headers) if i not in timed and re.search(p, h)]
                for p in wanted
            )
            if timed and (figures := next(filter(None, fitting), None)):
                padded = (
                    (*row, *[""] * (len(headers) - len(row))) for row in page.rows[index + 1 :]
                )
                rows: list[Numbered] = list(enumerate(padded, index + 2))
                return Timetable(headers, rows, figures[0], tuple(figures[1:]), page.rows[:index])
    return None


def _time_columns(headers: Sequence[str]) -> tuple[list[int], list[int], list[int]]:
    """The columns for an interval's beginning, for its end, and those that do not say."""
    found: tuple[list[int], list[int], list[int]] = [], [], []
    for index, header in enumerate(headers):
        kinds = (n for n, pattern in enumerate((_BEGIN, _END, _WHEN)) if pattern.search(header))
        if (kind := next(kinds, None)) is not None and not re.search(
            "intraday|[km]wh|update", header
        ):
            found[kind].append(index)
    return found


@contextmanager
def _at(row: int, text: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise Refused(Problem(f"„{text[:60]}“ {error}", row=row)) from None


def intervals(table: Timetable, rows: Sequence[Numbered]) -> list[Interval]:
    """One series' intervals. The start counts; October's double hour goes by row order."""
    begins, ends, neutral = _time_columns(table.headers)
    utc = any(re.search(r"utc(?! ?[+-])", table.headers[i]) for i in (*begins, *ends, *neutral))
    if not (stamped := list(_stamped(rows, begins or ends, neutral, utc))):
        return []
    if stamped[0].wall > stamped[-1].wall:
        stamped.reverse()
    top = stamped[0]
    if begins or " - " in top.text:
        at_end = False
    elif ends:
        at_end = not any(":" in shown(top.cells[i]) for i in neutral)
    else:
        at_end = _marks_ends(top.wall, stamped[-1].wall)
    back = (1 if any(row.wall.minute for row in stamped) else PER_HOUR) if at_end else 0
    mark = decimal_mark(row.cells[table.value] for row in stamped)
    placed: list[tuple[_Stamped, int, Decimal | None]] = []
    seen: set[int] = set()
    for row in stamped:
        with _at(row.number, shown(row.cells[table.value])):
            value = _figure(row.cells[table.value], mark)
        if candidates := _candidates(row, back):
            seen.add(first := next((q for q in candidates if q not in seen), candidates[-1]))
            placed.append((row, first, value))
        elif value:
            text = (
                f"„{row.text}“ gibt es wegen der Zeitumstellung nicht. Bitte die Zeitzone prüfen."
            )
            raise Refused(Problem(text, row=row.number))
    ended = " ".join((top.text.partition(" - ")[2], *(shown(top.cells[i]) for i in ends)))
    length = lengths(seen, bool(re.search(r"\d:15", ended)))
    return [Interval(r.number, r.cells, first, length(first), value) for r, first, value in placed]


def _stamped(
    rows: Sequence[Numbered], named: Sequence[int], neutral: Sequence[int], utc: bool
) -> Iterator[_Stamped]:
    """Rows without a time, such as units and totals, are passed over."""
    for number, cells in rows:
        text = _time_text(cells, named, neutral).replace("–", "-")
        if re.search(r"\d", text) and not re.match("summe|gesamt|total", text, re.IGNORECASE):
            with _at(number, text):
                stamp = _stamp(text.partition(" - ")[0], utc)
            yield _Stamped(number, cells, text, *stamp)


def lengths(starts: Collection[int], quarterly: bool = False) -> Callable[[int], int]:
    """How many quarter hours a row covers. A file may go from hours over to quarter hours."""
    fine = min((start - start % PER_HOUR for start in starts if start % PER_HOUR), default=None)
    if len(starts) > 1 and fine is None and not any(s + PER_HOUR in starts for s in starts):
        raise Refused(
            "Die Datei hat keine Werte je Stunde oder Viertelstunde. Bitte so exportieren."
        )
    return lambda start: 1 if quarterly or (fine is not None and start >= fine) else PER_HOUR


def _time_text(cells: Sequence[Cell], named: Sequence[int], neutral: Sequence[int]) -> str:
    """A row's time as text, with the day from its own column if it has one."""
    plain, own = (" ".join(shown(cells[i]) for i in columns) for columns in (neutral, named))
    if _CLOCK_ALONE.match(own) and ":" not in plain:
        return f"{plain} {own}".strip()
    return plain.strip() if ":" in plain or not own else own.strip()


def _marks_ends(earliest: datetime, latest: datetime) -> bool:
    """Whole days tell whether a column that does not say so holds beginnings or ends."""
    first, last = ((wall.hour, wall.minute) for wall in (earliest, latest))
    if first == (0, 0) or (first in ((0, 15), (1, 0)) and last == (0, 0)):
        return first != (0, 0)
    raise Refused(
        "Es bleibt offen, ob die Uhrzeit den Beginn oder das Ende eines Werts nennt. Bitte die "
        "Spalte „von“ oder „bis“ nennen."
    )


@lru_cache(maxsize=2**12)
def _day(text: str) -> date:
    return parse_date(text, day_first=True)


def _stamp(text: str, utc: bool) -> tuple[datetime, int | None]:
    found = _STAMP.fullmatch(text)
    if not found:
        raise ValueError(
            "ist kein Zeitpunkt. Bitte so schreiben: 31.12.2025 23:45, und aus Excel als CSV "
            "speichern."
        )
    day, hour, minute = _day(found["day"]), int(found["hour"]), int(found["minute"])
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "PM")
    if day.year not in YEARS or (hour, minute) > (24, 0) or minute not in (0, 15, 30, 45):
        raise ValueError("ist keine volle Viertelstunde in diesem Jahrhundert. Bitte prüfen.")
    wall = datetime(day.year, day.month, day.day) + timedelta(hours=hour, minutes=minute)
    if found["offset"]:
        return wall, int(found["offset"])
    return wall, _OFFSETS.get(found["zone"], 0 if utc else None)


def _candidates(row: _Stamped, back: int) -> list[int]:
    """The moments that may be meant: at a clock change an end is in old or new time."""
    wall, offset = row.wall, row.offset
    if offset is not None:
        return [quarter_at(wall.replace(tzinfo=UTC)) - offset * PER_HOUR - back]
    found = {quarter - back for quarter in on_the_clock(wall)}
    return sorted(
        found.union(on_the_clock(wall - timedelta(seconds=back * SECONDS)) if back else ())
    )


def _figure(cell: Cell, mark: str) -> Decimal | None:
    """Parse a figure. Intervals hardly hold thousands, so 1.234 never means them."""
    if isinstance(cell, str) and cell.casefold() in _MISSING:
        return None
    value = parse_number(cell, mark)
    value = min(value.likely, value.other, key=abs) if isinstance(value, Ambiguous) else value
    if abs(value) >= LARGEST_VALUE:
        raise ValueError("ist zu groß. Bitte das Komma prüfen.")
    return value
