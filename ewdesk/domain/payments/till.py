"""The counter's cash."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal

from msgspec import Struct

from ewdesk.domain.base.money import Money, total
from ewdesk.domain.customers.entries import MEANS, Entry, Ledger

PIECES = tuple(
    Decimal(cents).scaleb(-2)
    for cents in (50000, 20000, 10000, 5000, 2000, 1000, 500, 200, 100, 50, 20, 10, 5, 2, 1)
)


class CashCount(Struct, frozen=True, kw_only=True):
    """A count, which closes the till up to `last_entry`. `removed` goes to the bank or safe."""

    id: int = 0
    day: date
    last_entry: int
    expected: Money
    counted: Money
    removed: Money
    note: str
    document_id: int

    @property
    def left(self) -> Money:
        return self.counted - self.removed


def payment_text(means: Ledger) -> str:
    return f"Zahlung ({MEANS[means]})"


def counted(pieces: Mapping[Decimal, int]) -> Money:
    return total(value * number for value, number in pieces.items())


def corrects_a_count(entry: Entry, counts: Iterable[int]) -> bool:
    """Whether it reverses or replaces an entry from before one of the `counts`' last entries.

    That count has found the money as it really was, so none moves now.
    """
    wrong = entry.arose_on[0] if entry.arose_on else entry.reverses_id or 0
    return bool(wrong) and any(wrong <= last < entry.id for last in counts)
