"""The one answer that a letter gives to "what must I do?", over all that the contract owes."""

from collections.abc import Iterable, Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO, Money, total
from ewdesk.domain.customers.holds import Activity
from ewdesk.domain.customers.standing import PAYABLE, Part, Standing

# Amounts by day. No day means at once, or with the next debit run.
Dated = tuple[tuple[date | None, Money], ...]


class PaymentRequest(Struct, frozen=True):
    """What the customer transfers, what we debit, and what is open but `resting`."""

    transfers: Dated = ()
    debits: Dated = ()
    resting: Money = ZERO

    def with_transfers(self, more: Iterable[tuple[date, Money]]) -> "PaymentRequest":
        return replace(self, transfers=_by_day([*self.transfers, *more]))

    @property
    def to_transfer(self) -> Money:
        return total(amount for _, amount in self.transfers)

    @property
    def to_debit(self) -> Money:
        return total(amount for _, amount in self.debits)

    @property
    def transfer_text(self) -> str:
        amounts = _amounts(self.transfers, "bis zum", "sofort")
        return f"Bitte überweisen Sie {amounts}" if amounts else "Sie müssen nichts überweisen"

    @property
    def debit_text(self) -> str:
        amounts = _amounts(self.debits, "am", "mit dem nächsten Einzug")
        return f"Wir buchen {amounts}" if amounts else ""

    @property
    def resting_text(self) -> str:
        rest = german.euro(self.resting)
        return f"Weitere {rest} sind offen, aber zurzeit nicht zu zahlen." if self.resting else ""

    @property
    def remarks(self) -> str:
        """All that there is to say beside the transfer."""
        debits = f"{self.debit_text} ab." if self.debits else ""
        return f"{debits} {self.resting_text}".strip()


def _amounts(dated: Dated, word: str, undated: str) -> str:
    texts = [
        f"{german.euro(a)} {f'{word} {german.day(day)}' if day else undated}" for day, a in dated
    ]
    return german.listing(texts) if texts else ""


def _by_day(amounts: Iterable[tuple[date | None, Money]]) -> Dated:
    sums: dict[date | None, Money] = {}
    for day, amount in sorted(amounts, key=lambda pair: pair[0] or date.min):
        sums[day] = sums.get(day, ZERO) + amount
    return tuple(sums.items())


def request_of(parts: Sequence[Part], today: date, deadline: date | None = None) -> PaymentRequest:
    """What to ask for today. Coming Abschläge and rates have their own schedules.

    A `deadline` is the time that this letter gives for what is overdue.
    """
    transfers, debits, resting = list[tuple[date | None, Money]](), [], ZERO
    for part in parts:
        if part.standing is Standing.AT_BANK or part.scheduled:
            continue
        if part.standing not in PAYABLE or (part.debited and Activity.DEBIT in part.stops):
            resting += part.amount
        elif part.announced and part.debited:
            debits.append((part.announced if part.announced > today else None, part.amount))
        else:
            transfers.append((part.due if part.due > today else deadline, part.amount))
    return PaymentRequest(_by_day(transfers), _by_day(debits), resting)
