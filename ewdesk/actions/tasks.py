"""A row of the Heute page."""

from collections.abc import Iterable, Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.contracts import Contract
from ewdesk.domain.partners import Partner
from ewdesk.store.books import Books


class Task(Struct, frozen=True):
    """`place` is the page or `page/tab` where it is done, or a tab of the contract's page."""

    due: date
    text: str
    place: str
    contract_id: int | None = None
    urgent: bool = False


def customer_names(books: Books, contract_ids: Iterable[int]) -> dict[int, str]:
    contracts = books.by_id(Contract, contract_ids)
    partners = books.by_id(Partner, (contract.partner_id for contract in contracts.values()))
    return {key: f"{partners[c.partner_id].full_name} ({c.number})" for key, c in contracts.items()}


def named(books: Books, tasks: Sequence[Task]) -> list[Task]:
    """Each contract's task, with its customer in front."""
    names = customer_names(books, (task.contract_id or 0 for task in tasks))
    return [replace(task, text=f"{names[task.contract_id or 0]}: {task.text}") for task in tasks]
