"""The Mahnlauf: draft, preview and issue."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from msgspec import Struct

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, in_batches, silently
from ewdesk.actions.base.runs import Proposal, Sheet
from ewdesk.actions.customers.account import demand_blocks, items_table
from ewdesk.actions.customers.charges import post_fee
from ewdesk.actions.letters.bulk import LetterRun
from ewdesk.actions.letters.desk import Desk, Filing
from ewdesk.actions.payments.bank.clues import UnclearPayments
from ewdesk.actions.payments.readiness import not_ready
from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO, Money, total
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.base.runs import RunKind
from ewdesk.domain.customers.entries import THIS_LETTER, Entry, Items, Kind, Ledger, sum_of
from ewdesk.domain.customers.holds import Activity, stopping
from ewdesk.domain.customers.standing import Part, Standing, overdue_in, unsent_in
from ewdesk.domain.dunning.mahnungen import (
    BUSINESS_POINTS,
    CONSUMER_POINTS,
    Demand,
    Mahnung,
    main_claims,
    propose,
    standing_mahnung,
)
from ewdesk.domain.dunning.sperrung import Case
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Block, Letter
from ewdesk.store import dunning
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts

BATCH = 500


class Arrears(Struct, frozen=True):
    """A Mahnung's figures, or a contract's arrears with the level that it has reached."""

    level: int
    oldest: date
    fee: Money
    total: Money
    note: str = ""


def _kind(level: int, levels: int) -> DocumentKind:
    if level == 1:
        return DocumentKind.ERINNERUNG
    return DocumentKind.LETZTE_MAHNUNG if level == levels and level > 2 else DocumentKind.MAHNUNG


def _post_costs(case: Case, demand: Demand) -> Items:
    """Post a Mahnung's own costs to the account in memory, and return them."""
    account, anchor = case.account, min(claim.due for claim, _ in demand.items)
    claims = tuple(claim.id for claim in main_claims(demand.items))
    links = {"anchor": anchor, "arose_on": claims, "document_id": THIS_LETTER}
    costs = [post_fee(account, case.rules, demand.fee_kind, **links) if demand.fee_kind else None]
    if demand.flat:
        text = "Verzugspauschale (§ 288 Abs. 5 BGB)"
        costs.append(account.book(Kind.FEE, demand.flat, Ledger.DAMAGES, text, (), **links))
    points = CONSUMER_POINTS if case.supply.contract.consumer else BUSINESS_POINTS
    text = f"Verzugszinsen bis {german.day(case.today)}, Basiszins + {points} Punkte"
    costs += [
        account.book(
            Kind.INTEREST, part, Ledger.INTEREST, text, (), **links | {"arose_on": (claim.id,)}
        )
        for claim, part in demand.interest
    ]
    return [(cost, cost.amount) for cost in costs if cost]


def _one_interest(items: Items) -> Items:
    """Interest is booked for each claim, and shown as one line for each Mahnung."""
    lines: dict[object, tuple[Entry, Money]] = {}
    for place, (claim, amount) in enumerate(items):
        key = claim.text if claim.kind is Kind.INTEREST else place
        lines[key] = claim, amount + (lines[key][1] if key in lines else ZERO)
    return list(lines.values())


def _write(desk: Desk, case: Case, demand: Demand) -> Letter:
    rules, items = case.rules, [*demand.items, *_post_costs(case, demand)]
    by = rules.calendar.due(case.today, rules.terms.dunning.pay_days)
    parts: dict[str, Sequence[Block]] = {
        "posten": [items_table(_one_interest(items))],
        "zahlung": demand_blocks(case.account, items, by),
    }
    if not demand.fee:
        parts["nachweis"] = ()
    return desk.compose(
        _kind(demand.level, rules.terms.dunning.levels),
        case.supply,
        parts,
        stufe=str(demand.level),
        frist=german.day(by),
    )


_Work = tuple[Case, Demand]


def _demand(case: Case, parts: Sequence[Part]) -> Demand | None:
    items = overdue_in(parts, Activity.DUNNING)
    return propose(case.supply, case.rules, items, case.mahnungen, case.today)


