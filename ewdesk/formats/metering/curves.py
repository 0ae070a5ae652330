"""Load curves from a table, as the portals of metering operators export them."""

import re
from collections.abc import Sequence

from ewdesk.domain.base import german
from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.base.quarter_hours import PER_HOUR, named
from ewdesk.domain.customers.curves import Quality, Quarters, units
from ewdesk.formats.base.limits import QUARTER_HOURS, Budget
from ewdesk.formats.base.tables.cells import shown
from ewdesk.formats.metering.mscons import LONGEST_CURVE, MeterChannel
from ewdesk.formats.metering.timetable import Interval, Numbered, find_timetable, intervals

# Feed-in, reactive energy and a register's state are no consumption.
_NOT = r"^(?!.*(einspeis|erzeug|lieferung|kvar|stand\b|/ ?[km]wh|status|\b[2-8]\.\d+\.\d))"
_COLUMNS = tuple(
    _NOT + pattern
    for pattern in (r".*\bk?wh\b", r".*\bkw\b", r".*(verbrauch|bezug|menge|wert|value|1\.29\.0)")
)
_QUALITIES = {
    r"|w|220|g|ok|gemessen|wahr.*|gultig|echt.*": Quality.MEASURED,
    r"e|67|ersatz.*|geschatzt": Quality.SUBSTITUTE,
    r"v|z18|vorlaufig.*": Quality.PRELIMINARY,
    r"f|20|fehl.*|ungultig|gestort": Quality.MISSING,
}


def read_curves(data: bytes) -> list[MeterChannel]:
    """Read one channel for each location or meter that the table names, or else just one."""
    table = find_timetable(data, _COLUMNS)
    if table is None:
        raise Refused(
            "Die Datei ist kein Lastgang. Erwartet sind eine Spalte „von“ mit Datum und Uhrzeit "
            "und eine Spalte „kWh“."
        )
    site = table.column(r"\bm[ae].?lo|lokation|z(ä|ae)hlpunkt")
    meter, status = table.column(r"^z(ä|ae)hler(.?n.*)?$"), table.column("status|qualit")
    unit = table.column("^einheit|^unit")
    groups: dict[tuple[str, ...], list[Numbered]] = {}
    for row, cells in table.rows:
        key = tuple("" if i is None else compact(shown(cells[i])) for i in (site, meter))
        groups.setdefault(key, []).append((row, cells))
    channels, budget = [], Budget(QUARTER_HOURS)
    for (location, number), rows in groups.items():
        if found := [i for i in intervals(table, rows) if i.value is not None]:
            named_unit = "" if unit is None else shown(found[0].cells[unit]).casefold()
            curve = _curve(found, named_unit or table.headers[table.value], status)
            budget.spend(len(curve.span))
            channels.append(
                MeterChannel(
                    location=location, meter=number, register="1.8.0", count=len(found), curve=curve
                )
            )
    if not channels:
        raise Refused("Die Tabelle enthält keinen einzigen Wert. Bitte den Export prüfen.")
    return channels


def _quality(interval: Interval, column: int | None) -> Quality:
    word = "" if column is None else shown(interval.cells[column])
    for pattern, quality in _QUALITIES.items():
        if re.fullmatch(pattern, german.folded(word)):
            return quality
    text = (
        f"Der Status „{word[:30]}“ ist unbekannt. Möglich: gemessen, Ersatzwert, vorläufig, fehlt."
    )
    raise Refused(Problem(text, row=interval.row))


def _curve(found: Sequence[Interval], unit: str, status: int | None) -> Quarters:
    span = range(min(i.first for i in found), max(i.first + i.length for i in found))
    if len(span) > LONGEST_CURVE:
        raise Refused(
            "Der Lastgang reicht über mehr als sechs Jahre. Bitte die Jahreszahlen prüfen."
        )
    if re.search(r"\b(mwh?|w)\b", unit):
        raise Refused(
            "Die Werte stehen in einer fremden Einheit. Bitte in kWh, Wh oder kW angeben."
        )
    curve, watt_hours = Quarters.blank(span), re.search(r"\bwh\b", unit)
    power = re.search(r"\bkw\b", unit) and "kwh" not in unit
    for interval in found:
        value, quality = interval.value, _quality(interval, status)
        if value is None or quality is Quality.MISSING:
            continue
        if value < 0:
            text = (
                "Ein Verbrauch kann nicht negativ sein. Bitte den Bezug ohne Einspeisung "
                "exportieren."
            )
            raise Refused(Problem(text, row=interval.row))
        if curve[interval.first][1]:
            text = f"Für den {named(interval.first)} gibt es zwei Werte. Bitte einen entfernen."
            raise Refused(Problem(text, row=interval.row))
        kwh = value * interval.length / PER_HOUR if power else value / 1000 if watt_hours else value
        curve.spread(interval.first, interval.length, units(kwh), quality)
    return curve
