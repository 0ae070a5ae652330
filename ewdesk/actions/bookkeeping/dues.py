"""The report on a calendar year's Stromsteuer, Konzessionsabgabe and levies."""

from collections import defaultdict
from datetime import date
from decimal import Decimal

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, in_batches, silently
from ewdesk.actions.bookkeeping.ledger import BATCH
from ewdesk.actions.bookkeeping.quantities import supplied_to, unvalued
from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO, Money, rounded, total
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.users import Right
from ewdesk.domain.billing.quantities import dues
from ewdesk.domain.bookkeeping.reports import Cell, Listing, Measure, Report, Shows, euros
from ewdesk.domain.letters.letter import Bars
from ewdesk.domain.utility.rates import LEVIES
from ewdesk.store.customers.contracts import supplied_ids

_GROUPS = {False: "allgemein", True: "Wärmepumpen"}
_DUES = list(dict.fromkeys([LEVIES["stromsteuer"], "Konzessionsabgabe", *LEVIES.values()]))
_SHORT = {LEVIES["netznutzung"]: "Besondere Netznutzung", LEVIES["ablav"]: "AbLaV-Umlage"}


def dues_report(office: Office, year: int, progress: Progress = silently) -> Report:
    """Report taxes and levies by the day of supply, out of the bills that stand today."""
    office.require(Right.SEE_ACCOUNTS)
    if not german.EARLIEST_YEAR <= year <= office.today.year:
        raise Refused("Bitte dieses oder ein früheres Jahr angeben.", field="year")
    start, end = date(year, 1, 1), min(date(year, 12, 31), office.today)
    # Each figure as it was billed, and as it is estimated.
    kwh: dict[tuple[str, bool, Decimal], list[Decimal]] = defaultdict(lambda: [ZERO, ZERO])
    supplied = {heat_pump: [ZERO, ZERO] for heat_pump in _GROUPS}
    faults, unnamed = [], ZERO
    with office.reading() as books:
        ids = supplied_ids(books, start, end)
        for part in in_batches(ids, BATCH, progress):
            for found in supplied_to(books, part, lambda _: start, end):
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
    listings, notes = unvalued(faults)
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
