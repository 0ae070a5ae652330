"""Taking back a document, a posting, any other step, or a whole run."""

from collections.abc import Callable, Sequence
from functools import partial

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, report, silently
from ewdesk.actions.billing import storno
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.operation.undo import records, scope
from ewdesk.actions.operation.undo.accounts import Settling
from ewdesk.actions.payments import adjustments, counter
from ewdesk.actions.payments.bank import clearing
from ewdesk.actions.wallbox import einmalzahlung
from ewdesk.domain.base.problems import Problem, Refused, refuse_any, require_amount, require_reason
from ewdesk.domain.base.users import Right
from ewdesk.domain.contracts.amendments import Amendment, AmendmentNotice
from ewdesk.domain.contracts.orders import Order, OrderState
from ewdesk.domain.customers.allocation import Incoming
from ewdesk.domain.customers.entries import INTERNAL, Entry, Kind, Ledger
from ewdesk.domain.customers.invoices import BillKind, Invoice
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind, Series
from ewdesk.domain.operation.reversals import Reversal
from ewdesk.domain.payments.sepa import SepaPayment
from ewdesk.domain.payments.statements import BankItem, BankPosting
from ewdesk.domain.wallbox import Wallbox
from ewdesk.store.base.books import Books
from ewdesk.store.customers.contracts import contract_names
from ewdesk.store.operation import steps
from ewdesk.store.operation.steps import Written

ACTION = "Rückgängig gemacht"
_BY_ITSELF = "Das lässt sich hier nicht zurücknehmen, oder es ist schon zurückgenommen."
_Way = Callable[[Office, str], object]


class Target(Struct, frozen=True, kw_only=True):
    """What a clerk points at: a document, else a posting, else a step of the audit trail."""

    contract_id: int | None = None
    document_id: int | None = None
    entry_id: int | None = None
    step: int = 0


def target_of(office: Office, order: Order) -> Target:
    """The last thing that was done to an order: taking, confirming or declining it."""
    if order.state is OrderState.OPEN:
        return Target(document_id=order.document_id)
    with office.reading() as books:
        return Target(step=steps.last_step_on(books, Order, order.id))


def can_take_back(office: Office, target: Target) -> bool:
    """Whether it is of a kind that can be taken back, and has not been."""
    with office.reading() as books:
        return _way(books, target) is not None


def take_back(office: Office, target: Target, reason: str) -> object:
    """Returns the document that it writes, or several, or none."""
    require_reason(reason)
    with office.reading() as books:
        way = _way(books, target)
    if way is None:
        raise Refused(_BY_ITSELF)
    return way(office, reason.strip())


def _way(books: Books, target: Target) -> _Way | None:
    if target.entry_id and not target.document_id:
        return _way_of_entry(books, books.get(Entry, target.entry_id))
    if not target.document_id:
        return _way_of_step(books, target.step, target.contract_id) if target.step else None
    document = books.get(Document, target.document_id)
    if document.withdrawn or document.kind in (
        DocumentKind.RUECKNAHME,
        DocumentKind.SICHERHEIT_ERHALTEN,
    ):
        return None
    if document.series is Series.INVOICE:
        return _way_of_invoice(books, document)
    if books.count(AmendmentNotice, document_id=document.id):
        return None  # without its letter, the contract would still get the new prices
    [step] = steps.steps_that_made(books, Document, [document.id])
    return _way_of_step(books, step, document.contract_id)


def _way_of_step(books: Books, key: int, contract_id: int | None) -> _Way | None:
    step = scope.around(steps.written_by(books, key), contract_id)
    if not scope.is_undoable(step) or scope.is_undone(books, step) or "tariff" in step.tables:
        return None
    return partial(_undo_step, step)


