"""Looking at load curves, handing them out, and saying how a contract's meter is read."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path

from msgspec import Struct

from ewdesk.actions.base.office import Office
from ewdesk.actions.metering.curves.prices import dynamic_tariffs
from ewdesk.actions.metering.reading_import import SWAPPED, operator_key, swapped_operators
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, month_end
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.quarter_hours import clock, days, overlap, quarters
from ewdesk.domain.base.users import Right
from ewdesk.domain.billing.bill import Bill
from ewdesk.domain.billing.intervals import off_peak_of
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.curves import QUALITIES, Quality, Quarters, figure, joined
from ewdesk.domain.customers.meters import HT, NT, Meter
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.tariffs import hours
from ewdesk.domain.utility.utility import Operator
from ewdesk.formats.base.files import write_file
from ewdesk.formats.base.tables import write_table
from ewdesk.store.base.books import Books, batches
from ewdesk.store.customers import curves
from ewdesk.store.customers.supplies import load_supplies, supplies_by_id
from ewdesk.store.letters import archive
from ewdesk.store.metering import curve_lists

INFORMATION = {0: "keine", 6: "halbjährlich", 3: "vierteljährlich", 1: "monatlich"}
_HEADERS = (
    "Von",
    "Bis",
    "kWh",
    "Status",
    "Zählwerk",
    "Börsenpreis netto in ct/kWh",
    "Börsenkosten netto in €",
)


class Coverage(Struct, frozen=True):
    """How much of a contract's month the curve covers."""

    supply: Supply
    tariff: str
    kwh: Decimal
    lacking: int
    billed: bool


def coverage(office: Office, month: date) -> list[Coverage]:
    """How complete the curves are up to yesterday. Those with gaps come first."""
    end, rows = min(month_end(month), office.today - DAY), []
    with office.reading() as books:
        rules, totals = books.rules, curves.month_totals(books, month)
        contracts = curve_lists.curve_contracts(books, dynamic_tariffs(rules), month, end)
        periods = {c.id: (max(month, c.start), min(end, c.last_day or end)) for c in contracts}
        whole = month, month_end(month)
        partial = {c.location_id: whole for c in contracts if periods[c.id] != whole}
        months = curves.curve_months(books, partial)
        supplies = load_supplies(books, contracts, metering=False)
    for supply in supplies:
        contract, (first, last) = supply.contract, periods[supply.contract.id]
        firm, kwh = totals.get(contract.location_id, (0, Decimal(0)))
        if (first, last) != whole:
            series = joined(months.get(contract.location_id, ()), first, last)
            firm, kwh = series.firm, figure(sum(series.values))
        lacking = len(quarters(first, last)) - firm
        rows.append(
            Coverage(
                supply, supply.tariff(rules, last).name, kwh, lacking, contract.billed_until >= last
            )
        )
    return sorted(rows, key=lambda row: (row.billed or not row.lacking, row.supply.contract.number))


def months_of(office: Office, contract: Contract) -> list[date]:
    """The months that have a curve, the newest first."""
    with office.reading() as books:
        found = curves.known_months(books, contract.location_id)
    last = contract.last_day or date.max
    return [month for month in found if max(month, contract.start) <= min(month_end(month), last)]


def _clipped(contract: Contract, start: date, end: date) -> tuple[date, date]:
    """The period within the contract, so that no one sees another tenant's curve."""
    start, end = max(start, contract.start), min(end, contract.last_day or end)
    if start > end:
        raise Refused("In diesem Zeitraum lief der Vertrag nicht.", field="start")
    return start, end


def _load(books: Books, contract: Contract, start: date, end: date) -> tuple[Quarters, Quarters]:
    site = contract.location_id
    months = curves.curve_months(books, {site: (start, end)}).get(site, ())
    return joined(months, start, end), joined(curves.price_months(books, start, end), start, end)


def curve_of(
    office: Office, contract: Contract, start: date, end: date
) -> tuple[Quarters, Quarters]:
    """A contract's curve, and the day-ahead prices of the same quarter hours."""
    with office.reading() as books:
        return _load(books, contract, *_clipped(contract, start, end))


