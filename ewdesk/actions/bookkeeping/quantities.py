"""The reports on what was supplied: a calendar year's dues, and the Abgrenzung."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import partial

from msgspec import Struct

from ewdesk.actions.bookkeeping.ledger import BATCH
from ewdesk.actions.office import Office, Progress, silently
from ewdesk.actions.runs import in_batches
from ewdesk.domain import german
from ewdesk.domain.dates import DAY
from ewdesk.domain.documents import Invoice
from ewdesk.domain.letter import Bars
from ewdesk.domain.money import ZERO, Money, rounded, total
from ewdesk.domain.problems import Problem, Refused, require_past
from ewdesk.domain.quantities import Priced, by_tariff, cut, dues, estimate
from ewdesk.domain.rates import LEVIES
from ewdesk.domain.reports import Cell, Listing, Measure, Report, Shows, euros, largest
from ewdesk.domain.supply import Rules, Supply
from ewdesk.domain.users import Right
from ewdesk.store import archive
from ewdesk.store.books import Books
from ewdesk.store.reports import booked_bills, supplied_ids
from ewdesk.store.supplies import load_rules, supplies_by_id

_GROUPS = {False: "allgemein", True: "Wärmepumpen"}
_DUES = list(dict.fromkeys([LEVIES["stromsteuer"], "Konzessionsabgabe", *LEVIES.values()]))
_SHORT = {LEVIES["netznutzung"]: "Besondere Netznutzung", LEVIES["ablav"]: "AbLaV-Umlage"}


class Supplied(Struct, frozen=True):
    """A contract's supply in a period: out of its bills, and estimated where it has none."""

    supply: Supply
    billed: list[Priced]
    estimated: list[Priced]
    fault: str


class _Accrued(Struct):
    """Of one tariff: the kWh, and their net value out of later bills and out of estimates."""

    kwh: Decimal = ZERO
    billed: Money = ZERO
    estimated: Money = ZERO

    def add(self, share: Priced, estimated: bool) -> None:
        self.kwh += share.kwh
        if estimated:
            self.estimated += share.net
        else:
            self.billed += share.net

    @property
    def net(self) -> Money:
        return self.billed + self.estimated


def _supplied(
    books: Books, rules: Rules, ids: Sequence[int], since: Callable[[Supply], date], end: date
) -> Iterator[Supplied]:
    """Readings and figures are loaded only for those that need them."""
    wanted: list[tuple[Supply, date, date, list[Invoice], bool]] = []
    for supply in supplies_by_id(books, ids, metering=False):
        first, last = since(supply), min(end, supply.contract.last_day or end)
        if first <= last:
            bills = [bill for bill in supply.bills if bill.start <= last and first <= bill.end]
            wanted.append((supply, first, last, bills, supply.contract.billed_until < last))
    unbilled = [supply.contract.id for supply, *_, is_open in wanted if is_open]
    metered = dict(zip(unbilled, supplies_by_id(books, unbilled), strict=True))
    needed = [bill.id for *_, bills, _ in wanted for bill in bills]
    figures = archive.figures(books, needed, Priced)
    for supply, first, last, bills, is_open in wanted:
        billed = [cut(figures[b.id], supply.weights(rules, b.end), first, last) for b in bills]
        estimated, fault = [], ""
        if is_open:
            try:
                rest = estimate(metered[supply.contract.id], rules, last)
                estimated.append(cut(rest, supply.weights(rules, last), first, last))
            except Refused as refusal:
                fault = refusal.problems[0].reason
        yield Supplied(supply, billed, estimated, fault)


def _faults(faults: Sequence[Sequence[Cell]]) -> tuple[list[Listing], list[str]]:
    if not faults:
        return [], []
    listing = Listing("Nicht bewertet", [Measure("Vertrag"), Measure("Grund")], faults)
    lacking = german.count(len(faults), "Vertrag fehlt", "Verträge fehlen")
    return [listing], [f"{lacking} in der Schätzung; siehe „Nicht bewertet“."]


