"""The report on what was supplied by a day and not billed by then."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from functools import partial

from msgspec import Struct

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, in_batches, silently
from ewdesk.actions.bookkeeping.ledger import BATCH
from ewdesk.actions.bookkeeping.quantities import Supplied, supplied_to, unvalued
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import ZERO, Money, rounded, total
from ewdesk.domain.base.problems import require_past
from ewdesk.domain.billing.quantities import Priced, by_tariff
from ewdesk.domain.bookkeeping.reports import Cell, Listing, Measure, Report, Shows, euros, largest
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.letter import Bars
from ewdesk.store.bookkeeping.reports import booked_bills
from ewdesk.store.customers.contracts import supplied_ids


class _Accrued(Struct):
    """One tariff's unbilled kWh, and their net value out of later bills and estimates."""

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
        rules, ids = books.rules, supplied_ids(books, date.min, day)
        for part in in_batches(ids, BATCH, progress):
            since = partial(_first_unbilled, booked=booked_bills(books, list(part), day))
            for found in supplied_to(books, part, since, day):
                supply, pieces = found.supply, [*found.billed, *found.estimated]
                faults += [(supply.contract.number, found.fault)] if found.fault else []
                for piece in pieces:
                    for name, share in by_tariff(piece, supply, rules):
                        tariffs[name].add(share, piece in found.estimated)
                if pieces:
                    details.append(_detail(found))
    sums = dict(sorted(tariffs.items()))
    listings, notes = unvalued(faults)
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
