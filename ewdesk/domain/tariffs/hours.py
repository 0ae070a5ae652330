"""Times of day at which a price applies: off-peak hours, and the bands of § 14a Modul 3."""

import re
from collections.abc import Iterator, Sequence
from datetime import date, time
from fractions import Fraction
from functools import lru_cache
from itertools import groupby, product

from ewdesk.domain.base import german
from ewdesk.domain.base.quarter_hours import clock, days, quarters
from ewdesk.domain.utility.terms import Hours

Times = tuple[Hours, ...]

WEEKDAYS = dict(enumerate(("Mo", "Di", "Mi", "Do", "Fr", "Sa", "So")))
_MONTH_NAMES = "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez"
MONTHS = dict(enumerate(_MONTH_NAMES.split(), 1))
EXAMPLE = "Okt-Mär Mo-Fr 22:00-06:00"
_PER_DAY = 96
_CLOCK = r"(\d\d?)(?:[:.](\d\d))?"
_LINE = re.compile(rf"(\D*){_CLOCK}-{_CLOCK}(?: ?uhr)?")

Cell = tuple[int, int, int]  # month, weekday, and quarter hour of the clock


def _place(moment: time) -> int:
    return moment.hour * 4 + moment.minute // 15


@lru_cache(maxsize=256)
def cells(times: Times) -> frozenset[Cell]:
    """The cells that the times cover. One over midnight means both ends of each named day."""
    found: set[Cell] = set()
    for hours in times:
        start, end = _place(hours.start), _place(hours.end)
        places = range(start, end if end > start else end + _PER_DAY)
        found.update(product(hours.months, hours.weekdays, (p % _PER_DAY for p in places)))
    return frozenset(found)


def share_of_time(times: Times) -> Fraction:
    return Fraction(len(cells(times)), len(MONTHS) * len(WEEKDAYS) * _PER_DAY)


@lru_cache(maxsize=8192)
def _day_mask(times: Times, day: date) -> bytes:
    within, moments = cells(times), map(clock, quarters(day, day))
    return bytes((day.month, day.weekday(), _place(m.time())) in within for m in moments)


def mask(times: Times, start: date, end: date) -> bytes:
    """A 1 for each quarter hour of the period that lies within the times, by the legal clock."""
    return b"".join(_day_mask(times, day) for day in days(start, end))


def times_fault(times: Times) -> str:
    for hours in times:
        if any(t.minute % 15 or t.second or t.microsecond for t in (hours.start, hours.end)):
            return "Zeiten beginnen und enden zur vollen Viertelstunde."
        if not hours.weekdays or not set(hours.weekdays) <= WEEKDAYS.keys():
            return "Wochentage zählen von 0 (Montag) bis 6 (Sonntag)."
        if not hours.months or not set(hours.months) <= MONTHS.keys():
            return "Monate zählen von 1 bis 12."
    return ""


def _ranges(chosen: Sequence[int], names: dict[int, str]) -> Iterator[str]:
    if set(chosen) == names.keys():
        return
    ordered = enumerate(sorted(set(chosen)))
    runs = [[key for _, key in run] for _, run in groupby(ordered, lambda p: p[1] - p[0])]
    if runs[0][0] == min(names) and runs[-1][-1] == max(names):
        runs[-1] += runs.pop(0) if len(runs) > 1 else []
    yield ",".join("-".join(dict.fromkeys((names[run[0]], names[run[-1]]))) for run in runs)


def written(times: Times, between: str = "; ") -> str:
    """The times as text, as `parse_times` reads them."""
    lines = []
    for hours in times:
        end = "24:00" if hours.end == time() else f"{hours.end:%H:%M}"
        when = *_ranges(hours.months, MONTHS), *_ranges(hours.weekdays, WEEKDAYS)
        lines.append(" ".join((*(when or ["täglich"]), f"{hours.start:%H:%M}-{end}")))
    return between.join(lines)


def _named(word: str, names: dict[int, str]) -> set[int]:
    """What a name, or a range of names that may wrap around, stands for; else nothing."""
    known = [german.folded(name) for name in names.values()]
    ends = [
        next((index for index, name in enumerate(known) if part.startswith(name)), -1)
        for part in word.split("-")
    ]
    if len(ends) > 2 or -1 in ends:
        return set()
    length = (ends[-1] - ends[0]) % len(names) + 1
    return {min(names) + (ends[0] + step) % len(names) for step in range(length)}


def _parse_line(line: str) -> Hours:
    fault = ValueError(f"„{line}“ ist keine Zeitangabe. Bitte so schreiben: {EXAMPLE}")
    found = _LINE.fullmatch(re.sub(r" ?(?:[-–]|\bbis\b) ?", "-", german.folded(line)))
    if not found:
        raise fault
    months: set[int] = set()
    weekdays: set[int] = set()
    for word in re.findall(r"[^\s,:]+", found[1].replace("taglich", "")):
        if not (_named(word, MONTHS) or _named(word, WEEKDAYS)):
            raise fault
        months |= _named(word, MONTHS)
        weekdays |= _named(word, WEEKDAYS)
    start, end = ((int(found[n]), int(found[n + 1] or 0)) for n in (2, 4))
    if max(start, end) > (24, 0) or max(start[1], end[1]) > 59:
        raise fault
    return Hours(
        start=time(start[0] % 24, start[1]),
        end=time(end[0] % 24, end[1]),
        weekdays=tuple(sorted(weekdays or WEEKDAYS)),
        months=tuple(sorted(months or MONTHS)),
    )


def parse_times(text: str) -> Times:
    """A stretch for each line or semicolon. Raises ValueError with a German sentence."""
    lines = (" ".join(line.split()) for line in re.split(r"[;\n]", text))
    times = tuple(map(_parse_line, filter(None, lines)))
    if fault := times_fault(times):
        raise ValueError(fault)
    return times