def dues_report(office: Office, year: int, progress: Progress = silently) -> Report:
    """By the day of supply, out of the bills that stand today."""
    office.require(Right.SEE_ACCOUNTS)
    if not german.EARLIEST_YEAR <= year <= office.today.year:
        raise Refused(Problem("Bitte dieses oder ein früheres Jahr angeben.", "year"))
    start, end = date(year, 1, 1), min(date(year, 12, 31), office.today)
    # Each figure as it was billed, and as it is estimated.
    kwh: dict[tuple[str, bool, Decimal], list[Decimal]] = defaultdict(lambda: [ZERO, ZERO])
    supplied = {heat_pump: [ZERO, ZERO] for heat_pump in _GROUPS}
    faults, unnamed = [], ZERO
    with office.reading() as books:
        rules, ids = load_rules(books), supplied_ids(books, start, end)
        for part in in_batches(ids, BATCH, progress):
            for found in _supplied(books, rules, part, lambda _: start, end):
                contract = found.supply.contract
                faults += [(contract.number, found.fault)] if found.fault else []
                for side, pieces in enumerate((found.billed, found.estimated)):
                    for piece in pieces:
                        supplied[contract.heat_pump][side] += piece.kwh
                        lines = list(dues(piece.lines))
                        for name, line in lines:
                            kwh[name, contract.heat_pump, line.price][side] += line.quantity
                        if "Konzessionsabgabe" not in dict(lines):
                            unnamed += piece.kwh
    rows: list[list[Cell]] = []
    amounts: dict[str, Money] = defaultdict(Decimal)
    for key in sorted(kwh, key=lambda key: ([*_DUES, key[0]].index(key[0]), *key)):
        due, heat_pump, price = key
        name, both = _SHORT.get(due, due), total(kwh[key])
        amounts[name] += (amount := rounded(both * price / 100))
        rows.append([name, _GROUPS[heat_pump], price, *kwh[key], both, amount])
    listings, notes = _faults(faults)
    if unnamed:
        notes.append(
            f"Für {german.kwh(rounded(unnamed, 0))} nennt der Tarif keine Konzessionsabgabe."
        )
    sides = [Measure(f"{side} kWh", Shows.KWH) for side in ("Abgerechnet", "Geschätzt", "Zusammen")]
    return Report(
        title=f"Stromsteuer, Konzessionsabgabe und Umlagen {german.period(start, end)}",
        facts={
            "Geliefert": german.kwh(rounded(total(map(total, supplied.values())), 0)),
            "davon an Wärmepumpen": german.kwh(rounded(total(supplied[True]), 0)),
            "davon geschätzt": german.kwh(rounded(total(s[1] for s in supplied.values()), 0)),
            "Steuern und Umlagen": german.euro(total(amounts.values())),
        },
        chart=Bars("Steuern und Umlagen", "€", tuple(amounts.items())),
        listings=[
            Listing(
                "Nach Abgabe",
                [
                    Measure("Abgabe"),
                    Measure("Kunden"),
                    Measure("ct/kWh", Shows.PRICE),
                    *sides,
                    *euros("Betrag"),
                ],
                rows,
            ),
            Listing.with_totals(
                "Mengen",
                [Measure("Kunden"), *sides],
                [[_GROUPS[key], *both, total(both)] for key, both in supplied.items()],
            ),
            *listings,
        ],
        notes=[
            "Es zählt der Tag der Lieferung. Rechnungen über den Jahreswechsel sind aufgeteilt; "
            "was noch nicht abgerechnet ist, ist geschätzt.",
            *notes,
        ],
    )


def _first_unbilled(supply: Supply, booked: set[int]) -> date:
    """When only those bills stood."""
    begins = min([supply.contract.first_unbilled, *(i.start for i in supply.invoices)])
    return max([begins, *(i.end + DAY for i in supply.invoices if i.id in booked)])


def _detail(found: Supplied) -> list[Cell]:
    pieces = [*found.billed, *found.estimated]
    return [
        found.supply.contract.number,
        found.supply.partner.full_name,
        pieces[0].start,
        pieces[-1].end,
        "geschätzt" if found.estimated else "spätere Rechnung",
        total(piece.kwh for piece in pieces),
        total(piece.net for piece in pieces),
    ]


def abgrenzung_report(office: Office, day: date, progress: Progress = silently) -> Report:
    """What was supplied by that day and not billed by then. Later bills replace the estimate."""
    require_past(day, office.today)
    tariffs: dict[str, _Accrued] = defaultdict(_Accrued)
    details: list[list[Cell]] = []
    faults = []
    with office.reading() as books:
        rules, ids = load_rules(books), supplied_ids(books, date.min, day)
        for part in in_batches(ids, BATCH, progress):
            since = partial(_first_unbilled, booked=booked_bills(books, list(part), day))
            for found in _supplied(books, rules, part, since, day):
                supply, pieces = found.supply, [*found.billed, *found.estimated]
                faults += [(supply.contract.number, found.fault)] if found.fault else []
                for piece in pieces:
                    for name, share in by_tariff(piece, supply, rules):
                        tariffs[name].add(share, piece in found.estimated)
                if pieces:
                    details.append(_detail(found))
    sums = dict(sorted(tariffs.items()))
    listings, notes = _faults(faults)
    return Report(
        title=f"Abgrenzung zum {german.day(day)}",
        facts={
            "Verträge": german.number(len(details)),
            "Geliefert, nicht abgerechnet": german.kwh(
                rounded(total(s.kwh for s in sums.values()), 0)
            ),
            "Wert netto": german.euro(total(s.net for s in sums.values())),
            "davon geschätzt": german.euro(total(s.estimated for s in sums.values())),
        },
        chart=Bars(
            "Nicht abgerechnet, netto", "€", largest((name, s.net) for name, s in sums.items())
        ),
        listings=[
            Listing.with_totals(
                "Nach Tarif",
                [
                    Measure("Tarif"),
                    Measure("kWh", Shows.KWH),
                    *euros("Aus späteren Rechnungen", "Geschätzt", "Netto"),
                ],
                [[name, s.kwh, s.billed, s.estimated, s.net] for name, s in sums.items()],
            ),
            Listing(
                "Nach Vertrag",
                [
                    Measure("Vertrag"),
                    Measure("Kunde"),
                    Measure("Von", Shows.DAY),
                    Measure("Bis", Shows.DAY),
                    Measure("Grundlage"),
                    Measure("kWh", Shows.KWH),
                    *euros("Netto"),
                ],
                details,
            ),
            *listings,
        ],
        notes=[
            "Wo es inzwischen eine Rechnung gibt, zählt ihr Anteil bis zum Stichtag. Der Rest ist "
            "aus Zählerständen und dem bisherigen Verbrauch geschätzt. Erhaltene Abschläge sind "
            "nicht abgezogen.",
            *notes,
        ],
    )
