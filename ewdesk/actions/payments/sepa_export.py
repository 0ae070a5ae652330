"""Recording a debit or refund run, with its file and its Begleitzettel."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Batches, in_batches
from ewdesk.actions.base.runs import Approval, Outcome, Remark, Run
from ewdesk.actions.customers.account import current_accounts
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.letters.outbox import prepare_folder
from ewdesk.actions.payments.bank.clues import UnclearPayments
from ewdesk.actions.payments.readiness import not_ready
from ewdesk.actions.payments.sepa_draft import (
    BankOrder,
    BankSheet,
    before_debit,
    debit_order,
    file_item,
    refund_order,
)
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import Money, total
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.base.runs import RunKind
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.entries import Kind, Ledger
from ewdesk.domain.customers.mandates import PRE_NOTIFICATION_DAYS
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Blanks, Block, Facts, Grid
from ewdesk.domain.payments.bank import SepaOrder
from ewdesk.domain.payments.sepa import Cover, Direction, SepaPayment, SepaRun, State, execution_day
from ewdesk.formats.base.files import write_file
from ewdesk.formats.payments.sepa import write_debits, write_transfers
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts
from ewdesk.store.payments import sepa


@dataclass
class BankRun(Run[BankOrder, Account]):
    """Debits or refunds on the `wanted` day, or the bank's next one, with a file at `path`."""

    batch = 1000
    direction: Direction
    wanted: date
    path: Path = Path()

    def __post_init__(self) -> None:
        self.debit, self._unclear = self.direction is Direction.DEBIT, UnclearPayments()
        self.kind = RunKind.DEBITS if self.debit else RunKind.REFUNDS

    def check(self, books: Books) -> list[str]:
        due, warnings = execution_day(self.wanted, books.today), []
        if due != self.wanted:
            days = german.day(self.wanted), german.day(due)
            warnings.append(f"Der {days[0]} ist kein Bankarbeitstag. Ausgeführt wird am {days[1]}.")
        if due > books.today + PRE_NOTIFICATION_DAYS * DAY:
            warnings.append(
                "Viele Banken nehmen eine Datei höchstens 14 Tage vor der Ausführung an."
            )
        return [*warnings, *not_ready(books), *(before_debit(books) if self.debit else ())]

    def candidates(self, books: Books) -> list[int]:
        return sepa.debit_candidates(books) if self.debit else list(sepa.credits_to_pay_out(books))

    def work_out(self, books: Books, keys: Sequence[int], sheet: BankSheet) -> None:
        due = execution_day(self.wanted, books.today)
        unclear = self._unclear.by_contract(books) if self.debit else {}
        loaded = current_accounts(books, keys, until=due if self.debit else None)
        for key, (supply, account) in loaded.items():
            with sheet.holding(supply.heading):
                if found := (
                    debit_order(supply, account, due, sheet)
                    if self.debit
                    else refund_order(supply, account, due)
                ):
                    order, wait = found[0], found[1] or unclear.get(key)
                    shown = order.amount, order.text, order.mandate.iban, order.mandate.reference
                    sheet.propose(supply.heading, order, account, shown=shown, wait=wait)

    def record(self, books: Books, sheet: BankSheet) -> None:
        """Post the accounts. The rows then name stored entries: a debit's claims, or the refund."""
        orders, due = [row.figures for row in sheet.rows], execution_day(self.wanted, books.today)
        if not self.debit:
            orders = [_book_refund(*each, due) for each in zip(orders, sheet.work, strict=True)]
        ids = accounts.post(books, sheet.work)
        for index, order in enumerate(orders):
            parts = {ids[order.contract_id, key]: amount for key, amount in order.parts.items()}
            sheet.rows[index] = replace(sheet.rows[index], figures=replace(order, parts=parts))

    def carry_out(
        self, office: Office, parts: Batches[int], approval: Approval, outcome: Outcome[BankOrder]
    ) -> None:
        """Issue all in one transaction, which keeps the file too, to be saved again."""
        prepare_folder(self.path.parent)
        if self.path.is_dir():
            raise Refused(f"{self.path} ist ein Ordner. Bitte einen Dateinamen angeben.")
        with office.transaction(self.kind.label) as books, self.on_record(books, outcome):
            for part in in_batches(parts.items, self.batch, parts.progress):
                self.record(books, sheet := self.sheet(books, part, approval))
                outcome.add(sheet)
            if not (orders := [row.figures for row in outcome.rows]):
                return
            due = execution_day(self.wanted, books.today)
            run, content = _record(books, self.direction, due, orders)
        try:
            write_file(self.path, content)
        except Refused as refusal:
            text = (
                f"Lauf {run.reference} ist gebucht, aber seine Datei fehlt noch: {refusal} "
                "Speichern Sie sie unter Zahlungen › Läufe erneut."
            )
            outcome.held.append(Remark(orders[0].contract_id, "", Problem(text)))


