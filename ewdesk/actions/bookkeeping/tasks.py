"""For Heute: the month's export, and the papers of the year's end."""

from collections.abc import Iterator
from datetime import date

from ewdesk.actions.base.tasks import Task
from ewdesk.actions.bookkeeping.ledger import load_setup
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.customers.entries import Entry
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.store.base.books import Books

DATEV_DAY = 10  # the VAT return is due then, § 18 (1) UStG


def bookkeeping_tasks(books: Books) -> Iterator[Task]:
    if not (first := books.by_id(Entry, [1]).get(1)):
        return
    today, closed = books.today, load_setup(books).closings.until or date.min
    end = today.replace(day=1) - DAY
    if first.day <= end and closed < end:
        text = f"Buchungen bis zum {german.day(end)} für DATEV exportieren"
        yield Task(today.replace(day=DATEV_DAY), text, "bookkeeping/datev")
    year = today.year - 1
    if first.day.year > year:
        return
    filed = [
        paper.title for paper in books.find(Document, kind=DocumentKind.BERICHT, partner_id=None)
    ]
    if f"Abgrenzung zum 31.12.{year}" not in filed:
        text = f"Abgrenzung zum 31.12.{year} rechnen und ablegen"
        yield Task(date(today.year, 3, 31), text, "bookkeeping/abgrenzung")
    if not any(title.startswith("Stromsteuer") and str(year) in title for title in filed):
        text = f"Stromsteuer {year} anmelden und den Bericht ablegen"  # § 8 (4) StromStG
        yield Task(date(today.year, 5, 31), text, "bookkeeping/dues")
