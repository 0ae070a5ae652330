"""For Heute: e-mails that wait or have failed."""

from collections.abc import Iterator

from ewdesk.actions.tasks import Task
from ewdesk.domain import german
from ewdesk.domain.mail import MailState
from ewdesk.domain.supply import Rules
from ewdesk.store import mail
from ewdesk.store.books import Books

_WORK = {
    MailState.WAITING: "senden",
    MailState.UNKNOWN: "mit unklarem Ausgang prüfen",
    MailState.FAILED: "nicht zustellbar: Adresse prüfen",
}


def mail_tasks(books: Books, rules: Rules) -> Iterator[Task]:
    """A document's deadlines run from its date, so its mail is due on that day."""
    for state, count in mail.open_counts(books).items():
        since = mail.waiting_since(books) if state is MailState.WAITING else None
        text = f"{german.count(count, 'E-Mail', 'E-Mails')} {_WORK[state]}"
        yield Task(since or books.today, text, "outbox/mail", urgent=state is MailState.UNKNOWN)
