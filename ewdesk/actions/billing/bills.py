"""The billing run: check, draft, preview and issue."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, in_batches, silently
from ewdesk.actions.base.runs import STALE, Outcome, Remark
from ewdesk.actions.billing.late_price_letters import late_notices
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.letters.rendering import Renderer, render_invoice
from ewdesk.actions.wallbox import einmalzahlung
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.base.users import Right
from ewdesk.domain.billing.bill import Bill
from ewdesk.domain.billing.draft import BillDraft, draft_bill, period_end
from ewdesk.domain.billing.einvoice import Buyer, Rendered, buyer_of
from ewdesk.domain.billing.readiness import readiness
from ewdesk.domain.customers.account import Kind
from ewdesk.domain.customers.invoices import BillingRun, Invoice
from ewdesk.domain.customers.meters import Reading
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.letters.documents import Document, Series
from ewdesk.store.base.books import Books, batches
from ewdesk.store.billing import businesses_on_paper
from ewdesk.store.bookkeeping import reports
from ewdesk.store.bookkeeping.reports import RunTotals as RunTotals
from ewdesk.store.customers import accounts, supplies
from ewdesk.store.customers.contracts import contract_names, tariff_usage, unbilled_ids

BATCH = 200
# A numbered bill, and its buyer if it is an e-invoice.
_Addressed = tuple[Bill, Buyer | None]


class Selection(Struct, frozen=True, kw_only=True):
    """Without `until`, each contract is billed to the end of its own cycle, once that is over."""

    until: date | None = None
    contract_ids: tuple[int, ...] | None = None
    tariff_id: int | None = None
    estimate: bool = False


class Row(Struct, frozen=True):
    """`digest` tells whether a draft still stands. A `doubtful` one has a note that says why."""

    invoice: Invoice
    contract: str
    customer: str
    digest: str
    doubtful: bool = False


class Issued(Outcome[Row], kw_only=True):
    """`payoffs` are the invoices for Einmalzahlungen that fell due with a final bill."""

    payoffs: list[Document] = msgspec.field(default_factory=list)


class _Batch(Struct):
    ids: Sequence[int]
    stamp: int
    drafts: list[BillDraft]
    held: list[Remark]
    partners: list[Partner] = []
    buyers: dict[int, Buyer | None] = {}

    @property
    def sites(self) -> set[int]:
        return {draft.contract.location_id for draft in self.drafts}

    @property
    def final(self) -> list[int]:
        return [d.contract.id for d in self.drafts if d.bill.end == d.contract.last_day]


def _ids(books: Books, selection: Selection) -> list[int]:
    if selection.contract_ids is not None:
        return list(selection.contract_ids)
    return unbilled_ids(books, selection.until or books.today, selection.tariff_id)


def _digest(bill: Bill) -> str:
    return hashlib.sha256(msgspec.json.encode(replace(bill, number=""))).hexdigest()[:20]


def _row(draft: BillDraft, invoice: Invoice) -> Row:
    return Row(
        invoice, draft.contract.number, draft.bill.contract.customer_name, _digest(draft.bill)
    )


def _compute(
    books: Books,
    ids: Sequence[int],
    selection: Selection,
    approved: Mapping[int, str] | None = None,
) -> _Batch:
    rules, batch = supplies.load_rules(books), _Batch(ids, books.stamp(), [], [])
    loaded = accounts.load_accounts(books, ids)
    # A move's day closes one tenant's bill and opens the next one's, with the same reading.
    computed: dict[int, list[Reading]] = defaultdict(list)
    for supply in supplies.supplies_by_id(books, ids):
        contract = supply.contract
        supply = replace(supply, readings=[*supply.readings, *computed[contract.location_id]])
        end = period_end(contract, selection.until)
        if end < contract.first_unbilled or (selection.until is None and end > books.today):
            continue
        try:
            draft = draft_bill(supply, rules, loaded[contract.id], end, selection.estimate)
            if approved is not None and approved[contract.id] != _digest(draft.bill):
                raise Refused(STALE)
            batch.drafts.append(draft)
            batch.partners.append(supply.partner)
            batch.buyers[contract.id] = buyer_of(supply)
            computed[contract.location_id] += draft.readings
            if selection.until and end < min(selection.until, contract.last_day or date.max):
                raise Refused(
                    "Eine Rechnung umfasst höchstens ein Jahr; diese reicht bis "
                    f"{german.day(end)}. "
                    "Die Zeit danach rechnet der nächste Lauf ab."
                )
        except Refused as refusal:
            batch.held.append(Remark.of(supply, refusal.problems[0]))
    return batch


def check_run(office: Office) -> list[str]:
    """What every bill would lack."""
    with office.reading() as books:
        rules = supplies.load_rules(books)
        return [lack.reason for lack in readiness(rules, books.today, tariff_usage(books))]


def draft_run(office: Office, selection: Selection, progress: Progress = silently) -> Outcome[Row]:
    """Changes nothing."""
    outcome: Outcome[Row] = Outcome(warnings=check_run(office))
    with office.reading() as books:
        ids, outcome.stamp = _ids(books, selection), books.stamp()
        for part in in_batches(ids, BATCH, progress):
            batch = _compute(books, part, selection)
            periods = {d.contract.id: (d.bill.start, d.bill.end) for d in batch.drafts}
            late = list(late_notices(books, periods))
            doubted = {note.contract_id for note in late}
            outcome.rows += (
                replace(_row(d, d.invoice(0, "", 0)), doubtful=d.contract.id in doubted)
                for d in batch.drafts
            )
            outcome.held += batch.held
            outcome.notes += (*late, *_payoffs(books, batch))
    return outcome


def _payoffs(books: Books, batch: _Batch) -> Iterator[Remark]:
    names = {d.contract.id: d.bill.contract.customer_name for d in batch.drafts}
    for _, contract, _, owed in einmalzahlung.owing(books, batch.final) if batch.final else ():
        text = (
            f"Mit der Schlussrechnung wird auch die Einmalzahlung von {german.euro(owed.gross)} "
            "berechnet. Verzichten können Sie im Reiter „Wallbox“."
        )
        yield Remark(
            contract.id, names[contract.id], Problem(text, "wallbox", contract=contract.number)
        )


def preview_bill(office: Office, selection: Selection, contract_id: int) -> bytes:
    from ewdesk.documents.billing import render_bill

    with office.reading() as books:
        batch = _compute(books, [contract_id], selection)
        sender = Desk(books).sender
    if not batch.drafts:
        raise Refused(*(held.problem for held in batch.held), STALE)
    return render_bill(batch.drafts[0].bill, sender)


class _Rendering(Struct):
    """A batch that is with the workers, under the numbers that it is expected to get."""

    batch: _Batch
    bills: list[_Addressed]
    pdfs: Iterator[Rendered]


class _Run:
    """While the workers render one batch, the next one is computed."""

    def __init__(
        self,
        office: Office,
        selection: Selection,
        approved: Mapping[int, str] | None,
        renderer: Renderer[_Addressed, Rendered],
    ) -> None:
        self._office, self._renderer = office, renderer
        self._selection, self._approved = selection, approved
        self._own_stamps: set[int] = set()
        self._last_sites: set[int] = set()

    def prepared(self, ids: Sequence[int]) -> Iterator[_Rendering]:
        """Each batch comes once the one after it is under way too."""
        waiting: _Rendering | None = None
        for part in batches(ids, BATCH):
            with self._office.reading() as books:
                batch, desk = _compute(books, part, self._selection, self._approved), Desk(books)
                bills = _numbered(desk, batch, ahead=len(waiting.bills) if waiting else 0)
            following = _Rendering(batch, bills, self._renderer.start(bills, desk.sender))
            if waiting:
                yield waiting
            waiting = following
        if waiting:
            yield waiting

    def post(self, ready: _Rendering, outcome: Issued) -> None:
        """What others or the last batch may have changed since is computed and rendered again."""
        batch, made = ready.batch, list(ready.pdfs)
        with self._office.transaction("Abrechnung") as books:
            desk, since = Desk(books), range(batch.stamp + 1, books.stamp() + 1)
            if not self._own_stamps.issuperset(since) or batch.sites & self._last_sites:
                batch = _compute(books, batch.ids, self._selection, self._approved)
            if (bills := _numbered(desk, batch)) != ready.bills:
                made = list(self._renderer.start(bills, desk.sender))
            _post(desk, batch, bills, made, self._selection, outcome)
        if batch.drafts:
            self._own_stamps.add(books.stamp())
        self._last_sites = batch.sites


def issue_run(
    office: Office,
    selection: Selection,
    approved: Mapping[int, str] | None = None,
    progress: Progress = silently,
) -> Issued:
    """`approved` limits the run to the drafts that a clerk has seen, by contract and digest.

    Each batch is one transaction, so a run that is stopped leaves whole bills, and the next run
    goes on from there.
    """
    outcome = Issued(warnings=check_run(office))
    with office.reading() as books:
        ids = _ids(books, selection) if approved is None else list(approved)
    office.safeguards.before_run(office, len(ids))
    with Renderer(render_invoice, len(ids)) as renderer:
        run = _Run(office, selection, approved, renderer)
        for index, ready in enumerate(run.prepared(ids)):
            if not progress(index * BATCH, len(ids)):
                outcome.stopped = True
                break
            run.post(ready, outcome)
    return outcome


def issue_bill(books: Books, contract_id: int, until: date, estimate: bool) -> Invoice:
    """One bill within the caller's transaction. Refuses if it has to wait."""
    selection, outcome = Selection(until=until, estimate=estimate), Issued()
    batch = _compute(books, [contract_id], selection)
    if not batch.drafts:
        reasons = [held.problem for held in batch.held]
        raise Refused(*reasons or [Problem(f"Bis zum {german.day(until)} ist nichts abzurechnen.")])
    desk = Desk(books)
    bills = _numbered(desk, batch)
    _post(desk, batch, bills, [render_invoice(bills[0], desk.sender)], selection, outcome)
    return outcome.rows[0].invoice


