"""The utility's own PDFs that go out with each order and confirmation."""

from datetime import date
from pathlib import Path

from ewdesk.actions.base.office import Office
from ewdesk.actions.letters import attachments
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.attachments import Attachment
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Letter
from ewdesk.domain.tariffs.tariff import Tariff
from ewdesk.formats.base import limits
from ewdesk.formats.base.files import read_bytes
from ewdesk.store.base.books import Books
from ewdesk.store.letters.attachments import attached


class OwnPaper(Labelled):
    """Its value is the key of its setting."""

    AGB = "agb", "AGB"
    GUARANTEE = "guarantee_notice", "Hinweis zur Gewährleistung"  # Regulation (EU) 2025/1960


def own_paper(books: Books, paper: OwnPaper) -> Attachment | None:
    return books.latest(Attachment, id=books.setting(paper.value, int) or 0)


def current(office: Office, paper: OwnPaper) -> Attachment | None:
    with office.reading() as books:
        return own_paper(books, paper)


def set_paper(office: Office, paper: OwnPaper, path: Path | None) -> None:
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
    with office.transaction(f"{paper.label} geändert") as books:
        key = attachments.keep(books, path.name, content, None, None).id if path else 0
        books.set_setting(paper.value, key)


def _needed(tariff: Tariff, *, consumer: bool) -> list[OwnPaper]:
    return list(OwnPaper) if tariff.wallbox and consumer else [OwnPaper.AGB]


def lacking(office: Office, tariff: Tariff, *, consumer: bool) -> str:
    """The warning for an order that would go out without one of them."""
    names = [p.label for p in _needed(tariff, consumer=consumer) if not current(office, p)]
    where = "Einstellungen › Werk › Brieftexte"
    return (
        f"Es liegt nicht bei: {german.listing(names)}. Bitte unter {where} hinterlegen."
        if names
        else ""
    )


def issue_with_agb(desk: Desk, kind: DocumentKind, letter: Letter, supply: Supply) -> Document:
    needed = _needed(supply.tariff(desk.rules, date.max), consumer=supply.contract.consumer)
    papers = filter(None, (own_paper(desk.books, paper) for paper in needed))
    return desk.issue(kind, letter, supply, enclosed=[attached(desk.books, p.id) for p in papers])
