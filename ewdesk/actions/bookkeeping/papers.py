"""A report as a PDF, or one of its tables as a file."""

from pathlib import Path

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.table_import import export_table
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base.users import Right
from ewdesk.domain.bookkeeping.reports import Listing, Report, paper_blocks
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Letter


def report_pdf(office: Office, report: Report) -> bytes:
    with office.reading() as books:
        desk = Desk(books)
    blocks = tuple(paper_blocks(report))
    letter = Letter(subject=report.title, day=office.today, blocks=blocks, number="nicht abgelegt")
    return desk.render(letter)


def file_report(office: Office, report: Report) -> Document:
    """Numbered and archived, as the voucher for a tax return or the annual accounts."""
    with office.transaction("Bericht abgelegt", report.title) as books:
        return Desk(books).issue_list(DocumentKind.BERICHT, report.title, paper_blocks(report))


def save_listing(office: Office, listing: Listing, path: Path) -> None:
    office.require(Right.EXPORT)
    export_table(path, listing.title, [column.title for column in listing.columns], listing.rows)
