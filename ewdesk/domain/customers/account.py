"""A contract's append-only account: claims, payments, and the allocations between them."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import ZERO, Money, Tax, rounded, tax_in_gross, total
from ewdesk.domain.customers.ratenplan import Ratenplan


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


ENERGY_CLAIMS = frozenset({Kind.ABSCHLAG, Kind.BILL, Kind.CORRECTION, Kind.OPENING})
# These cancel each other out, and would only confuse a statement.
INTERNAL = frozenset({Kind.GATHERED, Kind.CREDIT, Kind.PAYOUT})
MEANS = {Ledger.CASH: "bar", Ledger.CARD: "Karte", Ledger.BANK: "Bank"}
_UNDOING_CREDIT = frozenset({Kind.REFUND, Kind.GATHERED})
_EARLY_DAYS = 10  # a rate may come so much before its day
_RANK = {Kind.FEE: 0, Kind.INTEREST: 1}  # costs, interest, principal: § 367 BGB


class Entry(Struct, frozen=True, kw_only=True):
    """A positive amount is owed by the customer. Its VAT is in `taxes`; the rest goes to `ledger`.

    A fee or interest is as old as the debt it arose on: `anchor` is that debt's due date.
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

    @property
    def vat(self) -> Money:
        return total(tax.vat for tax in self.taxes)

    def is_same(self, other: "Entry") -> bool:
        """An Abschlag that is only worked out has no lasting id, but one day."""
        if self.kind is Kind.ABSCHLAG:
            return other.kind is Kind.ABSCHLAG and self.day == other.day
        return self.id == other.id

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


def payment_order(claim: Entry, today: date) -> tuple[object, ...]:
    """§ 366 (2) BGB: due first, then the less secured (a Wallbox stays ours), then the older."""
    secured = claim.kind is Kind.WALLBOX
    return (
        claim.due > today,
        secured,
        claim.anchor or claim.due,
        _RANK.get(claim.kind, 2),
        claim.day,
    )


