"""All that is held on a person, as a letter and as a file: Art. 15 and 20 DSGVO."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.labels import Wording, field_label, table_label
from ewdesk.actions.base.office import Office
from ewdesk.actions.letters.desk import Desk, Filing
from ewdesk.actions.metering.curves.curves import intervals_table
from ewdesk.actions.operation import trail
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.users import Right
from ewdesk.domain.billing.einvoice import EInvoice, Rendered
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind, Series
from ewdesk.domain.letters.letter import Block, Facts, Grid, Heading, Letter, NewPage
from ewdesk.domain.letters.templates import compose, fill, house_values
from ewdesk.domain.metering.campaigns import Objection
from ewdesk.formats.base.files import write_file
from ewdesk.store.base import tables
from ewdesk.store.base.books import Books, Row
from ewdesk.store.base.schema import DbTable
from ewdesk.store.customers.supplies import load_supplies
from ewdesk.store.letters import archive, attachments
from ewdesk.store.operation import history
from ewdesk.store.operation.privacy import retention
from ewdesk.store.operation.privacy.rows_of_person import Rows, holdings, places

Data = dict[DbTable, list[Row]]

_FILES = (tables.archive, tables.attachment_file, tables.einvoice)
# Clerks' names are not the customer's data, and a location's notes may be about the next tenant.
_OTHERS = {"author", "confirmed_by", "owner_id"}
_FIRST = (
    tables.partner,
    tables.consent,
    tables.contract,
    tables.location,
    tables.meter,
    tables.tariff_choice,
    tables.mandate,
)
# The letter has these as tables, and leaves out those that only link other rows.
_COLUMNS = {
    tables.consent: "day purpose granted note",
    tables.entry: "contract_id day text due amount",
    tables.reading: "meter_id day register value source note",
    tables.document: "number day title amount",
    tables.invoice: "number start end kwh net vat paid",
    tables.plan: "contract_id start day amount",
    tables.sepa_payment: "end_to_end iban state amount",
    tables.bank_item: "booked detail note amount",
    tables.attachment: "day title suffix",
    tables.mail: "document_id day address state",
    tables.curve_month: "location_id month kwh",
}
_BY_DAY = (tables.entry, tables.reading, tables.consent)
_LINKS = tables.named(
    "allocation open_item cover announcement bank_posting bank_movement transmission"
)
# Their changes are steps of the house's routine, whose outcome the rows themselves show.
_ROUTINE = {
    table.name
    for table in (
        *_LINKS,
        tables.document,
        tables.sepa_payment,
        tables.bank_item,
        tables.mail,
        tables.stop,
        tables.sperrung,
        tables.curve_month,
    )
}


class Printout(Struct, frozen=True):
    """A printed Auskunft. `left_out` are the attachments that cannot be printed."""

    document: Document
    left_out: list[str]


def print_auskunft(office: Office, partner_id: int, copies: bool) -> Printout:
    """The letter, with copies of all documents and attachments behind it if they are wanted."""
    from ewdesk.documents.letters.scans import as_pdf

    with office.transaction("Auskunft erteilt") as books:
        own = holdings(books, [partner_id])
        data, left_out = _data(books, own), []
        pdfs: list[bytes] = []
        if copies:
            ids = [
                row["id"]
                for row in data.get(tables.document, ())
                if row["kind"] != DocumentKind.AUSKUNFT
            ]
            pdfs += archive.pdfs(books, ids)
            for row in data.get(tables.attachment, ()):
                if pdf := as_pdf(attachments.attached(books, row["id"])):
                    pdfs.append(pdf)
                else:
                    left_out.append(row["title"])
        return Printout(_issue(books, own, data, pdfs), left_out)


def export_auskunft(office: Office, partner_id: int, path: Path) -> Document:
    """A ZIP file with the letter, the data as JSON, and every document and attachment."""
    office.require(Right.EXPORT)
    with office.transaction("Auskunft erteilt", "als Datei") as books:
        own = holdings(books, [partner_id])
        data = _data(books, own)
        document = books.change(_issue(books, own, data, []), paper=False)
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as bundle:
            bundle.writestr("Auskunft.pdf", next(archive.pdfs(books, [document.id])))
            for name, content in _files(books, own, data):
                bundle.writestr(name, content)
        write_file(path, packed.getvalue())
    return document


def _data(books: Books, own: Rows) -> Data:
    contracts = books.find_in(Contract, "id", own[tables.contract])
    gone = {c.location_id for c in contracts} - {
        c.location_id for c in contracts if not c.last_day or c.last_day >= books.today
    }
    rows, data = own | places(books, own), {}
    for table in (*_FIRST, *(table for table in rows if table not in (*_FIRST, *_FILES))):
        stored = history.rows_of(books, table, rows[table])
        found = [{key: row[key] for key in row if key not in _OTHERS} for row in stored]
        if table is tables.location:
            found = [row | {"notes": ""} if row["id"] in gone else row for row in found]
        elif table is tables.stop:
            found = list(_stops(found, own[tables.contract], gone))
        elif table is tables.installation:
            found = [row for row in found if row["location_id"] not in gone]
        if found:
            data[table] = sorted(found, key=lambda row: row["day"]) if table in _BY_DAY else found
    return data


def _stops(rows: list[Row], contract_ids: set[int], gone: set[int]) -> Iterator[Row]:
    """The stops without others' data: the hint is today's tenant's, the objection one's own."""
    for row in rows:
        objects, left = row["contract_id"] in contract_ids, row["location_id"] in gone
        if objects:
            yield row | {"hint": ""} if left else row
        elif not left:
            yield row | {"objection": Objection.NONE, "objected": None, "contract_id": None}


def _changes(books: Books, own: Rows) -> list[tuple[str, str, str, str]]:
    """The earlier states of their data, which the audit trail still holds."""
    changes = [c for c in history.changes_to(books, own) if c.before and c.subject not in _ROUTINE]
    moving_on = field_label("contract", "billed_until"), field_label("mandate", "last_collection")
    return [
        (german.day(step.action.day), step.what, step.before, step.after)
        for step in trail.steps(books, changes, {})
        if not step.what.endswith(moving_on)
    ]


def _remarks(books: Books, own: Rows) -> list[tuple[str, str, str]]:
    """The reasons that clerks gave for what concerned this person alone."""
    remarks = history.remarks_on(books, own, history.changes_to(books, own))
    return [(german.day(each.day), each.action, each.reason) for each, alone in remarks if alone]


def _sections(books: Books, own: Rows, data: Data) -> Iterator[Block]:
    wording = Wording(books)
    yield NewPage("Ihre gespeicherten Daten")
    for table, rows in data.items():
        if names := _COLUMNS.get(table, "").split():
            yield Heading(table_label(table.name))
            yield Grid(
                tuple(field_label(table.name, name) for name in names),
                tuple(tuple(wording.value(table, n, row[n]) for n in names) for row in rows),
                "".join(
                    "r" if n in ("amount", "value", "kwh", "net", "vat", "paid") else "l"
                    for n in names
                ),
            )
        elif table not in _LINKS:
            for row in rows:
                contract = wording.value(table, "contract_id", row.get("contract_id"))
                yield Heading(
                    table_label(table.name) + (f" zum Vertrag {contract}" if contract else "")
                )
                yield Facts(tuple(wording.facts(table, row)))
    if changes := _changes(books, own):
        yield Heading("Frühere Angaben")
        yield Grid(("Datum", "Was", "Vorher", "Nachher"), tuple(changes), "llll")
    if remarks := _remarks(books, own):
        yield Heading("Vermerke")
        yield Grid(("Datum", "Vorgang", "Grund"), tuple(remarks), "lll")


def _issue(books: Books, own: Rows, data: Data, copies: list[bytes]) -> Document:
    (key,) = own[tables.partner]
    partner, desk = books.get(Partner, key), Desk(books)
    if partner.erased:
        raise Refused("Die Daten dieser Person sind gelöscht. Es gibt nichts mehr mitzuteilen.")
    (kept,) = retention.retentions(books, [key])
    template, utility = desk.texts[DocumentKind.AUSKUNFT], desk.rules.utility
    until = kept.until if kept.last_day or not kept.contract_id else None
    values = {
        **house_values(utility),
        "datum": german.day(books.today),
        "bis": german.day(until) if until else "",
    }
    parts: dict[str, list[Block]] = {"daten": list(_sections(books, own, data))}
    parts |= {name: [] for name, shown in (("frist", until), ("kopien", copies)) if not shown}
    # To the person, never to someone who only gets their bills.
    recipient = (
        replace(partner, bill_address=None).recipient if partner.bill_name else partner.recipient
    )
    letter = Letter(
        subject=fill(template.subject, values),
        day=books.today,
        blocks=compose(template, values, parts),
        recipient=recipient,
        references=(("Kundennummer", partner.number),),
        number=desk.next_number(Series.LETTER),
    )
    pdf = desk.render(letter, copies)
    return desk.file(Filing(DocumentKind.AUSKUNFT, partner_id=key), {}, Rendered(pdf))


def _files(books: Books, own: Rows, data: Data) -> Iterator[tuple[str, bytes]]:
    content: dict[str, Any] = {str(table.name): rows for table, rows in data.items()}
    content["change"] = [
        dict(zip(("day", "what", "before", "after"), row, strict=True))
        for row in _changes(books, own)
    ]
    content["audit"] = [
        dict(zip(("day", "action", "reason"), row, strict=True)) for row in _remarks(books, own)
    ]
    yield "Daten.json", msgspec.json.format(msgspec.json.encode(content))
    documents = {row["id"]: f"Dokumente/{row['number']}" for row in data.get(tables.document, ())}
    for name, pdf in zip(documents.values(), archive.pdfs(books, list(documents)), strict=True):
        yield f"{name}.pdf", pdf
    for key, invoice in books.by_id(EInvoice, own[tables.einvoice]).items():
        yield f"{documents[key]}.xml", invoice.xml
    for place, row in enumerate(data.get(tables.attachment, ()), 1):
        title = _plain(row["title"])
        yield f"Anhänge/{place} {title}{row['suffix']}", attachments.attached(books, row["id"])
    for supply in load_supplies(books, books.find_in(Contract, "id", own[tables.contract])):
        with suppress(Refused):  # it has no load curve
            table = intervals_table(books, supply, supply.contract.start, books.today)
            yield f"Lastgang {_plain(supply.contract.number)}.csv", table


def _plain(title: str) -> str:
    return re.sub(r"[^\w-]+", " ", title)[:80].strip()
