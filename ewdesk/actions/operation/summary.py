"""What a rehearsed action would write, book, change and withdraw, in words."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from msgspec import Struct
from msgspec.structs import asdict

from ewdesk.actions.base.labels import Wording, field_label, table_label, typed
from ewdesk.actions.base.office import Office
from ewdesk.domain.base import german
from ewdesk.domain.customers.entries import INTERNAL, Entry, Kind
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import Audience
from ewdesk.store.base.books import Books
from ewdesk.store.base.schema import RECORDS, metadata
from ewdesk.store.customers.contracts import contract_names
from ewdesk.store.letters import archive, outbox
from ewdesk.store.operation.history import Change
from ewdesk.store.operation.steps import Written, written_by

T = TypeVar("T")
MOST = 12  # lines under one heading, and documents to look at
# What a new record is told by. Those of other tables only serve what is told anyway.
_NEW = {
    "partner": ("number", "first_name", "name"),
    "contract": ("number", "start"),
    "plan": ("amount", "start"),
    "reading": ("value", "day"),
    "mandate": ("iban",),
    "mandate_use": ("mandate_id", "start"),
    "tariff_choice": ("tariff_id", "start"),
    "hold": ("ground", "end"),
}
_TOLD = {
    *_NEW,
    "location",
    "meter",
    "tariff",
    "supply_order",
    "ratenplan",
    "sperrung",
    "amendment",
    "sepa_run",
}
_UNTOLD_FIELDS = {"document_id", "billed_until", "since", "agreed", "note", "finding"}


class Summary(Struct, frozen=True):
    """Lines under their headings, and the first documents' titles and PDFs."""

    lines: dict[str, list[str]]
    documents: list[tuple[str, bytes]]


def rehearse(office: Office, action: Callable[[], T], *, always: bool = False) -> T | Summary:
    """The action's summary, and nothing is changed; or its result, if it issues no document."""
    with office.rehearsing(always=always) as rehearsal:
        result = action()
        if not office.rehearses:
            return result
        with office.unguarded() as books:
            steps = range(rehearsal.first_step, books.stamp() + 1)
            return _summary(books, [written_by(books, step) for step in steps])


def _summary(books: Books, steps: Sequence[Written]) -> Summary:
    changes = [change for step in steps for change in step.changes]
    made = books.by_id(Document, (d.id for step in steps for d in step.documents))
    void = [
        c.record_id for c in changes if c.subject == "document" and "withdrawn" in (c.after or "")
    ]
    old, gone = (
        books.by_id(Document, (key for key in void if key not in made)),
        outbox.gone_out(books, void),
    )
    partners = books.by_id(Partner, (d.partner_id for d in (*made.values(), *old.values())))

    def named(document: Document) -> str:
        partner = partners.get(document.partner_id or 0)
        word = "an" if document.kind.audience is Audience.CUSTOMER else "zu"
        return document.title + (f" {word} {partner.full_name}" if partner else "")

    def stays(document: Document) -> str:
        printed = document.print_batch_id and f": bitte aus Stapel {document.print_batch_id} nehmen"
        return f"{document.number} {named(document)}{printed or ''}"

    lines = {
        "Wird geschrieben": [f"{named(d)}{_way(d)}" for d in made.values()],
        "Wird zurückgezogen und geht nicht hinaus": [
            stays(d) for d in old.values() if d.id not in gone
        ],
        "Ist schon versandt und wird aufgehoben": [
            f"{d.number} {named(d)}" for d in old.values() if d.id in gone
        ],
        "Wird gebucht": list(_postings(books, [entry for step in steps for entry in step.entries])),
        "Ändert sich": list(dict.fromkeys(_changes(books, changes))),
    }
    shown = [d for d in made.values() if not d.withdrawn][:MOST]
    pdfs = archive.pdfs(books, [document.id for document in shown])
    return Summary(
        {title: _cut(own) for title, own in lines.items() if own},
        [(named(document), pdf) for document, pdf in zip(shown, pdfs, strict=True)],
    )


def _cut(lines: list[str]) -> list[str]:
    rest = len(lines) - MOST
    return [*lines[:MOST], f"… und {german.number(rest)} weitere"] if rest > 1 else lines


def _way(document: Document) -> str:
    if document.withdrawn:
        return ", nur für die Bücher"
    return "" if document.paper else ", per E-Mail"


def _postings(books: Books, entries: Sequence[Entry]) -> Iterator[str]:
    """Without the Abschläge that were owed anyway, and what only moves credit about."""
    replaced = {e.contract_id for e in entries if e.kind is Kind.ABSCHLAG and e.reverses_id}
    names = contract_names(books, (entry.contract_id for entry in entries))
    for entry in entries:
        routine = entry.kind is Kind.ABSCHLAG and entry.contract_id not in replaced
        if not routine and entry.kind not in (*INTERNAL, Kind.REPLACED, Kind.CARRIED):
            whose = f"{names[entry.contract_id][0]}: " if len(names) > 1 else ""
            side = "Belastung" if entry.amount > 0 else "Gutschrift"
            yield f"{whose}{entry.text}, {side} {german.euro(abs(entry.amount))}"


def _changes(books: Books, changes: Sequence[Change]) -> Iterator[str]:
    wording = Wording(books)
    for change in (each for each in changes if each.subject in _TOLD):
        table, what = metadata.tables[change.subject], table_label(change.subject)
        before, after = typed(table, change.before), typed(table, change.after)
        if (
            {"number", "name", "reference"} & set(RECORDS[table.name].__struct_fields__)
            and before
            and after
        ):
            what += f" {wording.name(table, change.record_id)}"
        if after.get("withdrawn") is True and before:
            before, after = asdict(books.get(RECORDS[table.name], change.record_id)), {}
        if not (before and after) and change.subject in _NEW:
            row = before or after
            facts = wording.facts(table, {field: row[field] for field in _NEW[change.subject]})
            told = ", ".join(f"{label} {value}" for label, value in facts)
            yield f"{what} {'entfällt' if before else 'neu'}: {told}"
        for field in (name for name in before if name in after and name not in _UNTOLD_FIELDS):
            label = field_label(table.name, field)
            if isinstance(after[field], tuple):
                yield f"{what}: {label}"
            else:
                was, now = (wording.value(table, field, row[field]) for row in (before, after))
                yield f"{what}: {label} {now or 'entfällt'}" + (f" (bisher {was})" if was else "")
