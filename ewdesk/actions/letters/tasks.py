"""For Heute: letters, orders to third parties and e-mails that wait."""

from collections.abc import Iterator

from ewdesk.actions.base.tasks import Task
from ewdesk.domain.base import german
from ewdesk.domain.base.paging import EVERYTHING
from ewdesk.domain.letters.batches import PrintBatch
from ewdesk.domain.letters.documents import Document, Tray
from ewdesk.domain.letters.kinds import DocumentKind, Effect
from ewdesk.domain.letters.mail import MailState
from ewdesk.store.base.books import Books
from ewdesk.store.letters import mail, outbox

_WORK = {
    MailState.WAITING: "senden",
    MailState.UNKNOWN: "mit unklarem Ausgang prüfen",
    MailState.FAILED: "nicht zustellbar: Adresse prüfen",
}


def mail_tasks(books: Books) -> Iterator[Task]:
    """The tasks for waiting mails, which are due on their document's day."""
    for state, count in mail.open_counts(books).items():
        since = mail.waiting_since(books) if state is MailState.WAITING else None
        text = f"{german.count(count, 'E-Mail', 'E-Mails')} {_WORK[state]}"
        yield Task(since or books.today, text, "outbox/mail", urgent=state is MailState.UNKNOWN)


def post_tasks(books: Books) -> Iterator[Task]:
    count, since = outbox.tally(books, Tray.POST)
    if since:
        yield Task(
            since, f"{german.count(count, 'Brief', 'Briefe')} drucken und versenden", "outbox/post"
        )
    for batch in books.find(PrintBatch, posted=None):
        if any(d.in_the_house for d in books.find(Document, print_batch_id=batch.id)):
            yield Task(
                batch.day, f"Stapel {batch.id} zur Post geben und das vermerken", "outbox/batches"
            )
    for order, partner in outbox.listed(books, Tray.ORDERS, "", EVERYTHING):
        urgent = Effect.URGENT in order.kind.effect
        what = "übermitteln und den Eingang vermerken" if urgent else "versenden"
        if order.kind is DocumentKind.BEKANNTGABE:
            what = "veröffentlichen, ins Internet stellen und das vermerken"
        text = f"{partner.full_name}: " if partner else ""
        yield Task(order.day, f"{text}{order.title} {what}", "outbox/orders", urgent=urgent)
