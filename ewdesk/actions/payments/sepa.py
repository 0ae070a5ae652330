"""Debit and refund runs: draft, export, settlement and withdrawal."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.account import current_accounts
from ewdesk.actions.letters import Desk
from ewdesk.actions.office import Office, Progress, silently
from ewdesk.actions.outbox import prepare_folder
from ewdesk.actions.runs import STALE, Held, Outcome, in_batches
from ewdesk.domain import german, sepa
from ewdesk.domain.account import Account, Kind, Ledger
from ewdesk.domain.bank import SepaItem, SepaOrder
from ewdesk.domain.dates import DAY, TARGET, add_months
from ewdesk.domain.holds import Activity, Ground, stopping
from ewdesk.domain.letter import Blanks, Facts, Grid
from ewdesk.domain.mandates import Mandate
from ewdesk.domain.money import Money, total
from ewdesk.domain.problems import Problem, Refused
from ewdesk.domain.sepa import DIRECTIONS, Cover, Direction, SepaPayment, SepaRun
from ewdesk.domain.statements import BankItem, BankState
from ewdesk.domain.supply import Rules, Supply
from ewdesk.formats.files import write_file
from ewdesk.formats.sepa import debit_fault, write_debits, write_transfers
from ewdesk.store import accounts, payments
from ewdesk.store.books import Books
from ewdesk.store.supplies import load_rules

BATCH = 1000
USUAL_ABSCHLAEGE = 2


class Order(Struct, frozen=True):
    """One contract's debit or refund. `parts` are its entries with their amounts."""

    contract_id: int
    contract: str
    customer: str
    mandate: Mandate
    text: str
    parts: dict[int, Money]
    deadline: date | None = None

    @property
    def amount(self) -> Money:
        return total(self.parts.values())


def _next_abschlag_day(rules: Rules, today: date) -> date:
    day = today.replace(day=rules.terms.abschlag.day)
    days = (rules.calendar.on_or_after(add_months(day, months)) for months in (-1, 0, 1))
    return TARGET.on_or_after(next(due for due in days if due > today))


def next_debit_day(office: Office) -> date:
    """The next day on which Abschläge fall due, or the first that the bank can still meet."""
    today = office.today
    day = _next_abschlag_day(office.rules(), today)
    return day if day <= today + sepa.PRE_NOTIFICATION_DAYS * DAY else TARGET.after(today, 1)


def before_debit(office: Office) -> list[str]:
    """What a clerk should know before drafting a debit run."""
    with office.reading() as books:
        day, hints = _next_abschlag_day(load_rules(books), books.today), []
        if waiting := books.count(BankItem, state=BankState.OPEN):
            hints.append(
                f"Unter „Zu klären“ {'wartet' if waiting == 1 else 'warten'} noch "
                f"{german.count(waiting, 'Umsatz', 'Umsätze')}. Bitte zuerst zuordnen, damit "
                "nichts eingezogen wird, was schon überwiesen ist."
            )
    if day != next_debit_day(office):
        hints.append(
            f"Die nächsten Abschläge sind erst am {german.day(day)} fällig. Ein früherer Lauf "
            "zieht nur ein, was bis dahin fällig ist."
        )
    return hints


def _item(reference: str, amount: Money, mandate: Mandate, text: str) -> SepaItem:
    return SepaItem(
        end_to_end=reference,
        amount=amount,
        name=mandate.holder,
        iban=mandate.iban,
        text=text,
        mandate=mandate.reference,
        signed=mandate.signed,
        account_changed=mandate.account_changed,
    )


def _debit(
    supply: Supply,
    account: Account,
    announced: Mapping[int, date | None],
    due: date,
    outcome: Outcome[Order],
) -> Order | None:
    taken, unannounced = sepa.collectable(supply, account, announced, due)
    mandate, contract = supply.mandate, supply.contract
    if mandate is None or not (taken or unannounced):
        return None
    if hold := stopping(supply.holds, Activity.DEBIT, account.today):
        raise Refused(Problem(f"Die Lastschrift ist angehalten: {hold}.", "hold"))
    if obstacle := mandate.obstacle(due):
        raise Refused(Problem(obstacle, "mandate"))
    claims = [account.entries[key] for key in taken]
    if taken and (fault := debit_fault(_item("-", total(taken.values()), mandate, ""))):
        raise Refused(Problem(fault, "mandate"))
    if unannounced:
        text = (
            f"{german.euro(total(unannounced.values()))} sind offen, aber nicht zum Einzug "
            "angekündigt, und bleiben stehen."
        )
        outcome.notes.append(Held.of(supply, Problem(text, "mandate")))
    if (count := sum(claim.kind is Kind.ABSCHLAG for claim in claims)) > USUAL_ABSCHLAEGE:
        text = f"Es werden {count} Abschläge auf einmal eingezogen. Sind alle Zahlungen gebucht?"
        outcome.notes.append(Held.of(supply, Problem(text, "account")))
    text = ", ".join(claim.text for claim in claims)
    return (
        Order(contract.id, contract.number, supply.partner.full_name, mandate, text, taken)
        if taken
        else None
    )


def _refund(supply: Supply, account: Account) -> Order | None:
    credits, mandate, contract = (
        sepa.refundable(supply, account),
        sepa.refund_account(supply),
        supply.contract,
    )
    if not credits:
        return None
    amount = german.euro(-account.rest_of(credits))
    for hold in supply.holds:
        if hold.ground in (Ground.DEATH, Ground.INSOLVENCY) and hold.holds_on(account.today):
            raise Refused(
                Problem(f"Bitte klären, wem das Guthaben von {amount} zusteht: {hold}.", "hold")
            )
    if mandate is None:
        text = (
            f"Für das Guthaben von {amount} ist kein sicheres Konto bekannt. Bitte erfassen oder "
            "bar auszahlen."
        )
        raise Refused(Problem(text, "mandate"))
    parts = {credit.id: -account.open[credit.id] for credit in credits}
    return Order(
        contract.id,
        contract.number,
        supply.partner.full_name,
        mandate,
        "Ihr Guthaben",
        parts,
        min(credit.due for credit in credits),
    )


