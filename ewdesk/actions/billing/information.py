"""The Abrechnungsinformation of § 40b EnWG, as a run and for one contract."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from msgspec import Struct

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, in_batches, silently
from ewdesk.actions.base.runs import STALE, Outcome, Remark
from ewdesk.actions.letters.bulk import LetterDraft, issue_letters
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import rounded, total
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.billing.information import Information, inform
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.holds import Activity, stopping
from ewdesk.domain.customers.meters import SOURCES
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.letter import Bars, Block, Facts, Grid, Letter, NewPage
from ewdesk.domain.tariffs.hours import MONTHS
from ewdesk.domain.tariffs.units import UNITS, Unit
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts
from ewdesk.store.customers.supplies import load_rules, supplies_by_id
from ewdesk.store.metering import curve_lists

KIND = "abrechnungsinformation"
BATCH = 100


class Row(Struct, frozen=True):
    contract_id: int
    contract: str
    customer: str
    figures: Information


def last_month_end(today: date) -> date:
    return today.replace(day=1) - DAY


def _title(end: date) -> str:
    return f"Abrechnungsinformation zum {german.day(end)}"


def _is_due(end: date) -> Any:
    return curve_lists.information_due(KIND, _title(end), end)


def count_due(books: Books, end: date) -> int:
    return books.count(Contract, _is_due(end))


def _due(books: Books, end: date) -> list[int]:
    found = books.find(Contract, _is_due(end))
    return [contract.id for contract in sorted(found, key=lambda contract: contract.number)]


def _compute(
    books: Books, ids: Sequence[int], end: date, estimate: bool, held: list[Remark]
) -> list[tuple[Supply, Row]]:
    rules, loaded, found = load_rules(books), accounts.load_accounts(books, ids), []
    for supply in supplies_by_id(books, ids):
        contract = supply.contract
        try:
            if hold := stopping(supply.holds, Activity.BILLING, books.today):
                raise Refused(f"Die Abrechnung ist angehalten: {hold}.", field="hold")
            figures = inform(supply, rules, loaded[contract.id], end, estimate)
            found.append((supply, Row(*supply.heading, figures)))
        except Refused as refusal:
            held.append(Remark.of(supply, refusal.problems[0]))
    return found


def draft_run(
    office: Office, end: date, estimate: bool, progress: Progress = silently
) -> Outcome[Row]:
    """For the contracts whose interval ends with that month. Changes nothing."""
    with office.reading() as books:
        outcome: Outcome[Row] = Outcome(stamp=books.stamp())
        ids = _due(books, end)
        for part in in_batches(ids, BATCH, progress):
            outcome.rows += (row for _, row in _compute(books, part, end, estimate, outcome.held))
    return outcome


def issue_run(
    office: Office, drafts: Sequence[Row], estimate: bool, progress: Progress = silently
) -> Outcome[Row]:
    """Only the drafts that still stand. Each batch is one transaction."""
    outcome, approved = Outcome[Row](), {row.contract_id: row for row in drafts}

    def write(desk: Desk, ids: Sequence[int]) -> Iterator[LetterDraft]:
        end = approved[ids[0]].figures.end
        due = desk.books.find_in(Contract, "id", ids, _is_due(end))
        for supply, row in _compute(desk.books, [c.id for c in due], end, estimate, outcome.held):
            if row == approved[row.contract_id]:
                outcome.rows.append(row)
                yield LetterDraft(supply, KIND, _title(end), _letter(desk, supply, row.figures))
            else:
                outcome.held.append(Remark.of(supply, Problem(STALE)))

    action = "Abrechnungsinformation"
    outcome.stopped = not issue_letters(office, action, list(approved), write, progress)
    return outcome


def _single(
    books: Books, contract_id: int, end: date, estimate: bool
) -> tuple[Desk, Supply, Letter]:
    held: list[Remark] = []
    for supply, row in _compute(books, [contract_id], end, estimate, held):
        desk = Desk(books)
        return desk, supply, _letter(desk, supply, row.figures)
    raise Refused(held[0].problem.reason, field=held[0].problem.field)


def preview(office: Office, contract_id: int, end: date, estimate: bool) -> bytes:
    with office.reading() as books:
        desk, _, letter = _single(books, contract_id, end, estimate)
        return desk.render(letter)


def issue(office: Office, contract_id: int, end: date, estimate: bool) -> Document:
    with office.transaction("Abrechnungsinformation") as books:
        desk, supply, letter = _single(books, contract_id, end, estimate)
        return desk.issue(KIND, letter, supply, title=_title(end))


def _details(figures: Information) -> Iterator[Block]:
    yield NewPage(f"Im Einzelnen: {german.period(figures.start, figures.end)}")
    if marks := dict.fromkeys(
        (
            f"{span.meter} {span.register}".strip(),
            german.day(mark.day),
            SOURCES[mark.source],
            german.number(mark.value),
        )
        for span in figures.spans
        for mark in (span.opening, span.closing)
    ):
        yield Grid(("Zähler", "Tag", "Herkunft", "Stand"), tuple(marks), "lllr")
    rows = [
        (
            line.name + ("" if line.start == figures.start else f" ab {german.day(line.start)}"),
            f"{german.number(line.quantity)} {'Tage' if line.unit is Unit.YEAR else 'kWh'}",
            (
                f"{german.number(line.price, at_least=2)} "
                f"{'ct/kWh im Mittel' if line.unit is Unit.SPOT else UNITS[line.unit]}"
            ),
            german.euro(line.net),
        )
        for line in figures.lines
    ]
    vat = figures.gross - total(line.net for line in figures.lines)
    rows += [
        ("Umsatzsteuer", "", "", german.euro(vat)),
        ("Zusammen", "", "", german.euro(figures.gross)),
    ]
    yield Grid(("Position", "Menge", "Preis netto", "Betrag"), tuple(rows), "lrrr", totals=1)


def _letter(desk: Desk, supply: Supply, figures: Information) -> Letter:
    difference = figures.gross_so_far - figures.paid_so_far
    standing = (
        ("Verbrauch", german.kwh(figures.kwh_so_far)),
        ("Kosten mit Umsatzsteuer", german.euro(figures.gross_so_far)),
        ("Gezahlte Abschläge", german.euro(figures.paid_so_far)),
        (
            "Noch nicht gedeckt" if difference > 0 else "Im Voraus gezahlt",
            german.euro(abs(difference)),
        ),
    )
    bars = tuple((MONTHS[month.month], rounded(kwh, 0)) for month, kwh in figures.by_month[-12:])
    measured = "lastgang" if figures.by_curve else "staende"
    basis = "geschaetzt" if figures.estimated else measured
    parts: dict[str, Sequence[Block]] = {
        "kosten": list(_details(figures)),
        "stand": [Facts(standing)],
        "verlauf": [Bars("Ihr Verbrauch je Monat", "kWh", bars)] if len(bars) > 1 else [],
    }
    parts |= {name: () for name in ("geschaetzt", "lastgang", "staende") if name != basis}
    if not figures.comparison:
        parts["vorjahr"] = ()
    return desk.compose(
        KIND,
        supply,
        parts,
        zeitraum=german.period(figures.start, figures.end),
        verbrauch=german.kwh(figures.kwh),
        kosten=german.euro(figures.gross),
        seit=german.day(figures.since),
        verbrauch_vorjahr=german.kwh(rounded(figures.comparison.kwh, 0))
        if figures.comparison
        else "",
    )
