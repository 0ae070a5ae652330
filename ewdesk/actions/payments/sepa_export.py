"""Recording a debit or refund run, with its file and its Begleitzettel."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from pathlib import Path

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, silently
from ewdesk.actions.base.runs import Outcome, Remark
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.letters.outbox import prepare_folder
from ewdesk.actions.payments.sepa_draft import Order, begin_run, due_orders, file_item
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money, total
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.customers.account import Account, Kind, Ledger
from ewdesk.domain.customers.supply import Rules
from ewdesk.domain.letters.letter import Blanks, Block, Facts, Grid
from ewdesk.domain.payments.bank import SepaItem, SepaOrder
from ewdesk.domain.payments.sepa import DIRECTIONS, Cover, Direction, SepaPayment, SepaRun
from ewdesk.formats.base.files import write_file
from ewdesk.formats.payments.sepa import write_debits, write_transfers
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts
from ewdesk.store.customers.supplies import load_rules
from ewdesk.store.payments import sepa


def export_orders(
    office: Office,
    direction: Direction,
    wanted: date,
    path: Path,
    approved: Mapping[int, Money] | None = None,
    progress: Progress = silently,
) -> Outcome[Order]:
    """The run is recorded with its file before that is written, so it can always be saved again."""
    prepare_folder(path.parent)
    if path.is_dir():
        raise Refused(f"{path} ist ein Ordner. Bitte einen Dateinamen angeben.")
    with office.transaction(DIRECTIONS[direction]) as books:
        rules, (due, outcome) = load_rules(books), begin_run(books, wanted)
        for found in due_orders(books, rules, direction, due, approved, outcome, progress):
            outcome.rows += _post(books, direction, due, found)
        if not outcome.rows:
            return outcome
        run, content = _record(books, rules, direction, due, outcome.rows)
    outcome.run = run.id
    try:
        write_file(path, content)
    except Refused as refusal:
        text = (
            f"Lauf {run.reference} ist gebucht, aber seine Datei fehlt noch: {refusal} Speichern "
            "Sie sie unter Zahlungen › Läufe erneut."
        )
        outcome.held.append(Remark(outcome.rows[0].contract_id, "", Problem(text)))
    return outcome


def _post(
    books: Books, direction: Direction, due: date, found: Sequence[tuple[Order, Account]]
) -> list[Order]:
    """The orders, with their stored entries: a debit's claims, or a refund's own one."""
    orders = []
    for order, account in found:
        if direction is Direction.REFUND:
            text = f"Erstattung auf {german.masked_iban(order.mandate.iban)}"
            refund = account.book(Kind.REFUND, order.amount, Ledger.BANK, text, day=due)
            for key in order.parts:
                account.allocate(account.entries[key], refund)
            order = replace(order, parts={refund.id: order.amount})
        orders.append(order)
    ids = accounts.post(books, (account for _, account in found))
    return [
        replace(o, parts={ids[o.contract_id, key]: amount for key, amount in o.parts.items()})
        for o in orders
    ]


def _record(
    books: Books, rules: Rules, direction: Direction, due: date, orders: Sequence[Order]
) -> tuple[SepaRun, bytes]:
    debit, file = direction is Direction.DEBIT, _file(books, rules, direction, due, orders)
    content = write_debits(file) if debit else write_transfers(file)
    amount = total(item.amount for item in file.items)
    title = f"Begleitzettel: {DIRECTIONS[direction]} zum {german.day(due)}"
    sheet = Desk(books).issue_list("begleitzettel", title, _sheet(file, orders, amount), amount)
    run = books.add(
        SepaRun(
            direction=direction,
            reference=file.reference,
            day=books.today,
            due=due,
            count=len(orders),
            total=amount,
            document_id=sheet.id,
        )
    )
    sepa.keep_file(books, run.id, content)
    for order, item in zip(orders, file.items, strict=True):
        _add_payment(books, run, order, item)
    used = {order.mandate for order in orders} if debit else ()
    books.save_all(
        (m, replace(m, last_collection=max(due, m.last_collection or due))) for m in used
    )
    return run, content


def _file(
    books: Books, rules: Rules, direction: Direction, due: date, orders: Sequence[Order]
) -> SepaOrder:
    utility, now = rules.utility, datetime.now().astimezone().replace(microsecond=0)
    prefix = "LS" if direction is Direction.DEBIT else "ER"
    # The time keeps references unique even after an older backup was restored.
    reference = f"{prefix}{books.next_id(SepaRun)}-{now:%y%m%d%H%M%S}"
    items = tuple(
        file_item(f"{reference}-{place}", o.amount, o.mandate, f"Strom {o.contract}: {o.text}")
        for place, o in enumerate(orders, 1)
    )
    return SepaOrder(
        reference=reference,
        created=now,
        due=due,
        name=utility.name,
        iban=utility.iban,
        creditor_id=utility.creditor_id,
        items=items,
    )


def _sheet(file: SepaOrder, orders: Sequence[Order], amount: Money) -> list[Block]:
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


def _add_payment(books: Books, run: SepaRun, order: Order, item: SepaItem) -> None:
    """A debit covers its claims until the bank has carried it out."""
    debit, key = run.direction is Direction.DEBIT, order.contract_id
    payment = books.add(
        SepaPayment(
            sepa_run_id=run.id,
            contract_id=key,
            mandate_id=order.mandate.id,
            end_to_end=item.end_to_end,
            amount=item.amount,
            iban=item.iban,
            entry_id=None if debit else next(iter(order.parts)),
            used_before=order.mandate.last_collection,
        )
    )
    for claim, part in order.parts.items() if debit else ():
        books.add(Cover(sepa_payment_id=payment.id, contract_id=key, entry_id=claim, amount=part))
