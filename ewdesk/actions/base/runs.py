"""What a run or its draft comes to."""

from typing import Generic, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base.problems import Problem
from ewdesk.domain.customers.supply import Supply

T = TypeVar("T")
STALE = "Seit dem Entwurf haben sich die Daten geändert. Bitte einen neuen Entwurf rechnen."


class Remark(Struct, frozen=True):
    contract_id: int
    customer: str
    problem: Problem

    @classmethod
    def of(cls, supply: Supply, problem: Problem) -> "Remark":
        contract = supply.contract
        return cls(
            contract.id, supply.partner.full_name, replace(problem, contract=contract.number)
        )


class Outcome(Struct, Generic[T], kw_only=True):
    """`stamp` is the state of the database that a draft was made from."""

    rows: list[T] = []
    held: list[Remark] = []
    notes: list[Remark] = []  # worth a look, though nothing waits for it
    warnings: list[str] = []
    stamp: int = 0
    run: int | None = None
    stopped: bool = False
