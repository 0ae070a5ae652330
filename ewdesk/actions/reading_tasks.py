"""For Heute: the reading season and the meters."""

from collections.abc import Iterator

from ewdesk.actions.tasks import Task
from ewdesk.domain.supply import Rules
from ewdesk.store.books import Books


def reading_tasks(books: Books, rules: Rules) -> Iterator[Task]:
    yield from ()