def _propose(case: Case, sheet: Sheet[Arrears, _Work], wait: Problem | None) -> None:
    supply, whose, parts = case.supply, case.supply.heading, case.account.unhindered()
    if not (demand := _demand(case, parts)):
        return
    if hold := stopping(supply.holds, Activity.DUNNING, case.today):
        sheet.note(whose, Problem(f"Mahnungen sind angehalten: {hold}.", "hold"))
        return
    unsent = unsent_in(part for part in parts if part.standing is Standing.OVERDUE)
    if unsent and not (demand := _demand(case, case.account.parts())):
        raise Refused(unsent)
    if covered := case.covered:
        raise Refused(covered, field="account")
    if demand and demand.level <= case.rules.terms.dunning.levels:
        last = standing_mahnung(demand.items, case.mahnungen)
        running = case.still_asked(last.day, last.document_id, "Mahnung") if last else None
        if deadline := max((part.deadline for part in parts if part.deadline), default=None):
            text = f"Unser letzter Brief gibt noch Zeit bis zum {german.day(deadline)}."
            running = running or Problem(text, "account")
        credit = case.credit_elsewhere
        notes = (
            "zahlt per Lastschrift" if supply.usable_mandate(case.today) else "",
            f"{german.euro(credit)} Guthaben auf einem anderen Vertrag" if credit else "",
        )
        oldest, note = min(claim.due for claim, _ in demand.items), "; ".join(filter(None, notes))
        figures = Arrears(demand.level, oldest, demand.fee + demand.flat, demand.total, note)
        sheet.propose(whose, figures, (case, demand), wait=unsent or wait or running)
    elif demand and case.sperrung is None:
        text = (
            f"Nach der letzten Mahnung sind noch {german.euro(sum_of(demand.items))} offen. "
            "Bitte entscheiden: Ratenplan, Sperrung oder Inkasso."
        )
        sheet.note(whose, Problem(text, "sperrung"))


@dataclass
class Mahnlauf(LetterRun[Arrears, _Work]):
    """Writes the Mahnungen whose day has come, to all contracts or `only` to some."""

    kind, batch = RunKind.MAHNUNGEN, BATCH
    only: Sequence[int] | None = None

    def __post_init__(self) -> None:
        self._unclear = UnclearPayments()

    def check(self, books: Books) -> list[str]:
        warnings, rules, today = list(not_ready(books)), books.rules, books.today
        half_year = date(today.year, 1 if today.month < 7 else 7, 1)
        if rules.terms.dunning.interest and rules.rates.base_rate[-1].start < half_year:
            warnings.append(
                f"Der Basiszins ab {german.day(half_year)} fehlt; es gilt der letzte. Bitte unter "
                "Einstellungen eintragen."
            )
        return warnings

    def candidates(self, books: Books) -> list[int]:
        return dunning.may_owe(books) if self.only is None else list(self.only)

    def work_out(self, books: Books, keys: Sequence[int], sheet: Sheet[Arrears, _Work]) -> None:
        late = dunning.in_arrears(books, keys)
        waits = self._unclear.by_contract(books)

        for case in dunning.load_cases(books, late):
            with sheet.holding(case.supply.heading):
                _propose(case, sheet, waits.get(case.key))

    def write(self, desk: Desk, work: _Work) -> tuple[Filing, Letter]:
        (case, demand), level = work, work[1].level
        title = "Zahlungserinnerung" if level == 1 else f"{level}. Mahnung"
        kind = _kind(level, case.rules.terms.dunning.levels)
        return Filing.of(kind, case.supply, title=title, amount=demand.total), _write(desk, *work)

    def store(self, books: Books, issued: Sequence[tuple[_Work, Document]]) -> None:
        for (case, _), document in issued:
            case.account.issued(document.id)
        ids = accounts.post(books, (case.account for (case, _), _ in issued))
        for (case, demand), document in issued:
            key = case.key
            books.add(
                Mahnung(
                    contract_id=key,
                    day=case.today,
                    level=demand.level,
                    claims=tuple(ids[key, claim.id] for claim in main_claims(demand.items)),
                    total=demand.total,
                    with_interest=case.rules.terms.dunning.interest,
                    document_id=document.id,
                )
            )


def _arrears_row(case: Case, items: Items) -> Proposal[Arrears]:
    last, oldest = standing_mahnung(items, case.mahnungen), min(claim.due for claim, _ in items)
    note = f"Sperrung {case.sperrung.stage.label}" if case.sperrung else ""
    owed = total(amount for _, amount in items)
    return Proposal(
        *case.supply.heading, Arrears(last.level if last else 0, oldest, ZERO, owed, note)
    )


def list_arrears(office: Office, progress: Progress = silently) -> list[Proposal[Arrears]]:
    """Every contract with something overdue, the largest sum first."""
    rows = []
    with office.reading() as books:
        ids = dunning.may_owe(books)
        for part in in_batches(ids, BATCH, progress):
            for case in dunning.load_cases(books, dunning.in_arrears(books, part)):
                if items := case.account.overdue():
                    rows.append(_arrears_row(case, items))
    return sorted(rows, key=lambda row: -row.figures.total)
