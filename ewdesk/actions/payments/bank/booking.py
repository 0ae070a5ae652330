"""Booking a statement's entries, as far as they are sure."""

from collections.abc import Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.payments.bank.clues import Clues
from ewdesk.actions.payments.bank.own_runs import OwnRuns
from ewdesk.actions.payments.bank.returned_debits import returned_debits
from ewdesk.actions.payments.bank.returned_refunds import returned_refunds
from ewdesk.actions.payments.bank.returns import take_returns
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import Money
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.allocation import Incoming, receive
from ewdesk.domain.customers.entries import Entry, Kind, Ledger
from ewdesk.domain.customers.standing import EARLY_DAYS
from ewdesk.domain.payments.bank import Detail, Movement
from ewdesk.domain.payments.matching import Clue, Sign, sure_match, wished_claims
from ewdesk.domain.payments.statements import BankItem, BankPosting, BankState
from ewdesk.store.base.books import Books, batches
from ewdesk.store.customers import accounts
from ewdesk.store.payments import statements

# A clerk may have entered a transfer with a date so far from the bank's.
BY_HAND_DAYS = 3


class Share(Struct, frozen=True):
    """The part of a stored item that goes to these contracts. Its text names `documents`."""

    item: BankItem
    contract_ids: Sequence[int]
    amount: Money
    documents: Sequence[int | None] = ()


def book_shares(books: Books, shares: Sequence[Share]) -> None:
    for part in batches(shares, 1000):
        loaded = accounts.accrued(books, {key for share in part for key in share.contract_ids})
        booked = [(s.item, e) for s in part for e in _book(s, [loaded[k] for k in s.contract_ids])]
        ids = accounts.post(books, loaded.values())
        for item, entry in booked:
            key = entry.contract_id
            books.add(
                BankPosting(bank_item_id=item.id, entry_id=ids[key, entry.id], contract_id=key)
            )


def _book(share: Share, own: Sequence[Account]) -> list[Entry]:
    detail, day = share.item.detail, share.item.booked
    if share.amount < 0:
        text = "Rücklastschrift" if detail.returned else "Auszahlung oder Rückbuchung"
        entry = own[0].book(Kind.REFUND, -share.amount, Ledger.BANK, text, day=day)
        own[0].settle()
        return [entry]
    for account in own if "abschlag" in detail.text.casefold() else ():
        account.accrue(day + EARLY_DAYS * DAY)
    text = f"Überweisung von {detail.name}" if detail.name else "Überweisung"
    named = {a.contract_id: wished_claims(a, detail, share.documents) for a in own}
    return receive(
        own, Incoming(amount=share.amount, ledger=Ledger.BANK, text=text, day=day, named=named)
    )


class Booker:
    """Takes a statement's new movements: first our own runs, then transfers, then returns."""

    def __init__(self, books: Books) -> None:
        self.books, self.rules = books, books.rules
        self.items: list[BankItem] = []
        self.maybe_repeated: dict[int, date] = {}  # movements, and the day of their look-alike
        self._runs = OwnRuns(books, books.rules.utility)

    def book(self, movements: Sequence[tuple[int, Movement]]) -> None:
        singles: list[tuple[BankItem, bool]] = []
        for key, movement in movements:
            whole = Detail(amount=movement.amount, text=movement.text)
            if taken := self._runs.take_sum(movement, _item(key, movement, whole)):
                self._store(taken)
            else:
                singles += (
                    (_item(key, movement, detail), movement.reversal)
                    for detail in movement.details or [whole]
                )
        plain = [item for item, reversal in singles if not reversal and not item.detail.returned]
        refunds = returned_refunds(self.books, plain)
        own, others = self._runs.take_singles([i for n, i in enumerate(plain) if n not in refunds])
        for item in own:
            self._store(item)
        self.items += take_returns(
            self.books,
            [(self.books.add(plain[place]), refund) for place, refund in refunds.items()],
        )
        self._transfers(others)
        self._returns([item for item, _ in singles if item.detail.returned])
        for item, reversal in singles:
            if reversal and not item.detail.returned:
                self._store(replace(item, note="Die Bank hat eine Buchung storniert."))

    def _store(self, item: BankItem) -> BankItem:
        self.items.append(stored := self.books.add(item))
        return stored

    def _transfers(self, items: list[BankItem]) -> None:
        if not items:
            return
        lookup, shares = Clues(self.books, [item.detail for item in items]), []
        margin, days = BY_HAND_DAYS * DAY, [item.booked for item in items]
        by_hand = statements.entered_by_hand(self.books, min(days) - margin, max(days) + margin)
        for item in items:
            clues = lookup.of(item.detail)
            match = sure_match(item.detail, clues, lookup.owners) if item.amount > 0 else None
            if match is None:
                known = not item.amount or (item.iban in lookup.other_business and not clues)
                state = BankState.ASIDE if known else BankState.OPEN
                note = "Als anderes Geschäft bekannt" if known else _why_open(item, clues)
                self._store(replace(item, state=state, note=note))
                continue
            keys = sorted(match.contract_ids)
            entered = (day for key in keys for day in by_hand.get((key, item.amount), ()))
            if earlier := self.maybe_repeated.get(item.bank_movement_id):
                note = (
                    f"Ein früherer Auszug hat zum {german.day(earlier)} einen gleichen Umsatz. "
                    "Ist es dieselbe Zahlung, legen Sie den Umsatz beiseite."
                )
                self._store(replace(item, note=note))
            elif twin := next((day for day in entered if abs(day - item.booked) <= margin), None):
                note = (
                    f"Zum {german.day(twin)} wurde dieser Betrag schon von Hand gebucht. Ist es "
                    "dieselbe Zahlung, legen Sie den Umsatz beiseite."
                )
                self._store(replace(item, note=note))
            else:
                stored = self._store(replace(item, state=BankState.BOOKED, note=str(match)))
                shares.append(Share(stored, keys, item.amount, [c.document_id for c in clues]))
        book_shares(self.books, shares)

    def _returns(self, items: list[BankItem]) -> None:
        note = "Eine Rücklastschrift, zu der keine Lastschrift eindeutig passt."
        stored = [self.books.add(replace(item, note=note)) for item in items]
        taken = {i.id: i for i in take_returns(self.books, returned_debits(self.books, stored))}
        self.items += (taken.get(item.id, item) for item in stored)


def _why_open(item: BankItem, clues: Sequence[Clue]) -> str:
    if item.amount < 0:
        return "Eine Abbuchung, die zu keinem Lauf gehört."
    if sum(clue.sign is Sign.CONTRACT for clue in clues) > 1:
        return "Nennt mehrere Verträge. Bitte aufteilen oder einen wählen."
    if any(c.sign >= Sign.CUSTOMER for c in clues) and any(c.sign is Sign.IBAN for c in clues):
        return "Die Nummer und das Konto gehören zu verschiedenen Kunden. Ein Tippfehler?"
    return "Die Angaben sind nicht eindeutig." if clues else "Keine bekannte Nummer oder IBAN."


def _item(movement_id: int, movement: Movement, detail: Detail) -> BankItem:
    return BankItem(
        bank_movement_id=movement_id,
        booked=movement.booked,
        amount=detail.amount,
        iban=detail.iban,
        detail=detail,
    )
