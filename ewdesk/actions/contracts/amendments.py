"""Changing prices or terms for many contracts: simulate, write to everyone, then apply."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Batches
from ewdesk.actions.base.runs import Approval, Outcome, Sheet
from ewdesk.actions.base.tasks import customer_names
from ewdesk.actions.contracts.amendment_letters import ContractChange, announce_publicly, write
from ewdesk.actions.letters.bulk import LetterRun
from ewdesk.actions.letters.desk import Desk, Filing
from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO, Money, rounded
from ewdesk.domain.base.problems import Refused, refuse_any
from ewdesk.domain.base.runs import RunKind
from ewdesk.domain.billing.draft import plan_change
from ewdesk.domain.contracts.amendments import (
    Amendment,
    AmendmentNotice,
    Subject,
    effect,
    is_kept,
    is_public,
    notice_fault,
    protection,
    steep_changes,
)
from ewdesk.domain.customers.abschlag import Plan
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.contracts import TariffChoice
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.letter import Letter
from ewdesk.domain.tariffs.tariff import check_price
from ewdesk.store.base.books import Books, batches
from ewdesk.store.contracts import notice_tallies, objected_notices
from ewdesk.store.customers import accounts, contracts
from ewdesk.store.customers.supplies import supplies_by_id

BATCH = 500


def plan(office: Office, amendment: Amendment, replaces: Amendment | None = None) -> Amendment:
    """Store the intention, perhaps in place of another. Nothing changes for any contract yet."""
    with office.transaction(f"{amendment.subject.label} geplant") as books:
        if replaces:
            _discard(books, replaces)
        if amendment.effective <= books.today:
            raise Refused("Die Änderung muss in der Zukunft liegen.", field="effective")
        if amendment.subject is Subject.PRICES:
            if not amendment.prices:
                raise Refused("Bitte ändern Sie mindestens einen Preis.")
            refuse_any(
                fault
                for price in amendment.prices
                for fault in check_price(price, books.rules.rates)
            )
            if books.count(
                Amendment, subject=Subject.PRICES, tariff_id=amendment.tariff_id, completed=None
            ):
                raise Refused(
                    "Für diesen Tarif ist schon eine Preisänderung geplant. Bitte diese "
                    "abschließen oder verwerfen."
                )
            earlier = books.find(Amendment, subject=Subject.PRICES, tariff_id=amendment.tariff_id)
            if told := [each for each in earlier if each.effective >= amendment.effective]:
                raise Refused(
                    f"Zum {german.day(told[-1].effective)} sind schon neue Preise mitgeteilt. "
                    "Waren sie falsch, wählen Sie unter „Bisherige Läufe“ „Rückgängig“.",
                    field="effective",
                )
        return books.add(amendment)


def discard(office: Office, amendment: Amendment) -> None:
    with office.transaction(f"{amendment.subject.label} verworfen") as books:
        _discard(books, amendment)


def _discard(books: Books, amendment: Amendment) -> None:
    if books.count(AmendmentNotice, amendment_id=amendment.id):
        raise Refused(
            "Dazu sind schon Briefe geschrieben. Bitte schließen Sie die Änderung ab, oder wählen "
            "Sie unter „Bisherige Läufe“ „Rückgängig“."
        )
    books.remove(_open(books, amendment.id))


def list_amendments(office: Office) -> list[tuple[Amendment, int, int]]:
    """The amendments with their numbers of letters and objections, the newest first."""
    with office.reading() as books:
        tallies = notice_tallies(books)
        return [(a, *tallies.get(a.id, (0, 0))) for a in reversed(books.find(Amendment))]


def _untold(books: Books, amendment: Amendment, ids: Sequence[int]) -> Iterator[Supply]:
    """The contracts that the amendment concerns and that have no letter yet."""
    notices = books.find_in(AmendmentNotice, "contract_id", ids, amendment_id=amendment.id)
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
    """The plan after a price change. It builds on the latest amount, and starts no sooner."""
    last = next((plan for plan in reversed(supply.plans) if not plan.withdrawn), None)
    if last is None or not last.amount:
        return None
    if not (step := rounded(more / (11 if last.free_month else 12), 0)):
        return None
    coming = plan_change(supply, rules, account, max(last.amount + step, ZERO))
    return replace(coming, start=max(coming.start, day, last.start))


def _open(books: Books, key: int) -> Amendment:
    if (amendment := books.get(Amendment, key)).completed:
        raise Refused("Diese Änderung ist schon abgeschlossen.")
    return amendment


class Impact(Struct, frozen=True):
    """What a change of prices means for one contract in a year."""

    old_cost: Money | None = None
    more: Money | None = None
    abschlag: Money | None = None


@dataclass
class AmendmentRun(LetterRun[Impact, ContractChange]):
    """Writes to those whom a change concerns. It applies once the last letter is written."""

    kind, batch = RunKind.AMENDMENT, BATCH
    amendment: Amendment

    def check(self, books: Books) -> list[str]:
        rules, day = books.rules, self.amendment.effective
        if self.amendment.subject is not Subject.PRICES or not self.amendment.tariff_id:
            return []
        tariff = rules.tariffs[self.amendment.tariff_id]
        guaranteed = tariff.guarantee and (tariff.guarantee_until or date.max) >= day
        findings = {
            f"Bitte beachten Sie die Preisgarantie: {tariff.guarantee}": guaranteed,
            "In der Grundversorgung gehen die Briefe auf Papier, und Sie müssen die Änderung "
            "zugleich öffentlich bekannt geben. Den Text legt ewdesk in den "
            "Postausgang.": tariff.grundversorgung,
            "Für den Tag der Änderung fehlen die Umlagen; der Versorgeranteil rechnet mit den "
            "letzten.": not rules.rates.levies_on(day),
        }
        return [
            *(text for text, applies in findings.items() if applies),
            *steep_changes(self.amendment, tariff),
        ]

    def candidates(self, books: Books) -> list[int]:
        return contracts.running(books, self.amendment.effective, self.amendment.tariff_id)

    def work_out(
        self, books: Books, keys: Sequence[int], sheet: Sheet[Impact, ContractChange]
    ) -> None:
        amendment, rules = _open(books, self.amendment.id), books.rules
        priced, key = amendment.subject is Subject.PRICES, amendment.tariff_id
        loaded = accounts.load_accounts(books, keys) if priced else {}
        tariffs = {key: amendment.applied_to(rules.tariffs[key])} if key else {}
        new = replace(rules, tariffs=rules.tariffs | tariffs)
        for supply in _untold(books, amendment, keys):
            with sheet.holding(supply.heading):
                change, impact = ContractChange(supply), Impact()
                if priced:
                    starts = (choice.start for choice in _choices_under(supply, amendment))
                    day = max(amendment.effective, min(starts))
                    found = effect(supply, rules, new, day)
                    if reason := protection(supply, rules, found, day):
                        raise Refused(reason)
                    coming = _new_plan(supply, rules, loaded[supply.contract.id], found.more, day)
                    change = ContractChange(supply, found, coming)
                    impact = Impact(found.old_cost, found.more, coming.amount if coming else None)
                if fault := notice_fault(supply, rules, amendment, books.today):
                    raise Refused(fault)
                sheet.propose(supply.heading, impact, change)

    def write(self, desk: Desk, work: ContractChange) -> tuple[Filing, Letter]:
        return write(desk, self.amendment, work)

    def store(self, books: Books, issued: Sequence[tuple[ContractChange, Document]]) -> None:
        for change, letter in issued:
            key, own = self.amendment.id, change.supply.contract.id
            books.add(AmendmentNotice(amendment_id=key, contract_id=own, document_id=letter.id))
            if change.plan:
                books.add(replace(change.plan, document_id=letter.id))

    def carry_out(
        self, office: Office, parts: Batches[int], approval: Approval, outcome: Outcome[Impact]
    ) -> None:
        """A stale row leaves the change open, or that contract would keep the old prices."""
        super().carry_out(office, parts, approval, outcome)
        if not outcome.stopped and not (approval.seen and outcome.held):
            complete(office, self.amendment.id)


def complete(office: Office, key: int) -> None:
    """Apply the amendment. Whoever has no letter keeps the old prices, in a copy of the tariff."""
    with office.transaction("Änderung abgeschlossen") as books:
        amendment = books.change(_open(books, key), completed=books.today)
        for tariff in books.rules.tariffs.values():
            own = amendment.tariff_id in (None, tariff.id) and not tariff.ersatzversorgung
            if own and is_public(amendment, tariff) and not is_kept(tariff):
                announce_publicly(Desk(books), amendment, tariff)
        if amendment.subject is not Subject.PRICES or not amendment.tariff_id:
            return
        tariff, day = books.rules.tariffs[amendment.tariff_id], amendment.effective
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
        notices = objected_notices(books)
        changes = books.by_id(Amendment, (notice.amendment_id for notice in notices))
        names = customer_names(books, (notice.contract_id for notice in notices))
    return [(n, changes[n.amendment_id], names[n.contract_id]) for n in reversed(notices)]
