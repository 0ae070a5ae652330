"""For Heute: e-mails that wait or have failed."""

from collections.abc import Iterator

from ewdesk.actions.base.tasks import Task
from ewdesk.domain.base import german
from ewdesk.domain.letters.mail import MailState
from ewdesk.store.base.books import Books
from ewdesk.store.letters import mail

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
