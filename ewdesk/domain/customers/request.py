"""The one answer that a letter gives to "what must I do?", over all that the contract owes."""

from collections.abc import Iterable, Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO, Money, total
from ewdesk.domain.customers.entries import Kind
from ewdesk.domain.customers.holds import Activity
from ewdesk.domain.customers.standing import PAYABLE, Part, Standing

# Amounts by day. No day means at once, or with the next debit run.
Dated = tuple[tuple[date | None, Money], ...]


MOST_NAMED = 3
_RESTING = {
    Standing.DEFERRED: "{} zahlen Sie in Raten oder später, wie vereinbart.",
    Standing.NOT_ASKED: "{} rechnen wir erst mit der nächsten Rechnung ab.",
}
_REFUNDED = "Die {}, die wir Ihnen erstattet haben, berücksichtigen wir in der neuen Rechnung."
_HELD = "{} sind offen, ruhen aber bis zur Klärung."


class PaymentRequest(Struct, frozen=True):
    """What the customer transfers, what we debit, and what is open but `resting`."""

    transfers: Dated = ()
    debits: Dated = ()
    resting: tuple[tuple[str, Money], ...] = ()  # by its reason
    items: tuple[str, ...] = ()  # what the transfers and debits are for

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
        return " ".join(why.format(german.euro(amount)) for why, amount in self.resting)

    @property
    def items_text(self) -> str:
        more = len(self.items) - MOST_NAMED
        named = [*self.items[:MOST_NAMED], f"{more} weitere Posten"] if more > 1 else self.items
        return f"Das betrifft: {german.listing(named)}." if self.items else ""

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
    transfers, debits, items = list[tuple[date | None, Money]](), [], []
    resting: dict[str, Money] = {}
    for part in (p for p in parts if p.standing is not Standing.AT_BANK and not p.scheduled):
        if part.standing not in PAYABLE or (part.debited and Activity.DEBIT in part.stops):
            refunded = part.claim.kind is Kind.REFUND and part.standing is Standing.NOT_ASKED
            why = _REFUNDED if refunded else _RESTING.get(part.standing, _HELD)
            resting[why] = resting.get(why, ZERO) + part.amount
            continue
        items.append(part.text)
        if part.announced and part.debited:
            debits.append((part.announced if part.announced > today else None, part.amount))
        else:
            day = part.due if part.due > today else deadline or part.deadline
            transfers.append((day, part.amount))
    named = tuple(dict.fromkeys(items))
    return PaymentRequest(_by_day(transfers), _by_day(debits), tuple(resting.items()), named)


def together(requests: Sequence[PaymentRequest]) -> PaymentRequest:
    """Several contracts' requests as one."""
    resting: dict[str, Money] = {}
    for why, amount in (pair for request in requests for pair in request.resting):
        resting[why] = resting.get(why, ZERO) + amount
    transfers = _by_day(pair for request in requests for pair in request.transfers)
    debits = _by_day(pair for request in requests for pair in request.debits)
    return PaymentRequest(transfers, debits, tuple(resting.items()))
