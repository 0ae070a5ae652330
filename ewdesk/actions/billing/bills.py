"""The billing run, and the lists of bills."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Batches
from ewdesk.actions.base.runs import Approval, Outcome, Proposal, Run, Sheet
from ewdesk.actions.billing.doubts import EstimateGuard, clashes, lacking_mix, missed_prices
from ewdesk.actions.letters.desk import Desk, Filing
from ewdesk.actions.letters.rendering import Renderer, render_invoice
from ewdesk.actions.payments.bank.clues import UnclearPayments
from ewdesk.actions.payments.readiness import not_ready, old_statement
from ewdesk.actions.wallbox import einmalzahlung
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.base.runs import RunKind
from ewdesk.domain.base.users import Right
from ewdesk.domain.billing.bill import Bill, Item
from ewdesk.domain.billing.draft import BillDraft, draft_bill, period_end
from ewdesk.domain.billing.einvoice import Buyer, Rendered, buyer_of
from ewdesk.domain.billing.readiness import readiness
from ewdesk.domain.customers.invoices import BillingRun, Invoice
from ewdesk.domain.customers.meters import Reading
from ewdesk.domain.customers.ratenplan import Ratenplan
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.kinds import DocumentKind, Series
from ewdesk.store.base.books import Books
from ewdesk.store.base.schema import batches
from ewdesk.store.billing import businesses_on_paper
from ewdesk.store.bookkeeping import reports
from ewdesk.store.bookkeeping.reports import RunTotals as RunTotals
from ewdesk.store.customers import accounts
from ewdesk.store.customers.contracts import contract_names, tariff_usage, unbilled_ids
from ewdesk.store.customers.supplies import supplies_by_id
from ewdesk.store.letters import outbox

# A numbered bill, and its buyer if it is an e-invoice.
_Addressed = tuple[Bill, Buyer | None]
BillSheet = Sheet[Invoice, tuple[Supply, BillDraft]]


class _Rendering(Struct):
    """A batch that is with the workers, under the numbers that it is expected to get."""

    keys: Sequence[int]
    stamp: int
    sheet: BillSheet
    bills: list[_Addressed]
    pdfs: Iterator[Rendered]


@dataclass(kw_only=True)
class BillRun(Run[Invoice, tuple[Supply, BillDraft]]):
    """Bills each contract up to `until`, or else to the end of its own cycle, once that is over.

    A bill that `corrects` another may repeat its estimate. `number` is that of the stored
    `BillingRun`, once a bill is issued.
    """

    kind = RunKind.BILLS
    until: date | None = None
    contract_ids: Sequence[int] | None = None
    tariff_id: int | None = None
    estimate: bool = False
    corrects: bool = False
    number: int | None = None

    def __post_init__(self) -> None:
        self._unclear = UnclearPayments()

    def check(self, books: Books) -> list[str]:
        lacks = readiness(books.rules, books.today, tariff_usage(books))
        warnings = [lack.reason for lack in lacks]
        # The other points are mostly other customers'. A contract's own leave its row unticked.
        warnings += not_ready(books) if self.contract_ids is None else old_statement(books)
        if self.contract_ids is None and (count := businesses_on_paper(books)):  # § 14 (1) UStG
            who = german.count(count, "Geschäftskunde erhält", "Geschäftskunden erhalten")
            warnings.append(
                f"{who} Rechnungen nur auf Papier. Ab 2027 ist die E-Rechnung Pflicht: Bitte beim "
                "Kunden den Versand per E-Mail wählen."
            )
        return warnings

    def candidates(self, books: Books) -> list[int]:
        if self.contract_ids is not None:
            return list(self.contract_ids)
        return unbilled_ids(books, self.until or books.today, self.tariff_id)

    def work_out(self, books: Books, keys: Sequence[int], sheet: BillSheet) -> None:
        rules, supplies = books.rules, supplies_by_id(books, keys)
        loaded = accounts.load_accounts(books, keys, supplies=supplies)
        ends = ((s, period_end(s.contract, self.until)) for s in supplies)
        due = [
            (s, end)
            for s, end in ends
            if s.contract.first_unbilled <= end and (self.until or end <= books.today)
        ]
        waits = self._unclear.by_contract(books) | clashes(books, due)
        ending = [s.contract.id for s, end in due if end == s.contract.last_day]
        payoffs = {
            contract.id: [Item("Einmalzahlung zur Wallbox", rules.due(books.today), owed.gross)]
            for _, contract, _, owed in (einmalzahlung.owing(books, ending) if ending else ())
        }
        paid, unseen = accounts.paid_abschlaege(books, keys), _unseen(books, supplies)
        guard = EstimateGuard(books, keys) if self.estimate else None
        # A move's day closes one tenant's bill and opens the next one's, with the same reading.
        computed: dict[int, list[Reading]] = defaultdict(list)
        for supply, end in due:
            contract, whose = supply.contract, supply.heading
            supply = replace(supply, readings=[*supply.readings, *computed[contract.location_id]])
            with sheet.holding(whose):
                along = payoffs.get(contract.id, ())
                draft = draft_bill(
                    supply,
                    rules,
                    loaded[contract.id],
                    end,
                    self.estimate,
                    along=along,
                    paid=paid[contract.id],
                    unseen=unseen,
                )
                figures = draft.invoice(0, "", 0)
                wait = waits.get(contract.id) or lacking_mix(supply, rules, draft.bill)
                if guard and draft.bill.estimate and not self.corrects:
                    wait = guard.check(contract) or wait
                if sheet.propose(whose, figures, (supply, draft), shown=draft.bill, wait=wait):
                    computed[contract.location_id] += draft.readings
                    for problem in missed_prices(supply, end):
                        sheet.note(whose, problem)
                    if self.until and end < min(self.until, contract.last_day or date.max):
                        raise Refused(
                            "Eine Rechnung umfasst höchstens ein Jahr; diese reicht bis "
                            f"{german.day(end)}. Die Zeit danach rechnet der nächste Lauf ab."
                        )
        for key, supply in _final(sheet).items():
            for item in payoffs.get(key, ()):
                text = (
                    f"Mit der Schlussrechnung wird auch die Einmalzahlung von "
                    f"{german.euro(item.amount)} berechnet. Verzichten können Sie im Reiter "
                    "„Wallbox“."
                )
                sheet.note(supply.heading, Problem(text, "wallbox"))

    def render(self, office: Office, key: int) -> bytes:
        from ewdesk.documents.billing import render_bill

        with office.reading() as books:
            return render_bill(self.single(books, key).work[0][1].bill, Desk(books).sender)

    def record(self, books: Books, sheet: BillSheet) -> None:
        desk = Desk(books)
        bills = _numbered(desk, sheet)
        self._post(desk, sheet, bills, [render_invoice(bill, desk.sender) for bill in bills])

    def carry_out(
        self, office: Office, parts: Batches[int], approval: Approval, outcome: Outcome[Invoice]
    ) -> None:
        """Issue the batches, working out the next one while the workers render.

        What others or the last batch may have changed meanwhile is worked out and rendered again.
        """
        office.safeguards.before_run(office, len(parts.items))
        self.number, own_stamps, last_locations = None, set[int](), set[int]()
        with Renderer(render_invoice, len(parts.items)) as renderer:
            prepared = self._prepared(office, parts.items, approval, renderer)
            for _, ready in zip(parts, prepared, strict=False):
                sheet, made = ready.sheet, list(ready.pdfs)
                with office.transaction(self.kind.label) as books:
                    desk, since = Desk(books), range(ready.stamp + 1, books.stamp() + 1)
                    if not own_stamps.issuperset(since) or _locations(sheet) & last_locations:
                        sheet = self.sheet(books, ready.keys, approval)
                    if (bills := _numbered(desk, sheet)) != ready.bills:
                        made = list(renderer.start(bills, desk.sender))
                    with self.on_record(books, outcome):
                        self._post(desk, sheet, bills, made)
                own_stamps |= {books.stamp()} if bills else set()
                last_locations = _locations(sheet)
                outcome.add(sheet)
        outcome.stopped = parts.stopped

    def _prepared(
        self,
        office: Office,
        keys: Sequence[int],
        approval: Approval,
        renderer: Renderer[_Addressed, Rendered],
    ) -> Iterator[_Rendering]:
        """Each batch, once the one after it is under way too."""
        waiting: list[_Rendering] = []
        for part in batches(keys, self.batch):
            with office.reading() as books:
                stamp, sheet, desk = books.stamp(), self.sheet(books, part, approval), Desk(books)
                bills = _numbered(desk, sheet, ahead=sum(len(each.bills) for each in waiting))
            following = _Rendering(part, stamp, sheet, bills, renderer.start(bills, desk.sender))
            yield from waiting
            waiting = [following]
        yield from waiting

    def _post(
        self, desk: Desk, sheet: BillSheet, bills: list[_Addressed], rendered: list[Rendered]
    ) -> None:
        books, drafts = desk.books, [draft for _, draft in sheet.work]
        desk.remember(supply.partner for supply, _ in sheet.work)
        for index, (supply, draft) in enumerate(sheet.work):
            self.number = self.number or books.add(BillingRun(day=books.today, until=self.until)).id
            bill = bills[index][0]
            title = f"{bill.title} {german.period(bill.start, bill.end)}"
            filing = Filing.of(DocumentKind.BILL, supply, title=title, amount=bill.gross)
            key = desk.file(filing, bill, rendered[index], bill.gist).id
            invoice = books.add(draft.invoice(key, bill.number, self.number))
            sheet.rows[index] = replace(sheet.rows[index], figures=invoice, document_id=key)
            for record in (*draft.readings, *filter(None, [draft.plan])):
                books.add(replace(record, document_id=key))
            draft.account.issued(key)
        ids = accounts.post(books, (draft.account for draft in drafts))
        for draft in drafts:
            if draft.bill.deferred and (plan := draft.account.ratenplan):
                claims = {ids[plan.contract_id, key]: part for key, part in plan.claims.items()}
                books.change(books.get(Ratenplan, plan.id), claims=claims)
        books.save_all((d.contract, replace(d.contract, billed_until=d.bill.end)) for d in drafts)
        if final := _final(sheet):
            einmalzahlung.invoice_ended(desk, final)


def _unseen(books: Books, supplies: Sequence[Supply]) -> set[str]:
    """The cancelled bills that never went out. The command line cannot tell."""
    cancelled = {i.id: i.number for s in supplies for i in s.invoices if i.storno_id}
    gone = cancelled if books.lenient or not cancelled else outbox.gone_out(books, cancelled)
    return {number for key, number in cancelled.items() if key not in gone}


def _locations(sheet: BillSheet) -> set[int]:
    return {supply.location.id for supply, _ in sheet.work}


def _final(sheet: BillSheet) -> dict[int, Supply]:
    return {s.contract.id: s for s, draft in sheet.work if draft.bill.end == s.contract.last_day}


def _numbered(desk: Desk, sheet: BillSheet, ahead: int = 0) -> list[_Addressed]:
    return [
        (replace(draft.bill, number=desk.next_number(Series.INVOICE, index)), buyer_of(supply))
        for index, (supply, draft) in enumerate(sheet.work, ahead)
    ]


def issue_bill(books: Books, contract_id: int, until: date, *, estimate: bool) -> Invoice:
    """Issue one bill within the caller's transaction. Refuses if it has to wait."""
    run = BillRun(until=until, estimate=estimate, corrects=True)
    run.record(books, sheet := run.single(books, contract_id))
    return sheet.rows[0].figures


def list_invoices(office: Office, **wanted: int) -> list[Proposal[Invoice]]:
    """The issued bills with these values, the cancelled ones too."""
    office.require(Right.SEE_ACCOUNTS)
    with office.reading() as books:
        invoices = books.find(Invoice, **wanted)
        names = contract_names(books, (invoice.contract_id for invoice in invoices))
    return [Proposal(i.contract_id, *names[i.contract_id], i, document_id=i.id) for i in invoices]


def list_runs(office: Office) -> list[RunTotals]:
    office.require(Right.SEE_ACCOUNTS)
    with office.reading() as books:
        return reports.run_totals(books)
