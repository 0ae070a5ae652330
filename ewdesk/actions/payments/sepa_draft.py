"""What a debit or refund run would move, contract by contract."""

from collections.abc import Iterator, Mapping
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, in_batches, silently
from ewdesk.actions.base.runs import STALE, Outcome, Remark
from ewdesk.actions.customers.account import current_accounts
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, TARGET, add_months
from ewdesk.domain.base.money import Money, total
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.customers.account import Account, Kind
from ewdesk.domain.customers.holds import Activity, Ground, stopping
from ewdesk.domain.customers.mandates import Mandate
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.payments import sepa
from ewdesk.domain.payments.bank import SepaItem
from ewdesk.domain.payments.sepa import Direction
from ewdesk.domain.payments.statements import BankItem, BankState
from ewdesk.formats.payments.sepa import debit_fault
from ewdesk.store.base.books import Books
from ewdesk.store.customers.supplies import load_rules
from ewdesk.store.letters import outbox
from ewdesk.store.payments import sepa as payments

BATCH = 1000
USUAL_ABSCHLAEGE = 2
# The documents that tell a customer of a debit.
_ANNOUNCING = (
    *("mandat_bestaetigung", "vorabinformation", "abschlagsplan", "vorauszahlung", "ratenplan"),
    *("bill", "gebuehr", "netzentgelt_korrektur", "wallbox_rechnung", "einmalzahlung"),
    *("vertragsstrafe", "preisaenderung"),
)


class Order(Struct, frozen=True):
    """One contract's debit or refund. `parts` are its entries with their amounts.

    In a draft, `unsent` tells that a document which announces a debit has not gone out.
    """

    contract_id: int
    contract: str
    customer: str
    mandate: Mandate
    text: str
    parts: dict[int, Money]
    deadline: date | None = None
    unsent: bool = False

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


def file_item(reference: str, amount: Money, mandate: Mandate, text: str) -> SepaItem:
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
    mandate = supply.mandate
    if mandate is None or not (taken or unannounced):
        return None
    if hold := stopping(supply.holds, Activity.DEBIT, account.today):
        raise Refused(f"Die Lastschrift ist angehalten: {hold}.", field="hold")
    if obstacle := mandate.obstacle(due):
        raise Refused(obstacle, field="mandate")
    claims = [account.entries[key] for key in taken]
    if taken and (fault := debit_fault(file_item("-", total(taken.values()), mandate, ""))):
        raise Refused(fault, field="mandate")
    if unannounced:
        text = (
            f"{german.euro(total(unannounced.values()))} sind offen, aber nicht zum Einzug "
            "angekündigt, und bleiben stehen."
        )
        outcome.notes.append(Remark.of(supply, Problem(text, "mandate")))
    if (count := sum(claim.kind is Kind.ABSCHLAG for claim in claims)) > USUAL_ABSCHLAEGE:
        text = f"Es werden {count} Abschläge auf einmal eingezogen. Sind alle Zahlungen gebucht?"
        outcome.notes.append(Remark.of(supply, Problem(text, "account")))
    text = ", ".join(claim.text for claim in claims)
    return Order(*supply.heading, mandate, text, taken) if taken else None


def _refund(supply: Supply, account: Account) -> Order | None:
    credits = sepa.refundable(supply, account)
    mandate = sepa.refund_account(supply)
    if not credits:
        return None
    amount = german.euro(-account.rest_of(credits))
    for hold in supply.holds:
        if hold.ground in (Ground.DEATH, Ground.INSOLVENCY) and hold.holds_on(account.today):
            raise Refused(
                f"Bitte klären, wem das Guthaben von {amount} zusteht: {hold}.", field="hold"
            )
    if mandate is None:
        text = (
            f"Für das Guthaben von {amount} ist kein sicheres Konto bekannt. Bitte erfassen oder "
            "bar auszahlen."
        )
        raise Refused(text, field="mandate")
    parts = {credit.id: -account.open[credit.id] for credit in credits}
    return Order(
        *supply.heading, mandate, "Ihr Guthaben", parts, min(credit.due for credit in credits)
    )


def due_orders(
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
                outcome.held.append(Remark.of(supply, refusal.problems[0]))
            else:
                found += [(order, account)] if order else []
        yield found


def begin_run(books: Books, wanted: date) -> tuple[date, Outcome[Order]]:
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
        due, outcome = begin_run(books, wanted)
        debit = direction is Direction.DEBIT
        unsent = outbox.contracts_waiting_for(books, _ANNOUNCING) if debit else ()
        for found in due_orders(books, load_rules(books), direction, due, None, outcome, progress):
            outcome.rows += (replace(o, unsent=o.contract_id in unsent) for o, _ in found)
    return outcome
