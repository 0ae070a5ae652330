"""The general ledger's view of the customers' accounts.

An Abschlag that is merely owed is no receivable and bears no VAT, so it is not booked. What is
paid on it is an advance, whose VAT arises on receipt (§ 13 (1) Nr. 1a UStG).
"""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct

from ewdesk.domain.base.money import ZERO, Money, Tax, tax_in_gross
from ewdesk.domain.bookkeeping.chart_of_accounts import INTEREST_PAID
from ewdesk.domain.customers.entries import INTERNAL, Kind, Ledger

MEMORANDA = frozenset({Kind.ABSCHLAG, Kind.REPLACED})
UNBOOKED = MEMORANDA | INTERNAL


class Origin(Struct, frozen=True):
    """Where a single posting comes from. `day` is its own, also if it is booked later."""

    day: date
    partner_id: int
    contract: str
    document: str
    text: str
    entry_id: int
    allocation_id: int | None = None


class Posting(Struct, frozen=True):
    """A positive amount debits the customer, and credits `head` and the VAT.

    An advance that is received has the kind ABSCHLAG. A sum of postings has no origin.
    """

    day: date
    kind: Kind
    head: str
    rate: Decimal | None
    net: Money
    vat: Money
    origin: Origin | None = None

    @property
    def gross(self) -> Money:
        return self.net + self.vat


def entry_postings(
    day: date,
    kind: Kind,
    ledger: Ledger,
    taxes: Sequence[Tax],
    amount: Money,
    *,
    times: int = 1,
    origin: Origin | None = None,
) -> Iterator[Posting]:
    """The postings of so many entries with the same taxes, which come to `amount`."""
    head = INTEREST_PAID if (kind, ledger) == (Kind.TRANSFER, Ledger.INTEREST) else ledger
    for tax in taxes:
        if tax.rate and tax.gross:
            yield Posting(day, kind, head, tax.rate, tax.net * times, tax.vat * times, origin)
            amount -= tax.gross * times
    if amount:
        yield Posting(day, kind, head, None, amount, ZERO, origin)


def advance_posting(
    day: date,
    taxes: Sequence[Tax],
    before: Money,
    amount: Money,
    *,
    times: int = 1,
    origin: Origin | None = None,
) -> Posting:
    """The posting of a payment on an Abschlag, of which `before` was paid already.

    The VAT of the parts adds up to that of their sum, which is what the bill sets off.
    """
    rate = taxes[0].rate
    if not before and amount == taxes[0].gross:
        vat = taxes[0].vat
    else:
        vat = tax_in_gross(before + amount, rate).vat - tax_in_gross(before, rate).vat
    net = amount - vat
    return Posting(
        day, Kind.ABSCHLAG, Ledger.ADVANCES, rate or None, net * times, vat * times, origin
    )


def daily_sums(postings: Iterable[Posting]) -> list[Posting]:
    """One posting for each day, kind, head and rate, in order of time."""
    sums: dict[tuple[date, Kind, str, Decimal | None], tuple[Money, Money]] = {}
    for posting in postings:
        key = posting.day, posting.kind, posting.head, posting.rate
        net, vat = sums.get(key, (ZERO, ZERO))
        sums[key] = net + posting.net, vat + posting.vat
    merged = (Posting(*key, *amounts) for key, amounts in sums.items() if any(amounts))
    return sorted(merged, key=lambda p: (p.day, p.kind, p.head, p.rate or 0))
