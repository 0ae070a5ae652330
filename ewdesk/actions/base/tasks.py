"""A row of the Heute page."""

from collections.abc import Iterable, Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.customers.follow_ups import FollowUp
from ewdesk.store.base.books import Books
from ewdesk.store.customers.contracts import contract_names


class Task(Struct, frozen=True):
    """A row of Heute. `place` is a page, a `page/tab`, or a tab of the contract's page."""

    due: date
    text: str
    place: str
    contract_id: int | None = None
    urgent: bool = False
    follow_up: FollowUp | None = None


def customer_names(books: Books, contract_ids: Iterable[int]) -> dict[int, str]:
    names = contract_names(books, contract_ids)
    return {key: f"{customer} ({number})" for key, (number, customer) in names.items()}


def named(books: Books, tasks: Sequence[Task]) -> list[Task]:
    """Each contract's task, with its customer in front."""
    names = customer_names(books, (task.contract_id or 0 for task in tasks))
    return [replace(task, text=f"{names[task.contract_id or 0]}: {task.text}") for task in tasks]
