"""Handing a period to the tax adviser, and closing it."""

from collections.abc import Iterator
from contextlib import ExitStack
from datetime import date, datetime
from functools import partial
from itertools import count, islice
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, report, silently
from ewdesk.actions.bookkeeping.ledger import Setup, catch_up, load_setup, setup_of
from ewdesk.actions.payments.readiness import not_ready
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, add_months, month_end
from ewdesk.domain.base.problems import Refused, refuse_any
from ewdesk.domain.base.users import Right
from ewdesk.domain.bookkeeping.chart_of_accounts import Adviser, DatevExport, require_period
from ewdesk.domain.bookkeeping.datev import bookings
from ewdesk.domain.customers.entries import Allocation, Entry
from ewdesk.domain.customers.partners import Partner
from ewdesk.formats.base.staging import staging
from ewdesk.formats.bookkeeping import datev
from ewdesk.store.base.books import Books
from ewdesk.store.bookkeeping.journal import Journal, first_posting, load_closings


class DatevRequest(Struct, frozen=True, kw_only=True):
    """A closed period keeps the accounts it was closed with, unless it is `remapped`."""

    start: date
    end: date
    close: bool = False
    remapped: bool = False


class Exported(Struct, frozen=True):
    bookings: int
    files: list[Path]
    warnings: list[str]


def next_period(setup: Setup, today: date) -> tuple[date, date]:
    """The period to export next: from the last closing, if any, to the end of last month."""
    until, this_month = setup.closings.until, today.replace(day=1)
    start = until + DAY if until else add_months(this_month, -1)
    year_end = (setup.adviser or Adviser()).fiscal_year(start)[1]
    return start, min(max(this_month - DAY, month_end(start)), year_end)


def first_unexported(office: Office, setup: Setup) -> date | None:
    """The first day with a posting after all that was exported."""
    ends = (export.end + DAY for export in setup.exports if export.bookings or export.closed)
    with office.reading() as books:
        return first_posting(books, max(ends, default=date.min))


def check_order(setup: Setup, order: DatevRequest, today: date) -> None:
    require_period(order.start, order.end)
    if order.end > (last := (setup.adviser or Adviser()).fiscal_year(order.start)[1]):
        text = (
            "Ein Buchungsstapel bleibt in einem Wirtschaftsjahr. Bitte zuerst bis zum "
            f"{german.day(last)} exportieren."
        )
        raise Refused(text, field="end")
    if order.close and not setup.closings.covering(order.end):
        refuse_any(setup.closings.check(order.start, order.end, today))


def export_datev(
    office: Office,
    order: DatevRequest,
    path: Path,
    debtors: Path | None = None,
    progress: Progress = silently,
) -> Exported:
    """Write the DATEV files from one state of the books, while others go on working.

    A closing records that state, so whatever was posted meanwhile falls into the open period.
    """
    office.require(Right.BOOKKEEPING)
    for target in filter(None, (path, debtors)):
        if target.is_dir():
            raise Refused(f"„{target}“ ist ein Ordner. Bitte einen Dateinamen angeben.")
    if debtors and debtors.absolute() == path.absolute():
        raise Refused("Buchungen und Debitoren brauchen zwei Dateien. Bitte einen Namen ändern.")
    check_order(setup_of(office), order, office.today)
    catch_up(office, progress)
    with ExitStack() as stages:
        stage = stages.enter_context(staging(path.parent))
        with office.reading() as books:
            setup = load_setup(books)
            record = _planned(books, setup, order, office.user)
            adviser, now = setup.adviser or Adviser(), datetime.now()
            heading, files = (
                datev.BatchHeader(adviser, record.chart, order.start, order.end, now),
                [],
            )
            partner_ids: set[int] = set()
            batches = _batches(books, heading, partner_ids, progress)
            for target, (size, content) in zip(_names(path), batches, strict=False):
                (stage / target.name).write_bytes(content)
                record = replace(record, bookings=record.bookings + size)
                files.append(target)
            warnings = list(_warnings(setup, record, len(files)))
            warnings += not_ready(books) if record.closed else ()
            if debtors:
                partners = books.by_id(Partner, sorted(partner_ids)).values()
                stage = stages.enter_context(staging(debtors.parent))
                (stage / debtors.name).write_bytes(datev.write_debtors(heading, partners))
                files.append(debtors)
        action = "Zeitraum abgeschlossen" if record.closed else "DATEV-Export"
        with office.transaction(action, german.period(order.start, order.end)) as books:
            if load_closings(books).until != setup.closings.until:
                raise Refused(
                    "Inzwischen wurde an anderer Stelle ein Zeitraum abgeschlossen. Bitte "
                    "exportieren Sie noch einmal."
                )
            books.add(record)
            stages.close()  # nothing is closed unless the files are in place
    return Exported(record.bookings, files, warnings)


def _planned(books: Books, setup: Setup, order: DatevRequest, author: str) -> DatevExport:
    check_order(setup, order, books.today)
    closing = setup.closings.covering(order.end)
    return DatevExport(
        day=books.today,
        author=author,
        start=order.start,
        end=order.end,
        last_entry=closing.last_entry if closing else books.next_id(Entry) - 1,
        last_allocation=closing.last_allocation if closing else books.next_id(Allocation) - 1,
        closed=order.close and not closing,
        bookings=0,
        chart=closing.chart if closing and not order.remapped else setup.chart,
    )


def _names(path: Path) -> Iterator[Path]:
    yield path
    yield from (path.with_stem(f"{path.stem}-{number}") for number in count(2))


def _batches(
    books: Books, heading: datev.BatchHeader, partner_ids: set[int], progress: Progress
) -> Iterator[tuple[int, bytes]]:
    """Each file's number of bookings and its content; one even for an empty period."""
    journal = Journal(books, heading.start, heading.end, partial(report, progress))
    postings = journal.sums() if heading.chart.summed else journal.singly()
    rest = bookings(postings, heading.chart, heading.end)
    for index in count():
        batch = sorted(islice(rest, datev.MOST_BOOKINGS), key=lambda booking: booking.day)
        if index and not batch:
            return
        partner_ids.update(booking.partner_id for booking in batch if booking.partner_id)
        yield len(batch), datev.write_bookings(heading, batch)


def _warnings(setup: Setup, record: DatevExport, parts: int) -> Iterator[str]:
    if not setup.adviser:
        yield (
            "Berater- und Mandantennummer fehlen; in der Datei stehen 1001 und 1. Bitte unter "
            "Buchhaltung › Konten eintragen."
        )
    if parts > 1:
        most = german.number(datev.MOST_BOOKINGS)
        yield f"DATEV liest höchstens {most} Buchungen je Datei. Es sind deshalb {parts} Dateien."
    if record.chart != setup.chart:
        yield "Der Zeitraum ist abgeschlossen und wurde mit den Konten von damals ausgegeben."
    if any(e.bookings and e.start <= record.end and record.start <= e.end for e in setup.exports):
        yield (
            "Buchungen aus diesem Zeitraum wurden schon einmal exportiert. Die Kanzlei darf sie "
            "nicht doppelt einlesen."
        )