def _way_of_invoice(books: Books, document: Document) -> _Way | None:
    if bill := books.latest(Invoice, id=document.id):
        return None if bill.storno_id else partial(_cancel_bill, bill.id)
    if box := books.latest(Wallbox, document_id=document.id, unwound=None):
        return lambda office, reason: einmalzahlung.cancel_sale(office, box.id, reason)
    if document.kind is DocumentKind.NETZENTGELT_KORREKTUR:
        [step] = steps.steps_that_made(books, Document, [document.id])
        return _way_of_step(books, step, document.contract_id)
    own = (
        e
        for e in books.find(Entry, document_id=document.id, reverses_id=None)
        if e.kind in adjustments.REVERSIBLE
    )
    entry = next(own, None)
    return _reversal(books, entry) if entry else None


def _way_of_entry(books: Books, entry: Entry) -> _Way | None:
    document = books.get(Document, entry.document_id) if entry.document_id else None
    if entry.reverses_id or entry.ledger is Ledger.DEPOSITS:
        return None
    if document and document.series is not Series.LETTER and entry.kind not in INTERNAL:
        return _way(books, Target(document_id=document.id))
    posting = books.latest(BankPosting, entry_id=entry.id)
    if posting and entry.kind is not Kind.FEE:
        if posting.undone or not clearing.can_undo(books.get(BankItem, posting.bank_item_id)):
            return None
        return lambda office, reason: clearing.undo(office, posting.bank_item_id, reason)
    if entry.kind is Kind.TRANSFER:
        return _way_of_step(books, steps.steps_that_made(books, Entry, [entry.id])[0], None)
    by_sepa = books.count(SepaPayment, entry_id=entry.id)
    return _reversal(books, entry) if entry.kind in adjustments.REVERSIBLE and not by_sepa else None


def _reversal(books: Books, entry: Entry) -> _Way | None:
    if books.count(Entry, reverses_id=entry.id):
        return None
    return lambda office, reason: adjustments.reverse_entry(office, entry, reason)


def _cancel_bill(key: int, office: Office, reason: str) -> tuple[Document, ...]:
    result = storno.cancel_many(office, [key], reason, silently)
    refuse_any(result.held)
    return tuple(result.documents)


def _undo_step(step: Written, office: Office, reason: str) -> tuple[Document, ...]:
    with office.transaction(ACTION, reason) as books:
        return tuple(_undo_alone(office, books, step, reason))


def _undo_alone(
    office: Office, books: Books, step: Written, reason: str, instead: Callable[[], object] = tuple
) -> list[Document]:
    if scope.is_undone(books, step):
        raise Refused(_BY_ITSELF)
    refuse_any(Problem(text) for text in dict.fromkeys(t for _, t in scope.obstacles(books, step)))
    for order in books.by_id(Order, scope.made_in(step, "supply_order")).values():
        if order.state is not OrderState.OPEN:
            raise Refused(
                "Über diesen Auftrag ist schon entschieden. Bitte zuerst das zurücknehmen."
            )
    if any(entry.kind is not Kind.ABSCHLAG for entry in step.entries) or step.tables & {
        "imported_file"
    }:
        office.require(Right.BOOKKEEPING)
    return _undo(books, step, reason, instead)


def _undo(
    books: Books, step: Written, reason: str, instead: Callable[[], object] = tuple
) -> list[Document]:
    """A contract that goes on after all loses its final bill and its Einmalzahlung first.

    What is right `instead` is done before the customer is told what to pay.
    """
    addresses = [c for c in step.changes if c.subject == "partner" and c.before]
    records.restore(books, replace(step, changes=addresses, documents=[]))
    ends = scope.reopened_ends(step)
    final = [
        bill for bill in steps.billed_since(books, step.id, ends) if bill.kind is BillKind.FINAL
    ]
    documents = storno.cancel_bills(books, final, reason, followed=True) if final else []
    own = {document.id for document in step.documents}
    for box in books.find_in(Wallbox, "contract_id", ends, unwound=None):
        if box.payoff_id and box.payoff_id not in own:
            documents += einmalzahlung.retract(Desk(books), box, reason, followed=True)
    records.restore(books, replace(step, changes=[c for c in step.changes if c not in addresses]))
    settling = Settling(books, step, reason)
    documents += settling.settle()
    instead()
    documents += settling.tell(documents)
    ids: list[int | None] = [*scope.contracts_in(step)]
    whole = not ids or any(change.subject == "partner" for change in step.changes)
    for key in [*ids, None] if whole else ids:
        books.add(Reversal(step=step.id, contract_id=key, day=books.today))
    return [d for d in books.by_id(Document, (d.id for d in documents)).values() if not d.withdrawn]


