"""Keeping scans and photos with a customer."""

import hashlib
from pathlib import Path

from ewdesk.actions.base.office import Office
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.letters.attachments import Attachment
from ewdesk.formats.base import limits
from ewdesk.formats.base.files import read_bytes, write_file
from ewdesk.formats.letters.scans import check_scan
from ewdesk.store.base.books import Books
from ewdesk.store.letters import attachments
from ewdesk.store.letters.attachments import keep_attached

_SIGNATURES = {
    b"%PDF-": ".pdf",
    b"\xff\xd8\xff": ".jpg",
    b"\x89PNG": ".png",
    b"II*\x00": ".tif",
    b"MM\x00*": ".tif",
}


def keep(
    books: Books, title: str, content: bytes, partner_id: int | None, contract_id: int | None
) -> Attachment:
    suffix = next((s for start, s in _SIGNATURES.items() if content.startswith(start)), None)
    if suffix is None:
        raise Refused("Anhängen lassen sich PDF, JPEG, PNG und TIFF. Bitte so einscannen.")
    limits.ATTACHMENT_SIZE.check(len(content))
    if suffix != ".pdf":
        check_scan(content)
    stored = books.add(
        Attachment(
            partner_id=partner_id,
            contract_id=contract_id,
            day=books.today,
            title=title,
            suffix=suffix,
            size=len(content),
            sha256=hashlib.sha256(content).hexdigest(),
        )
    )
    keep_attached(books, stored.id, content)
    return stored


def attach(
    office: Office, path: Path, title: str, partner_id: int, contract_id: int | None
) -> Attachment:
    content = read_bytes(path)
    with office.transaction("Datei angehängt") as books:
        return keep(books, title or path.stem, content, partner_id, contract_id)


def list_attachments(office: Office, partner_id: int) -> list[Attachment]:
    with office.reading() as books:
        return books.find(Attachment, partner_id=partner_id)[::-1]


def content_of(office: Office, attachment: Attachment) -> bytes:
    with office.reading() as books:
        return attachments.attached(books, attachment.id)


def save(office: Office, attachment: Attachment, path: Path) -> None:
    write_file(path, content_of(office, attachment))


def remove(office: Office, attachment: Attachment) -> None:
    with office.transaction("Anhang entfernt") as books:
        attachments.drop_attached(books, attachment.id)
        books.remove(attachment)
