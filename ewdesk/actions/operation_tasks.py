"""For Heute: backups and the database's place."""

from collections.abc import Iterator

from ewdesk.actions.tasks import Task
from ewdesk.domain.supply import Rules
from ewdesk.store.books import Books


def operation_tasks(books: Books, rules: Rules) -> Iterator[Task]:
    yield from ()
