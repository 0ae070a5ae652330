"""The guided correction: Storno of the affected bills, the readings put right, and new bills."""

from collections.abc import Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, report, silently
from ewdesk.actions.base.runs import STALE
from ewdesk.actions.billing.bills import issue_bill
from ewdesk.actions.billing.storno import cancel_bills
from ewdesk.actions.customers.account import balance_text, current_account
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.metering.meter_tests import close_test
from ewdesk.actions.metering.reading_book import ReadingBook
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money, total
from ewdesk.domain.base.problems import Refused, refuse_any, require_reason
from ewdesk.domain.base.users import Right
from ewdesk.domain.billing.corrections import (
    Fault,
    FaultyMeter,
    WrongReading,
    check_fault,
    corrected_readings,
)
from ewdesk.domain.customers.invoices import Invoice
from ewdesk.domain.customers.meters import COMPUTED, Meter, Reading, Source, Status
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Grid, Highlight
from ewdesk.domain.metering.meter_tests import MeterTest, Result
from ewdesk.domain.metering.reading_rules import STANDING
from ewdesk.store.base.books import Books


class Rebilling(Struct, frozen=True):
    old: Invoice
    new: Invoice
    customer: str

    @property
    def difference(self) -> Money:
        return self.new.gross - self.old.gross


class CorrectedBills(Struct, frozen=True):
    """The result of a correction. `letters` explain it, one to each customer."""

    changes: list[Rebilling]
    letters: list[Document]

    @property
    def figures(self) -> list[tuple[int, Money]]:
        return [(change.old.id, change.new.gross) for change in self.changes]


def _own(sites: ReadingBook, meter: Meter) -> list[Reading]:
    """The readings that count or wait, in order of time."""
    site = sites.readings[meter.location_id]
    own = (r for r in site if r.meter_id == meter.id and r.status in STANDING)
    return sorted(own, key=lambda reading: reading.day)


def _first_day(sites: ReadingBook, meter: Meter, fault: Fault) -> date:
    """A bill that ends on this day or later is affected."""
    if isinstance(fault, FaultyMeter):
        return fault.start
    first = fault.day
    # A bill that ended shortly before may have been closed by interpolating towards this reading.
    for reading in reversed([r for r in _own(sites, meter) if r.day < fault.day]):
        if reading.source is Source.INTERPOLATED:
            first = reading.day
        elif reading.status is Status.VALID:
            break
    return first


def _mend_reading(sites: ReadingBook, meter: Meter, fault: WrongReading, reason: str) -> None:
    wrong = [r for r in _own(sites, meter) if r.day == fault.day and r.source not in COMPUTED]
    for reading in wrong:
        if fault.values.get(reading.register) != reading.value:
            sites.set_aside(reading, Status.SUPERSEDED if fault.values else Status.WITHDRAWN)
    for register, value in fault.values.items():
        blank = Reading(meter_id=meter.id, register=register, day=fault.day, value=value)
        model = next((r for r in wrong if r.register == register), blank)
        right = replace(model, id=0, value=value, note=reason)
        if (stored := sites.enter(right, correct=True, confirmed=True)) and stored.finding:
            raise Refused(stored.finding, field=register)


def _mend_meter(sites: ReadingBook, meter: Meter, fault: FaultyMeter, reason: str) -> None:
    weights = sites.supply(meter, fault.start).weights(sites.rules, fault.start)
    for register in meter.registers:
        own = [r for r in _own(sites, meter) if r.register == register]
        known = [r for r in own if r.status is Status.VALID or r.day == meter.removed]
        right = corrected_readings(fault, meter, register, known, weights)
        for reading in (r for r in own if r.day >= fault.start):
            sites.set_aside(reading, Status.SUPERSEDED)
        for reading in right:
            sites.books.add(replace(reading, note=reason))


def correct(
    office: Office,
    fault: Fault,
    reason: str,
    seen: CorrectedBills | None = None,
    progress: Progress = silently,
) -> CorrectedBills:
    """Cancel and reissue the bills, all or none. Without `seen` it is only a draft.

    Every later bill of the location is issued again too, since each opens with the one before.
    """
    office.require(Right.BOOKKEEPING)
    require_reason(reason)
    with office.transaction("Rechnungen berichtigt", reason, trial=seen is None) as books:
        sites = ReadingBook.of_meter(books, fault.meter_id)
        meter = sites.meters[fault.meter_id]
        refuse_any(check_fault(fault, meter, books.today))
        first, supplies = _first_day(sites, meter, fault), sites.supplies[meter.location_id]
        names = {supply.contract.id: supply.partner.full_name for supply in supplies}
        bills = [bill for supply in supplies for bill in supply.bills if bill.end >= first]
        if not bills and isinstance(fault, WrongReading):
            raise Refused(
                "Mit diesem Stand wurde noch nicht abgerechnet. Sie berichtigen ihn beim Kunden im "
                "Reiter „Zähler“."
            )
        for index, bill in enumerate(reversed(bills)):
            report(progress, index, 2 * len(bills))
            cancel_bills(books, [bill], reason)
        sites = ReadingBook.of_meter(books, meter.id)
        if isinstance(fault, WrongReading):
            _mend_reading(sites, meter, fault, reason)
            sites.review(meter)
        else:
            _mend_meter(sites, meter, fault, reason)
        changes = []
        for index, bill in enumerate(bills, len(bills)):
            report(progress, index, 2 * len(bills))
            unknown = isinstance(fault, WrongReading) and not fault.values
            new = issue_bill(books, bill.contract_id, bill.end, estimate=bill.estimated or unknown)
            changes.append(Rebilling(bill, new, names[bill.contract_id]))
        if isinstance(fault, FaultyMeter):
            for test in books.find(MeterTest, meter_id=meter.id, result=Result.FAILED, closed=None):
                close_test(books, test)
        own = ([change for change in changes if change.old.contract_id == key] for key in names)
        done = CorrectedBills(changes, [_explain(books, meter, c, reason) for c in own if c])
        if seen and seen.figures != done.figures:
            raise Refused(STALE)
        return done


def _explain(books: Books, meter: Meter, changes: Sequence[Rebilling], reason: str) -> Document:
    desk = Desk(books)
    supply, account = current_account(books, changes[0].old.contract_id)
    difference = total(change.difference for change in changes)
    rows = [
        (
            german.period(c.old.start, c.old.end),
            f"{c.old.number}\n{german.kwh(c.old.kwh)}\n{german.euro(c.old.gross)}",
            f"{c.new.number}\n{german.kwh(c.new.kwh)}\n{german.euro(c.new.gross)}",
            german.euro(c.difference),
        )
        for c in changes
    ]
    rows.append(("Zusammen", "", "", german.euro(difference)))
    verdict = (
        f"Sie zahlen insgesamt {german.euro(abs(difference))} "
        f"{'mehr' if difference > 0 else 'weniger'} als bisher berechnet."
        if difference
        else "An der Summe ändert sich nichts."
    )
    state = f"Ihr Kontostand nach der Berichtigung: {balance_text(account.balance)}."
    return desk.write(
        DocumentKind.BERICHTIGUNG,
        supply,
        {
            "vergleich": [
                Grid(("Zeitraum", "Bisher", "Neu", "Unterschied"), tuple(rows), "lrrr", 1)
            ],
            "ergebnis": [Highlight(verdict, state)],
        },
        zaehler=meter.number,
        grund=reason.strip(),
    )
