"""Working in batches, and what a run or its draft comes to."""

from collections.abc import Iterator, Sequence
from typing import Generic, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.office import Progress, report
from ewdesk.domain.problems import Problem
from ewdesk.domain.supply import Supply
from ewdesk.store.books import batches

T = TypeVar("T")
STALE = "Seit dem Entwurf haben sich die Daten geändert. Bitte einen neuen Entwurf rechnen."


def in_batches(items: Sequence[T], size: int, progress: Progress) -> Iterator[Sequence[T]]:
    """Reports before each batch, and raises `Cancelled` if a clerk stops it."""
    for index, part in enumerate(batches(items, size)):
        report(progress, index * size, len(items))
        yield part


class Held(Struct, frozen=True):
    contract_id: int
    customer: str
    problem: Problem

    @classmethod
    def of(cls, supply: Supply, problem: Problem) -> "Held":
        contract = supply.contract
        return cls(
            contract.id, supply.partner.full_name, replace(problem, contract=contract.number)
        )


class Outcome(Struct, Generic[T], kw_only=True):
    """`stamp` is the state of the database that a draft was made from."""

    rows: list[T] = []
    held: list[Held] = []
    notes: list[Held] = []  # worth a look, though nothing waits for it
    warnings: list[str] = []
    stamp: int = 0
    run: int | None = None
    stopped: bool = False
