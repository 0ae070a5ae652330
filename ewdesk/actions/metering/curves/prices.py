"""Day-ahead prices."""

from datetime import date
from pathlib import Path

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, silently
from ewdesk.actions.base.table_import import Imported
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.base.quarter_hours import first_quarter, named, quarters
from ewdesk.domain.customers.curves import PriceMonth, joined, merge
from ewdesk.domain.customers.supply import Rules
from ewdesk.formats.base.files import read_bytes
from ewdesk.formats.metering.prices import Prices as Prices
from ewdesk.formats.metering.prices import find_prices
from ewdesk.store.customers import curves
from ewdesk.store.metering import curve_lists

QUARTERLY_SINCE = date(2025, 10, 1)


def dynamic_tariffs(rules: Rules) -> list[int]:
    return [key for key, tariff in rules.tariffs.items() if tariff.dynamic]


def open_prices(path: Path) -> Prices:
    if found := find_prices(read_bytes(path)):
        return found
    raise Refused(
        "Die Datei enthält keine Börsenpreise für Deutschland/Luxemburg in Euro je MWh. Bitte "
        "einen Export von SMARD, ENTSO-E, Energy-Charts oder aWATTar wählen."
    )


def import_prices(
    office: Office,
    prices: Prices,
    trial: bool = False,
    progress: Progress = silently,
    correct: bool = False,
) -> Imported:
    """Import prices. With `correct`, one replaces another, unless a bill rests on that."""
    start, end = prices.series.period
    with office.transaction("Börsenpreise eingelesen", german.period(start, end), trial) as books:
        stored = joined(curves.price_months(books, start, end), start, end)
        before = stored.part(stored.span)
        billed = curve_lists.billed_periods(books, dynamic_tariffs(books.rules))
        merged = merge(stored, prices.series, [quarters(*period) for period in billed], correct)
        if merged.new:
            curves.save_prices(books, stored)
    result = Imported(
        imported=sum(stored[first] != before[first] for first in prices.starts),
        duplicates=sum(before[first] == prices.series[first] for first in prices.starts),
    )
    for kept, text in (
        (merged.billed, "ist schon anders abgerechnet. Bitte zuerst die Rechnungen stornieren."),
        (merged.differing, "ist schon anders erfasst. Mit „Ersetzen“ (--replace) gilt der neue."),
    ):
        if kept:
            count = german.count(len(kept), "Viertelstunde", "Viertelstunden")
            result.held.append(Problem(f"Der Preis für {count} ab dem {named(kept[0])}, {text}"))
    if (prices.last_hourly or 0) >= first_quarter(QUARTERLY_SINCE):
        result.warnings.append(
            "Die Datei hat Stundenpreise, die Börse handelt aber seit Oktober 2025 je "
            "Viertelstunde. Genauer ist ein Export in Viertelstunden."
        )
    return result


def list_prices(office: Office) -> list[PriceMonth]:
    """The months of prices, the newest first."""
    with office.reading() as books:
        return curves.price_months(books)[::-1]
