"""What a debit or refund run would move, contract by contract."""

from collections.abc import Iterator, Mapping
from datetime import date

from msgspec import Struct

from ewdesk.actions.base.runs import Sheet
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
from ewdesk.domain.payments.statements import BankItem, BankState
from ewdesk.formats.payments.sepa import debit_fault
from ewdesk.store.base.books import Books

USUAL_ABSCHLAEGE = 2


class BankOrder(Struct, frozen=True):
    """One contract's debit or refund. `parts` are its entries with their amounts."""

    contract_id: int
    contract: str
    mandate: Mandate
    text: str
    parts: dict[int, Money]
    deadline: date | None = None

    @property
    def amount(self) -> Money:
        return total(self.parts.values())


BankSheet = Sheet[BankOrder, Account]


def _next_abschlag_day(rules: Rules, today: date) -> date:
    day = today.replace(day=rules.terms.abschlag.day)
    days = (rules.calendar.on_or_after(add_months(day, months)) for months in (-1, 0, 1))
    return TARGET.on_or_after(next(due for due in days if due > today))


def next_debit_day(rules: Rules, today: date) -> date:
    """The next day on which Abschläge fall due, or the first that the bank can still meet."""
    day = _next_abschlag_day(rules, today)
    return day if day <= today + sepa.PRE_NOTIFICATION_DAYS * DAY else TARGET.after(today, 1)


def before_debit(books: Books) -> Iterator[str]:
    """What a clerk should know before a debit run."""
    if waiting := books.count(BankItem, state=BankState.OPEN):
        yield (
            f"Unter „Zu klären“ {'wartet' if waiting == 1 else 'warten'} noch "
            f"{german.count(waiting, 'Umsatz', 'Umsätze')}. Bitte zuerst zuordnen, damit "
            "nichts eingezogen wird, was schon überwiesen ist."
        )
    if (day := _next_abschlag_day(books.rules, books.today)) != next_debit_day(
        books.rules, books.today
    ):
        yield (
            f"Die nächsten Abschläge sind erst am {german.day(day)} fällig. Ein früherer Lauf "
            "zieht nur ein, was bis dahin fällig ist."
        )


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


def debit_order(
    supply: Supply,
    account: Account,
    announced: Mapping[int, date | None],
    due: date,
    sheet: BankSheet,
) -> BankOrder | None:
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
        sheet.note(supply.heading, (Problem(text, "mandate")))
    if (count := sum(claim.kind is Kind.ABSCHLAG for claim in claims)) > USUAL_ABSCHLAEGE:
        text = f"Es werden {count} Abschläge auf einmal eingezogen. Sind alle Zahlungen gebucht?"
        sheet.note(supply.heading, (Problem(text, "account")))
    text = ", ".join(claim.text for claim in claims)
    return BankOrder(*supply.heading[:2], mandate, text, taken) if taken else None


def refund_order(supply: Supply, account: Account) -> BankOrder | None:
    credits = sepa.refundable(supply, account)
    mandate = sepa.refund_mandate(supply)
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
    return BankOrder(
        *supply.heading[:2], mandate, "Ihr Guthaben", parts, min(credit.due for credit in credits)
    )
