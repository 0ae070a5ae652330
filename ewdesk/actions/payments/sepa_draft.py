"""What a debit or refund run would move, contract by contract."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from msgspec import Struct

from ewdesk.actions.base.runs import Sheet
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, TARGET
from ewdesk.domain.base.money import ZERO, Money, total
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.entries import Kind
from ewdesk.domain.customers.holds import Activity, Ground, stopping
from ewdesk.domain.customers.mandates import PRE_NOTIFICATION_DAYS, Mandate
from ewdesk.domain.customers.partners import Address
from ewdesk.domain.customers.standing import unsent_in
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.payments import sepa
from ewdesk.domain.payments.bank import SepaItem
from ewdesk.domain.payments.sepa import REFUND_TEXT, abschlag_around, payer_address
from ewdesk.formats.payments.sepa import debit_fault
from ewdesk.store.base.books import Books

USUAL_ABSCHLAEGE = 2
# Until so many days before its deadline, a Storno's credit waits for the new bill.
PAYOUT_LEAD_DAYS = 5


class BankOrder(Struct, frozen=True):
    """One contract's debit or refund. `parts` are its entries with their amounts."""

    contract_id: int
    contract: str
    mandate: Mandate
    text: str
    parts: dict[int, Money]
    deadline: date | None = None
    address: Address | None = None  # the account holder's, where the bank needs it
    collective: bool = False  # it goes as one debit with the others under its mandate

    @property
    def amount(self) -> Money:
        return total(self.parts.values())


BankSheet = Sheet[BankOrder, Account]


def next_debit_day(rules: Rules, today: date) -> date:
    """The next day on which Abschläge fall due, or the first that the bank can still meet."""
    day = TARGET.on_or_after(abschlag_around(rules, today + DAY)[1].due)
    return day if day <= today + PRE_NOTIFICATION_DAYS * DAY else TARGET.after(today, 1)


def file_item(reference: str, order: BankOrder) -> SepaItem:
    mandate = order.mandate
    return SepaItem(
        end_to_end=reference,
        amount=order.amount,
        name=mandate.holder,
        iban=mandate.iban,
        text=f"Strom {order.contract}: {order.text}",
        mandate=mandate.reference,
        signed=mandate.signed,
        account_changed=mandate.account_changed,
        address=order.address,
    )


def debit_order(
    supply: Supply, account: Account, due: date, sheet: BankSheet
) -> tuple[BankOrder, Problem | None] | None:
    """The debit, and a reason to wait with it. Credit that is not paid out yet is used first."""
    account.settle(ahead=due, payout=due + DAY)
    mandate, parts = supply.mandate, account.unhindered(due)
    wanted = sepa.collectable(parts, account, due)
    unannounced = total(
        p.amount for p in parts if p.allows(Activity.DEBIT) and p.due <= due and not p.announced
    )
    if mandate is None or not (wanted or unannounced):
        return None
    if hold := stopping(supply.holds, Activity.DEBIT, account.today):
        raise Refused(f"Die Lastschrift ist angehalten: {hold}.", field="hold")
    if obstacle := mandate.obstacle(due):
        raise Refused(obstacle, field="mandate")
    if unannounced:
        text = (
            f"{german.euro(unannounced)} sind offen, aber nicht zum Einzug angekündigt, und "
            "bleiben stehen."
        )
        sheet.note(supply.heading, Problem(text, "mandate"))
    unsent, taken = unsent_in(wanted), defaultdict[int, Money](lambda: ZERO)
    for part in sepa.collectable(account.parts(due), account, due) if unsent else wanted:
        taken[part.claim.id] += part.amount
    if not taken:
        if unsent:
            raise Refused(unsent)
        return None
    claims = [account.entries[key] for key in taken]
    if (count := sum(claim.kind is Kind.ABSCHLAG for claim in claims)) > USUAL_ABSCHLAEGE:
        text = f"Es werden {count} Abschläge auf einmal eingezogen. Sind alle Zahlungen gebucht?"
        sheet.note(supply.heading, Problem(text, "account"))
    text, address = sepa.purpose(claims), payer_address(mandate, supply.partner)
    order = BankOrder(
        *supply.heading[:2],
        mandate,
        text,
        dict(taken),
        address=address,
        collective=supply.partner.collective,
    )
    if fault := debit_fault(file_item("-", order)):
        raise Refused(fault, field="mandate")
    return order, unsent


def refund_order(
    supply: Supply, account: Account, due: date
) -> tuple[BankOrder, Problem | None] | None:
    """The refund, and a reason to wait with it. What falls due before it is set off."""
    account.settle(payout=due)
    credits, mandate = sepa.refundable(account), sepa.refund_mandate(supply)
    if not credits:
        return None
    amount = german.euro(-account.rest_of(credits))
    if obstacle := supply.partner.payout_obstacle:
        raise Refused(obstacle, field="master")
    unclear = (
        (Ground.INSOLVENCY,) if supply.partner.heir_proof else (Ground.DEATH, Ground.INSOLVENCY)
    )
    for hold in supply.holds:
        if hold.ground in unclear and hold.holds_on(account.today):
            raise Refused(
                f"Bitte klären, wem das Guthaben von {amount} zusteht: {hold}.", field="hold"
            )
    if mandate is None:
        why = f" {supply.mandate.note}" if supply.mandate and supply.mandate.note else ""
        text = (
            f"Für das Guthaben von {amount} ist kein sicheres Konto bekannt. Bitte erfassen oder "
            f"bar auszahlen.{why}"
        )
        raise Refused(text, field="mandate")
    parts = {credit.id: -account.open[credit.id] for credit in credits}
    deadline = min(credit.due for credit in credits)
    order = BankOrder(*supply.heading[:2], mandate, REFUND_TEXT, parts, deadline)
    if any(account.entries[key].kind is Kind.CARRIED for key in account.under_way):
        text = "Das Guthaben beruht auf einer Lastschrift, die die Bank noch nicht bestätigt hat."
        return order, Problem(text, "account")
    stornos = {
        bill.storno_id for bill in supply.invoices if bill.end > supply.contract.billed_until
    }
    early = account.today + PAYOUT_LEAD_DAYS * DAY < deadline
    if early and any(credit.document_id in stornos - {None} for credit in credits):
        return order, Problem("Das Guthaben kann noch in die neue Rechnung eingehen.", "account")
    return order, None


def before_debit(books: Books) -> Iterator[str]:
    rules, today = books.rules, books.today
    day = TARGET.on_or_after(abschlag_around(rules, today + DAY)[1].due)
    if day != next_debit_day(rules, today):
        yield (
            f"Die nächsten Abschläge sind erst am {german.day(day)} fällig. Ein früherer Lauf "
            "zieht nur ein, was bis dahin fällig ist."
        )
