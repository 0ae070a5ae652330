"""Booking a statement's entries, as far as they are sure."""

from collections.abc import Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.account import current_accounts
from ewdesk.actions.bank.clues import Clues
from ewdesk.actions.bank.returns import book_return, returned_payments
from ewdesk.actions.letters import Desk
from ewdesk.actions.sepa_runs import settle
from ewdesk.domain.account import Kind, Ledger
from ewdesk.domain.bank import Detail, Movement
from ewdesk.domain.dates import DAY
from ewdesk.domain.matching import sure_match, wished_claims
from ewdesk.domain.money import Money
from ewdesk.domain.returns import return_reason
from ewdesk.domain.sepa import Direction, SepaPayment, SepaRun, State
from ewdesk.domain.statements import BankItem, BankPosting, BankState
from ewdesk.domain.supply import Rules
from ewdesk.store import accounts, tables
from ewdesk.store.books import Books, batches

# A bank books a run from a day before its due day to about a week after it.
EARLY_DAYS, LATE_DAYS = 1, 10
# An Abschlag that is transferred so many days early is still meant for that Abschlag.
AHEAD_DAYS = 10


class Share(Struct, frozen=True):
    """So much of a stored item goes to a contract. `documents` are those that its text names."""

    item: BankItem
    contract_id: int
    amount: Money
    documents: Sequence[int | None] = ()


def book_shares(books: Books, rules: Rules, shares: Sequence[Share]) -> None:
    for part in batches(shares, 1000):
        loaded, entries = (
            current_accounts(books, rules, list({share.contract_id for share in part})),
            [],
        )
        for share in part:
            (supply, account), detail, day = (
                loaded[share.contract_id],
                share.item.detail,
                share.item.booked,
            )
            if share.amount > 0:
                if "abschlag" in detail.text.casefold():
                    supply.accrue(account, rules, day + AHEAD_DAYS * DAY)
                text = f"Überweisung von {detail.name}" if detail.name else "Überweisung"
                entries.append(
                    account.receive(
                        share.amount,
                        Ledger.BANK,
                        text,
                        day,
                        wished_claims(account, detail, share.documents),
                    )
                )
            else:
                text = "Rücklastschrift" if detail.returned else "Auszahlung oder Rückbuchung"
                entries.append(account.book(Kind.REFUND, -share.amount, Ledger.BANK, text, day=day))
                account.settle()
        ids = accounts.post(books, (account for _, account in loaded.values()))
        for share, entry in zip(part, entries, strict=True):
            books.add(
                BankPosting(
                    bank_item_id=share.item.id,
                    entry_id=ids[share.contract_id, entry.id],
                    contract_id=share.contract_id,
                )
            )


def confirm_run(books: Books, run: SepaRun, item: BankItem) -> BankItem:
    settle(books, books.find(SepaPayment, sepa_run_id=run.id), item.booked)
    books.change(books.get(SepaRun, run.id), confirmed=True)
    return replace(item, state=BankState.BOOKED, sepa_run_id=run.id, note=f"Lauf {run.reference}")


def signed_total(run: SepaRun) -> Money:
    return run.total if run.direction is Direction.DEBIT else -run.total


def awaited_runs(books: Books) -> list[SepaRun]:
    return books.find(SepaRun, tables.sepa_run.c.state != State.WITHDRAWN, confirmed=False)


def post_return(desk: Desk, item: BankItem, payment: SepaPayment) -> None:
    for entry_id in book_return(desk, payment, item.detail, item.booked)[0]:
        desk.books.add(
            BankPosting(bank_item_id=item.id, entry_id=entry_id, contract_id=payment.contract_id)
        )


def as_return(item: BankItem, payment: SepaPayment) -> BankItem:
    note = f"Rücklastschrift: {return_reason(item.detail.return_code).text}"
    return replace(item, state=BankState.BOOKED, sepa_payment_id=payment.id, note=note)


