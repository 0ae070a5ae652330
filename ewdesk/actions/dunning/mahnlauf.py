"""The Mahnlauf: draft, preview and issue."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from functools import partial

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, in_batches, silently
from ewdesk.actions.base.runs import STALE, Outcome, Remark
from ewdesk.actions.customers.account import items_table
from ewdesk.actions.customers.charges import post_fee
from ewdesk.actions.letters.bulk import LetterDraft, issue_letters
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO, Money, total
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.customers.account import Kind, Ledger
from ewdesk.domain.customers.holds import Activity, stopping
from ewdesk.domain.customers.supply import Rules
from ewdesk.domain.dunning.mahnungen import (
    Demand,
    Items,
    Mahnung,
    main_claims,
    overdue,
    propose,
    standing_mahnung,
)
from ewdesk.domain.dunning.sperrung import STAGES, Case
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.letter import Block, Highlight, Letter, Transfer
from ewdesk.store import dunning
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts
from ewdesk.store.customers.supplies import load_rules
from ewdesk.store.letters import outbox
from ewdesk.store.payments import statements

BATCH = 500


class Row(Struct, frozen=True):
    """A Mahnung, or a contract in arrears with the level that it has reached."""

    contract_id: int
    contract: str
    customer: str
    level: int
    oldest: date
    fee: Money
    total: Money
    note: str = ""
    document_id: int = 0
    may_wait: bool = False


def _row(case: Case, proposal: Demand, reason_to_wait: str = "") -> Row:
    supply = case.supply
    note = "zahlt per Lastschrift" if supply.usable_mandate(case.today) else ""
    oldest = min(claim.due for claim, _ in proposal.items)
    costs = proposal.fee + proposal.flat
    return Row(
        *supply.heading,
        proposal.level,
        oldest,
        costs,
        proposal.total,
        reason_to_wait or note,
        may_wait=bool(reason_to_wait),
    )


def statement_warnings(office: Office) -> list[str]:
    """Reasons to think that money has come in which the accounts do not show."""
    with office.reading() as books:
        rules, last, today = load_rules(books), statements.last_statement(books), books.today
        waiting = statements.waiting_credits(books)
    warnings = []
    if last is None or rules.calendar.after(last.until, rules.terms.dunning.statement_days) < today:
        age = (
            f"Der letzte Kontoauszug reicht nur bis zum {german.day(last.until)}."
            if last
            else "Es ist noch kein Kontoauszug eingelesen."
        )
        warnings.append(f"{age} Wer seither gezahlt hat, steht hier noch im Rückstand.")
    if waiting:
        warnings.append(
            f"{german.count(waiting, 'Zahlungseingang ist', 'Zahlungseingänge sind')} noch keinem "
            "Vertrag zugeordnet."
        )
    return warnings


def check_run(office: Office) -> list[str]:
    warnings, rules, today = statement_warnings(office), office.rules(), office.today
    half_year = date(today.year, 1 if today.month < 7 else 7, 1)
    if rules.terms.dunning.interest and rules.rates.base_rate[-1].start < half_year:
        warnings.append(
            f"Der Basiszins ab {german.day(half_year)} fehlt; es gilt der letzte. Bitte unter "
            "Einstellungen eintragen."
        )
    return warnings


def _due(books: Books, ids: Sequence[int], outcome: Outcome[Row]) -> Iterator[tuple[Case, Demand]]:
    rules = load_rules(books)
    for case in dunning.load_cases(books, rules, ids):
        supply, proposal = case.supply, propose(case.supply, rules, case.account, case.mahnungen)
        if proposal is None:
            continue
        if hold := stopping(supply.holds, Activity.DUNNING, books.today):
            outcome.notes.append(
                Remark.of(supply, Problem(f"Mahnungen sind angehalten: {hold}.", "hold"))
            )
        elif proposal.level <= rules.terms.dunning.levels:
            yield case, proposal
        elif case.sperrung is None:
            text = (
                "Nach der letzten Mahnung sind noch "
                f"{german.euro(total(a for _, a in proposal.items))} offen. Bitte entscheiden: "
                "Ratenplan, Sperrung oder Inkasso."
            )
            outcome.notes.append(Remark.of(supply, Problem(text, "sperrung")))


def any_due(books: Books, rules: Rules, ids: Sequence[int]) -> bool:
    return any(_due(books, dunning.in_arrears(books, rules, ids), Outcome()))


def draft_run(
    office: Office, progress: Progress = silently, only: Sequence[int] | None = None
) -> Outcome[Row]:
    outcome: Outcome[Row] = Outcome(warnings=check_run(office))
    with office.reading() as books:
        ids, outcome.stamp = dunning.may_owe(books) if only is None else only, books.stamp()
        rules = load_rules(books)
        unsent = outbox.contracts_waiting_for(books, ["bill", "erinnerung", "mahnung"])
        for part in in_batches(ids, BATCH, progress):
            late = dunning.in_arrears(books, rules, part)
            waits = dict.fromkeys(unsent.intersection(late), "Rechnung oder Mahnung nicht versandt")
            for key, day in dunning.return_deadlines(books, rules, late).items():
                waits[key] = f"Rücklastschrift, Frist bis {german.day(day)}"
            outcome.rows += (
                _row(case, proposal, waits.get(case.account.contract_id, ""))
                for case, proposal in _due(books, late, outcome)
            )
    return outcome


def _kind(level: int, levels: int) -> str:
    if level == 1:
        return "erinnerung"
    return "letzte_mahnung" if level == levels and level > 2 else "mahnung"


def _write(desk: Desk, case: Case, proposal: Demand) -> Letter:
    """Posts the Mahnung's own costs to the account in memory."""
    account, rules, contract = case.account, case.rules, case.supply.contract
    anchor = min(claim.due for claim, _ in proposal.items)
    costs = [post_fee(account, rules, proposal.fee_kind, anchor) if proposal.fee_kind else None]
    if proposal.flat:
        costs.append(
            account.book(
                Kind.FEE,
                proposal.flat,
                Ledger.DAMAGES,
                "Verzugspauschale (§ 288 Abs. 5 BGB)",
                anchor=anchor,
            )
        )
    if proposal.interest:
        text = (
            f"Verzugszinsen bis {german.day(case.today)}, Basiszins + "
            f"{5 if contract.consumer else 9} Punkte"
        )
        costs.append(
            account.book(Kind.INTEREST, proposal.interest, Ledger.INTEREST, text, anchor=anchor)
        )
    by = german.day(rules.calendar.due(case.today, rules.terms.dunning.pay_days))
    parts: dict[str, Sequence[Block]] = {
        "posten": [
            items_table([*proposal.items, *((cost, cost.amount) for cost in costs if cost)])
        ],
        "zahlung": [
            Highlight(f"Bitte zahlen Sie {german.euro(proposal.total)} bis zum {by}."),
            Transfer(proposal.total, f"Mahnung {contract.number}"),
        ],
    }
    if not proposal.fee:
        parts["nachweis"] = ()
    return desk.compose(
        _kind(proposal.level, rules.terms.dunning.levels),
        case.supply,
        parts,
        stufe=str(proposal.level),
        frist=by,
    )


