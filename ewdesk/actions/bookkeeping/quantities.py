"""What contracts were supplied with in a period, billed or not."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.billing.quantities import Priced, cut, estimate
from ewdesk.domain.bookkeeping.reports import Cell, Listing, Measure
from ewdesk.domain.customers.invoices import Invoice
from ewdesk.domain.customers.supply import Supply
from ewdesk.store.base.books import Books
from ewdesk.store.customers.supplies import supplies_by_id
from ewdesk.store.letters import archive


class Supplied(Struct, frozen=True):
    """A contract's supply in a period: out of its bills, and estimated where it has none."""

    supply: Supply
    billed: list[Priced]
    estimated: list[Priced]
    fault: str


def supplied_to(
    books: Books, ids: Sequence[int], since: Callable[[Supply], date], end: date
) -> Iterator[Supplied]:
    """What each contract was supplied. Readings and figures are loaded only where needed."""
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
        billed = [
            cut(figures[b.id], supply.weights(books.rules, b.end), first, last) for b in bills
        ]
        estimated, fault = [], ""
        if is_open:
            try:
                rest = estimate(metered[supply.contract.id], books.rules, last)
                estimated.append(cut(rest, supply.weights(books.rules, last), first, last))
            except Refused as refusal:
                fault = refusal.problems[0].reason
        yield Supplied(supply, billed, estimated, fault)


def unvalued(faults: Sequence[Sequence[Cell]]) -> tuple[list[Listing], list[str]]:
    if not faults:
        return [], []
    listing = Listing("Nicht bewertet", [Measure("Vertrag"), Measure("Grund")], faults)
    lacking = german.count(len(faults), "Vertrag fehlt", "Verträge fehlen")
    return [listing], [f"{lacking} in der Schätzung; siehe „Nicht bewertet“."]