class Account:
    """Works out postings in memory. New entries have negative ids until they are stored.

    It starts from the open entries and the unbilled Abschläge. Only `reverse` needs more: the
    entry in question and the account's `allocations`.
    """

    def __init__(
        self,
        contract_id: int,
        today: date,
        entries: Iterable[tuple[Entry, Decimal]] = (),
        allocations: Sequence[Allocation] = (),
    ) -> None:
        self.contract_id = contract_id
        self.today = today
        self.entries: dict[int, Entry] = {}
        self.open: dict[int, Decimal] = {}
        for entry, rest in entries:
            self.entries[entry.id] = entry
            self.open[entry.id] = rest
        self.billed_until = date.min
        self.under_way: dict[int, Decimal] = {}  # by claim, in debits that are not settled yet
        self.ratenplan: Ratenplan | None = None
        self.new_entries: list[Entry] = []
        self.new_allocations: list[Allocation] = []
        self._earlier = allocations

    @property
    def balance(self) -> Money:
        ahead = (e.amount for e in self.entries.values() if self.is_ahead(e))
        return total(self.open.values()) - total(ahead)

    def is_ahead(self, entry: Entry) -> bool:
        """Posted early, say for a debit run, and not owed yet."""
        return not entry.counts_on(self.today) and entry.day > self.billed_until

    def claims(self) -> list[Entry]:
        """The open ones, in the order in which a payment settles them."""
        unpaid = (self.entries[i] for i, rest in self.open.items() if rest > 0)
        deferred = {key for key, rest in self.deferred.items() if rest == self.open[key]}
        return sorted(
            unpaid,
            key=lambda c: (c.id in self.under_way, c.id in deferred, payment_order(c, self.today)),
        )

    @property
    def deferred(self) -> dict[int, Money]:
        """What a running Ratenplan covers of each open claim."""
        return self.ratenplan.left(self.open) if self.ratenplan else {}

    @property
    def overpaying(self) -> Money:
        """How much of the debits under way has lost its claim meanwhile."""
        return total(max(ZERO, a - self.open.get(i, ZERO)) for i, a in self.under_way.items())

    def unpaid(self, spare: Money = ZERO) -> dict[int, Money]:
        """What stays open of each claim once the debits under way, and `spare` money, arrive."""
        spare, left = spare + self.overpaying, {}
        for claim in self.claims():
            rest = max(ZERO, self.open[claim.id] - self.under_way.get(claim.id, ZERO))
            if rest > spare:
                left[claim.id] = rest - spare
            spare = max(ZERO, spare - rest)
        return left

    def credits(self) -> list[Entry]:
        unused = (self.entries[i] for i, rest in self.open.items() if rest < 0)
        return sorted(unused, key=lambda credit: credit.day)

    def rest_of(self, entries: Iterable[Entry]) -> Money:
        return total(self.open[entry.id] for entry in entries)

    def standing(self, kind: Kind | None = None) -> list[Entry]:
        """The entries that neither reverse one nor have been reversed."""
        gone = {entry.reverses_id for entry in self.entries.values()}
        return [
            entry
            for entry in self.entries.values()
            if kind in (None, entry.kind) and entry.reverses_id is None and entry.id not in gone
        ]

    def post(self, entry: Entry) -> Entry:
        posted = replace(entry, id=-len(self.new_entries) - 1, contract_id=self.contract_id)
        self.new_entries.append(posted)
        self.entries[posted.id] = posted
        self.open[posted.id] = posted.amount
        return posted

    def book(
        self,
        kind: Kind,
        amount: Money,
        ledger: Ledger,
        text: str,
        taxes: tuple[Tax, ...] = (),
        *,
        day: date | None = None,
        due: date | None = None,
        anchor: date | None = None,
        collect: bool = False,
        document_id: int | None = None,
    ) -> Entry:
        """Post an entry, dated and due today unless told otherwise."""
        day = day or self.today
        return self.post(
            Entry(
                kind=kind,
                day=day,
                due=due or day,
                amount=amount,
                ledger=ledger,
                text=text,
                taxes=taxes,
                anchor=anchor,
                collect=collect,
                document_id=document_id,
            )
        )

    def attach(self, new: Entry, document_id: int) -> None:
        """Name the document of an entry that was posted just now."""
        linked = replace(new, document_id=document_id)
        self.entries[new.id] = self.new_entries[-new.id - 1] = linked

    def allocate(self, credit: Entry, claim: Entry, limit: Money | None = None) -> Money:
        """Settle a claim from a credit, as far as both go. Returns the amount."""
        amount = min(-self.open[credit.id], self.open[claim.id])
        amount = amount if limit is None else min(amount, limit)
        if amount <= 0:
            return ZERO
        self._move(claim.id, credit.id, amount)
        return amount

    def settle(self, ahead: date | None = None) -> None:
        """Let credit on account pay what is owed. Credit that is to be paid out stays."""
        for credit in self.credits():
            for claim in self.claims():
                kept = credit.kind is Kind.PAYOUT and claim.kind not in _UNDOING_CREDIT
                if claim.counts_on(ahead or self.today) and not kept:
                    self.allocate(credit, claim, self._payable(credit, claim))

    def _payable(self, credit: Entry, claim: Entry) -> Money | None:
        """Money beyond the rate that is due waits for the next Abschlag, or clears the plan."""
        deferred = self.deferred
        if (
            not self.ratenplan
            or claim.id not in deferred
            or -self.open[credit.id] >= total(deferred.values())
        ):
            return None
        rate = self.ratenplan.behind(self.open, self.today + _EARLY_DAYS * DAY)
        return self.open[claim.id] - deferred[claim.id] + rate

    def receive(
        self,
        amount: Money,
        ledger: Ledger,
        text: str,
        day: date,
        *,
        wished: Iterable[int] = (),
        document_id: int | None = None,
    ) -> Entry:
        """Book a payment. It goes where the payer says, else by §§ 366, 367 BGB."""
        payment = self.book(Kind.PAYMENT, -amount, ledger, text, day=day, document_id=document_id)
        for claim_id in wished:
            if claim_id in self.entries:
                self.allocate(payment, self.entries[claim_id])
        self.settle()
        return payment

    def gather_credit(
        self, kind: Kind, text: str, due: date, document_id: int | None = None
    ) -> None:
        """Turn all credit into one item, to be paid out or offset by `due`."""
        credits = self.credits()
        amount = -self.rest_of(credits)
        gathered = self.book(
            Kind.GATHERED,
            amount,
            Ledger.CLEARING,
            "Zu viel gutgeschrieben",
            document_id=document_id,
        )
        for credit in credits:
            self.allocate(credit, gathered)
        self.book(kind, -amount, Ledger.CLEARING, text, due=due, document_id=document_id)

    def allocated(self, entry: Entry) -> dict[tuple[int, int], Decimal]:
        """What now stands between this entry and others, by claim and credit."""
        pairs: dict[tuple[int, int], Decimal] = {}
        for allocation in (*self._earlier, *self.new_allocations):
            if entry.id in (pair := (allocation.claim_id, allocation.credit_id)):
                pairs[pair] = pairs.get(pair, ZERO) + allocation.amount
        return {pair: amount for pair, amount in pairs.items() if amount}

    def reverse(
        self, entry: Entry, text: str, document_id: int | None = None, day: date | None = None
    ) -> Entry:
        """Cancel an entry with its opposite. Whatever it had settled is open again."""
        for (claim_id, credit_id), amount in self.allocated(entry).items():
            self._move(claim_id, credit_id, -amount)
        opposite = self.post(
            replace(
                entry,
                day=day
                or (max(self.today, entry.day) if entry.kind is Kind.ABSCHLAG else self.today),
                amount=-entry.amount,
                text=text,
                taxes=tuple(-tax for tax in entry.taxes),
                document_id=document_id,
                reverses_id=entry.id,
            )
        )
        credit, claim = sorted((entry, opposite), key=lambda e: e.amount)
        self.allocate(credit, claim)
        return opposite

    def _move(self, claim_id: int, credit_id: int, amount: Decimal) -> None:
        self.open[claim_id] -= amount
        self.open[credit_id] += amount
        self.new_allocations.append(
            Allocation(claim_id=claim_id, credit_id=credit_id, amount=amount, day=self.today)
        )


def written_off_taxes(claim: Entry, amount: Money) -> tuple[Tax, ...]:
    """The VAT in a part of a claim, which a write-off takes back, § 17 UStG."""
    shares = [rounded(tax.gross * amount / claim.amount) for tax in claim.taxes[1:]]
    parts = zip(claim.taxes, [amount - total(shares), *shares], strict=False)
    return tuple(-tax_in_gross(share, tax.rate) for tax, share in parts)
