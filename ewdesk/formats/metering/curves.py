"""Load curves from a table, as the portals of metering operators export them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cache

from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.base.quarter_hours import PER_HOUR, named
from ewdesk.domain.customers.curves import Quality, Quarters, units
from ewdesk.formats.base.limits import QUARTER_HOURS, Budget
from ewdesk.formats.base.tables.cells import shown
from ewdesk.formats.metering.mscons import LONGEST_CURVE, MeterChannel
from ewdesk.formats.metering.timetable import (
    Interval,
    Numbered,
    Timetable,
    find_timetable,
    intervals,
)

# Feed-in, reactive energy and a register's state are no consumption.
_NOT = r"^(?!.*(einspeis|erzeug|lieferung|kvar|stand\b|/ ?[km]wh|status|\b[2-8]\.\d+\.\d))"
_COLUMNS = tuple(
    _NOT + pattern
    for pattern in (r".*\bk?wh\b", r".*\bkw\b", r".*(verbrauch|bezug|menge|wert|value|1\.29\.0)")
)
# Other quantities than the active energy that is drawn, by word, OBIS code or sign.
_FOREIGN = re.compile(
    r"einspeis|erzeug|r(ü|ue)ck(speis|liefer)|\b(export|feed.?in)\b(?!.{0,12}(vom|am|datum|:))|kvar|blind"
    r"|(^|[:\s(])[2-8]\.(5|8|9|29)\.\d\b(?!\d|\.)|(^|\s)([ap]-|-[ap]|q[+-])($|\s)"
)
_DRAWN = re.compile(r"bezug|verbrauch|(^|[:\s(])1\.(5|8|9|29)\.\d\b|(^|\s)([ap]\+|\+[ap])($|\s)")
_UNIT = re.compile(r"\b(?:[km] ?)?wh?\b")
_UNITS = r"einheit|^unit|^me$|^uom$"
_RATING = re.compile(r"\d[ |]*[km]?wh?\b")  # a figure in the title, such as the connected load
_FACTOR = re.compile(r"faktor\W*(?!1([.,]0+)?\b(?![.,]?\d))\d")
_PART = re.compile(r"\b([hns]t|t\d|tarif ?\d|1\.(8|29)\.[1-9])\b|(hoch|nieder|nacht)tarif")
_WHOLE = re.compile(r"gesamt|summe|total")
_NO_CONSUMPTION = (
    "Die Tabelle enthält Einspeisung oder Blindstrom, aber keinen Bezug. Bitte den Bezug (1.29.0) "
    "exportieren."
)
_QUALITIES = {
    r"|w|220|g|ok|val(id)?|l1|(wert (ist )?)?(gemessen|gultig)|wahr.*|echt.*": Quality.MEASURED,
    r"e|67|l2|est|ersatz.*|geschatzt": Quality.SUBSTITUTE,
    r"v|z18|l3|vorlaufig.*": Quality.PRELIMINARY,
    r"-|f|20|fehl.*|ungultig|gestort": Quality.MISSING,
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
    _refuse_factor(table)
    columns = _value_columns(table)
    groups: dict[tuple[str, ...], list[Numbered]] = {}
    for row, cells in _drawn_rows(table):
        key = tuple("" if i is None else compact(shown(cells[i])) for i in (site, meter))
        groups.setdefault(key, []).append((row, cells))
    channels, budget = [], Budget(QUARTER_HOURS)
    for (location, number), rows in groups.items():
        if found := _summed(table, columns, rows):
            curve = _curve(found, _unit(table, columns, found), status)
            budget.spend(len(curve.span))
            channels.append(
                MeterChannel(
                    location=location, meter=number, register="1.8.0", count=len(found), curve=curve
                )
            )
    if not channels:
        raise Refused("Die Tabelle enthält keinen einzigen Wert. Bitte den Export prüfen.")
    return channels


def _is_foreign(text: str) -> bool:
    return bool(_FOREIGN.search(text)) and not _DRAWN.search(text)


def _value_columns(table: Timetable) -> list[int]:
    """The column of the consumption, or those of the tariff times over which it is spread."""
    said = {i: f"{table.headers[i]} | {table.remarks(i)}" for i in (table.value, *table.rivals)}
    columns = [i for i in said if not _is_foreign(table.remarks(i))]
    if not columns or (len(said) == 1 and _is_foreign(table.remarks())):
        raise Refused(_NO_CONSUMPTION)
    parts = [i for i in columns if _PART.search(said[i])]
    others = [i for i in columns if i not in parts]
    whole = [i for i in others if _WHOLE.search(said[i])] or others
    if len(whole) > 1:
        names = german.listing([f"„{table.headers[i]}“" for i in whole])
        raise Refused(
            f"Mehrere Spalten könnten der Verbrauch sein: {names}. Bitte nur eine lassen."
        )
    for number, cells in table.rows if whole and parts[1:] else ():
        with suppress(ValueError):
            *shares, all_of_it = (
                german.parse_number(shown(cells[i]) or "0") for i in (*parts, *whole)
            )
            if abs(sum(shares) - all_of_it) > all_of_it / 50 + Decimal("0.01"):
                raise Refused(
                    Problem("HT und NT ergeben nicht die Summe. Bitte prüfen.", row=number)
                )
    return whole or parts


def _refuse_factor(table: Timetable) -> None:
    column = table.column("faktor|factor")
    said = {table.remarks()} | {
        f"faktor {shown(c[column])}" for _, c in table.rows if column is not None
    }
    if any(map(_FACTOR.search, said)):
        raise Refused(
            "Die Tabelle nennt einen Faktor, und es bleibt offen, ob er in den Werten steckt. "
            "Bitte die Werte einschließlich Faktor angeben und ihn entfernen."
        )


def _drawn_rows(table: Timetable) -> list[Numbered]:
    """Without the rows that a column marks as feed-in or reactive energy."""
    marks = [
        i
        for i, h in enumerate(table.headers)
        if re.search("obis|richtung|kanal|einheit|^unit|^(art|typ)$", h)
    ]
    foreign = cache(lambda text: _is_foreign(text.casefold()))
    rows = [r for r in table.rows if not any(foreign(shown(r[1][i])) for i in marks)]
    if len(rows) < len(table.rows) and not any(cells[table.value] != "" for _, cells in rows):
        raise Refused(_NO_CONSUMPTION)
    return rows


def _summed(table: Timetable, columns: Sequence[int], rows: Sequence[Numbered]) -> list[Interval]:
    each = (intervals(replace(table, value=column), rows) for column in columns)
    by_row: dict[int, Interval] = {}
    for part in (interval for found in each for interval in found if interval.value is not None):
        before = by_row[part.row].value if part.row in by_row else None
        by_row[part.row] = replace(part, value=(before or 0) + (part.value or Decimal(0)))
    return list(by_row.values())


def _unit(table: Timetable, columns: Sequence[int], found: Sequence[Interval]) -> str:
    """From a column of its own, the heading, above or below that, or from the table's title."""
    column = table.column(_UNITS)
    in_rows = (
        {shown(interval.cells[column]).casefold() for interval in found}
        if column is not None
        else set()
    )
    if odd := next((text for text in in_rows if text and not _UNIT.search(text)), None):
        raise Refused(f"Die Einheit „{odd[:20]}“ ist unbekannt. Bitte in kWh, Wh oder kW angeben.")
    title = _RATING.sub("", table.remarks())
    for texts in (
        in_rows,
        {table.headers[i] for i in columns},
        {_RATING.sub("", table.remarks(i)) for i in columns},
        {title},
    ):
        named = {unit.replace(" ", "") for text in texts for unit in _UNIT.findall(text)}
        if len(named) > 1:
            raise Refused(
                f"Die Tabelle nennt die Einheiten {german.listing(sorted(named))}. Bitte die "
                "richtige in die Überschrift der Werte schreiben."
            )
        if named:
            return str(named.pop())
    return "kwh"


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
    if unit not in ("kwh", "wh", "kw"):
        raise Refused(
            "Die Werte stehen in einer fremden Einheit. Bitte in kWh, Wh oder kW angeben."
        )
    curve, watt_hours, power = Quarters.blank(span), unit == "wh", unit == "kw"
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
