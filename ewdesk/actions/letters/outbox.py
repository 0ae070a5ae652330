"""The Postausgang: looking at and saving what was issued."""

import hashlib
from collections.abc import Iterator, Sequence
from pathlib import Path

from ewdesk.actions.base.office import Office
from ewdesk.domain.base.paging import EVERYTHING, Paging
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.users import Right
from ewdesk.domain.billing.einvoice import EInvoice
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.letters.documents import Document, Tray
from ewdesk.domain.letters.kinds import Series
from ewdesk.formats.base.files import write_file
from ewdesk.store.base.books import batches
from ewdesk.store.letters import archive, outbox


def list_documents(
    office: Office, tray: Tray, text: str = "", paging: Paging = EVERYTHING
) -> list[tuple[Document, Partner | None]]:
    office.require(Right.SEE_ACCOUNTS)
    with office.reading() as books:
        return outbox.listed(books, tray, text, paging)


def document_ids(office: Office, tray: Tray, text: str = "") -> list[int]:
    with office.reading() as books:
        return outbox.listed_ids(books, tray, text)


def count_in(office: Office, tray: Tray) -> int:
    with office.reading() as books:
        return outbox.tally(books, tray)[0]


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
