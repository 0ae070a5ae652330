"""Open items on any day, by age."""

from datetime import date
from functools import partial

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, in_batches, report, silently
from ewdesk.actions.bookkeeping.ledger import BATCH, catch_up_if_allowed
from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO, Money, total
from ewdesk.domain.base.problems import require_past
from ewdesk.domain.bookkeeping.reports import Cell, Listing, Measure, Report, Shows, euros
from ewdesk.domain.customers.abschlag import Instalment, Plan, instalments
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.entries import Entry, Kind, Ledger
from ewdesk.domain.letters.letter import Bars
from ewdesk.store.base.books import Books
from ewdesk.store.bookkeeping.open_items import OpenItems, open_items_on, posted_months
from ewdesk.store.customers.contracts import contract_names, unbilled_ids

# Each with the most days that it is overdue.
AGES = {
    "nicht überfällig": 0,
    "1–30 Tage": 30,
    "31–60 Tage": 60,
    "61–90 Tage": 90,
    "91–365 Tage": 365,
    "über ein Jahr": date.max.toordinal(),
}
CREDIT = "Guthaben"


def _claim(contract_id: int, due: Instalment) -> Entry:
    return Entry(
        contract_id=contract_id,
        kind=Kind.ABSCHLAG,
        day=due.day,
        due=due.due,
        amount=due.amount,
        ledger=Ledger.ADVANCES,
        text=due.text,
    )


def open_on(books: Books, day: date, progress: Progress) -> OpenItems:
    """The open items of a day, with the Abschläge that were due and are not stored yet."""
    stored = open_items_on(books, day, partial(report, progress))
    calendar, ids, items = books.rules.calendar, unbilled_ids(books, day), list(stored.items)
    for part in in_batches(ids, BATCH, progress):
        plans, posted = books.grouped(Plan, "contract_id", part), posted_months(books, part)
        for key, contract in books.by_id(Contract, part).items():
            for due in instalments(contract, plans[key], calendar, contract.first_unbilled, day):
                if due.due <= day and (key, due.day.year, due.day.month) not in posted:
                    items.append((_claim(key, due), due.amount))
    return OpenItems(items, stored.receivable)


def _age(entry: Entry, rest: Money, day: date) -> str:
    overdue = (day - entry.due).days
    return CREDIT if rest < 0 else next(name for name, most in AGES.items() if overdue <= most)


def open_items_report(office: Office, day: date, progress: Progress = silently) -> Report:
    require_past(day, office.today)
    notes = catch_up_if_allowed(office, progress)
    with office.reading() as books:
        found = open_on(books, day, progress)
        names = contract_names(books, [entry.contract_id for entry, _ in found.items])
    items = sorted(found.items, key=lambda item: (names[item[0].contract_id], item[0].due))
    ages: dict[str, list[tuple[Entry, Money]]] = {name: [] for name in (*AGES, CREDIT)}
    contracts: dict[int, dict[str, Money]] = {}
    details: list[list[Cell]] = []
    for entry, rest in items:
        ages[age := _age(entry, rest, day)].append((entry, rest))
        own = contracts.setdefault(entry.contract_id, dict.fromkeys(ages, ZERO))
        own[age] += rest
        details.append([*names[entry.contract_id], entry.text, entry.due, age, rest])
    sums = {name: total(rest for _, rest in group) for name, group in ages.items()}
    summary: list[list[Cell]] = []
    for name, group in ages.items():
        abschlaege = total(rest for entry, rest in group if entry.kind is Kind.ABSCHLAG)
        summary.append([name, len(group), abschlaege, sums[name] - abschlaege, sums[name]])
    balance, who = total(sums.values()), [Measure("Vertrag"), Measure("Kunde")]
    return Report(
        title=f"Offene Posten zum {german.day(day)}",
        facts={
            "Offene Forderungen": german.euro(balance - sums[CREDIT]),
            "Guthaben der Kunden": german.euro(-sums[CREDIT]),
            "Saldo der Kundenkonten": german.euro(balance),
            "Saldo der Debitoren in DATEV": german.euro(found.receivable),
        },
        chart=Bars("Offene Posten nach Alter", "€", tuple(sums.items()) if items else ()),
        listings=[
            Listing.with_totals(
                "Nach Alter",
                [
                    Measure("Überfällig"),
                    Measure("Posten", Shows.COUNT),
                    *euros("Abschläge", "Rechnungen und Sonstiges", "Offen"),
                ],
                summary if items else [],
            ),
            Listing(
                "Nach Vertrag",
                [*who, *euros(*ages, "Saldo")],
                [
                    [*names[key], *(rest or None for rest in own.values()), total(own.values())]
                    for key, own in contracts.items()
                ],
                printed=False,
            ),
            Listing(
                "Einzelposten",
                [
                    *who,
                    Measure("Posten"),
                    Measure("Fällig am", Shows.DAY),
                    Measure("Überfällig"),
                    *euros("Offen"),
                ],
                details,
            ),
        ],
        notes=[
            "Ein unbezahlter Abschlag steht auf dem Kundenkonto, aber nicht in DATEV: Gebucht "
            "wird er erst mit der Zahlung.",
            *notes,
        ],
    )
