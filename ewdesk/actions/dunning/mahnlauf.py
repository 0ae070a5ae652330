"""The Mahnlauf: draft, preview and issue."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from msgspec import Struct

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, in_batches, silently
from ewdesk.actions.base.runs import Proposal, Sheet
from ewdesk.actions.customers.account import items_table
from ewdesk.actions.customers.charges import post_fee
from ewdesk.actions.letters.bulk import LetterRun
from ewdesk.actions.letters.desk import Desk, Filing
from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO, Money, total
from ewdesk.domain.base.problems import Problem
from ewdesk.domain.base.runs import RunKind
from ewdesk.domain.customers.account import Kind, Ledger
from ewdesk.domain.customers.holds import Activity, stopping
from ewdesk.domain.dunning.mahnungen import (
    Demand,
    Items,
    Mahnung,
    main_claims,
    overdue,
    propose,
    standing_mahnung,
)
from ewdesk.domain.dunning.sperrung import Case
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind, Effect
from ewdesk.domain.letters.letter import Block, Highlight, Letter, Transfer
from ewdesk.store import dunning
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts
from ewdesk.store.letters import outbox
from ewdesk.store.payments import statements

BATCH = 500


class Arrears(Struct, frozen=True):
    """A Mahnung's figures, or a contract's arrears with the level that it has reached."""

    level: int
    oldest: date
    fee: Money
    total: Money
    note: str = ""


def statement_warnings(books: Books) -> list[str]:
    """Reasons to think that money has come in which the accounts do not show."""
    rules, last, warnings = books.rules, statements.last_statement(books), []
    days = rules.terms.dunning.statement_days
    if last is None or rules.calendar.after(last.until, days) < books.today:
        age = (
            f"Der letzte Kontoauszug reicht nur bis zum {german.day(last.until)}."
            if last
            else "Es ist noch kein Kontoauszug eingelesen."
        )
        warnings.append(f"{age} Wer seither gezahlt hat, steht hier noch im Rückstand.")
    if waiting := statements.waiting_credits(books):
        warnings.append(
            f"{german.count(waiting, 'Zahlungseingang ist', 'Zahlungseingänge sind')} noch keinem "
            "Vertrag zugeordnet."
        )
    return warnings


def _kind(level: int, levels: int) -> DocumentKind:
    if level == 1:
        return DocumentKind.ERINNERUNG
    return DocumentKind.LETZTE_MAHNUNG if level == levels and level > 2 else DocumentKind.MAHNUNG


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


_Work = tuple[Case, Demand]


@dataclass
class Mahnlauf(LetterRun[Arrears, _Work]):
    """Writes the Mahnungen whose day has come, to all contracts or `only` to some."""

    kind, batch = RunKind.MAHNUNGEN, BATCH
    only: Sequence[int] | None = None

    def check(self, books: Books) -> list[str]:
        warnings, rules, today = statement_warnings(books), books.rules, books.today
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
        unsent = outbox.contracts_waiting_for(books, Effect.HOLDS_MAHNUNG).intersection(late)
        waits = dict.fromkeys(unsent, Problem("Rechnung oder Mahnung nicht versandt", "documents"))
        for key, day in dunning.return_deadlines(books, late).items():
            waits[key] = Problem(f"Rücklastschrift, Frist bis {german.day(day)}", "account")
        for case in dunning.load_cases(books, late):
            supply, whose = case.supply, case.supply.heading
            if not (demand := propose(supply, books.rules, case.account, case.mahnungen)):
                continue
            if hold := stopping(supply.holds, Activity.DUNNING, books.today):
                sheet.note(whose, Problem(f"Mahnungen sind angehalten: {hold}.", "hold"))
            elif demand.level <= books.rules.terms.dunning.levels:
                note = "zahlt per Lastschrift" if supply.usable_mandate(case.today) else ""
                oldest = min(claim.due for claim, _ in demand.items)
                figures = Arrears(
                    demand.level, oldest, demand.fee + demand.flat, demand.total, note
                )
                sheet.propose(whose, figures, (case, demand), wait=waits.get(whose[0]))
            elif case.sperrung is None:
                text = (
                    "Nach der letzten Mahnung sind noch "
                    f"{german.euro(total(a for _, a in demand.items))} offen. Bitte entscheiden: "
                    "Ratenplan, Sperrung oder Inkasso."
                )
                sheet.note(whose, Problem(text, "sperrung"))

    def write(self, desk: Desk, work: _Work) -> tuple[Filing, Letter]:
        (case, demand), level = work, work[1].level
        title = "Zahlungserinnerung" if level == 1 else f"{level}. Mahnung"
        kind = _kind(level, case.rules.terms.dunning.levels)
        return Filing.of(kind, case.supply, title=title, amount=demand.total), _write(desk, *work)

    def store(self, books: Books, issued: Sequence[tuple[_Work, Document]]) -> None:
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
                if items := overdue(case.account):
                    rows.append(_arrears_row(case, items))
    return sorted(rows, key=lambda row: -row.figures.total)
