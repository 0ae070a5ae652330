"""The export for a tax audit, § 147 (6) AO: tables, their description, and the documents."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from functools import partial
from pathlib import Path

from msgspec import Struct

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, in_batches, report, silently
from ewdesk.actions.bookkeeping import audit_tables as tables
from ewdesk.actions.bookkeeping.ledger import BATCH, catch_up_if_allowed, load_setup
from ewdesk.actions.bookkeeping.receivables import open_on
from ewdesk.actions.letters import outbox
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.users import Right
from ewdesk.domain.billing.quantities import Priced
from ewdesk.domain.bookkeeping.chart_of_accounts import VAT, account_title, require_period
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.letters.documents import Document
from ewdesk.formats.base.staging import staging
from ewdesk.formats.bookkeeping import gdpdu
from ewdesk.paths import RESOURCES
from ewdesk.store.base.books import Books
from ewdesk.store.bookkeeping import audit_rows
from ewdesk.store.bookkeeping.journal import Journal
from ewdesk.store.customers.contracts import contract_names
from ewdesk.store.customers.supplies import supplies_by_id
from ewdesk.store.letters import archive

Rows = Iterable[Sequence[object]]
DOCUMENTS = "Belege"
_PROCEDURE = "### Verfahrensdokumentation"


class Audited(Struct, frozen=True):
    postings: int
    documents: int
    warnings: list[str]

    def __str__(self) -> str:
        postings = german.count(self.postings, "Buchung", "Buchungen")
        return f"{postings} und {german.count(self.documents, 'Beleg', 'Belege')}."


class _Period:
    """The rows of an audit export, with one method for each table."""

    def __init__(self, books: Books, start: date, end: date, progress: Progress) -> None:
        self.books, self.start, self.end, self.progress = books, start, end, progress
        self.setup, self.rules = load_setup(books), books.rules
        self.tick = partial(report, progress)
        self.journal = Journal(books, start, end, self.tick)
        self.document_ids = audit_rows.document_ids(books, start, end)

    def tables(self) -> list[tuple[gdpdu.AuditTable, Rows]]:
        span = self.books, self.start, self.end, self.tick
        entries = audit_rows.entries(self.books, self.journal)
        return [
            (tables.POSTINGS, self.postings()),
            (tables.ENTRIES, ((*r[:4], tables.KINDS.get(r[4], r[4]), *r[5:]) for r in entries)),
            (tables.ALLOCATIONS, audit_rows.allocations(*span)),
            (tables.OPEN_ITEMS, self.open_items()),
            (tables.INVOICES, audit_rows.invoices(*span)),
            (tables.LINES, self.lines()),
            (tables.BANK, ((*r[:-1], r[-1].label) for r in audit_rows.bank_items(*span))),
            (tables.CONTRACTS, self.contracts()),
            (tables.PARTNERS, self.partners()),
            (tables.DOCUMENTS, self.documents()),
            (tables.EXPORTS, self.exports()),
            (tables.PROTOCOL, audit_rows.protocol(*span)),
        ]

    def postings(self) -> Rows:
        """The postings, with the accounts under which they went to DATEV."""
        closings, numbers = self.setup.closings, {}
        for number, posting in enumerate(self.journal.singly(), 1):
            assert posting.origin
            day, origin, key = posting.day, posting.origin, (posting.head, posting.rate)
            if day not in numbers:
                chart = closing.chart if (closing := closings.covering(day)) else self.setup.chart
                numbers[day] = chart, {(a.head, a.rate): a.number for a in chart.accounts}
            chart, accounts = numbers[day]
            yield (
                *(number, day, origin.day, origin.document, origin.contract, origin.text),
                chart.debtors + (0 if chart.summed else origin.partner_id),
                *(accounts.get(key), account_title(*key), accounts.get((VAT, posting.rate))),
                *(posting.rate, posting.net, posting.vat, posting.gross),
                *(origin.entry_id, origin.allocation_id),
            )

    def open_items(self) -> Rows:
        days = {self.start - DAY, min(self.end, self.books.today)}
        for day in sorted(day for day in days if day <= self.books.today):
            items = open_on(self.books, day, self.progress).items
            names = contract_names(self.books, [entry.contract_id for entry, _ in items])
            for entry, rest in items:
                yield (
                    day,
                    names[entry.contract_id][0],
                    entry.id or None,
                    entry.text,
                    entry.due,
                    rest,
                )

    def lines(self) -> Rows:
        numbers = audit_rows.invoice_numbers(self.books, self.start, self.end)
        for part in self._parts(list(numbers)):
            for key, bill in sorted(archive.figures(self.books, part, Priced).items()):
                for line in bill.lines:
                    yield (
                        *(numbers[key], line.name, line.start, line.end, line.quantity),
                        *(line.price, line.unit.row.name, line.net, line.vat_rate),
                        "ja" if line.included else "nein",
                    )

    def contracts(self) -> Rows:
        for part in self._parts(range(1, self.books.next_id(Contract))):
            for supply in supplies_by_id(self.books, part, metering=False):
                contract, location = supply.contract, supply.location
                yield (
                    *(contract.number, supply.partner.number, contract.start, contract.last_day),
                    *(supply.tariff(self.rules, self.end).name, location.malo, location.address),
                    "ja" if contract.heat_pump else "nein",
                )

    def partners(self) -> Rows:
        for part in self._parts(range(1, self.books.next_id(Partner))):
            for partner in self.books.find_in(Partner, "id", part):
                yield partner.number, partner.full_name, partner.address, partner.vat_id

    def documents(self) -> Rows:
        for part in self._parts(self.document_ids):
            documents = self.books.find_in(Document, "id", part)
            contracts = self.books.by_id(Contract, (paper.contract_id for paper in documents))
            for paper in documents:
                contract = contracts[paper.contract_id].number if paper.contract_id else None
                file = f"{DOCUMENTS}/{paper.number}.pdf"
                yield (
                    paper.number,
                    paper.day,
                    paper.title,
                    contract,
                    paper.amount,
                    file,
                    paper.sha256,
                )

    def exports(self) -> Rows:
        for e in self.setup.exports:
            yield e.id, e.day, e.author, e.start, e.end, e.bookings, "ja" if e.closed else "nein"

    def _parts(self, ids: Sequence[int]) -> Iterator[Sequence[int]]:
        return in_batches(ids, BATCH, self.progress)


def _procedure() -> str:
    chapter = (RESOURCES / "handbook" / "bookkeeping.md").read_text("utf-8")
    return chapter[chapter.index(_PROCEDURE) :].replace("**", "").removeprefix("### ")


def export_audit(
    office: Office, start: date, end: date, folder: Path, progress: Progress = silently
) -> Audited:
    """Write the audit export into a new or empty folder, whole or not at all."""
    office.require(Right.EXPORT)
    require_period(start, end)
    with staging(folder) as stage:
        if any(path != stage for path in folder.iterdir()):
            raise Refused(f"Der Ordner „{folder}“ ist nicht leer. Bitte einen neuen wählen.")
        warnings = catch_up_if_allowed(office, progress)
        with office.reading() as books:
            period = _Period(books, start, end, progress)
            contents = period.tables()
            sizes = [gdpdu.write_rows(stage, table, rows) for table, rows in contents]
        comment = f"Stromabrechnung {german.period(start, end)}, aus ewdesk"
        described = [table for table, _ in contents]
        gdpdu.write_index(
            stage, described, period.rules.utility, start=start, end=end, comment=comment
        )
        (stage / "Verfahrensdokumentation.txt").write_text(_procedure(), "utf-8-sig")
        ids = period.document_ids
        for part in in_batches(ids, 100, progress):
            outbox.save_documents(office, part, stage / DOCUMENTS)
    warnings.append(
        f"Bitte legen Sie noch die Datei {gdpdu.DTD} in den Ordner. Sie gehört zum "
        "Beschreibungsstandard der Finanzverwaltung; Kanzlei oder Prüfer haben sie."
    )
    return Audited(sizes[0], len(ids), warnings)
