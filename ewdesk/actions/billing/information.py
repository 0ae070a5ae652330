"""The Abrechnungsinformation of § 40b EnWG, as a run and for one contract."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.runs import Sheet
from ewdesk.actions.letters.bulk import LetterRun
from ewdesk.actions.letters.desk import Desk, Filing
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import rounded, total
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.runs import RunKind
from ewdesk.domain.billing.einvoice import Rendered
from ewdesk.domain.billing.information import Information, inform
from ewdesk.domain.customers.holds import Activity, stopping
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Bars, Block, Facts, Grid, Letter, NewPage
from ewdesk.domain.tariffs.hours import MONTHS
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts
from ewdesk.store.customers.supplies import supplies_by_id
from ewdesk.store.metering import curve_lists

KIND = DocumentKind.ABRECHNUNGSINFORMATION


def last_month_end(today: date) -> date:
    return today.replace(day=1) - DAY


def count_due(books: Books, end: date) -> int:
    return len(curve_lists.information_due(books, end))


_Work = tuple[Supply, Information]


@dataclass(kw_only=True)
class InformationRun(LetterRun[Information, _Work]):
    """Informs the contracts whose interval ends on `end`; or, `on_request`, whichever asks."""

    kind, batch = RunKind.INFORMATION, 100
    end: date
    estimate: bool
    on_request: bool = False

    def candidates(self, books: Books) -> list[int]:
        return curve_lists.information_due(books, self.end)

    def work_out(self, books: Books, keys: Sequence[int], sheet: Sheet[Information, _Work]) -> None:
        keys = keys if self.on_request else curve_lists.information_due(books, self.end, keys)
        rules, loaded = books.rules, accounts.load_accounts(books, keys)
        for supply in supplies_by_id(books, keys):
            with sheet.holding(supply.heading):
                if hold := stopping(supply.holds, Activity.BILLING, books.today):
                    raise Refused(f"Die Abrechnung ist angehalten: {hold}.", field="hold")
                figures = inform(supply, rules, loaded[supply.contract.id], self.end, self.estimate)
                sheet.propose(supply.heading, figures, (supply, figures))

    def write(self, desk: Desk, work: _Work) -> tuple[Filing, Letter]:
        title = f"Abrechnungsinformation zum {german.day(self.end)}"
        return Filing.of(KIND, work[0], title=title, until=self.end), _letter(desk, *work)


def issue(office: Office, contract_id: int, end: date, *, estimate: bool) -> Document:
    run = InformationRun(end=end, estimate=estimate, on_request=True)
    with office.transaction(run.kind.label) as books:
        desk = Desk(books)
        filing, letter = run.write(desk, run.single(books, contract_id).work[0])
        letter = replace(letter, number=desk.next_number(KIND.series))
        return desk.file(filing, letter, Rendered(desk.render(letter)))


def _details(figures: Information) -> Iterator[Block]:
    yield NewPage(f"Im Einzelnen: {german.period(figures.start, figures.end)}")
    if marks := dict.fromkeys(
        (
            f"{span.meter} {span.register}".strip(),
            german.day(mark.day),
            mark.source.label,
            german.number(mark.value),
        )
        for span in figures.spans
        for mark in (span.opening, span.closing)
    ):
        yield Grid(("Zähler", "Tag", "Herkunft", "Stand"), tuple(marks), "lllr")
    rows = [
        (
            line.name + ("" if line.start == figures.start else f" ab {german.day(line.start)}"),
            f"{german.number(line.quantity)} {line.unit.row.counts}",
            f"{german.number(line.price, at_least=2)} {line.unit.row.symbol}"
            + ("" if line.unit.row.fixed else " im Mittel"),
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
