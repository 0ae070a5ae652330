"""Billing a retroactive Netzentgelt as a correction of the bills that it touches."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from msgspec import Struct

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.runs import Run, Sheet
from ewdesk.actions.customers import charges
from ewdesk.actions.customers.charges import Charge
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, add_months
from ewdesk.domain.base.money import ZERO, Money, Tax, rounded, tax_on_net, total
from ewdesk.domain.base.runs import RunKind
from ewdesk.domain.billing.bill import Bill
from ewdesk.domain.billing.grid_fees import Correction, Difference, differences
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.entries import Kind
from ewdesk.domain.customers.invoices import Invoice
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.dunning.mahnungen import interest
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Grid
from ewdesk.domain.tariffs.units import price_text
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts, contracts
from ewdesk.store.customers.supplies import supplies_by_id
from ewdesk.store.letters import archive

REACH_MONTHS = 36


class _Case(Struct):
    """One contract's correction. `owed` is net, by bill and VAT rate; `nets` adds interest."""

    supply: Supply
    working: list[tuple[str, ...]] = []
    owed: dict[tuple[int, Decimal], Money] = {}
    nets: dict[Decimal, Money] = {}

    @property
    def taxes(self) -> list[Tax]:
        return [tax_on_net(net, rate) for rate, net in self.nets.items()]

    @property
    def gross(self) -> Money:
        return total(tax.gross for tax in self.taxes)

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
    quantity = f"{german.number(found.quantity)} {line.unit.row.counts}"
    prices = f"{price_text(found.price, line.unit)} statt {german.number(line.price, at_least=2)}"
    return f"{line.name}, {german.period(found.start, found.end)}: {quantity} zu {prices}"


def _invoice(desk: Desk, case: _Case, account: Account) -> Document:
    supply, text = case.supply, "Korrektur der Netzentgelte"
    corrected = {invoice_id for invoice_id, _ in case.owed}
    charge = Charge(
        kind=Kind.CORRECTION,
        text=text,
        lines=[(text, case.gross)],
        taxed=True,
        supplied=max(invoice.end for invoice in supply.invoices if invoice.id in corrected),
        taxes=case.taxes,
    )
    parts = {"rechenweg": [Grid(("Rechnung", "Unterschied", "Netto"), tuple(case.working), "llr")]}
    kind = DocumentKind.NETZENTGELT_KORREKTUR
    document = charges.invoice(desk, supply, account, charge, letter=kind, parts=parts)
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


@dataclass
class GridFeeRun(Run[Money, _Case]):
    """Invoices the difference to each contract, or each one of a tariff."""

    kind, batch = RunKind.GRID_FEES, 100
    tariff_id: int | None = None

    def check(self, books: Books) -> list[str]:
        text = (
            "Ihre Konditionen sehen nicht vor, Netzentgelte rückwirkend weiterzugeben. Bitte "
            "prüfen Sie den Vertrag."
        )
        return [] if books.rules.terms.billing.retroactive_grid_fees else [text]

    def candidates(self, books: Books) -> list[int]:
        return contracts.running(books, add_months(books.today, -REACH_MONTHS), self.tariff_id)

    def work_out(self, books: Books, keys: Sequence[int], sheet: Sheet[Money, _Case]) -> None:
        rules, supplies = books.rules, supplies_by_id(books, keys, metering=False)
        since = add_months(books.today, -REACH_MONTHS)
        recent = [i.id for s in supplies for i in s.bills if i.end >= since]
        bills = archive.figures(books, recent, Bill)
        corrections = books.grouped(Correction, "contract_id", keys)
        for supply in supplies:
            case, own = _Case(supply), corrections[supply.contract.id]
            with sheet.holding(supply.heading):
                for invoice in (i for i in supply.invoices if i.end >= since):
                    earlier = [c for c in own if c.invoice_id == invoice.id]
                    case.add(rules, invoice, bills.get(invoice.id), earlier, books.today)
                if case.gross:
                    sheet.propose(supply.heading, case.gross, case, shown=case.working)

    def record(self, books: Books, sheet: Sheet[Money, _Case]) -> None:
        desk = Desk(books)
        loaded = accounts.accrued(books, [row.key for row in sheet.rows])
        for case in sheet.work:
            _invoice(desk, case, loaded[case.supply.contract.id])
        accounts.post(books, loaded.values())

    def render(self, office: Office, key: int) -> bytes:
        with office.transaction("", trial=True) as books:
            self.record(books, self.single(books, key))
            return next(archive.pdfs(books, [books.next_id(Document) - 1]))
