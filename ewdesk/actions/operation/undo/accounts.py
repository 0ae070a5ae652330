"""What taking a step back does to each account, and the letter that says so where it must."""

from collections.abc import Collection, Iterator, Sequence
from sys import maxsize

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.customers import abschlag
from ewdesk.actions.customers.account import current_accounts, request_blocks
from ewdesk.actions.customers.charges import cancel_invoice, set_aside_all
from ewdesk.actions.letters import dispatch
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.operation.undo.scope import contracts_in, made_in, reopened_ends
from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO, Money, total
from ewdesk.domain.billing.draft import plan_change
from ewdesk.domain.customers.abschlag import Plan, latest_amount
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.entries import INTERNAL, SIDE_CLAIMS, Entry, Kind
from ewdesk.domain.customers.storno import cancel_costs, follow
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import Audience, DocumentKind, Effect, Series
from ewdesk.domain.letters.letter import Block, Bullets, Heading, Prose
from ewdesk.domain.letters.templates import Parts
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts
from ewdesk.store.letters import outbox
from ewdesk.store.operation.steps import Written

# These follow from the plans, or only move credit about.
_FOLLOWING = frozenset({Kind.ABSCHLAG, Kind.CARRIED, *INTERNAL})


class _News(Struct, frozen=True, kw_only=True):
    """What a Rücknahme has to say. `abschlag` is the one that is taken back."""

    needed: bool
    told: Sequence[Document]
    reversals: Sequence[Entry]
    abschlag: Money
    raised: Plan | None
    at_bank: Money  # a debit that is too high now


