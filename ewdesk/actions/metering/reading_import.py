"""Readings from a table. A row that cannot be used is held, and the others go in."""

import re
from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, report, silently
from ewdesk.actions.base.table_import import Imported, OpenedTable, in_order, likely
from ewdesk.actions.metering.reading_book import ReadingBook
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.customers.contracts import Location
from ewdesk.domain.customers.meters import (
    HT,
    NT,
    Meter,
    Reading,
    Reason,
    Source,
    Status,
    value_fault,
)
from ewdesk.domain.utility.utility import Operator
from ewdesk.formats.base.tables import Ambiguous, ParsedRow
from ewdesk.formats.operation.takeover import READINGS as READINGS
from ewdesk.store.base.books import Books
from ewdesk.store.customers.supplies import meter_sites

_REGISTERS = {"HT": HT, "1.8.1": HT, "NT": NT, "1.8.2": NT}
ACTION = "Zählerstände eingelesen"
SWAPPED = "swapped_registers"
_SINGLE = ("", "ET", "1.8.0")
_SOURCES = {
    Source.SUBSTITUTE: ("ersatz",),
    Source.ESTIMATED: (
        "schatz",
        "rechn",
        "interpol",
        "maschin",
        "prognos",
        "abgrenz",
        "abgegrenzt",
    ),
    Source.CUSTOMER: ("kund", "selbst", "karte", "online"),
    Source.OPERATOR: ("messstelle", "msb", "netz", "fern"),
    Source.READER: (
        "ableser",
        "werk",
        "eigen",
        "versorger",
        "ables",
        "gelesen",
        "turnus",
        "ist",
        "echt",
        "wechsel",
        "zug",
    ),
}


def import_readings(
    office: Office,
    table: OpenedTable,
    trial: bool = False,
    progress: Progress = silently,
    correct: bool = False,
) -> Imported:
    """Import readings. With `correct`, one replaces an unbilled one of the same day."""
    rows, held = table.parse()
    result = Imported(warnings=table.warnings)
    rows.sort(key=lambda row: (row.values["day"], "new_meter" not in row.values))
    with office.transaction(ACTION, trial=trial) as books:
        meters = meter_sites(books, (compact(row.values["meter"]) for row in rows))
        sites = ReadingBook(books, {m.location_id for own in meters.values() for m in own})
        swapped = swapped_operators(books)
        for done, row in enumerate(rows):
            report(progress, done, len(rows))
            try:
                stored = _enter(sites, meters, row, correct, swapped)
            except Refused as refusal:
                held += (replace(problem, row=row.number) for problem in refusal.problems)
                continue
            if findings := [Problem(r.finding, row=row.number) for r in stored if r.finding]:
                held += findings
            elif stored:
                result.imported += 1
            else:
                result.duplicates += 1
    result.held = in_order(held)
    return result


def operator_key(operator: Operator) -> str:
    return operator.code or operator.name


def swapped_operators(books: Books) -> tuple[str, ...]:
    """The grid operators at whom 1.8.1 is NT and 1.8.2 is HT."""
    return books.setting(SWAPPED, tuple[str, ...]) or ()


def is_swapped(location: Location, swapped: Collection[str]) -> bool:
    return operator_key(location.grid_operator) in swapped


def register_of(meter: Meter, name: str, swapped: bool = False) -> str:
    code = re.sub(r"^1-\d+:", "", compact(name))
    if swapped and len(meter.registers) > 1:
        code = {"1.8.1": NT, "1.8.2": HT}.get(code, code)
    if code in _SINGLE and len(meter.registers) == 1:
        return HT
    if _REGISTERS.get(code) in meter.registers:
        return _REGISTERS[code]
    if len(meter.registers) == 1:
        raise Refused(
            f"Der Zähler {meter.number} hat nur ein Zählwerk für den Bezug, nicht „{name}“."
        )
    raise Refused(
        f"Der Zähler {meter.number} hat zwei Zählwerke. Bitte als Zählwerk HT oder NT angeben."
    )


