"""EDIFACT's syntax: segments, their elements, and those elements' components."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, timezone
from functools import lru_cache

from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.quarter_hours import YEARS, ZONE
from ewdesk.formats.base import limits
from ewdesk.formats.base.files import decode

Segment = tuple[tuple[str, ...], ...]

_USUAL = ":+.? '"
# Control characters cannot be in a decoded file, so they stand in for the separators.
_COMPONENT, _ELEMENT, _SEGMENT, _RELEASE = "\x01", "\x02", "\x03", "\x04"
_START = re.compile(rb"\s*UN(?:A.{6}\s*UN[BH]|[BH]\+)", re.DOTALL)
_MOMENT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:(\d\d)(\d\d)(?:\d\d)?([+-]\d\d)?)?")


def is_edifact(data: bytes) -> bool:
    return bool(_START.match(data[:400].translate(None, b"\x00\xef\xbb\xbf\xfe\xff")))


def segments(data: bytes) -> Iterator[Segment]:
    """Line breaks mean nothing, wherever they stand."""
    text, marks = decode(data).replace("\r", "").replace("\n", "").strip(), _USUAL
    if text.startswith("UNA"):
        marks, text = text[3:9], text[9:]
    component, element, _, release, _, terminator = tuple(marks.ljust(len(_USUAL)))
    if len({component, element, release, terminator}) < 4:
        raise Refused(
            "Die Trennzeichen im Kopf der Datei (UNA) sind unbrauchbar. Bitte neu anfordern."
        )
    if release != " ":
        text = text.replace(release * 2, _RELEASE)
    for mark, stand_in in ((component, _COMPONENT), (element, _ELEMENT), (terminator, _SEGMENT)):
        text = text.replace(mark, stand_in)
        if release != " ":
            text = text.replace(release + stand_in, mark)
    text = text.replace(_RELEASE, release)
    limits.SEGMENTS.check(text.count(_SEGMENT))
    return (_split(found[0]) for found in re.finditer(f"[^{_SEGMENT}]+", text))


@lru_cache(maxsize=2**17)
def _split(segment: str) -> Segment:
    """Curves repeat the same times and values for each meter."""
    limits.SEGMENT_LENGTH.check(len(segment))
    return tuple(tuple(element.split(_COMPONENT)) for element in segment.strip().split(_ELEMENT))


def part(segment: Segment, element: int, component: int = 0) -> str:
    try:
        return segment[element][component].strip()
    except IndexError:
        return ""


@lru_cache(maxsize=2**16)
def moment(text: str) -> datetime | None:
    """Parse a moment. Without an offset it is German time; a day alone means its noon."""
    found = _MOMENT.fullmatch(text)
    if not found or int(found[1]) not in YEARS:
        return None
    try:
        zone = timezone(timedelta(hours=int(found[6]))) if found[6] else ZONE
        day = datetime(int(found[1]), int(found[2]), int(found[3]), tzinfo=zone)
    except ValueError:
        return None
    hour, minute = int(found[4] or 12), int(found[5] or 0)
    if (hour, minute) > (24, 0) or minute > 59:
        return None
    return (day + timedelta(hours=hour, minutes=minute)).astimezone(UTC)
