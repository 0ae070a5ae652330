"""Ratenpläne and Abwendungsvereinbarungen."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.tasks import customer_names
from ewdesk.actions.customers.account import demand_blocks, items_table, post_with
from ewdesk.actions.dunning import watch
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, add_months
from ewdesk.domain.base.money import ZERO, Money, total
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.entries import ENERGY_CLAIMS, Entry, Items, Kind, Ledger
from ewdesk.domain.customers.holds import Activity
from ewdesk.domain.customers.ratenplan import (
    MOST_RATES,
    PlanState,
    Ratenplan,
    lawful_months,
    plan_fee,
    split_into_rates,
)
from ewdesk.domain.customers.standing import Standing
from ewdesk.domain.customers.supply import Rules
from ewdesk.domain.dunning.sperrung import BEFORE_CUT, Case, Sperrung, Stage
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Blanks, Block, Grid
from ewdesk.store import dunning
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts


class PlanProgress(NamedTuple):
    """How a Ratenplan stands. While it is `waiting` for a bill's day, nothing is behind."""

    plan: Ratenplan
    customer: str
    left: Money = ZERO
    behind: Money = ZERO
    waiting: bool = False


def first_rate_day(rules: Rules, today: date) -> date:
    """The first of a month that leaves two weeks from the letter's receipt."""
    return add_months((rules.due(today) - DAY).replace(day=1), 1)


def deferrable(case: Case) -> Items:
    """All that is owed, due yet or not, unless it is held or in a debit."""
    sums: dict[Entry, Money] = {}
    for part in case.account.unhindered():
        if part.allows(Activity.DUNNING) and not case.account.is_ahead(part.claim):
            sums[part.claim] = sums.get(part.claim, ZERO) + part.amount
    return list(sums.items())


def fee_for(case: Case, amount: Money) -> Money:
    """The fee for a Ratenplan. There is none in Grundversorgung, § 41g EnWG."""
    free = case.grundversorgung or not amount
    return ZERO if free else plan_fee(case.rules.terms.ratenplan, amount)


def agree(office: Office, contract_id: int, months: int, first: date, collect: bool) -> Document:
    with office.transaction("Ratenplan vereinbart") as books:
        case = dunning.load_case(books, contract_id)
        if not 2 <= months <= MOST_RATES:
            raise Refused(f"Möglich sind 2 bis {MOST_RATES} Raten.", field="months")
        earliest = books.rules.due(books.today) if collect else books.today
        if first < earliest:
            raise Refused(
                f"Die erste Rate kann frühestens am {german.day(earliest)} fällig werden.",
                field="first",
            )
        if collect and not case.supply.usable_mandate(first):
            raise Refused("Dieser Vertrag hat kein gültiges Mandat.", field="collect")
        items = deferrable(case)
        if fee := fee_for(case, total(part for _, part in items)):
            items.append(
                (case.account.book(Kind.FEE, fee, Ledger.DAMAGES, "Gebühr für den Ratenplan"), fee)
            )
        plan, document = _draw_up(
            Desk(books), case, items, months=months, first=first, collect=collect, abwendung=False
        )
        _begin(books, case, plan)
        return document


def offer(office: Office, contract_id: int, months: int) -> Document:
    with office.transaction("Abwendungsvereinbarung angeboten") as books:
        return offer_abwendung(Desk(books), contract_id, months)


def offer_abwendung(desk: Desk, contract_id: int, months: int) -> Document:
    """Free of interest and fees, § 41g (1) EnWG. It replaces an earlier offer."""
    books, case = desk.books, dunning.load_case(desk.books, contract_id)
    if case.sperrung is None or case.sperrung.stage not in BEFORE_CUT:
        raise Refused(
            "Eine Abwendungsvereinbarung gehört zu einer angedrohten Sperrung. Sonst hilft ein "
            "Ratenplan."
        )
    low, high = lawful_months(case.arrears)
    if not low <= months <= high:
        raise Refused(
            f"Bei diesem Rückstand sieht das Gesetz {low} bis {high} Monate vor.", field="months"
        )
    if case.offer and case.offer.state is PlanState.OFFERED:
        books.change(case.offer, state=PlanState.DROPPED, ended=books.today)
    first = first_rate_day(desk.rules, max(books.today, case.earliest() or books.today))
    plan, document = _draw_up(
        desk, case, case.items, months=months, first=first, collect=False, abwendung=True
    )
    books.change(case.sperrung, ratenplan_id=plan.id, offer_requested=None)
    return document


def _draw_up(
    desk: Desk,
    case: Case,
    items: Items,
    *,
    months: int,
    first: date,
    collect: bool,
    abwendung: bool,
) -> tuple[Ratenplan, Document]:
    books, supply, amount = desk.books, case.supply, total(part for _, part in items)
    if case.account.ratenplan:
        raise Refused("Für diesen Vertrag läuft schon ein Ratenplan. Bitte beenden Sie ihn zuerst.")
    if amount * 100 < months:
        raise Refused("Es ist nichts offen, was sich in Raten zahlen ließe.")
    rates = split_into_rates(amount, months, first, case.rules.calendar)
    rows = [
        (f"{number}. Rate", german.day(due), german.euro(part))
        for number, (due, part) in enumerate(rates, 1)
    ]
    mandate = supply.mandate if collect else None
    parts: dict[str, Sequence[Block]] = {
        "posten": [items_table(items)],
        "raten": [
            Grid(
                ("Rate", "Fällig am", "Betrag"),
                (*rows, ("Zusammen", "", german.euro(amount))),
                "llr",
                totals=1,
            )
        ],
        "unterschrift": [Blanks((("Ort, Datum, Unterschrift des Kunden", ""),))],
        "ueberweisung" if mandate else "lastschrift": (),
    }
    kind = DocumentKind.ABWENDUNGSVEREINBARUNG if abwendung else DocumentKind.RATENPLAN
    document, key = (
        desk.write(
            kind,
            supply,
            parts,
            amount=amount,
            summe=german.euro(amount),
            monate=str(months),
            werk_iban=german.iban(case.rules.utility.iban),
            mandat=mandate.reference if mandate else "",
            iban=german.masked_iban(mandate.iban) if mandate else "",
        ),
        supply.contract.id,
    )
    ids = accounts.post(books, [case.account])
    claims = {ids[key, claim.id]: part for claim, part in items}
    plan = Ratenplan(
        contract_id=key,
        day=books.today,
        state=PlanState.OFFERED,
        abwendung=abwendung,
        claims=claims,
        rates=rates,
        collect=collect,
        document_id=document.id,
    )
    return books.add(plan), document


