"""Billing a retroactive Netzentgelt as a correction of the bills that it touches."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Batches, Progress, in_batches, silently
from ewdesk.actions.base.runs import STALE, Outcome, Remark
from ewdesk.actions.customers import charges
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, add_months
from ewdesk.domain.base.money import ZERO, Money, Tax, rounded, tax_on_net, total
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.billing.bill import Bill
from ewdesk.domain.billing.grid_fees import Correction, Difference, differences
from ewdesk.domain.customers.account import Account, Kind, Ledger
from ewdesk.domain.customers.invoices import Invoice
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.dunning.mahnungen import interest
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.letter import Grid
from ewdesk.domain.tariffs.units import Unit, price_text
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts, contracts
from ewdesk.store.customers.supplies import load_rules, supplies_by_id
from ewdesk.store.letters import archive

BATCH = 100
REACH_MONTHS = 36


class Row(Struct, frozen=True):
    contract_id: int
    contract: str
    customer: str
    gross: Money


class _Case(Struct):
    """`owed` is net, by bill and VAT rate; `nets` adds the interest."""

    supply: Supply
    working: list[tuple[str, ...]] = []
    owed: dict[tuple[int, Decimal], Money] = {}
    nets: dict[Decimal, Money] = {}

    @property
    def taxes(self) -> list[Tax]:
        return [tax_on_net(net, rate) for rate, net in self.nets.items()]

    @property
    def row(self) -> Row:
        supply = self.supply
        return Row(*supply.heading, total(tax.gross for tax in self.taxes))

    def add(
        self,
        rules: Rules,
        invoice: Invoice,
        bill: Bill | None,
        earlier: list[Correction],
        today: date,
    ) -> None:
        """A bill that was cancelled owes nothing, so its corrections go back."""
        nets: dict[Decimal, Money] = defaultdict(lambda: ZERO)
        rows: list[tuple[str, Money]] = []
        for found in differences(self.supply, rules, invoice, bill.lines) if bill else ():
            nets[found.line.vat_rate] += found.net
            rows.append((_described(found), found.net))
        for correction in earlier:
            nets[correction.vat_rate] -= correction.net
            rows.append(("Schon korrigiert", -correction.net))
        since = invoice.due + DAY
        for rate, net in nets.items():
            if not net:
                continue
            self.owed[invoice.id, rate], extra = net, ZERO
            if bill and rules.terms.billing.retroactive_interest:
                extra = rounded(interest(net, since, today, rules.rates.base_rate))
            if extra:
                rows.append((f"Basiszins seit {german.day(since)}", extra))
            self.nets[rate] = self.nets.get(rate, ZERO) + net + extra
        if any(nets.values()):
            self.working += [(invoice.number, text, german.euro(net)) for text, net in rows]


def _described(found: Difference) -> str:
    line = found.line
    quantity = f"{found.quantity} Tage" if line.unit is Unit.YEAR else german.kwh(found.quantity)
    prices = f"{price_text(found.price, line.unit)} statt {german.number(line.price, at_least=2)}"
    return f"{line.name}, {german.period(found.start, found.end)}: {quantity} zu {prices}"


def _cases(
    books: Books, rules: Rules, ids: Sequence[int], outcome: Outcome[Row]
) -> Iterator[_Case]:
    supplies = supplies_by_id(books, ids, metering=False)
    since = add_months(books.today, -REACH_MONTHS)
    bills = archive.figures(
        books, [i.id for s in supplies for i in s.bills if i.end >= since], Bill
    )
    corrections = books.grouped(Correction, "contract_id", ids)
    for supply in supplies:
        case = _Case(supply)
        try:
            for invoice in supply.invoices:
                if invoice.end >= since:
                    earlier = [
                        c for c in corrections[supply.contract.id] if c.invoice_id == invoice.id
                    ]
                    case.add(rules, invoice, bills.get(invoice.id), earlier, books.today)
        except Refused as refusal:
            outcome.held.append(Remark.of(supply, refusal.problems[0]))
        else:
            if case.row.gross:
                yield case


def draft_run(office: Office, tariff_id: int | None, progress: Progress = silently) -> Outcome[Row]:
    outcome: Outcome[Row] = Outcome()
    with office.reading() as books:
        rules, outcome.stamp = load_rules(books), books.stamp()
        if not rules.terms.billing.retroactive_grid_fees:
            outcome.warnings.append(
                "Ihre Konditionen sehen nicht vor, Netzentgelte rückwirkend weiterzugeben. Bitte "
                "prüfen Sie den Vertrag."
            )
        ids = contracts.running(books, add_months(books.today, -REACH_MONTHS), tariff_id)
        for part in in_batches(ids, BATCH, progress):
            outcome.rows += (case.row for case in _cases(books, rules, part, outcome))
    return outcome


def _invoice(desk: Desk, case: _Case, account: Account) -> Document:
    supply, text = case.supply, "Korrektur der Netzentgelte"
    corrected = {invoice_id for invoice_id, _ in case.owed}
    document = charges.invoice(
        desk,
        supply,
        account,
        Kind.CORRECTION,
        "netzentgelt_korrektur",
        text,
        [(text, case.row.gross)],
        True,
        {"rechenweg": [Grid(("Rechnung", "Unterschied", "Netto"), tuple(case.working), "llr")]},
        supplied=max(invoice.end for invoice in supply.invoices if invoice.id in corrected),
        ledger=Ledger.ENERGY,
        taxes=case.taxes,
    )
    for (invoice_id, rate), net in case.owed.items():
        desk.books.add(
            Correction(
                contract_id=supply.contract.id,
                invoice_id=invoice_id,
                vat_rate=rate,
                net=net,
                document_id=document.id,
            )
        )
    return document


def _invoice_all(desk: Desk, cases: Sequence[_Case]) -> list[Document]:
    loaded = accounts.Accounts(desk.books, desk.rules, [case.supply.contract.id for case in cases])
    documents = [_invoice(desk, case, loaded[case.supply.contract.id]) for case in cases]
    accounts.post(desk.books, loaded.values())
    return documents


def preview(office: Office, contract_id: int) -> bytes:
    with office.transaction("", trial=True) as books:
        desk = Desk(books)
        cases = list(_cases(books, desk.rules, [contract_id], Outcome()))
        for document in _invoice_all(desk, cases):
            return next(archive.pdfs(books, [document.id]))
    raise Refused(STALE)


def issue_run(
    office: Office, approved: Mapping[int, Money], progress: Progress = silently
) -> Outcome[Row]:
    """`approved` has the sum that a clerk saw for each contract."""
    outcome: Outcome[Row] = Outcome()
    parts = Batches(list(approved), BATCH, progress)
    for part in parts:
        with office.transaction("Netzentgelte korrigiert") as books:
            desk, unchanged = Desk(books), []
            for case in _cases(books, desk.rules, part, outcome):
                if case.row.gross == approved[case.supply.contract.id]:
                    unchanged.append(case)
                else:
                    outcome.held.append(Remark.of(case.supply, Problem(STALE)))
            _invoice_all(desk, unchanged)
        outcome.rows += (case.row for case in unchanged)
    outcome.stopped = parts.stopped
    return outcome