def meter_for(number: str, candidates: Sequence[Meter], day: date) -> Meter:
    standing = [meter for meter in candidates if meter.stands_on(day)] or candidates[-1:]
    if not standing:
        raise Refused(f"Der Zähler {number} ist unbekannt. Bitte die Nummer prüfen.")
    if len({meter.number for meter in standing}) > 1:
        raise Refused(f"Zu {number} passen mehrere Zähler. Bitte die führenden Nullen angeben.")
    return standing[-1]


def _enter(
    sites: ReadingBook,
    meters: dict[str, list[Meter]],
    row: ParsedRow,
    correct: bool,
    swapped: Collection[str],
) -> list[Reading]:
    values, number = row.values, compact(row.values["meter"])
    meter = meter_for(number, [sites.meters[m.id] for m in meters.get(number, ())], values["day"])
    source = _source(values.get("source", ""))
    meter = _reaching_back(sites, meter, values["day"])
    reading = Reading(
        meter_id=meter.id,
        register=register_of(
            meter,
            values.get("register", ""),
            is_swapped(sites.supply(meter, values["day"]).location, swapped),
        ),
        day=values["day"],
        value=likely(values["value"]),
        source=source,
    )
    reading = _settle(sites, reading, values["value"])
    if source is Source.ESTIMATED and any(
        r.status is Status.VALID for r in sites.same_day(reading)
    ):
        return []
    entries = [reading]
    if "new_meter" in values or "new_value" in values:
        if "new_meter" not in values or "new_value" not in values:
            raise Refused("Zu einem Zählerwechsel gehören „Neuer Zähler“ und „Einbaustand“.")
        sites.check_removal(reading, correct)
        new = _successor(
            sites, meter, compact(values["new_meter"]), reading.day, likely(values["new_value"])
        )
        if new not in meters.setdefault(new.number, []):
            meters[new.number].append(new)
        entries = [
            replace(reading, reason=Reason.REMOVED),
            replace(
                reading, meter_id=new.id, value=likely(values["new_value"]), reason=Reason.INSTALLED
            ),
        ]
    return [stored for entry in entries if (stored := sites.enter(entry, correct))]


def _source(word: str) -> Source:
    kind = german.folded(word).replace("abrechnung", "turnus") or "werk"
    if source := next((s for s, words in _SOURCES.items() if any(w in kind for w in words)), None):
        return source
    raise Refused(
        f"Die Ableseart „{word}“ ist unbekannt. Möglich: Kunde, Werk, Netzbetreiber, geschätzt."
    )


def _reaching_back(sites: ReadingBook, meter: Meter, day: date) -> Meter:
    """A meter that was taken over has stood there longer, as its earlier readings show."""
    own = sites.readings[meter.location_id]
    taken = any(r.meter_id == meter.id and r.source is Source.TAKEN_OVER for r in own)
    first = sites.supplies[meter.location_id][0].contract
    if taken and first.start - DAY <= day < meter.installed:
        meter = sites.meters[meter.id] = sites.books.change(meter, installed=day)
    return meter


def _settle(sites: ReadingBook, reading: Reading, value: Decimal | Ambiguous) -> Reading:
    """1.234 is read the other way only where the last reading leaves no doubt."""
    if isinstance(value, Ambiguous):
        for candidate in (reading, replace(reading, value=value.other)):
            fits = not value_fault(sites.meters[reading.meter_id], candidate.value)
            if fits and not sites.verdict(candidate).finding:
                return candidate
    return reading


def _successor(sites: ReadingBook, old: Meter, number: str, day: date, value: Decimal) -> Meter:
    """An exchange's second register, or the same file again, finds the new meter in place."""
    if old.removed == day:
        for meter in sites.at(old.location_id):
            if (meter.number, meter.installed) == (number, day):
                return meter
    digits = max(old.digits, 6, len(str(int(value))))
    new = replace(old, number=number, installed=day, digits=digits, calibrated_until=None)
    if fault := value_fault(new, value):
        raise Refused(fault)
    return sites.exchange(old, new)
