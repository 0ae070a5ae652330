"""A document's way out: it is in the house, posted on a day, or withdrawn."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused, require_since
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import Audience, Effect
from ewdesk.domain.letters.mail import OPEN, Mail, MailState
from ewdesk.store.base.books import Books
from ewdesk.store.letters import outbox


def mark_posted(office: Office, ids: Sequence[int], day: date | None = None) -> None:
    """Record that documents were posted or handed over. A reprint keeps the first day."""
    with office.transaction("Als versandt vermerkt") as books:
        post(books, books.by_id(Document, ids).values(), day or books.today)


def post(books: Books, documents: Iterable[Document], day: date) -> None:
    waiting = [d for d in documents if not (d.printed or d.withdrawn)]
    require_since(
        max((d.day for d in waiting if d.day <= books.today), default=day), day, books.today
    )
    books.save_all((document, replace(document, printed=day)) for document in waiting)


def queue_again(office: Office, ids: Sequence[int]) -> None:
    """Put documents that did not really go out back among those that wait on paper."""
    with office.transaction("Wieder zum Versand vorgemerkt") as books:
        documents = books.by_id(Document, ids).values()
        if void := next((d for d in documents if d.withdrawn), None):
            raise Refused(f"{void.number} ist zurückgenommen und geht nicht mehr hinaus.")
        waits = {"printed": None, "received": None, "paper": True, "print_batch_id": None}
        books.save_all((document, replace(document, **waits)) for document in documents)


def record_receipt(office: Office, document_id: int, day: date) -> None:
    """Record the real day on which a letter arrived, in place of the assumed one."""
    with office.transaction("Zugang vermerkt", german.day(day)) as books:
        document = books.get(Document, document_id)
        require_since(document.day, day, books.today)
        books.change(document, received=day)


def withdraw(books: Books, documents: Iterable[Document]) -> set[int]:
    """Mark documents as void, and keep them from going out. Returns those that are out already."""
    standing = {document.id: document for document in documents if not document.withdrawn}
    gone = outbox.gone_out(books, standing)
    books.save_all((d, replace(d, withdrawn=books.today)) for d in standing.values())
    mails = (one for one in books.find_in(Mail, "document_id", standing) if one.state in OPEN)
    books.save_all(
        (one, replace(one, state=MailState.CLOSED, result="Das Dokument ist zurückgenommen."))
        for one in mails
        if one.state is not MailState.UNKNOWN
    )
    return gone


def whereabouts(document: Document) -> str:
    """Where a document is, in German."""
    left = document.printed or document.received
    if document.withdrawn:
        return f"versandt {german.day(left)}, aufgehoben" if left else "zurückgezogen"
    if document.kind.audience is Audience.HOUSE:
        return "intern"
    if left:
        return f"{'versandt' if document.printed else 'zugegangen'} {german.day(left)}"
    if document.paper:
        return f"in Stapel {document.print_batch_id}" if document.print_batch_id else "im Haus"
    return "entfällt" if Effect.THREATENS in document.kind.effect else "per E-Mail"


class Recalled:
    """Withdraws invoices that are being cancelled, and knows which Stornos need not go out."""

    def __init__(self, books: Books, invoices: Collection[Document]) -> None:
        self._books = books
        self._last = outbox.last_letters(books, [d.contract_id or 0 for d in invoices])
        self._gone = withdraw(books, invoices)
        self._needless: list[Document] = []

    def remark(self, invoice: Document) -> str:
        unseen = invoice.id not in self._gone and not self._books.lenient
        return "Diese Rechnung hatten wir noch nicht an Sie versandt." if unseen else ""

    def cancelled(self, invoice: Document, storno: Document, *, news: bool) -> None:
        """A Storno is `news` if money has moved. A later letter may have counted the invoice."""
        later = self._last.get(invoice.contract_id or 0, 0) > invoice.id
        if not (news or later or invoice.id in self._gone):
            self._needless.append(storno)

    def keep_needless_back(self) -> None:
        withdraw(self._books, self._needless)


def still_holding(office: Office, ids: Sequence[int]) -> list[int]:
    with office.reading() as books:
        documents = books.by_id(Document, ids)
    return [key for key in ids if not documents[key].withdrawn]


def retraction(letter: Document) -> str:
    day = german.day(letter.day)
    return f"Unser Schreiben {letter.number} vom {day} ({letter.title}) gilt nicht."
