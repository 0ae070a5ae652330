"""Recognising our own debits and refunds in a statement, as one sum or one by one."""

import re
from collections.abc import Sequence
from datetime import date

from msgspec.structs import replace

from ewdesk.actions.payments.bank.clues import Clues
from ewdesk.actions.payments.sepa_runs import settle
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import Money, total
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.payments.bank import Detail, Movement
from ewdesk.domain.payments.sepa import Direction, SepaPayment, SepaRun, State
from ewdesk.domain.payments.statements import BankItem, BankState
from ewdesk.domain.utility.utility import Utility
from ewdesk.store.base.books import Books

# A bank books a run from a day before its due day to about a week after it.
EARLY_DAYS, LATE_DAYS = 1, 10
_OWN_TEXT = re.compile(r"Strom (\S+): ")
_UNEXPECTED = "Nennt eine eigene Zahlung, die anders, schon einmal oder gar nicht erwartet war."


def confirm_run(books: Books, run: SepaRun, item: BankItem) -> BankItem:
    settle(books, books.find(SepaPayment, sepa_run_id=run.id), item.booked)
    books.change(books.get(SepaRun, run.id), confirmed=True)
    return replace(item, state=BankState.BOOKED, sepa_run_id=run.id, note=f"Lauf {run.reference}")


def signed_total(run: SepaRun) -> Money:
    return run.total if run.direction is Direction.DEBIT else -run.total


def has_sum(books: Books, run: SepaRun, amount: Money) -> bool:
    """Whether this is the run's sum, whole or less what the bank has refused."""
    whole = signed_total(run)
    if amount == whole or not 0 < amount / whole < 1:
        return amount == whole
    refused = books.find(SepaPayment, sepa_run_id=run.id, state=State.RETURNED)
    return abs(whole - amount) == total(payment.amount for payment in refused)


def awaited_runs(books: Books) -> list[SepaRun]:
    return [run for run in books.find(SepaRun, confirmed=False) if run.state is not State.WITHDRAWN]


def _in_time(run: SepaRun, booked: date) -> bool:
    return run.due - EARLY_DAYS * DAY <= booked <= run.due + LATE_DAYS * DAY