class Booker:
    """Takes a statement's new movements: first our own runs, then transfers, then returns."""

    def __init__(self, books: Books, rules: Rules) -> None:
        self.books, self.rules = books, rules
        self.items: list[BankItem] = []
        self._runs = awaited_runs(books)

    def book(self, movements: Sequence[tuple[int, Movement]]) -> None:
        singles: list[tuple[BankItem, bool]] = []
        for key, movement in movements:
            whole = Detail(amount=movement.amount, text=movement.text)
            if run := self._run_of(movement):
                self._runs.remove(run)
                self._store(confirm_run(self.books, run, _item(key, movement, whole)))
            else:
                singles += (
                    (_item(key, movement, detail), movement.reversal)
                    for detail in movement.details or [whole]
                )
        self._transfers(
            self._own_payments(
                [item for item, reversal in singles if not reversal and not item.detail.returned]
            )
        )
        desk = None
        for item, reversal in singles:
            if item.detail.returned:
                self._return(desk := desk or Desk(self.books, self.rules), item)
            elif reversal:
                self._store(replace(item, note="Die Bank hat eine Buchung storniert."))

    def _store(self, item: BankItem) -> BankItem:
        self.items.append(stored := self.books.add(item))
        return stored

    def _run_of(self, movement: Movement) -> SepaRun | None:
        """By reference, else by sum, count and date."""
        if movement.reversal or any(detail.returned for detail in movement.details):
            return None
        alike = [run for run in self._runs if signed_total(run) == movement.amount]
        words = " ".join(
            [*movement.batch, movement.text, *(d.end_to_end for d in movement.details[:1])]
            if alike
            else []
        ).upper()
        if named := [run for run in alike if run.reference in words]:
            return named[0]
        anonymous = not any(detail.iban for detail in movement.details)
        fitting = [
            run
            for run in alike
            if (movement.collective or anonymous)
            and movement.count in (None, run.count)
            and run.due - EARLY_DAYS * DAY <= movement.booked <= run.due + LATE_DAYS * DAY
        ]
        return min(fitting, key=lambda run: abs(movement.booked - run.due), default=None)

    def _own_payments(self, items: list[BankItem]) -> list[BankItem]:
        """Some banks book a run's debits one by one. The result are the other items."""
        books = self.books
        named = {
            p.end_to_end: p
            for p in books.find_in(
                SepaPayment, "end_to_end", (i.detail.end_to_end.upper() for i in items)
            )
        }
        seen = {
            item.sepa_payment_id
            for item in books.find_in(BankItem, "sepa_payment_id", (p.id for p in named.values()))
        }
        runs = books.by_id(SepaRun, (payment.sepa_run_id for payment in named.values())) | {
            run.id: run for run in self._runs
        }
        by_account: dict[tuple[str, Money], list[SepaPayment]] = {}
        if any(item.detail.mandate or item.amount < 0 for item in items):
            for payment in books.find_in(
                SepaPayment,
                "sepa_run_id",
                (run.id for run in self._runs),
                tables.sepa_payment.c.state == State.EXPORTED,
            ):
                by_account.setdefault((payment.iban, payment.amount), []).append(payment)
        others: list[BankItem] = []
        done: dict[date, list[SepaPayment]] = {}
        for item in items:
            found = [named[key]] if (key := item.detail.end_to_end.upper()) in named else []
            if not found and (item.detail.mandate or item.amount < 0):
                found = [
                    p for p in by_account.get((item.iban, abs(item.amount)), ()) if p.id not in seen
                ]
            own = next(
                (
                    p
                    for p in found
                    if p.amount == abs(item.amount)
                    and (signed_total(runs[p.sepa_run_id]) > 0) == (item.amount > 0)
                ),
                None,
            )
            if own and own.state is not State.WITHDRAWN and own.id not in seen:
                seen.add(own.id)
                done.setdefault(item.booked, []).append(own)
                self._store(
                    replace(
                        item,
                        state=BankState.BOOKED,
                        sepa_payment_id=own.id,
                        note=f"Lauf {runs[own.sepa_run_id].reference}",
                    )
                )
            elif found:
                self._store(
                    replace(
                        item,
                        note=(
                            "Nennt eine eigene Zahlung, die anders, schon einmal oder gar nicht "
                            "erwartet war."
                        ),
                    )
                )
            else:
                others.append(item)
        for day, payments in done.items():
            settle(books, payments, day)
        return others

    def _transfers(self, items: list[BankItem]) -> None:
        lookup, shares = Clues(self.books, [item.detail for item in items]), []
        for item in items:
            clues = lookup.of(item.detail)
            match = sure_match(item.detail, clues) if item.amount > 0 else None
            if match:
                stored = self._store(replace(item, state=BankState.BOOKED, note=str(match)))
                shares.append(
                    Share(
                        stored,
                        min(match.contract_ids),
                        item.amount,
                        [clue.document_id for clue in clues],
                    )
                )
            elif not item.amount or (item.iban in lookup.other_business and not clues):
                self._store(
                    replace(item, state=BankState.ASIDE, note="Als anderes Geschäft bekannt")
                )
            elif item.amount < 0:
                self._store(replace(item, note="Eine Abbuchung, die zu keinem Lauf gehört."))
            else:
                self._store(
                    replace(
                        item,
                        note="Die Angaben sind nicht eindeutig."
                        if clues
                        else "Keine bekannte Nummer oder IBAN.",
                    )
                )
        book_shares(self.books, self.rules, shares)

    def _return(self, desk: Desk, item: BankItem) -> None:
        found = returned_payments(self.books, item.detail, item.booked)
        if len({payment.contract_id for payment in found}) == 1:
            post_return(desk, self._store(as_return(item, found[0])), found[0])
        else:
            self._store(
                replace(
                    item,
                    note="Eine Rücklastschrift, zu der keine offene Lastschrift eindeutig passt.",
                )
            )


def _item(movement_id: int, movement: Movement, detail: Detail) -> BankItem:
    return BankItem(
        bank_movement_id=movement_id,
        booked=movement.booked,
        amount=detail.amount,
        iban=detail.iban,
        detail=detail,
    )