def _numbered(desk: Desk, batch: _Batch, ahead: int = 0) -> list[_Addressed]:
    return [
        (replace(d.bill, number=desk.next_number(Series.INVOICE, i)), batch.buyers[d.contract.id])
        for i, d in enumerate(batch.drafts, ahead)
    ]


def _post(
    desk: Desk,
    batch: _Batch,
    bills: list[_Addressed],
    rendered: list[Rendered],
    selection: Selection,
    outcome: Issued,
) -> None:
    books, documents = desk.books, {}
    desk.remember(batch.partners)
    for draft, (bill, _), made in zip(batch.drafts, bills, rendered, strict=True):
        outcome.run = (
            outcome.run or books.add(BillingRun(day=books.today, until=selection.until)).id
        )
        contract = draft.contract
        title = f"{bill.title} {german.period(bill.start, bill.end)}"
        owner = contract.partner_id, contract.id
        document = desk.file(
            Series.INVOICE, "bill", title, bill, made.pdf, owner, bill.gross, made.xrechnung
        )
        documents[contract.id] = document.id
        outcome.rows.append(
            _row(draft, books.add(draft.invoice(document.id, bill.number, outcome.run)))
        )
        for record in (*draft.readings, *filter(None, [draft.plan])):
            books.add(replace(record, document_id=document.id))
    ids = accounts.post(books, (draft.account for draft in batch.drafts), documents)
    for draft in batch.drafts:
        if draft.bill.deferred and (plan := draft.account.ratenplan):
            claim = next(e for e in draft.account.new_entries if e.kind is Kind.BILL)
            books.change(
                plan, claims=plan.claims | {ids[plan.contract_id, claim.id]: draft.bill.deferred}
            )
    books.save_all((d.contract, replace(d.contract, billed_until=d.bill.end)) for d in batch.drafts)
    outcome.held += batch.held
    if batch.final:
        outcome.payoffs += einmalzahlung.invoice_ended(desk, batch.final)


def list_invoices(
    office: Office, contract_id: int | None = None, run_id: int | None = None
) -> list[Row]:
    """All that were issued, the cancelled ones too."""
    office.require(Right.SEE_ACCOUNTS)
    wanted = {"contract_id": contract_id, "run_id": run_id}
    with office.reading() as books:
        invoices = books.find(Invoice, **{key: value for key, value in wanted.items() if value})
        names = contract_names(books, (invoice.contract_id for invoice in invoices))
    return [Row(invoice, *names[invoice.contract_id], digest="") for invoice in invoices]


def list_runs(office: Office) -> list[RunTotals]:
    office.require(Right.SEE_ACCOUNTS)
    with office.reading() as books:
        return reports.run_totals(books)


def check_einvoices(office: Office) -> list[str]:
    """For the clerk who starts a billing run: a printout is no e-invoice, § 14 (1) UStG."""
    with office.reading() as books:
        count = businesses_on_paper(books)
    who = german.count(count, "Geschäftskunde erhält", "Geschäftskunden erhalten")
    text = (
        f"{who} Rechnungen nur auf Papier. Ab 2027 ist die E-Rechnung Pflicht: Bitte beim Kunden "
        "den Versand per E-Mail wählen."
    )
    return [text] if count else []