def _orders(
    books: Books,
    rules: Rules,
    direction: Direction,
    due: date,
    approved: Mapping[int, Money] | None,
    outcome: Outcome[Order],
    progress: Progress,
) -> Iterator[list[tuple[Order, Account]]]:
    debit = direction is Direction.DEBIT
    ids = payments.debit_candidates(books) if debit else list(payments.credits_to_pay_out(books))
    ids = [key for key in ids if approved is None or key in approved]
    for part in in_batches(ids, BATCH, progress):
        announced, found = payments.announcements(books, part), []
        for supply, account in current_accounts(
            books, rules, part, until=due if debit else None
        ).values():
            try:
                order = (
                    _debit(supply, account, announced, due, outcome)
                    if debit
                    else _refund(supply, account)
                )
                if order and approved is not None and approved[order.contract_id] != order.amount:
                    raise Refused(STALE)
            except Refused as refusal:
                outcome.held.append(Held.of(supply, refusal.problems[0]))
            else:
                found += [(order, account)] if order else []
        yield found


def _start(books: Books, wanted: date) -> tuple[date, Outcome[Order]]:
    due = sepa.execution_day(wanted, books.today)
    outcome: Outcome[Order] = Outcome(stamp=books.stamp())
    if due != wanted:
        outcome.warnings.append(
            f"Der {german.day(wanted)} ist kein Bankarbeitstag. Ausgeführt wird am "
            f"{german.day(due)}."
        )
    if due > books.today + sepa.PRE_NOTIFICATION_DAYS * DAY:
        outcome.warnings.append(
            "Viele Banken nehmen eine Datei höchstens 14 Tage vor der Ausführung an."
        )
    return due, outcome


def draft_orders(
    office: Office, direction: Direction, wanted: date, progress: Progress = silently
) -> Outcome[Order]:
    with office.reading() as books:
        due, outcome = _start(books, wanted)
        for found in _orders(books, load_rules(books), direction, due, None, outcome, progress):
            outcome.rows += (order for order, _ in found)
    return outcome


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
        rules, (due, outcome) = load_rules(books), _start(books, wanted)
        for found in _orders(books, rules, direction, due, approved, outcome, progress):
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
        outcome.held.append(Held(outcome.rows[0].contract_id, "", Problem(text)))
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
        replace(
            o, parts={ids.get((o.contract_id, key), key): amount for key, amount in o.parts.items()}
        )
        for o in orders
    ]


def _record(
    books: Books, rules: Rules, direction: Direction, due: date, orders: Sequence[Order]
) -> tuple[SepaRun, bytes]:
    debit, utility, now = (
        direction is Direction.DEBIT,
        rules.utility,
        datetime.now().astimezone().replace(microsecond=0),
    )
    # The time keeps references unique even after an older backup was restored.
    reference = f"{'LS' if debit else 'ER'}{books.next_id(SepaRun)}-{now:%y%m%d%H%M%S}"
    items = tuple(
        _item(
            f"{reference}-{place}",
            order.amount,
            order.mandate,
            f"Strom {order.contract}: {order.text}",
        )
        for place, order in enumerate(orders, 1)
    )
    file = SepaOrder(
        reference=reference,
        created=now,
        due=due,
        name=utility.name,
        iban=utility.iban,
        creditor_id=utility.creditor_id,
        items=items,
    )
    content, amount = (
        (write_debits if debit else write_transfers)(file),
        total(item.amount for item in items),
    )
    facts = {
        "Referenz": reference,
        "Ausführung am": german.day(due),
        "Konto": german.iban(utility.iban),
        "Anzahl": german.number(len(items)),
        "Summe": german.euro(amount),
    }
    rows = tuple(
        (o.contract, o.mandate.holder, german.iban(o.mandate.iban), german.euro(o.amount))
        for o in orders
    )
    blocks = (
        Facts(tuple(facts.items())),
        Blanks((("Freigegeben von, am", ""),)),
        Grid(("Vertrag", "Kontoinhaber", "IBAN", "Betrag"), rows, "lllr"),
    )
    sheet = Desk(books, rules).issue_list(
        "begleitzettel",
        f"Begleitzettel: {DIRECTIONS[direction]} zum {german.day(due)}",
        blocks,
        amount,
    )
    run = books.add(
        SepaRun(
            direction=direction,
            reference=reference,
            day=books.today,
            due=due,
            count=len(items),
            total=amount,
            document_id=sheet.id,
        )
    )
    payments.keep_file(books, run.id, content)
    for order, item in zip(orders, items, strict=True):
        payment = books.add(
            SepaPayment(
                sepa_run_id=run.id,
                contract_id=order.contract_id,
                mandate_id=order.mandate.id,
                end_to_end=item.end_to_end,
                amount=item.amount,
                iban=item.iban,
                entry_id=None if debit else next(iter(order.parts)),
                used_before=order.mandate.last_collection,
            )
        )
        for key, part in order.parts.items() if debit else ():
            books.add(
                Cover(
                    sepa_payment_id=payment.id,
                    contract_id=order.contract_id,
                    entry_id=key,
                    amount=part,
                )
            )
    used = {order.mandate for order in orders} if debit else ()
    books.save_all(
        (mandate, replace(mandate, last_collection=max(due, mandate.last_collection or due)))
        for mandate in used
    )
    return run, content
