"""Findings as data, and the one exception that carries them to the user."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date

from msgspec import Struct

from ewdesk.domain.base.money import Money, is_amount


class Problem(Struct, frozen=True):
    """A German sentence that names cause and remedy, and the place it is about."""

    reason: str
    field: str = ""
    row: int | None = None
    contract: str = ""

    def __str__(self) -> str:
        if self.row is not None:
            return f"Zeile {self.row}: {self.reason}"
        return f"Vertrag {self.contract}: {self.reason}" if self.contract else self.reason


class Refused(Exception):
    """The request cannot be carried out, and nothing was changed.

    `field` names the input that a plain sentence is about.
    """

    def __init__(self, *problems: Problem | str, field: str = "") -> None:
        super().__init__(*problems)
        self.problems = tuple(Problem(p, field) if isinstance(p, str) else p for p in problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refuse_any(problems: Iterable[Problem]) -> None:
    if found := list(problems):
        raise Refused(*found)


def require_past(day: date, today: date, field: str = "day") -> None:
    if day > today:
        raise Refused("Dieser Tag liegt in der Zukunft. Bitte prüfen.", field=field)


def require_since(first: date, day: date, today: date) -> None:
    if not first <= day <= today:
        raise Refused(f"Der Tag muss zwischen dem {first:%d.%m.%Y} und heute liegen.", field="day")


def require_amount(amount: Money) -> None:
    if not is_amount(amount) or amount <= 0:
        raise Refused("Der Betrag muss über null liegen und auf Cent lauten.", field="amount")


def require_reason(reason: str) -> None:
    if not reason.strip():
        raise Refused("Bitte geben Sie einen Grund an.", field="reason")


@contextmanager
def collecting(problems: list[Problem]) -> Iterator[None]:
    """Note what the block refuses, and go on."""
    try:
        yield
    except Refused as refusal:
        problems += refusal.problems
