"""For Heute: the deadlines of orders, notices, complaints and Wallboxes."""

from collections.abc import Iterator

from ewdesk.actions.tasks import Task
from ewdesk.domain.supply import Rules
from ewdesk.store.books import Books


def contract_tasks(books: Books, rules: Rules) -> Iterator[Task]:
    yield from ()
