"""Changing an Abschlag, with the plan that announces it."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.customers.account import current_account, open_beside
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, add_months
from ewdesk.domain.base.money import is_amount, tax_in_gross
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.billing.draft import plan_change
from ewdesk.domain.customers.abschlag import Instalment
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.storno import follow
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Block, Grid, Transfer
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts
from ewdesk.store.customers.supplies import load_supply


def change_abschlag(
    office: Office, contract_id: int, amount: Decimal, start: date | None = None
) -> Document:
    """Change the Abschlag from `start`, but no sooner than the law allows."""
    with office.transaction("Abschlag geändert", german.euro(amount)) as books:
        return announce(books, contract_id, amount, start, agreed=True)


def first_due(
    office: Office, contract_id: int, amount: Decimal, start: date | None = None
) -> date | None:
    """When this amount would first be owed."""
    with office.reading() as books:
        instalments = first_year(_replanned(books, contract_id, amount, start), books.rules)
    return instalments[0].due if instalments else None


def _replanned(books: Books, contract_id: int, amount: Decimal, start: date | None) -> Supply:
    supply, account = load_supply(books, contract_id), accounts.load_account(books, contract_id)
    return with_amount(supply, books.rules, account, amount, start)


def with_amount(
    supply: Supply, rules: Rules, account: Account, amount: Decimal, start: date | None
) -> Supply:
    plan = plan_change(supply, rules, account, amount)
    plan = replace(plan, start=max(plan.start, start or plan.start))
    return replace(supply, plans=[*supply.plans, plan])


def first_year(supply: Supply, rules: Rules) -> list[Instalment]:
    """The instalments of the latest plan's first year."""
    start = supply.plans[-1].start
    return supply.instalments(rules, start, add_months(max(start, supply.contract.start), 12))


def coming(supply: Supply, rules: Rules, today: date) -> list[Instalment]:
    """The instalments to the end of the billing period, and a few at the least."""
    start = max(today + DAY, supply.contract.start)
    end = max(supply.contract.next_regular_end(), add_months(start, 3))
    return supply.instalments(rules, start, end)


def schedule_table(rules: Rules, instalments: Sequence[Instalment]) -> list[Block]:
    rows = []
    for due in instalments:
        tax = tax_in_gross(due.amount, rules.rates.vat_on(due.day))
        vat = f"{german.euro(tax.vat)} ({german.percent(tax.rate)})"
        rows.append((german.day(due.due), german.euro(tax.net), vat, german.euro(due.amount)))
    return (
        [Grid(("Fällig am", "Netto", "Umsatzsteuer", "Betrag"), tuple(rows), "lrrr")]
        if rows
        else []
    )


def announce(
    books: Books,
    contract_id: int,
    amount: Decimal,
    start: date | None = None,
    *,
    agreed: bool = False,
) -> Document:
    """Write the plan. An `agreed` one outlasts a bill for the time before."""
    if not is_amount(amount) or amount < 0:
        raise Refused(
            "Den Abschlag bitte in Euro und Cent, nicht negativ, angeben.", field="amount"
        )
    supply = _replanned(books, contract_id, amount, start)
    plan, instalments = supply.plans[-1], coming(supply, books.rules, books.today)
    first = next(iter(first_year(supply, books.rules)), None)
    if amount and first is None:
        raise Refused(
            "Bis zum Lieferende wird kein Abschlag mehr fällig, der sich noch ändern ließe."
        )
    desk = Desk(books)
    parts: dict[str, Sequence[Block]] = {
        "plan": schedule_table(books.rules, instalments),
        "offen": open_beside(current_account(books, contract_id)[1]),
    }
    mandate = supply.usable_mandate(first.due if first else books.today)
    if mandate:
        parts["ueberweisung"] = ()
    else:
        parts |= {
            "lastschrift": (),
            "bankverbindung": [Transfer(amount, f"Abschlag {supply.contract.number}")],
        }
    kind = DocumentKind.ABSCHLAGSPLAN if first else DocumentKind.KEIN_ABSCHLAG
    document = desk.write(
        kind,
        supply,
        parts,
        amount=amount,
        betrag=german.euro(amount),
        ab=german.day(first.due if first else plan.start),
        mandat=mandate.reference if mandate else "",
        iban=german.masked_iban(mandate.iban) if mandate else "",
    )
    books.add(replace(plan, document_id=document.id, agreed=books.today if agreed else None))
    return document


def follow_plans(books: Books, contract_id: int, billed_until: date | None = None) -> None:
    """Bring the posted Abschläge in line after the plans or the time of supply have changed.

    After a new Lieferbeginn, those count too that follow the earlier `billed_until`.
    """
    supply = load_supply(books, contract_id)
    account = accounts.load_account(books, contract_id, whole=True)
    first = min(billed_until or date.max, supply.contract.billed_until)
    account.contract = replace(supply.contract, billed_until=first)
    follow(account, account.contract, supply.plans, letter=None)
    accounts.post(books, [account])
