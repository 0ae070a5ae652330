"""The queue of e-mails: what is in it, and what a clerk decides about one."""

from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.domain.base.paging import EVERYTHING, Paging
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.billing.bill import Bill
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import Channel, DocumentKind
from ewdesk.domain.letters.letter import Block, Recipient
from ewdesk.domain.letters.mail import OPEN, Mail, MailState, gist_of, needs_paper
from ewdesk.store.base.books import Books, batches
from ewdesk.store.letters import archive, mail
from ewdesk.store.letters.mail import MailRow as MailRow


class _Figures(Struct):
    """What a letter's and a bill's archived figures have in common."""

    recipient: Recipient | None = None
    blocks: tuple[Block, ...] = ()


def list_mails(
    office: Office, only_open: bool, text: str = "", paging: Paging = EVERYTHING
) -> list[MailRow]:
    with office.reading() as books:
        return mail.listed(books, only_open, text, paging)


def open_counts(office: Office) -> dict[MailState, int]:
    with office.reading() as books:
        return mail.open_counts(books)


def _require_mailable(document: Document, partner: Partner | None, figures: _Figures) -> None:
    """Refuse what is not addressed to the partner, by name, since they may have moved."""
    if document.withdrawn:
        raise Refused(f"{document.number} ist zurückgenommen und geht nicht mehr hinaus.")
    if document.kind.channel is Channel.PAPER:
        raise Refused(
            f"{document.number} ist Werbung oder nicht an den Kunden gerichtet. Bitte drucken."
        )
    lines = figures.recipient.lines if figures.recipient else ()
    if not partner or not {
        partner.full_name,
        f"für {partner.full_name}",
        f"Nachlass {partner.full_name}",
    } & set(lines):
        raise Refused(
            f"{document.number} ist nicht an den Kunden gerichtet, oder an einen früheren Namen. "
            "Bitte drucken Sie es oder speichern Sie es als PDF."
        )
    if not partner.email:
        raise Refused(
            f"{partner.full_name} hat keine E-Mail-Adresse. Bitte tragen Sie sie beim Kunden ein."
        )


def _gist(books: Books, document: Document, figures: _Figures) -> str:
    if document.kind is DocumentKind.BILL:
        return archive.figures(books, [document.id], Bill)[document.id].gist
    return gist_of(figures.blocks)


def queue_documents(office: Office, ids: Sequence[int]) -> None:
    """Queue documents for e-mail, in place of any attempt that failed or is unclear."""
    with office.transaction("Zum Senden vorgemerkt") as books:
        for part in batches(ids, 100):
            documents, figures = books.by_id(Document, part), archive.figures(books, part, _Figures)
            partners = books.by_id(Partner, (one.partner_id for one in documents.values()))
            earlier = books.grouped(Mail, "document_id", documents.keys())
            changes: list[tuple[Struct, Struct]] = []
            for key, document in documents.items():
                _require_mailable(document, partners.get(document.partner_id or 0), figures[key])
                if any(one.state is MailState.WAITING for one in earlier[key]):
                    continue
                paper = needs_paper(document.kind, figures[key].blocks)
                books.add(
                    Mail(
                        document_id=key,
                        replaces_paper=not paper,
                        by_hand=True,
                        gist=_gist(books, document, figures[key]),
                    )
                )
                changes.append((document, replace(document, paper=paper)))
                changes += (
                    (one, replace(one, state=MailState.CLOSED))
                    for one in earlier[key]
                    if one.state in OPEN
                )
            books.save_all(changes)


def back_to_paper(books: Books, mails: Sequence[Mail]) -> None:
    documents = books.by_id(Document, (one.document_id for one in mails)).values()
    books.save_all((document, replace(document, paper=True)) for document in documents)


def print_instead(office: Office, ids: Sequence[int]) -> None:
    with office.transaction("Papier statt E-Mail") as books:
        mails = [one for one in books.by_id(Mail, ids).values() if one.state in OPEN]
        books.save_all((one, replace(one, state=MailState.CLOSED)) for one in mails)
        back_to_paper(books, mails)


def confirm_arrival(office: Office, ids: Sequence[int]) -> None:
    """Record that mails with an unknown outcome did go out."""
    with office.transaction("E-Mail als gesendet vermerkt") as books:
        books.save_all(
            (one, replace(one, state=MailState.SENT, result="Von Hand als gesendet vermerkt."))
            for one in books.by_id(Mail, ids).values()
            if one.state is MailState.UNKNOWN
        )


def doubt_waiting(books: Books) -> None:
    """What waits in a restored backup may have gone out since the backup was made."""
    result = "Sie stammt aus einer Sicherung und kann seither schon gesendet worden sein."
    books.save_all(
        (one, replace(one, state=MailState.UNKNOWN, result=result))
        for one in books.find(Mail, state=MailState.WAITING)
    )
