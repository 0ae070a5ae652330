"""A contract's append-only account, worked out in memory."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import ZERO, Money, Tax, tax_in_gross, total
from ewdesk.domain.customers.abschlag import Instalment, Plan, amount_on, instalments
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.entries import THIS_LETTER, Allocation, Entry, Items, Kind, Ledger
from ewdesk.domain.customers.holds import Activity, Hold
from ewdesk.domain.customers.mandates import DebitNotice, Mandate
from ewdesk.domain.customers.ratenplan import Ratenplan
from ewdesk.domain.customers.request import PaymentRequest, request_of
from ewdesk.domain.customers.standing import (
    EARLY_DAYS,
    PAYABLE,
    Circumstances,
    Part,
    Standing,
    covered,
    overdue_in,
    standings,
)
from ewdesk.domain.utility.rates import Rates

_UNDOING_CREDIT = frozenset({Kind.REFUND, Kind.GATHERED})
# Money that the customer has given us. All other credit comes from a bill.
_MONEY = frozenset({Kind.PAYMENT, Kind.TRANSFER, Kind.OPENING, Kind.CARRIED})


class Account:
    """Works out postings in memory. New entries have negative ids until they are stored.

    It starts from the open entries and the unbilled Abschläge. Only `reverse` needs more: the
    entry in question and the account's `allocations`.
    """

    def __init__(
        self,
        contract: Contract,
        today: date,
        rates: Rates,
        facts: Circumstances,
        *,
        entries: Iterable[tuple[Entry, Decimal]] = (),
        allocations: Sequence[Allocation] = (),
    ) -> None:
        self.contract, self.contract_id = contract, contract.id
        self.today, self.facts, self._rates = today, facts, rates
        self.entries: dict[int, Entry] = {}
        self.open: dict[int, Decimal] = {}
        for entry, rest in entries:
            self.entries[entry.id] = entry
            self.open[entry.id] = rest
        self.new_entries: list[Entry] = []
        self.new_allocations: list[Allocation] = []
        self.new_notices: list[DebitNotice] = []
        self.moved_debits: dict[int, int] = {}  # from claim to claim
        self._earlier = allocations

    @property
    def under_way(self) -> dict[int, Money]:
        """Each claim's amount in debits that are not settled yet."""
        return self.facts.under_way

    @property
    def ratenplan(self) -> Ratenplan | None:
        return self.facts.ratenplan

    @property
    def balance(self) -> Money:
        ahead = (e.amount for e in self.entries.values() if self.is_ahead(e))
        return total(self.open.values()) - total(ahead)

    def is_ahead(self, entry: Entry) -> bool:
        """Whether it was posted early, say for a debit run, and is not owed yet."""
        return not entry.counts_on(self.today) and entry.day > self.contract.billed_until

    def parts(
        self, ahead: date | None = None, *, expected: Iterable[Entry] = (), **assumed: Any
    ) -> list[Part]:
        """The open and the `expected` amounts with their standing, in the order of payment.

        Rates up to the day `ahead` count as coming. `assumed` changes the circumstances.
        """
        claims = [(self.entries[key], rest) for key, rest in self.open.items() if rest > 0]
        claims += ((entry, entry.amount) for entry in expected)
        facts = replace(self.facts, **assumed) if assumed else self.facts
        return standings(claims, facts, self.today, ahead or self.today + EARLY_DAYS * DAY)

    def claims(self) -> list[Entry]:
        """The open claims, in the order in which a payment settles them."""
        return list({part.claim.id: part.claim for part in self.parts()}.values())

    def unhindered(self, ahead: date | None = None) -> list[Part]:
        """The parts if all letters were out and nothing held the whole contract.

        With them a run can tell what it leaves out, and why.
        """
        return self.parts(ahead, holds=self.lesser_holds, lenient=True)

    @property
    def lesser_holds(self) -> list[Hold]:
        """All but those that lie on the whole contract today."""
        return [h for h in self.facts.holds if h.entry_id or not h.holds_on(self.today)]

    def overdue(self, activity: Activity | None = None) -> Items:
        return overdue_in(self.parts(), activity)

    def request(self, deadline: date | None = None, **assumed: Any) -> PaymentRequest:
        """What a letter of today asks for. The letters that wait go out with it."""
        waiting = () if self.facts.lenient else self.facts.letters.items()
        posted = {
            key: replace(one, posted=self.today)
            for key, one in waiting
            if one.in_the_house and not one.withdrawn
        }
        parts = self.parts(letters={**self.facts.letters, **posted}, **assumed)
        return request_of(parts, self.today, deadline)

    @property
    def deferred(self) -> dict[int, Money]:
        """What a running Ratenplan covers of each open claim."""
        keys = self.ratenplan.claims if self.ratenplan else ()
        claims = [(self.entries[key], rest) for key in keys if (rest := self.open.get(key))]
        return covered(claims, self.facts, self.today)

    def credits(self) -> list[Entry]:
        unused = (self.entries[i] for i, rest in self.open.items() if rest < 0)
        return sorted(unused, key=lambda credit: credit.day)

    @property
    def credit(self) -> Money:
        return ZERO - self.rest_of(self.credits())

    def rest_of(self, entries: Iterable[Entry]) -> Money:
        return total(self.open[entry.id] for entry in entries)

    def in_force(self, kind: Kind | None = None) -> list[Entry]:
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
        **more: Any,
    ) -> Entry:
        """Post an entry with `more` of its fields. By default it is dated and due today."""
        day = more.pop("day", None) or self.today
        more |= {"day": day, "due": more.get("due") or day}
        return self.post(
            Entry(kind=kind, amount=amount, ledger=ledger, text=text, taxes=taxes, **more)
        )

    def attach(self, new: Entry, document_id: int) -> None:
        """Name the document of an entry that was posted just now."""
        linked = replace(new, document_id=document_id)
        self.entries[new.id] = self.new_entries[-new.id - 1] = linked

    def issued(self, document_id: int) -> None:
        """Put a document in the place of `THIS_LETTER`."""
        for entry in [new for new in self.new_entries if new.document_id == THIS_LETTER]:
            self.attach(entry, document_id)
        self.new_notices = [
            replace(notice, document_id=document_id)
            if notice.document_id == THIS_LETTER
            else notice
            for notice in self.new_notices
        ]

    def notify(self, claim: Entry, day: date | None = None, **more: Any) -> None:
        """Note that today's letter announces a debit from `day` on, or else asks for a transfer."""
        more.setdefault("document_id", THIS_LETTER)
        notice = DebitNotice(
            contract_id=self.contract_id, entry_id=claim.id, day=day, made=self.today, **more
        )
        self.facts.notices[claim.id] = notice
        self.new_notices.append(notice)

    def demand(self, items: Items, deadline: date) -> None:
        """Note a Mahnung's deadline, so that other letters repeat it. All else stays as it is."""
        for claim, _ in items:
            if before := self.facts.notices.get(claim.id):
                self.notify(
                    claim, deadline=deadline, pay_by=before.pay_by, document_id=before.document_id
                )
            else:
                self.notify(claim, deadline=deadline, document_id=None)

    def end_debits(self, mandate: Mandate, pay_by: date) -> None:
        """Give time to transfer what we were about to collect under a mandate that now fails."""
        self.accrue(pay_by)
        for part in self.unhindered(pay_by):
            if part.debited and part.standing in PAYABLE:
                self.notify(part.claim, pay_by=pay_by)
        self.facts = replace(self.facts, mandate=mandate)

    def change_takes_effect(self, amount: Money) -> date:
        """A new Abschlag's first day. A raise needs two weeks from receipt, § 40c (1) EnWG.

        An Abschlag that is posted already, say for a debit under way, stays as it is.
        """
        start, facts = max([self.today, *(e.day for e in self.unbilled())]) + DAY, self.facts
        if amount <= amount_on(facts.plans, self.today):
            return start
        return max(start, facts.calendar.received(self.today) + facts.due_days * DAY)

    def allocate(self, credit: Entry, claim: Entry, limit: Money | None = None) -> Money:
        """Settle a claim from a credit, as far as both go. Returns the amount."""
        amount = min(-self.open[credit.id], self.open[claim.id])
        amount = amount if limit is None else min(amount, limit)
        if amount <= 0:
            return ZERO
        self._move(claim.id, credit.id, amount)
        return amount

    def settle(self, ahead: date | None = None, payout: date | None = None) -> None:
        """Let credit on account pay what may be asked for, with the Abschläge up to `ahead`.

        A bill's credit takes only what is due before the day of its `payout`, or else is past due.
        """
        for credit in self.credits():
            for part in self.parts(ahead):
                if self._reaches(credit, part, ahead or self.today, payout or self.today):
                    self.allocate(credit, part.claim, part.amount)

    def keep_promises(self) -> dict[date, Money]:
        """Give a bill's credit to the Abschlag that its posted letter has lowered by it.

        Returns these amounts by the Abschlag's due day.
        """
        kept = {}
        for credit in (each for each in self.credits() if each.kind is Kind.CREDIT):
            letter, before = self.facts.letter(credit.document_id), self.open[credit.id]
            if not (letter and letter.in_the_house):
                self.accrue(credit.due)
                self.settle(credit.due)
                kept[credit.due] = self.open[credit.id] - before
        return kept

    @staticmethod
    def _reaches(credit: Entry, part: Part, ahead: date, payout: date) -> bool:
        claim = part.claim
        if claim.kind in _UNDOING_CREDIT:
            return part.standing is not Standing.NOT_ASKED
        if part.standing not in PAYABLE:
            return False
        if credit.kind in _MONEY or (credit.kind, claim.kind) == (Kind.CREDIT, Kind.ABSCHLAG):
            return claim.counts_on(ahead)
        return part.due < payout

    def unbilled(self) -> list[Entry]:
        """The posted Abschläge that no bill has dealt with."""
        return [e for e in self.in_force(Kind.ABSCHLAG) if e.day > self.contract.billed_until]

    def unposted(self, until: date) -> list[Instalment]:
        """The Abschläge up to that day that have no entry yet."""
        posted, facts = {(e.day.year, e.day.month) for e in self.unbilled()}, self.facts
        start = self.contract.first_unbilled
        planned = instalments(self.contract, facts.plans, facts.calendar, start, until)
        return [due for due in planned if (due.day.year, due.day.month) not in posted]

    def expected(self, until: date) -> list[Entry]:
        """The entries that the Abschläge up to that day still lack. They have no id yet."""
        return [
            Entry(
                kind=Kind.ABSCHLAG,
                amount=due.amount,
                ledger=Ledger.ADVANCES,
                text=due.text,
                taxes=(tax_in_gross(due.amount, self._rates.vat_on(due.day)),),
                day=due.day,
                due=due.due,
            )
            for due in self.unposted(until)
        ]

    def accrue(self, until: date | None = None) -> None:
        """Post the Abschläge up to today or `until`, and settle. Each is owed, stored or not."""
        for entry in self.expected(until or self.today):
            self.post(entry)
        self.settle()

    def posted(self, claim: Entry) -> Entry:
        """The claim's entry. An expected Abschlag is posted for it."""
        if not claim.id:
            self.accrue(claim.day)
        return claim if claim.id else next(e for e in self.unbilled() if e.is_same(claim))

    def follow(self, contract: Contract, plans: Sequence[Plan]) -> list[Entry]:
        """Reverse the Abschläge that these plans no longer call for, and return them."""
        self.contract, self.facts = contract, replace(self.facts, plans=plans)
        posted = self.unbilled()
        last = max((entry.day for entry in posted), default=contract.billed_until)
        planned = instalments(contract, plans, self.facts.calendar, contract.first_unbilled, last)
        wanted = {(instalment.day, instalment.amount) for instalment in planned}
        gone = [entry for entry in posted if (entry.day, entry.amount) not in wanted]
        for entry in gone:
            self.reverse(entry, f"{entry.text} entfällt")
        return gone

    def detach_debit(self, claim: Entry) -> Entry | None:
        """Give a debit at the bank a claim of its own, since this one is about to go.

        Returns the credit that stands for its money. If the debit comes back, the new claim stays.
        """
        if not (amount := self.under_way.pop(claim.id, ZERO)):
            return None
        text = f"Lastschrift für {claim.text}"
        own = self.book(Kind.CARRIED, amount, Ledger.CLEARING, text, due=claim.due, collect=True)
        self.under_way[own.id], self.moved_debits[claim.id] = amount, own.id
        return self.book(Kind.CARRIED, -amount, Ledger.CLEARING, f"{text}, als gezahlt gerechnet")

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
        self.detach_debit(entry)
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
                arose_on=entry.arose_on if entry.kind is Kind.PAYMENT else None,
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
