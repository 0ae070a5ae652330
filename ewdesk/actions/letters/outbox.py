"""The Postausgang: looking at, saving and printing what was issued."""

import hashlib
from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, in_batches, silently
from ewdesk.domain.base import german
from ewdesk.domain.base.paging import EVERYTHING, Paging
from ewdesk.domain.base.problems import Refused, require_since
from ewdesk.domain.base.users import Right
from ewdesk.domain.billing.einvoice import EInvoice
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import Series
from ewdesk.formats.base.files import write_file
from ewdesk.store.base.books import batches
from ewdesk.store.letters import archive, outbox

PRINT_BATCH = 500


def list_documents(
    office: Office, unprinted: bool, text: str = "", paging: Paging = EVERYTHING
) -> list[tuple[Document, Partner | None]]:
    office.require(Right.SEE_ACCOUNTS)
    with office.reading() as books:
        return outbox.listed(books, unprinted, text, paging)


def document_ids(office: Office, unprinted: bool, text: str = "") -> list[int]:
    with office.reading() as books:
        return outbox.listed_ids(books, unprinted, text)


def archived(office: Office, ids: Sequence[int]) -> Iterator[tuple[Document, bytes]]:
    """The documents with their PDFs, byte for byte as issued."""
    for part in batches(ids, 100):
        with office.reading() as books:
            documents, pdfs = books.by_id(Document, part), list(archive.pdfs(books, part))
        for key, pdf in zip(part, pdfs, strict=True):
            if hashlib.sha256(pdf).hexdigest() != documents[key].sha256:
                raise Refused(
                    f"Das Dokument {documents[key].number} ist im Archiv beschädigt. Bitte holen "
                    "Sie es aus einer Sicherung."
                )
            yield documents[key], pdf


def pdf_of(office: Office, document_id: int) -> bytes:
    return next(archived(office, [document_id]))[1]


def prepare_folder(folder: Path) -> None:
    """Find out before anything is issued whether its PDFs can be written."""
    probe = folder / ".ewdesk"
    write_file(probe, b"")
    probe.unlink()


def _with_xml(office: Office, ids: Sequence[int]) -> Iterator[tuple[Document, bytes, bytes]]:
    """Each document with its PDF, and its XML if it is an e-invoice."""
    from ewdesk.documents.billing.zugferd import embedded

    for part in batches(ids, 100):
        found = list(archived(office, part))
        with office.reading() as books:
            apart = books.by_id(EInvoice, (d.id for d, _ in found if d.series is Series.INVOICE))
        for document, pdf in found:
            yield document, pdf, apart[document.id].xml if document.id in apart else embedded(pdf)


def xml_of(office: Office, document_id: int) -> bytes:
    document, _, xml = next(_with_xml(office, [document_id]))
    if not xml:
        raise Refused(
            f"{document.number} ist keine E-Rechnung. Die gibt es für Rechnungen und Stornos zu "
            "Gewerbeverträgen und an Kunden mit Leitweg-ID."
        )
    return xml


def to_attach(office: Office, document_id: int) -> dict[str, bytes]:
    """A mail's files by name. A public body takes the XRechnung alone, with the PDF inside."""
    [(document, pdf)] = archived(office, [document_id])
    with office.reading() as books:
        apart = books.latest(EInvoice, id=document_id)
    return {f"{document.number}.xml": apart.xml} if apart else {f"{document.number}.pdf": pdf}


def save_documents(office: Office, ids: Sequence[int], folder: Path) -> dict[int, Path]:
    """The PDFs' paths. An e-invoice's XML lies beside its PDF."""
    saved = {}
    for document, pdf, xml in _with_xml(office, ids):
        saved[document.id] = folder / f"{document.number}.pdf"
        write_file(saved[document.id], pdf)
        if xml:
            write_file(saved[document.id].with_suffix(".xml"), xml)
    return saved


def save_bytes(path: Path, data: bytes) -> None:
    write_file(path, data)


def save_batches(
    office: Office,
    ids: Sequence[int],
    folder: Path,
    duplex: bool = False,
    progress: Progress = silently,
) -> list[Path]:
    """Print files of a few hundred documents, each named after its first and last one."""
    from ewdesk.documents.letters.batches import merge

    files = []
    for part in in_batches(ids, PRINT_BATCH, progress):
        documents, pdfs = zip(*archived(office, part), strict=True)
        files.append(folder / f"Druckstapel {documents[0].number} bis {documents[-1].number}.pdf")
        write_file(files[-1], merge(pdfs, duplex))
    return files


def mark_printed(office: Office, ids: Sequence[int], printed: bool = True) -> None:
    """Mark documents as printed, or as waiting again. A reprint keeps the first day."""
    action = "Als gedruckt vermerkt" if printed else "Druckvermerk entfernt"
    with office.transaction(action) as books:
        documents = books.by_id(Document, ids).values()
        if printed:
            books.save_all((d, replace(d, printed=d.printed or books.today)) for d in documents)
        else:
            books.save_all((d, replace(d, printed=None, paper=True)) for d in documents)


def record_receipt(office: Office, document_id: int, day: date) -> None:
    """The real day on which a letter arrived, in place of the assumed one."""
    with office.transaction("Zugang vermerkt", german.day(day)) as books:
        document = books.get(Document, document_id)
        require_since(document.day, day, books.today)
        books.change(document, received=day)
