"""The utility's AGB, which go out with each order and confirmation."""

from pathlib import Path

from ewdesk.actions.base.office import Office
from ewdesk.actions.letters import attachments
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.attachments import Attachment
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Letter
from ewdesk.formats.base import limits
from ewdesk.formats.base.files import read_bytes
from ewdesk.store.base.books import Books
from ewdesk.store.letters.attachments import attached


def _agb(books: Books) -> Attachment | None:
    return books.latest(Attachment, id=books.setting("agb", int) or 0)


def current_agb(office: Office) -> Attachment | None:
    with office.reading() as books:
        return _agb(books)


def set_agb(office: Office, path: Path | None) -> None:
    from ewdesk.documents.letters.batches import merge

    content = read_bytes(path) if path else b""
    if path:
        limits.ATTACHMENT_SIZE.check(len(content))
        try:
            merge([content])
        except RuntimeError:
            raise Refused(
                "Die Datei ist kein lesbares PDF. Bitte ohne Kennwort als PDF speichern."
            ) from None
    with office.transaction("AGB geändert") as books:
        books.set_setting(
            "agb", attachments.keep(books, path.name, content, None, None).id if path else 0
        )


def issue_with_agb(desk: Desk, kind: DocumentKind, letter: Letter, supply: Supply) -> Document:
    terms = _agb(desk.books)
    enclosed = [attached(desk.books, terms.id)] if terms else []
    return desk.issue(kind, letter, supply, enclosed=enclosed)
