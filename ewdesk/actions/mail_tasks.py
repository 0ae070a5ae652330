"""For Heute: e-mails that wait or have failed."""

from collections.abc import Iterator

from ewdesk.actions.tasks import Task
from ewdesk.domain.supply import Rules
from ewdesk.store.books import Books


def mail_tasks(books: Books, rules: Rules) -> Iterator[Task]:
    yield from ()
