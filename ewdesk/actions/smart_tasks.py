"""For Heute: load curves, prices and the Abrechnungsinformation."""

from collections.abc import Iterator

from ewdesk.actions.tasks import Task
from ewdesk.domain.supply import Rules
from ewdesk.store.books import Books


def smart_tasks(books: Books, rules: Rules) -> Iterator[Task]:
    yield from ()