def _book_refund(order: BankOrder, account: Account, due: date) -> BankOrder:
    text = f"Erstattung auf {german.masked_iban(order.mandate.iban)}"
    refund = account.book(Kind.REFUND, order.amount, Ledger.BANK, text, day=due)
    for key in order.parts:
        account.allocate(account.entries[key], refund)
    return replace(order, parts={refund.id: order.amount})


def _record(
    books: Books, direction: Direction, due: date, orders: Sequence[BankOrder]
) -> tuple[SepaRun, bytes]:
    groups: dict[object, list[BankOrder]] = defaultdict(list)
    for order in orders:
        groups[order.mandate if order.collective else order.contract_id].append(order)
    sent = [_as_one(group) for group in groups.values()]
    debit, file = direction is Direction.DEBIT, _file(books, direction, due, sent)
    content = write_debits(file) if debit else write_transfers(file)
    amount = total(item.amount for item in file.items)
    title = f"Begleitzettel: {direction.label} zum {german.day(due)}"
    sheet = Desk(books).issue_list(
        DocumentKind.BEGLEITZETTEL, title, _sheet(file, sent, amount), amount
    )
    run = books.add(
        SepaRun(
            direction=direction,
            reference=file.reference,
            day=books.today,
            due=due,
            count=len(sent),
            creditor_name=file.name,
            creditor_number=file.creditor_id,
            total=amount,
            document_id=sheet.id,
        )
    )
    sepa.keep_file(books, run.id, content)
    for (first, *others), item in zip(groups.values(), file.items, strict=True):
        lead = _add_payment(
            books, run, first, item.end_to_end, whole=item.amount if others else None
        )
        for place, order in enumerate(others, 2):
            _add_payment(books, run, order, f"{item.end_to_end}/{place}", lead_id=lead)
    used = {order.mandate for order in orders} if debit else ()
    books.save_all(
        (m, replace(m, last_collection=max(due, m.last_collection or due))) for m in used
    )
    return run, content


def _as_one(orders: Sequence[BankOrder]) -> BankOrder:
    if len(orders) == 1:
        return orders[0]
    text = (
        f"Sammellastschrift für {len(orders)} Verträge, mit "
        f"{', '.join(o.contract for o in orders[1:])}"
    )
    return replace(orders[0], text=text, parts={k: v for o in orders for k, v in o.parts.items()})


def _file(books: Books, direction: Direction, due: date, orders: Sequence[BankOrder]) -> SepaOrder:
    utility, now = books.rules.utility, datetime.now().astimezone().replace(microsecond=0)
    prefix = "LS" if direction is Direction.DEBIT else "ER"
    # The time keeps references unique even after an older backup was restored.
    reference = f"{prefix}{books.next_id(SepaRun)}-{now:%y%m%d%H%M%S}"
    debit, creditor = direction is Direction.DEBIT, (utility.name, utility.creditor_id)
    former: dict[date | None, tuple[str, str] | None] = {
        run.due: None if (then := (run.creditor_name, run.creditor_number)) == creditor else then
        for run in books.find(SepaRun, direction=Direction.DEBIT)
        if run.creditor_number and run.state is not State.WITHDRAWN
    }
    items = tuple(
        replace(
            file_item(f"{reference}-{place}", order),
            former_creditor=former.get(order.mandate.last_collection),
        )
        for place, order in enumerate(orders, 1)
    )
    return SepaOrder(
        reference=reference,
        created=now,
        due=due,
        name=utility.name if debit else utility.payee,
        iban=utility.iban,
        creditor_id=utility.creditor_id,
        items=items,
    )


def _sheet(file: SepaOrder, orders: Sequence[BankOrder], amount: Money) -> list[Block]:
    facts = (
        ("Referenz", file.reference),
        ("Ausführung am", german.day(file.due)),
        ("Konto", german.iban(file.iban)),
        ("Anzahl", german.number(len(orders))),
        ("Summe", german.euro(amount)),
    )
    rows = tuple(
        (o.contract, o.mandate.holder, german.iban(o.mandate.iban), german.euro(o.amount))
        for o in orders
    )
    return [
        Facts(facts),
        Blanks((("Freigegeben von, am", ""),)),
        Grid(("Vertrag", "Kontoinhaber", "IBAN", "Betrag"), rows, "lllr"),
    ]


def _add_payment(books: Books, run: SepaRun, order: BankOrder, reference: str, **share: Any) -> int:
    """Store an order's payment. A debit covers its claims until the bank carries it out."""
    debit, key = run.direction is Direction.DEBIT, order.contract_id
    payment = books.add(
        SepaPayment(
            sepa_run_id=run.id,
            contract_id=key,
            mandate_id=order.mandate.id,
            end_to_end=reference,
            amount=order.amount,
            iban=order.mandate.iban,
            entry_id=None if debit else next(iter(order.parts)),
            used_before=order.mandate.last_collection,
            **share,
        )
    )
    for claim, part in order.parts.items() if debit else ():
        books.add(Cover(sepa_payment_id=payment.id, contract_id=key, entry_id=claim, amount=part))
    return payment.id