def correct_payment(
    office: Office, receipt: Document, right: Incoming, contract_id: int, reason: str
) -> tuple[Document, ...]:
    """Replace a payment at the counter by the right one, with a new receipt."""
    require_reason(reason)
    require_amount(right.amount)
    with office.transaction("Zahlung berichtigt", reason) as books:
        step = steps.written_by(books, steps.steps_that_made(books, Document, [receipt.id])[0])
        wrong = [e for e in step.entries if e.kind is Kind.PAYMENT and not e.reverses_id]
        if books.count(Entry, reverses_id=wrong[0].id):
            raise Refused(_BY_ITSELF)
        right = replace(right, corrects=wrong[0].arose_on or (wrong[0].id,))
        new: list[Document | None] = []

        def book() -> None:
            paid = counter.book_payment(books, contract_id, right, all_contracts=len(wrong) > 1)
            new.append(paid.document)

        letters = _undo_alone(office, books, step, reason, book)
        return *filter(None, new), *letters


def take_back_run(
    office: Office,
    document_ids: Sequence[int],
    reason: str,
    progress: Progress = silently,
    *,
    most: int | None = None,
) -> storno.Cancellation:
    """Take back a run's documents, or for a preview the first few. Some contracts may be held.

    New prices or terms are taken back for everyone, or not at all.
    """
    require_reason(reason)
    office.require(Right.BOOKKEEPING)
    with office.reading() as books:
        bills = [b.id for b in books.find_in(Invoice, "id", document_ids, storno_id=None)]
    if bills:
        return storno.cancel_many(office, bills[:most], reason, progress)
    result = storno.Cancellation()
    with office.transaction(ACTION, reason) as books:
        notice = next(iter(books.find_in(AmendmentNotice, "document_id", document_ids)), None)
        if notice:
            notices = books.find(AmendmentNotice, amendment_id=notice.amendment_id)
            document_ids = [each.document_id for each in notices]
            result.documents += _reopen(books, books.get(Amendment, notice.amendment_id), reason)
        standing = books.find_in(Document, "id", document_ids, withdrawn=None)[:most]
        keys = steps.steps_that_made(books, Document, [document.id for document in standing])
        wanted = {document.contract_id for document in standing if document.contract_id}
        for done, key in enumerate(reversed(keys)):
            report(progress, done, len(keys))
            _undo_batch(books, scope.narrowed(steps.written_by(books, key), wanted), reason, result)
        if not books.written or (notice and result.held):
            raise Refused(*result.held or [Problem(_BY_ITSELF)])
    return result


def _undo_batch(books: Books, step: Written, reason: str, result: storno.Cancellation) -> None:
    if not scope.is_undoable(step):
        raise Refused(_BY_ITSELF)
    held = dict(scope.obstacles(books, step))
    names = contract_names(books, held)
    result.held += (Problem(text, contract=names[key][0]) for key, text in held.items())
    if free := scope.contracts_in(step) - held.keys():
        result.documents += _undo(books, scope.narrowed(step, free), reason)


def _reopen(books: Books, amendment: Amendment, reason: str) -> list[Document]:
    """Take the prices out of the tariff again. The change is then only planned."""
    if not amendment.completed:
        return []
    step = steps.written_by(books, steps.last_step_on(books, Amendment, amendment.id))
    later = [
        a
        for a in books.find(Amendment, tariff_id=amendment.tariff_id, subject=amendment.subject)
        if a.id > amendment.id
    ]
    if later:
        raise Refused(
            "Für diesen Tarif gibt es eine spätere Änderung. Bitte zuerst diese zurücknehmen oder "
            "verwerfen."
        )
    return _undo(books, step, reason)
