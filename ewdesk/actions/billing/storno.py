"""Cancelling bills. A Storno is a document of its own; nothing is undone silently."""

from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Batches, Progress, silently
from ewdesk.actions.customers.account import current_accounts
from ewdesk.actions.customers.charges import (
    PAYOUT_DAYS,
    reversal_table,
    set_aside_all,
    storno_blocks,
)
from ewdesk.actions.letters import dispatch
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.metering.reading_book import ReadingBook, withdraw_computed
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import Money
from ewdesk.domain.base.problems import Problem, Refused, require_reason
from ewdesk.domain.base.users import Right
from ewdesk.domain.billing import einvoice
from ewdesk.domain.billing.bill import Bill
from ewdesk.domain.customers.abschlag import after_storno, latest_amount
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.entries import THIS_LETTER, Kind
from ewdesk.domain.customers.invoices import BillingRun, Invoice
from ewdesk.domain.customers.storno import cancel_bill
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Block, Grid
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts
from ewdesk.store.customers.supplies import load_supply
from ewdesk.store.letters import archive

BATCH = 100
_BILLED_AGAIN = "Es gibt schon eine spätere Rechnung. Bitte zuerst diese stornieren."


class Cancellation(Struct):
    documents: list[Document] = []
    held: list[Problem] = []


def cancel_latest(office: Office, contract_id: int, reason: str) -> Document:
    office.require(Right.BOOKKEEPING)
    require_reason(reason)
    with office.transaction("Storno", reason) as books:
        bills = load_supply(books, contract_id).bills
        if not bills:
            raise Refused("Dieser Vertrag hat keine Rechnung, die sich stornieren ließe.")
        return cancel_bills(books, bills[-1:], reason)[0]


def cancel_run(
    office: Office, run_id: int, reason: str, progress: Progress = silently
) -> Cancellation:
    """A contract that has been billed again since then waits for a clerk."""
    office.require(Right.BOOKKEEPING)
    require_reason(reason)
    with office.reading() as books:
        if not books.count(BillingRun, id=run_id):
            raise Refused(f"Den Abrechnungslauf {run_id} gibt es nicht. Bitte die Nummer prüfen.")
        ids = [invoice.id for invoice in books.find(Invoice, run_id=run_id, storno_id=None)]
    if not ids:
        raise Refused("Alle Rechnungen dieses Laufs sind schon storniert.")
    return cancel_many(office, ids, reason, progress)


def cancel_many(
    office: Office, ids: Sequence[int], reason: str, progress: Progress
) -> Cancellation:
    """Cancel those of these bills that stand and are their contract's latest."""
    office.require(Right.BOOKKEEPING)
    result = Cancellation()
    for part in Batches(ids, BATCH, progress):
        with office.transaction("Storno", reason) as books:
            standing = [i for i in books.by_id(Invoice, part).values() if i.storno_id is None]
            contracts = books.by_id(Contract, (invoice.contract_id for invoice in standing))
            latest = []
            for invoice in standing:
                contract = contracts[invoice.contract_id]
                if contract.billed_until == invoice.end:
                    latest.append(invoice)
                else:
                    result.held.append(Problem(_BILLED_AGAIN, contract=contract.number))
            result.documents += cancel_bills(books, latest, reason)
    return result


def _bill_table(text: str, bill: Bill) -> Grid:
    """What the bill had deducted is taken back with it."""
    table = reversal_table(text, bill.taxes)
    if not bill.paid:
        return table
    rows = (
        ("Angerechnete Zahlungen, die Ihnen gutgeschrieben bleiben", german.euro(bill.paid)),
        (
            "Stornierte Nachzahlung" if bill.balance >= 0 else "Storniertes Guthaben",
            german.euro(-bill.balance),
        ),
    )
    return replace(table, rows=(*table.rows, *rows))


def _outlook(account: Account, supply: Supply, collected: Money) -> str:
    """What becomes of the Abschlag, and of money that came in for the bill."""
    sentences = []
    if not supply.contract.last_day or supply.contract.last_day > account.today:
        amount = latest_amount(account.facts.plans)
        changes = amount != latest_amount(supply.plans)
        word = "beträgt wieder" if changes else "bleibt bei"
        if amount:
            sentences.append(f"Ihr Abschlag {word} {german.euro(amount)}.")
        elif changes:
            sentences.append("Sie zahlen vorerst keine Abschläge.")
    if collected:
        by = german.day(account.today + PAYOUT_DAYS * DAY)
        sentences.append(
            f"Ihr Guthaben von {german.euro(account.credit)} ziehen wir in der neuen Rechnung ab, "
            f"oder wir zahlen es bis zum {by} aus."
        )
    return " ".join(sentences)


def _issue_storno(
    desk: Desk, supply: Supply, origin: Document, bill: Bill, *, reason: str, after: list[Block]
) -> Document:
    period = german.period(bill.start, bill.end)
    text = f"Strom vom {period}, {german.kwh(bill.kwh)}"
    letter = desk.compose(
        DocumentKind.STORNO,
        supply,
        {"betraege": [_bill_table(text, bill)], "zahlung": after},
        rechnung=origin.number,
        rechnungsdatum=german.day(origin.day),
        zeitraum=period,
        grund=reason,
    )
    content = einvoice.of_storno(
        origin, text, bill.taxes, reason, paid=bill.paid, period=(bill.start, bill.end)
    )
    title = f"Storno zu {origin.number}"
    return desk.issue(
        DocumentKind.STORNO, letter, supply, amount=-bill.gross, title=title, content=content
    )


def cancel_bills(
    books: Books, invoices: Sequence[Invoice], reason: str, *, followed: bool = False
) -> list[Document]:
    """Cancel these bills, each its contract's latest, with the costs that arose on them."""
    desk, ids = Desk(books), [invoice.contract_id for invoice in invoices]
    bills = archive.figures(books, [invoice.id for invoice in invoices], Bill)
    origins, dunned = books.by_id(Document, bills), accounts.dunned_by_day(books, ids)
    loaded, documents = current_accounts(books, ids, whole=True), []
    changes: list[tuple[Struct, Struct]] = []
    recalled = dispatch.Recalled(books, origins.values())
    for invoice in invoices:
        supply, account = loaded[invoice.contract_id]
        plans = after_storno(supply.plans, invoice.id)
        costs, collected = cancel_bill(account, invoice, plans, dunned[invoice.contract_id])
        if collected:
            set_aside_all(account, document_id=THIS_LETTER)
        origin, bill = origins[invoice.id], bills[invoice.id]
        note = f"{recalled.remark(origin)} {_outlook(account, supply, collected)}".strip()
        after = storno_blocks(account, supply, costs, note, followed=followed)
        storno = _issue_storno(desk, supply, origin, bill, reason=reason.strip(), after=after)
        account.issued(storno.id)
        refunded = any(e.kind is Kind.REFUND and account.open[e.id] for e in account.in_force())
        recalled.cancelled(origin, storno, news=bool(collected or costs or refunded))
        changes += [(invoice, replace(invoice, storno_id=storno.id))]
        changes += [(supply.contract, account.contract), *zip(supply.plans, plans, strict=True)]
        documents.append(storno)
    books.save_all(changes)
    recalled.keep_needless_back()
    accounts.post(books, (account for _, account in loaded.values()))
    contracts = [account.contract for _, account in loaded.values()]
    sites = ReadingBook(books, {contract.location_id for contract in contracts})
    withdraw_computed(sites, contracts, bills.keys())
    return documents