def _stamp(quarter: int) -> str:
    moment = clock(quarter)
    return f"{german.day(moment)} {moment:%H:%M} {'MESZ' if moment.dst() else 'MEZ'}"


def _rows(
    supply: Supply, rules: Rules, curve: Quarters, prices: Quarters
) -> Iterator[Sequence[object]]:
    for day in days(*curve.period):
        tariff, span = supply.tariff(rules, day), overlap(curve.span, quarters(day, day))
        off_peak, meter = off_peak_of(tariff, rules), supply.meter_on(day - DAY)
        surcharge = (100 + meter.curve_loss) / 100 if meter else 1
        for quarter, night in zip(span, hours.mask(off_peak, day, day), strict=True):
            (value, quality), (price, priced) = curve[quarter], prices[quarter]
            kwh = figure(value) * surcharge if quality else None
            cents = figure(price, 2).scaleb(-1) if priced and tariff.dynamic else None
            yield (
                _stamp(quarter),
                _stamp(quarter + 1),
                kwh,
                QUALITIES[Quality(quality)],
                (NT if night else HT) if off_peak else "",
                cents,
                None if kwh is None or cents is None else (kwh * cents).scaleb(-2),
            )


def intervals_table(
    books: Books, supply: Supply, start: date, end: date, suffix: str = ".csv"
) -> bytes:
    """Each quarter hour's kWh as they are billed, its price, and its cost before rounding."""
    curve, prices = _load(books, supply.contract, *_clipped(supply.contract, start, end))
    if not curve.present:
        raise Refused("Für diesen Zeitraum gibt es keinen Lastgang.", field="start")
    return write_table("Lastgang", _HEADERS, _rows(supply, books.rules, curve, prices), suffix)


def save_intervals(office: Office, supply: Supply, start: date, end: date, path: Path) -> None:
    office.require(Right.SEE_ACCOUNTS)
    with office.reading() as books:
        write_file(path, intervals_table(books, supply, start, min(end, books.today), path.suffix))


def save_billed_intervals(office: Office, pdfs: dict[int, Path], owners: dict[int, int]) -> None:
    """Beside each PDF of a bill by load curve. `owners` gives each standing bill's contract."""
    with office.reading() as books:
        for part in batches([key for key in pdfs if key in owners], 200):
            for key, bill in archive.figures(books, part, Bill).items():
                if bill.profile:
                    (supply,) = supplies_by_id(books, [owners[key]])
                    table = intervals_table(books, supply, bill.start, bill.end)
                    write_file(pdfs[key].with_suffix(".csv"), table)


def set_metering(office: Office, supply: Supply, by_curve: bool, information_months: int) -> None:
    if information_months not in INFORMATION:
        raise Refused("Bitte einen der angebotenen Abstände wählen.", field="information_months")
    with office.transaction("Lastgang und Abrechnungsinformation eingestellt") as books:
        books.change(books.get(Contract, supply.contract.id), information_months=information_months)
        if meter := books.latest(Meter, location_id=supply.location.id, removed=None):
            books.change(meter, load_curve=by_curve)


def grid_operators(office: Office) -> list[tuple[Operator, bool]]:
    """The grid operators, each with whether its codes for HT and NT are swapped."""
    with office.reading() as books:
        found = [books.rules.utility.grid_operator, *curve_lists.grid_operators(books)]
        swapped = swapped_operators(books)
    by_key = {operator_key(operator): operator for operator in found}
    return [(operator, key in swapped) for key, operator in by_key.items()]


def swap_registers(office: Office, operator: Operator, swapped: bool) -> None:
    """Swap a grid operator's codes for HT and NT, for what is read from now on."""
    with office.transaction("Zählwerke zugeordnet", operator.name) as books:
        key = operator_key(operator)
        others = [other for other in swapped_operators(books) if other != key]
        books.set_setting(SWAPPED, [*others, key] if swapped else others)