def preview(office: Office, contract_id: int) -> bytes:
    with office.reading() as books:
        desk = Desk(books)
        for case, proposal in _due(books, [contract_id], Outcome()):
            return desk.render(_write(desk, case, proposal))
    raise Refused(STALE)


def issue_run(
    office: Office, approved: Mapping[int, Money] | None = None, progress: Progress = silently
) -> Outcome[Row]:
    """`approved` has the total that a clerk saw for each contract. A batch is a transaction."""
    outcome = draft_run(office) if approved is None else Outcome[Row]()
    wanted = {row.contract_id: row.total for row in outcome.rows} if approved is None else approved
    outcome.rows = []

    def write(desk: Desk, part: Sequence[int]) -> Iterator[LetterDraft]:
        due = []
        for case, proposal in _due(desk.books, part, outcome):
            if proposal.total == wanted[case.account.contract_id]:
                due.append((case, proposal, _write(desk, case, proposal)))
            else:
                outcome.held.append(Remark.of(case.supply, Problem(STALE)))
        ids = accounts.post(desk.books, (case.account for case, _, _ in due))

        def record(case: Case, proposal: Demand, document: Document) -> None:
            key = case.account.contract_id
            claims = tuple(ids[key, c.id] for c in main_claims(proposal.items))
            desk.books.add(
                Mahnung(
                    contract_id=key,
                    day=case.today,
                    level=proposal.level,
                    claims=claims,
                    total=proposal.total,
                    with_interest=case.rules.terms.dunning.interest,
                    document_id=document.id,
                )
            )
            outcome.rows.append(replace(_row(case, proposal), document_id=document.id))

        for case, proposal, letter in due:
            level = proposal.level
            title = "Zahlungserinnerung" if level == 1 else f"{level}. Mahnung"
            kind = _kind(level, case.rules.terms.dunning.levels)
            yield LetterDraft(
                case.supply, kind, title, letter, proposal.total, partial(record, case, proposal)
            )

    outcome.stopped = not issue_letters(office, "Mahnlauf", list(wanted), write, progress)
    return outcome


def _arrears_row(case: Case, items: Items) -> Row:
    last = standing_mahnung(items, case.mahnungen)
    return Row(
        *case.supply.heading,
        level=last.level if last else 0,
        oldest=min(claim.due for claim, _ in items),
        fee=ZERO,
        total=total(amount for _, amount in items),
        note=f"Sperrung {STAGES[case.sperrung.stage]}" if case.sperrung else "",
    )


def list_arrears(office: Office, progress: Progress = silently) -> list[Row]:
    """Every contract with something overdue, the largest sum first."""
    rows = []
    with office.reading() as books:
        rules, ids = load_rules(books), dunning.may_owe(books)
        for part in in_batches(ids, BATCH, progress):
            for case in dunning.load_cases(books, rules, dunning.in_arrears(books, rules, part)):
                if items := overdue(case.account):
                    rows.append(_arrears_row(case, items))
    return sorted(rows, key=lambda row: -row.total)
