"""Changing prices or terms for many contracts: simulate, write to everyone, then apply."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, in_batches, silently
from ewdesk.actions.base.runs import STALE, Outcome, Remark
from ewdesk.actions.base.tasks import customer_names
from ewdesk.actions.contracts.amendment_letters import ContractChange, write
from ewdesk.actions.letters.bulk import LetterDraft, issue_letters
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base.money import ZERO, Money, rounded
from ewdesk.domain.base.problems import Refused, refuse_any
from ewdesk.domain.billing.draft import plan_change
from ewdesk.domain.contracts.amendments import (
    SUBJECTS,
    Amendment,
    AmendmentNotice,
    Subject,
    effect,
    notice_fault,
    protection,
)
from ewdesk.domain.customers.abschlag import Plan
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.contracts import TariffChoice
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.tariffs.tariff import check_price
from ewdesk.store import contracts as amendments
from ewdesk.store.base import tables
from ewdesk.store.base.books import Books, batches
from ewdesk.store.customers import accounts, contracts
from ewdesk.store.customers.supplies import load_rules, supplies_by_id

BATCH = 500


class Row(Struct, frozen=True):
    contract_id: int
    contract: str
    customer: str
    old_cost: Money | None
    more: Money | None
    abschlag: Money | None


def plan(office: Office, amendment: Amendment) -> Amendment:
    """Stores the intention. Nothing changes for any contract yet."""
    with office.transaction(f"{SUBJECTS[amendment.subject]} geplant") as books:
        rules = load_rules(books)
        if amendment.effective <= books.today:
            raise Refused("Die Änderung muss in der Zukunft liegen.", field="effective")
        if amendment.subject is Subject.PRICES:
            if not amendment.prices:
                raise Refused("Bitte ändern Sie mindestens einen Preis.")
            refuse_any(
                fault for price in amendment.prices for fault in check_price(price, rules.rates)
            )
            if books.count(
                Amendment, subject=Subject.PRICES, tariff_id=amendment.tariff_id, completed=None
            ):
                raise Refused(
                    "Für diesen Tarif ist schon eine Preisänderung geplant. Bitte diese "
                    "abschließen oder verwerfen."
                )
        return books.add(amendment)


def discard(office: Office, amendment: Amendment) -> None:
    with office.transaction(f"{SUBJECTS[amendment.subject]} verworfen") as books:
        if books.count(AmendmentNotice, amendment_id=amendment.id):
            raise Refused(
                "Dazu sind schon Briefe geschrieben. Bitte schließen Sie die Änderung ab."
            )
        books.remove(amendment)


def list_amendments(office: Office) -> list[tuple[Amendment, int, int]]:
    """With the letters and the objections; the newest first."""
    with office.reading() as books:
        tallies = amendments.tallies(books)
        return [(a, *tallies.get(a.id, (0, 0))) for a in reversed(books.find(Amendment))]


def _untold(books: Books, amendment: Amendment, ids: Sequence[int]) -> Iterator[Supply]:
    """Those that it concerns and that have no letter yet."""
    notices = books.find_in(
        AmendmentNotice, "contract_id", ids, tables.amendment_notice.c.amendment_id == amendment.id
    )
    told = {notice.contract_id for notice in notices}
    for supply in supplies_by_id(books, [key for key in ids if key not in told], metering=False):
        if amendment.tariff_id is None or _choices_under(supply, amendment):
            yield supply


def _choices_under(supply: Supply, amendment: Amendment) -> list[TariffChoice]:
    held = supply.choice(amendment.effective)
    return [
        c for c in supply.choices if c.tariff_id == amendment.tariff_id and c.start >= held.start
    ]


def _new_plan(
    supply: Supply, rules: Rules, account: Account, more: Money, day: date
) -> Plan | None:
    """It builds on the latest amount, so it starts no sooner than that does."""
    last = next((plan for plan in reversed(supply.plans) if not plan.withdrawn), None)
    if last is None or not last.amount:
        return None
    if not (step := rounded(more / (11 if last.free_month else 12), 0)):
        return None
    coming = plan_change(supply, rules, account, max(last.amount + step, ZERO))
    return replace(coming, start=max(coming.start, day, last.start))


def _changes(
    books: Books, rules: Rules, amendment: Amendment, ids: Sequence[int], outcome: Outcome[Row]
) -> Iterator[ContractChange]:
    priced = amendment.subject is Subject.PRICES
    loaded = accounts.load_accounts(books, ids) if priced else {}
    new = replace(
        rules,
        tariffs={
            key: amendment.applied_to(t) if key == amendment.tariff_id else t
            for key, t in rules.tariffs.items()
        },
    )
    for supply in _untold(books, amendment, ids):
        try:
            change = ContractChange(supply)
            if priced:
                day = max(
                    amendment.effective, min(c.start for c in _choices_under(supply, amendment))
                )
                found = effect(supply, rules, new, day)
                if reason := protection(supply, rules, found, day):
                    raise Refused(reason)
                coming = _new_plan(supply, rules, loaded[supply.contract.id], found.more, day)
                change = ContractChange(supply, found, coming)
            if fault := notice_fault(supply, rules, amendment, books.today):
                raise Refused(fault)
        except Refused as refusal:
            outcome.held.append(Remark.of(supply, refusal.problems[0]))
        else:
            yield change


def _row(change: ContractChange) -> Row:
    supply, found = change.supply, change.effect
    return Row(
        *supply.heading,
        found.old_cost if found else None,
        found.more if found else None,
        change.plan.amount if change.plan else None,
    )


def _open(books: Books, key: int) -> Amendment:
    if (amendment := books.get(Amendment, key)).completed:
        raise Refused("Diese Änderung ist schon abgeschlossen.")
    return amendment


def simulate(office: Office, key: int, progress: Progress = silently) -> Outcome[Row]:
    outcome: Outcome[Row] = Outcome()
    with office.reading() as books:
        amendment, rules, outcome.stamp = _open(books, key), load_rules(books), books.stamp()
        ids = contracts.running(books, amendment.effective, amendment.tariff_id)
        for part in in_batches(ids, BATCH, progress):
            outcome.rows += map(_row, _changes(books, rules, amendment, part, outcome))
    if amendment.subject is Subject.PRICES and amendment.tariff_id:
        tariff = rules.tariffs[amendment.tariff_id]
        if tariff.guarantee and (tariff.guarantee_until or date.max) >= amendment.effective:
            outcome.warnings.append(f"Bitte beachten Sie die Preisgarantie: {tariff.guarantee}")
        if tariff.grundversorgung:
            outcome.warnings.append(
                "In der Grundversorgung müssen Sie die Änderung zugleich öffentlich bekannt geben "
                "und ins Internet stellen."
            )
        if not rules.rates.levies_on(amendment.effective):
            outcome.warnings.append(
                "Für den Tag der Änderung fehlen die Umlagen; der Versorgeranteil rechnet mit den "
                "letzten."
            )
    return outcome


def preview(office: Office, key: int, contract_id: int) -> bytes:
    with office.reading() as books:
        amendment, desk = _open(books, key), Desk(books)
        for change in _changes(books, desk.rules, amendment, [contract_id], Outcome()):
            return desk.render(write(desk, amendment, change)[1])
    raise Refused(STALE)


def issue(
    office: Office, key: int, ids: Sequence[int], progress: Progress = silently
) -> Outcome[Row]:
    """The change applies once the last letter is written. A stopped run can be taken up again."""
    outcome: Outcome[Row] = Outcome()

    def drafts(desk: Desk, part: Sequence[int]) -> Iterator[LetterDraft]:
        amendment = _open(desk.books, key)
        for change in _changes(desk.books, desk.rules, amendment, part, outcome):
            kind, letter = write(desk, amendment, change)
            outcome.rows.append(_row(change))
            yield LetterDraft(
                change.supply,
                kind,
                desk.texts[kind].title,
                letter,
                record=partial(_record, desk.books, key, change),
            )

    outcome.stopped = not issue_letters(office, "Änderung mitgeteilt", ids, drafts, progress)
    if not outcome.stopped:
        complete(office, key)
    return outcome


def _record(books: Books, key: int, change: ContractChange, document: Document) -> None:
    books.add(
        AmendmentNotice(
            amendment_id=key, contract_id=change.supply.contract.id, document_id=document.id
        )
    )
    if change.plan:
        books.add(replace(change.plan, document_id=document.id))


def complete(office: Office, key: int) -> None:
    """Whoever has no letter keeps the old prices, in a copy of the tariff."""
    with office.transaction("Änderung abgeschlossen") as books:
        amendment = books.change(_open(books, key), completed=books.today)
        if amendment.subject is not Subject.PRICES or not amendment.tariff_id:
            return
        tariff, day = load_rules(books).tariffs[amendment.tariff_id], amendment.effective
        books.save(tariff, amendment.applied_to(tariff))
        parts = batches(contracts.running(books, day, tariff.id), BATCH)
        choices = [
            c
            for part in parts
            for s in _untold(books, amendment, part)
            for c in _choices_under(s, amendment)
        ]
        if choices:
            kept = books.add(amendment.kept_copy(tariff))
        for choice in choices:
            if choice.start >= day:
                books.change(choice, tariff_id=kept.id)
            else:
                books.add(replace(choice, id=0, start=day, tariff_id=kept.id))


def record_objection(office: Office, contract_id: int, day: date, note: str) -> None:
    with office.transaction("Widerspruch gegen eine Änderung", note) as books:
        notice = books.latest(AmendmentNotice, contract_id=contract_id)
        if notice is None:
            raise Refused("Diesem Kunden wurde keine Änderung mitgeteilt.")
        books.change(notice, objected=min(day, books.today), note=note)


def objections(office: Office) -> list[tuple[AmendmentNotice, Amendment, str]]:
    with office.reading() as books:
        notices = books.find(AmendmentNotice, tables.amendment_notice.c.objected.is_not(None))
        changes = books.by_id(Amendment, (notice.amendment_id for notice in notices))
        names = customer_names(books, (notice.contract_id for notice in notices))
    return [(n, changes[n.amendment_id], names[n.contract_id]) for n in reversed(notices)]
