"""The entries of an account, and the allocations between them."""

from datetime import date
from enum import StrEnum

from msgspec import Struct

from ewdesk.domain.base.money import Money, Tax, rounded, tax_in_gross, total


class Kind(StrEnum):
    ABSCHLAG = "abschlag"
    BILL = "bill"
    CORRECTION = "correction"  # of a bill's Netzentgelt
    SET_OFF = "set-off"  # the paid Abschläge that a bill deducts
    REPLACED = "replaced"  # an unpaid Abschlag that a bill takes the place of
    GATHERED = "gathered"  # with CREDIT or PAYOUT: turns scattered credit into one item
    CREDIT = "credit"  # kept for the next Abschlag
    PAYOUT = "payout"  # kept for paying out
    OPENING = "opening"
    FEE = "fee"
    INTEREST = "interest"
    PENALTY = "penalty"
    WALLBOX = "wallbox"
    EINMALZAHLUNG = "einmalzahlung"
    PAYMENT = "payment"
    REFUND = "refund"
    TRANSFER = "transfer"
    CARRIED = "carried"  # one of a pair that moves an amount to a claim of its own
    WRITE_OFF = "write-off"


class Ledger(StrEnum):
    """The counter-account of an entry's net amount."""

    ADVANCES = "advances"
    ENERGY = "energy"
    FEES = "fees"
    DAMAGES = "damages"
    INTEREST = "interest"
    GOODS = "goods"
    BANK = "bank"
    CASH = "cash"
    CARD = "card"
    CLEARING = "clearing"
    OPENING = "opening"
    BAD_DEBTS = "bad-debts"
    DEPOSITS = "deposits"


ENERGY_CLAIMS = frozenset({Kind.ABSCHLAG, Kind.BILL, Kind.CORRECTION, Kind.OPENING, Kind.CARRIED})


# These cancel each other out, and would only confuse a statement.
INTERNAL = frozenset({Kind.GATHERED, Kind.CREDIT, Kind.PAYOUT})


MEANS = {Ledger.CASH: "bar", Ledger.CARD: "Karte", Ledger.BANK: "Bank"}


class Entry(Struct, frozen=True, kw_only=True):
    """A positive amount is owed by the customer. Its VAT is in `taxes`; the rest goes to `ledger`.

    A fee or interest is as old as the debt it arose on: `anchor` is that debt's due date,
    and `arose_on` are its entries. A corrected payment arose on the wrong one.
    `collect` tells that the claim's document announced a debit for its due day.
    """

    id: int = 0
    contract_id: int = 0
    kind: Kind
    day: date
    due: date
    amount: Money
    ledger: Ledger
    text: str
    taxes: tuple[Tax, ...] = ()
    anchor: date | None = None
    collect: bool = False
    document_id: int | None = None
    reverses_id: int | None = None
    arose_on: tuple[int, ...] | None = None

    @property
    def vat(self) -> Money:
        return total(tax.vat for tax in self.taxes)

    @property
    def key(self) -> int | date:
        """An Abschlag is known by its day, since it may be only worked out, or posted anew."""
        return self.day if self.kind is Kind.ABSCHLAG else self.id

    def is_same(self, other: "Entry") -> bool:
        return self.key == other.key

    def counts_on(self, day: date) -> bool:
        """An Abschlag that was posted ahead, for a debit run, is not owed before it is due."""
        return self.kind is not Kind.ABSCHLAG or self.due <= day


class Allocation(Struct, frozen=True, kw_only=True):
    """The part of a credit entry that settles a claim. A negative amount takes that back."""

    id: int = 0
    claim_id: int
    credit_id: int
    amount: Money
    day: date


def written_off_taxes(claim: Entry, amount: Money) -> tuple[Tax, ...]:
    """The VAT in a part of a claim, which a write-off takes back, § 17 UStG."""
    shares = [rounded(tax.gross * amount / claim.amount) for tax in claim.taxes[1:]]
    parts = zip(claim.taxes, [amount - total(shares), *shares], strict=False)
    return tuple(-tax_in_gross(share, tax.rate) for tax, share in parts)


SIDE_CLAIMS = frozenset({Kind.FEE, Kind.INTEREST})


Items = list[tuple[Entry, Money]]


# Stands for the document that is being written, until it has an id.
THIS_LETTER = -1


def sum_of(items: Items) -> Money:
    return total(amount for _, amount in items)