def _begin(books: Books, case: Case, plan: Ratenplan) -> None:
    """Start the plan and call a cut off. A breach takes a new Ankündigung, § 41g (1) EnWG."""
    for other in books.find(Ratenplan, contract_id=plan.contract_id, state=PlanState.OFFERED):
        if other.id == plan.id:
            books.change(other, state=PlanState.RUNNING)
        else:
            books.change(other, state=PlanState.DROPPED, ended=books.today)
    sperrung: Sperrung | None = case.sperrung
    if sperrung and sperrung.stage is Stage.ANNOUNCED:
        books.change(sperrung, stage=Stage.WARNED, announcement_id=None, named_day=None)
    books.posted_to.add(plan.contract_id)


def accept(office: Office, plan_id: int) -> None:
    with office.transaction("Abwendungsvereinbarung angenommen") as books:
        plan = books.get(Ratenplan, plan_id)
        case = dunning.load_case(books, plan.contract_id)
        if plan.state is not PlanState.OFFERED or case.account.ratenplan:
            raise Refused("Dieses Angebot gilt nicht mehr.")
        _begin(books, case, plan)


def _lapsed(case: Case) -> date:
    return case.today - case.rules.terms.dunning.grace_days * DAY


def behind(case: Case) -> Money:
    """What is overdue of the rates, beyond the utility's days of grace.

    An Abwendungsvereinbarung also binds to the running payments, § 41g (1) EnWG.
    """
    day, plan = _lapsed(case), case.account.ratenplan
    since = plan.day if plan and plan.abwendung else date.max
    return total(
        part.amount
        for part in case.account.parts()
        if part.standing is Standing.OVERDUE and part.due <= day
        if part.is_rate or (part.claim.kind in ENERGY_CLAIMS and since < part.due)
    )


def _waits(case: Case) -> bool:
    """Whether the rates wait for the day of a bill that the plan covers only in part."""
    account = case.account
    return any(
        part < account.open[key] and account.entries[key].due > _lapsed(case)
        for key, part in account.deferred.items()
    )


def progress_of(books: Books, plans: Sequence[Ratenplan]) -> list[PlanProgress]:
    running = [plan.contract_id for plan in plans if plan.state is PlanState.RUNNING]
    cases = dict(zip(running, dunning.load_cases(books, running), strict=True))
    names = customer_names(books, (plan.contract_id for plan in plans))

    def standing(plan: Ratenplan) -> PlanProgress:
        if plan.state is not PlanState.RUNNING:
            return PlanProgress(plan, names[plan.contract_id])
        case = cases[plan.contract_id]
        left, waiting = (total(case.account.deferred.values()), _waits(case))
        return PlanProgress(plan, names[plan.contract_id], left, behind(case), waiting)

    return [standing(plan) for plan in plans]


def list_plans(office: Office, contract_id: int | None = None) -> list[PlanProgress]:
    """The newest first."""
    with office.reading() as books:
        whose = {"contract_id": contract_id} if contract_id else {}
        return progress_of(books, books.find(Ratenplan, **whose)[::-1])


def end(office: Office, plan_id: int) -> Document | None:
    """End a Ratenplan. After a breach the rest is due; a kept one only ends for a new one."""
    with office.transaction("Ratenplan beendet") as books:
        plan, rules = books.get(Ratenplan, plan_id), books.rules
        case = dunning.load_case(books, plan.contract_id)
        if plan.state is not PlanState.RUNNING:
            raise Refused("Dieser Ratenplan läuft nicht.")
        lacking, own = behind(case), case.sperrung
        if own and not lacking and own.stage in (Stage.WARNED, Stage.ANNOUNCED):
            watch.stop(books, case, own, "Der Ratenplan wurde im Einvernehmen beendet.")
        state = PlanState.BREACHED if lacking else PlanState.DROPPED
        books.change(plan, state=state, ended=books.today)
        account = case.account
        for key in account.deferred:  # the debits that were announced were those of the rates
            account.notify(account.entries[key])
        if not lacking:
            accounts.post(books, [account])
            return None
        account.facts = replace(account.facts, ratenplan=None)
        by = rules.calendar.due(books.today, rules.terms.dunning.pay_days)
        items = account.overdue(Activity.DUNNING)
        document = Desk(books).write(
            DocumentKind.RATENPLAN_ENDE,
            case.supply,
            {"posten": [items_table(items)], "zahlung": demand_blocks(account, items, by)},
            fehlbetrag=german.euro(lacking),
            vereinbart=german.day(plan.day),
            frist=german.day(by),
        )
        return post_with(books, document, [account])