class OwnRuns:
    def __init__(self, books: Books, utility: Utility) -> None:
        self._books, self._utility = books, utility
        self._runs = {run.id: run for run in books.find(SepaRun)}
        self._awaited = awaited_runs(books)

    def take_sum(self, movement: Movement, item: BankItem) -> BankItem | None:
        """The item as it is to be stored, if the movement is about a whole run."""
        if movement.reversal or any(detail.returned for detail in movement.details):
            return None
        alike = [run for run in self._awaited if has_sum(self._books, run, movement.amount)]
        references = (detail.end_to_end for detail in movement.details[:1])
        words = " ".join([*movement.batch, movement.text, *references]).upper()
        named = next((run for run in self._runs.values() if run.reference in words), None)
        if named and named not in alike:
            return None if movement.details else replace(item, note=_mismatch(named, item))
        fitting = [named] if named else [run for run in alike if self._fits(run, movement)]
        if not fitting:
            return None
        run = min(fitting, key=lambda run: abs(movement.booked - run.due))
        self._awaited.remove(run)
        return confirm_run(self._books, run, item)

    def _fits(self, run: SepaRun, movement: Movement) -> bool:
        """Whether count and date fit. A customer's transfer may happen to have the run's sum."""
        whole = signed_total(run) == movement.amount
        if (whole and movement.count not in (None, run.count)) or not _in_time(
            run, movement.booked
        ):
            return False
        if movement.collective:
            named = {detail.iban for detail in movement.details} - {"", self._utility.iban}
            return not named or named <= {
                payment.iban for payment in self._books.find(SepaPayment, sepa_run_id=run.id)
            }
        return all(map(self._is_nobodys, movement.details))

    def _is_nobodys(self, detail: Detail) -> bool:
        return (
            detail.iban in ("", self._utility.iban)
            and german.folded(detail.name) in german.folded(self._utility.name)
            and not Clues(self._books, [detail]).of(detail)
        )

    def take_singles(self, items: Sequence[BankItem]) -> tuple[list[BankItem], list[BankItem]]:
        """Split items into those of a run's payments, as they are to be stored, and others."""
        candidates = self._candidates(items)
        ids = {payment.id for found in candidates for payment in found}
        seen = {
            item.sepa_payment_id
            for item in self._books.find_in(BankItem, "sepa_payment_id", ids)
            if not item.detail.returned
        }
        own, others = [], []
        done: dict[date, list[SepaPayment]] = {}
        for item, found in zip(items, candidates, strict=True):
            expected = (
                payment
                for payment in found
                if self._signed(payment) == item.amount
                and payment.state is not State.WITHDRAWN
                and payment.id not in seen
            )
            if payment := next(expected, None):
                seen.add(payment.id)
                done.setdefault(item.booked, []).append(payment)
                note = f"Lauf {self._runs[payment.sepa_run_id].reference}"
                own.append(
                    replace(item, state=BankState.BOOKED, sepa_payment_id=payment.id, note=note)
                )
            elif found:
                own.append(replace(item, note=_UNEXPECTED))
            else:
                others.append(item)
        for day, payments in done.items():
            settle(self._books, payments, day)
        return own, others

    def _signed(self, payment: SepaPayment) -> Money:
        debit = self._runs[payment.sepa_run_id].direction is Direction.DEBIT
        return payment.at_the_bank if debit else -payment.amount

    def _candidates(self, items: Sequence[BankItem]) -> list[list[SepaPayment]]:
        """Each item's own payments: by reference, else by amount, date, and text or mandate."""
        books, references = self._books, [item.detail.end_to_end.upper() for item in items]
        named = {p.end_to_end: p for p in books.find_in(SepaPayment, "end_to_end", references)}
        keys = [
            "" if reference in named else _payee(item)
            for item, reference in zip(items, references, strict=True)
        ]
        days = {item.booked for item, key in zip(items, keys, strict=True) if key}
        runs = [run.id for run in self._runs.values() if any(_in_time(run, day) for day in days)]
        recent = books.find_in(SepaPayment, "sepa_run_id", runs)
        contracts = books.by_id(Contract, (payment.contract_id for payment in recent))
        alike: dict[tuple[str, Money], list[SepaPayment]] = {}
        for payment in recent:
            for key in (payment.iban, contracts[payment.contract_id].number):
                alike.setdefault((key, self._signed(payment)), []).append(payment)
        return [
            [named[reference]]
            if reference in named
            else [
                payment
                for payment in alike.get((key, item.amount), ())
                if item.iban in ("", payment.iban)
                and _in_time(self._runs[payment.sepa_run_id], item.booked)
            ]
            for item, reference, key in zip(items, references, keys, strict=True)
        ]


def _payee(item: BankItem) -> str:
    """The contract or account that tells which of our payments it is; empty for a transfer."""
    if own := _OWN_TEXT.match(item.detail.text):
        return own[1]
    return item.iban if item.detail.mandate or item.amount < 0 else ""


def _mismatch(run: SepaRun, item: BankItem) -> str:
    if run.state is State.WITHDRAWN:
        return (
            f"Die Bank hat den zurückgezogenen Lauf {run.reference} ausgeführt. Bitte sofort "
            "klären, damit das Geld nicht zweimal fließt."
        )
    if signed_total(run) == item.amount:
        return f"Lauf {run.reference} stand schon einmal auf einem Auszug."
    return (
        f"Nennt den Lauf {run.reference}, der aber auf {german.euro(run.total)} lautet. Hat die "
        "Bank Zahlungen abgewiesen, erfassen Sie diese zuerst als Rückgabe."
    )
