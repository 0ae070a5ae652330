"""What a contract brings along: money, a Ratenplan, a deposit, a hold and a Wallbox.

Each can be given again. What is there already stays, or is corrected.
"""

from collections.abc import Iterator, Mapping
from datetime import date
from functools import cached_property
from math import ceil
from typing import Any

from ewdesk.actions.contracts.takeover.applications import balance_of
from ewdesk.actions.contracts.takeover.words import is_filled
from ewdesk.actions.letters import dispatch
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.payments.payment_import import PAID_SO_FAR, is_single_payment
from ewdesk.actions.wallbox import sales
from ewdesk.domain.base.dates import add_months
from ewdesk.domain.base.money import Money, total
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.entries import Entry, Kind, Ledger
from ewdesk.domain.customers.holds import STOPS, Ground, Hold
from ewdesk.domain.customers.ratenplan import MOST_RATES, PlanState, Ratenplan
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.dunning.securities import Security, SecurityForm
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Prose
from ewdesk.store.base.books import Books, batches
from ewdesk.store.customers import accounts
from ewdesk.store.customers.supplies import supplies_by_id

BALANCE = "Übernommener Saldo"
HOLD_MONTHS = 3
_COLUMNS = ("balance", "paid", "rate", "deposit", "held_until", "hold", "wallbox_sold")
Values = dict[str, Any]


class Belongings:
    def __init__(self, books: Books) -> None:
        self.books = books

    @cached_property
    def paper(self) -> int:
        """The document that stands for the old system's letters."""
        text = (
            "Ratenpläne, Sicherheiten und Mahnungen mit diesem Beleg stammen aus dem alten System."
        )
        paper = Desk(self.books).issue_list(
            DocumentKind.BERICHT, "Beleg zur Übernahme", [Prose(text)]
        )
        dispatch.post(self.books, [paper], self.books.today)
        return paper.id

    def enter(self, rows: Mapping[int, tuple[int, Values]]) -> Iterator[Problem]:
        """`rows` has each contract's row number and values."""
        wanted = [key for key, (_, values) in rows.items() if values.keys() & _COLUMNS]
        for part in batches(wanted, 500):
            supplies, rated = supplies_by_id(self.books, part, metering=False), {}
            loaded = accounts.load_accounts(self.books, part, whole=True, supplies=supplies)
            for supply in supplies:
                account = loaded[key := supply.contract.id]
                number, values = rows[key]
                try:
                    self._enter(supply, account, values)
                    if values.get("rate") and not account.ratenplan:
                        rated[key] = _rates(account, values["rate"], values["next_rate"])
                except Refused as refusal:
                    yield Problem(str(refusal), row=number)
            ids = accounts.post(self.books, loaded.values())
            for key, (claims, rates) in rated.items():
                plan = Ratenplan(
                    contract_id=key,
                    day=self.books.today,
                    state=PlanState.RUNNING,
                    abwendung=False,
                    claims={ids[key, claim]: part for claim, part in claims.items()},
                    rates=rates,
                    collect=False,
                    document_id=self.paper,
                )
                self.books.add(plan)

    def _enter(self, supply: Supply, account: Account, values: Values) -> None:
        if "balance" in values:
            _set_balance(account, balance_of(values))
        if "paid" in values:
            _set_paid(account, values["paid"])
        if "deposit" in values:
            self._deposit(account, values["deposit"], values.get("deposit_since", account.today))
        end = values.get("held_until", add_months(account.today, HOLD_MONTHS))
        held = any(hold.holds_on(end) for hold in supply.holds)
        if (
            ("held_until" in values or is_filled(values, "hold"))
            and end >= account.today
            and not held
        ):
            hold = Hold(
                contract_id=account.contract_id,
                ground=Ground.OTHER,
                stops=STOPS[Ground.DISPUTED],
                note=f"übernommen: {values['hold']}"
                if len(values.get("hold", "")) > 2
                else "übernommen",
                author=self.books.author,
                start=account.today,
                end=end,
            )
            self.books.add(hold)
        if "wallbox_sold" in values:
            sales.take_over(self.books, supply, values["wallbox_sold"])

    def _deposit(self, account: Account, amount: Money, since: date) -> None:
        if known := self.books.latest(Security, contract_id=account.contract_id, ended=None):
            if known.held != amount:
                raise Refused("Es gibt schon eine andere Sicherheit. Bitte beim Kunden ändern.")
        elif amount:
            self._keep_deposit(account, amount, since)

    def _keep_deposit(self, account: Account, amount: Money, since: date) -> None:
        money = account.book(Kind.CARRIED, -amount, Ledger.OPENING, "Übernommene Sicherheit")
        kept = account.book(Kind.TRANSFER, amount, Ledger.DEPOSITS, "Als Sicherheit verwahrt")
        account.allocate(money, kept)
        security = Security(
            contract_id=account.contract_id,
            form=SecurityForm.CASH,
            start=since,
            amount=amount,
            reason="Aus dem alten System übernommen",
            moves=((since, amount),),
            document_id=self.paper,
        )
        self.books.add(security)


def _standing(account: Account, text: str) -> list[Entry]:
    return [entry for entry in account.in_force() if entry.text == text]


def _replaced(account: Account, text: str, amount: Money) -> bool:
    """Reverse what an earlier file gave, unless that was the same."""
    earlier = _standing(account, text)
    if total(entry.amount for entry in earlier) == amount:
        return False
    for entry in earlier:
        account.reverse(entry, f"Storno: {text}")
    return bool(amount)


def _set_balance(account: Account, amount: Money) -> None:
    items = [entry for entry in account.in_force(Kind.OPENING) if entry.text != BALANCE]
    if items and total(entry.amount for entry in items) != amount:
        raise Refused("Der Saldo ist schon in offene Posten aufgelöst. Bitte diese berichtigen.")
    if not items and _replaced(account, BALANCE, amount):
        day = min(account.contract.billed_until, account.today)
        account.book(Kind.OPENING, amount, Ledger.OPENING, BALANCE, day=day)


def _set_paid(account: Account, amount: Money) -> None:
    """It pays the Abschläge, and not an older balance."""
    if amount and any(map(is_single_payment, account.in_force())):
        raise Refused(
            "Es sind schon einzelne Zahlungen übernommen. Bitte „Gezahlte Abschläge“ leeren."
        )
    if _replaced(account, PAID_SO_FAR, -amount):
        for entry in account.expected(account.today):
            account.post(entry)
        money = account.book(Kind.PAYMENT, -amount, Ledger.BANK, PAID_SO_FAR)
        for abschlag in account.unbilled():
            account.allocate(money, abschlag)
        account.settle()


def _rates(
    account: Account, rate: Money, first: date
) -> tuple[dict[int, Money], tuple[tuple[date, Money], ...]]:
    claims = {
        e.id: rest for e in account.in_force(Kind.OPENING) if (rest := account.open[e.id]) > 0
    }
    amount, calendar = total(claims.values()), account.facts.calendar
    if not 0 < (count := ceil(amount / rate)) <= MOST_RATES:
        raise Refused(
            f"Zur Rate gehört ein offener Saldo, der sich in 1 bis {MOST_RATES} Raten zahlen lässt."
        )
    return claims, tuple(
        (calendar.on_or_after(add_months(first, n)), min(rate, amount - n * rate))
        for n in range(count)
    )