class Settling:
    """Withdraws a step's letters, reverses its postings and tells each customer who must know."""

    def __init__(self, books: Books, step: Written, reason: str) -> None:
        self.books, self.step, self.reason, self.desk = books, step, reason, Desk(books)
        self._ids = sorted(contracts_in(step))
        self._voided, self._plans = made_in(step, "contract"), made_in(step, "plan")
        self._last = outbox.last_letters(books, self._ids)
        letters = {d.id: d for d in books.by_id(Document, (d.id for d in step.documents)).values()}
        letters |= {d.id: d for d in books.find_in(Document, "contract_id", self._voided)}
        self._invoices = [d for d in letters.values() if d.series is Series.INVOICE]
        plain = [d for d in letters.values() if d.series is not Series.INVOICE]
        gone = dispatch.withdraw(books, plain)
        self._news: dict[int, _News] = {}
        self._told = [d for d in plain if d.id in gone and d.kind.audience is Audience.CUSTOMER]

    def settle(self) -> list[Document]:
        """Returns the Stornos that this takes."""
        loaded = current_accounts(self.books, self._ids, whole=True)
        stornos = [storno for pair in loaded.values() for storno in self._settle(*pair)]
        accounts.post(self.books, (account for _, account in loaded.values()))
        return stornos

    def tell(self, stornos: Sequence[Document]) -> Iterator[Document]:
        """Write the Rücknahmen, last of all. Each Storno that goes out refers to one."""
        out = self.books.find_in(Document, "id", [d.id for d in stornos], withdrawn=None)
        self.desk = Desk(self.books)  # others may have issued letters meanwhile
        referred = {storno.contract_id for storno in out}
        ids = [key for key, news in self._news.items() if news.needed or key in referred]
        for key, (supply, account) in current_accounts(self.books, ids).items():
            raised = self._news[key].raised
            after = replace(supply, plans=[*supply.plans, raised]) if raised else supply
            yield (letter := self._write(after, account, self._news[key]))
            if raised:
                self.books.add(replace(raised, document_id=letter.id))

    def _settle(self, supply: Supply, account: Account) -> Iterator[Document]:
        key, credit = supply.contract.id, account.credit
        standing = {e.document_id for e in account.in_force() if e.kind not in INTERNAL}
        for invoice in self._invoices:
            if invoice.contract_id == key and invoice.id in standing and not invoice.withdrawn:
                yield cancel_invoice(
                    self.desk, supply, account, invoice, self.reason, followed=True
                )
        told = [letter for letter in self._told if letter.contract_id == key]
        reversed_, at_bank = self._reverse(account), total(account.under_way.values())
        plans, raised = self._plans_without(supply, account, {letter.id for letter in told})
        reversed_ += (cost for cost, _ in follow(account, account.contract, plans, letter=None))
        replanned = plans != list(supply.plans)
        overdebited = replanned and bool(account.moved_debits) and account.credit > credit
        if account.credit and (key in self._voided or overdebited):
            set_aside_all(account)
        later = self._last.get(key, 0) > max((d.id for d in self.step.documents), default=maxsize)
        counted = later and bool(reversed_ or replanned) and key not in self._voided
        self._news[key] = _News(
            needed=bool(told or counted or overdebited or raised),
            told=told,
            reversals=reversed_,
            abschlag=latest_amount(supply.plans),
            raised=raised,
            at_bank=at_bank if overdebited else ZERO,
        )

    def _reverse(self, account: Account) -> list[Entry]:
        own = {entry.id for entry in self.step.entries}
        whole = account.contract_id in self._voided
        wrong = [
            entry
            for entry in account.in_force()
            if entry.kind not in _FOLLOWING
            and (entry.id in own or (whole and entry.kind in SIDE_CLAIMS))
        ]
        for entry in wrong:
            account.reverse(entry, f"Storno: {entry.text} ({self.reason})")
        costs = cancel_costs(account, {entry.id for entry in wrong}, letter=None)
        return [*wrong, *(cost for cost, _ in costs)]

    def _plans_without(
        self, supply: Supply, account: Account, told: Collection[int]
    ) -> tuple[list[Plan], Plan | None]:
        """The plans that hold, and a new one. A lower Abschlag that is out ends like any raise."""
        void = supply.contract.id in self._voided
        wrong = [plan for plan in supply.plans if void or plan.id in self._plans]
        earlier = latest_amount([plan for plan in supply.plans if plan not in wrong])
        stays = [p for p in wrong if p.document_id in told and p.amount < earlier]
        plans = [
            self.books.change(p, agreed=None, withdrawn=p.withdrawn or p not in stays)
            if p in wrong
            else p
            for p in supply.plans
        ]
        return plans, plan_change(supply, self.books.rules, account, earlier) if stays else None

    def _write(self, supply: Supply, account: Account, news: _News) -> Document:
        key, rules = supply.contract.id, self.books.rules
        lines = [dispatch.retraction(letter) for letter in news.told]
        lines += (f"Storniert: {e.text}, {german.euro(abs(e.amount))}." for e in news.reversals)
        schedule: list[Block] = []
        if key in self._voided:
            lines.append(
                "Aus diesem Vertrag schulden Sie uns nichts. Was Sie gezahlt haben, erstatten wir."
            )
        else:
            if key in reopened_ends(self.step):
                lines.append("Ihr Vertrag läuft weiter wie zuvor.")
            if any(letter.kind.effect & Effect.GIVES_NOTICE for letter in news.told):
                lines.append("Es bleibt bei Ihren bisherigen Preisen und Bedingungen.")
                if end := supply.contract.last_day:
                    lines.append(
                        f"Ihr Vertrag endet weiterhin am {german.day(end)}. Möchten Sie nun doch "
                        "bleiben, sagen Sie uns bitte Bescheid."
                    )
            if news.at_bank:
                lines.append(
                    f"Die Lastschrift über {german.euro(news.at_bank)} ist schon bei der Bank. "
                    f"Was zu viel ist, erstatten wir: {german.euro(account.credit)}."
                )
            amount = latest_amount(supply.plans)
            debited_again = any(change.subject == "mandate" for change in self.step.changes)
            if amount != news.abschlag or key in reopened_ends(self.step) or debited_again:
                coming = abschlag.coming(supply, rules, self.books.today)
                schedule = (
                    [
                        Heading("Ihre nächsten Abschläge"),
                        *abschlag.schedule_table(rules, coming[:4]),
                    ]
                    if coming
                    else []
                )
                lines.append(
                    f"Ihr Abschlag ist wieder {german.euro(amount)} im Monat; siehe unten."
                    if amount
                    else "Sie zahlen keine Abschläge."
                )
        if schedule and (mandate := supply.usable_mandate(self.books.today)):
            debit = (
                f"Wir buchen sie an diesen Tagen vom Konto {german.masked_iban(mandate.iban)} ab "
                f"(Mandat {mandate.reference}, Gläubiger-ID {rules.utility.creditor_id})."
            )
            schedule.append(Prose(debit))
        parts: Parts = {
            "folgen": [Bullets(tuple(lines))],
            "zahlung": request_blocks(account.request(), supply.contract.number),
            "plan": schedule,
        }
        return self.desk.write(DocumentKind.RUECKNAHME, supply, parts, grund=self.reason)
