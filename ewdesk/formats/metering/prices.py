"""Day-ahead prices in EUR/MWh from SMARD, ENTSO-E, Energy-Charts and aWATTar."""

import json
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from msgspec import Struct

from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.base.quarter_hours import KNOWN, SECONDS, day_of, named, quarters
from ewdesk.domain.customers.curves import LARGEST_VALUE, Quality, Quarters, units
from ewdesk.formats.base import limits
from ewdesk.formats.base.files import decode
from ewdesk.formats.base.tables.cells import shown
from ewdesk.formats.metering.timetable import Interval, find_timetable, intervals, lengths

_COLUMNS = (
    r"^(deutschland|germany)/luxemb.*mwh",
    r"^(?!.*exaa).*day.?ahead.*de-lu",
    r"exaa",
    r"^day.?ahead price.*mwh",
    r"^(börsen)?(preis|price).*/ ?mwh",
)
_ONLY_GERMANY = "Bitte die Preise der Gebotszone Deutschland/Luxemburg (DE-LU) herunterladen."

_SWIFT_BLOCK = re.compile(rb"\{\w{1,3}:")  # the envelope of an MT940 file, which is no JSON


class Prices(Struct, frozen=True):
    """Day-ahead prices. `starts` and `total` count each of the file's own intervals once."""

    series: Quarters
    starts: list[int]
    total: Decimal
    last_hourly: int | None


def find_prices(data: bytes) -> Prices | None:
    """Read day-ahead prices; none if the file is of another kind."""
    head = data[:100].translate(None, b"\x00\xef\xbb\xbf\xfe\xff").lstrip()
    if head.startswith(b"{") and not _SWIFT_BLOCK.match(head):
        found = _from_json(data)
    else:
        found = _from_table(data)
    return None if found is None else _prices(found)


def _from_table(data: bytes) -> list[Interval] | None:
    try:
        table = find_timetable(data, _COLUMNS)
    except Refused as refusal:
        if isinstance(refusal, limits.TooLarge) or b"MWh" in data[:2000]:
            raise
        return None
    if table is None:
        return None
    if "exaa" in f"{table.headers[table.value]} {table.remarks(table.value)}":
        raise Refused(f"Das sind Preise der EXAA, einer anderen Auktion. {_ONLY_GERMANY}")
    rows, area, sequence = table.rows, table.column("^area"), table.column("^sequence")
    if sequence is not None:  # the second one is another exchange's auction
        rows = [row for row in rows if not re.search(r"[2-9]$", shown(row[1][sequence]))]
    zones = [header for header in table.headers if header.startswith("bzn ")]
    if area is not None:
        zones += (shown(cells[area]).casefold() for _, cells in rows if cells[area])
    if not all(re.search(r"de-(at-)?lu", zone) for zone in zones):
        raise Refused(f"Die Datei enthält Preise einer anderen Gebotszone. {_ONLY_GERMANY}")
    if not re.search("eur|€|de-lu|currency/", table.headers[table.value]):
        raise Refused(f"Die Preise stehen nicht in Euro je MWh. {_ONLY_GERMANY}")
    return intervals(table, rows)


def _from_json(data: bytes) -> list[Interval] | None:
    limits.JSON_SIZE.check(len(data))
    limits.JSON_VALUES.check(data.count(b","))
    try:
        body = json.loads(decode(data), parse_float=Decimal, parse_int=Decimal)
        if "unix_seconds" in body:
            pairs = list(zip(body["unix_seconds"], body["price"], strict=True))
            given, short = {body.get("unit", "")}, False
        elif "data" in body:
            rows = body["data"]
            pairs = [(row["start_timestamp"] / 1000, row["marketprice"]) for row in rows]
            given = {row.get("unit", "") for row in rows}
            short = all(r["end_timestamp"] - r["start_timestamp"] == 1000 * SECONDS for r in rows)
        else:
            return None
        if not {unit.replace(" ", "").casefold() for unit in given} <= {"", "eur/mwh"}:
            raise Refused(f"Die Preise stehen nicht in Euro je MWh. {_ONLY_GERMANY}")
        placed = [(_quarter(second), _price(price)) for second, price in pairs]
    except (ValueError, TypeError, KeyError, AttributeError, ArithmeticError, RecursionError):
        raise Refused(
            "Die JSON-Datei ist beschädigt oder enthält keine Preise von Energy-Charts oder "
            "aWATTar. Bitte neu herunterladen."
        ) from None
    length = lengths({first for first, _ in placed}, short)
    return [Interval(0, (), first, length(first), price) for first, price in placed]


def _quarter(second: Decimal) -> int:
    if second % SECONDS or (quarter := int(second) // SECONDS) not in KNOWN:
        raise ValueError(second)
    return quarter


def _price(value: Any) -> Decimal | None:
    if value is None or (isinstance(value, Decimal) and abs(value) < LARGEST_VALUE):
        return value if value is None or value.adjusted() > -20 else Decimal(0)
    raise ValueError(value)


def _prices(found: Sequence[Interval]) -> Prices:
    priced = [(interval, interval.value) for interval in found if interval.value is not None]
    if not priced:
        raise Refused(f"Die Datei enthält keinen einzigen Preis. {_ONLY_GERMANY}")
    firsts = [interval.first for interval, _ in priced]
    series = Quarters.blank(quarters(day_of(min(firsts)), day_of(max(firsts))))
    prices: dict[int, Decimal] = {}
    for interval, price in priced:
        if prices.setdefault(interval.first, price) != price:
            text = f"Für den {named(interval.first)} gibt es zwei Preise. Bitte neu herunterladen."
            raise Refused(Problem(text, row=interval.row or None))
        series.spread(
            interval.first, interval.length, units(price) * interval.length, Quality.MEASURED
        )
    hourly = max((interval.first for interval, _ in priced if interval.length > 1), default=None)
    return Prices(series, sorted(prices), sum(prices.values(), Decimal(0)), hourly)
