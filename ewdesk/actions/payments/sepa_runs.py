"""What becomes of a debit or refund run after its export."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.customers.charges import set_aside_all
from ewdesk.domain.base.paging import EVERYTHING, Paging
from ewdesk.domain.base.problems import Refused, require_reason, require_since
from ewdesk.domain.base.users import Right
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.entries import Entry, Kind, Ledger
from ewdesk.domain.customers.mandates import Mandate
from ewdesk.domain.payments.sepa import Cover, Direction, SepaPayment, SepaRun, State
from ewdesk.formats.base.files import write_file
from ewdesk.store.base.books import Books, batches
from ewdesk.store.customers import accounts
from ewdesk.store.payments import sepa


def list_runs(office: Office) -> list[SepaRun]:
    with office.reading() as books:
        return books.find(SepaRun)[::-1]


def list_payments(
    office: Office, run_id: int, text: str = "", paging: Paging = EVERYTHING
) -> list[tuple[SepaPayment, str, str]]:
    """A run's payments, each with its contract's number and the account's holder."""
    with office.reading() as books:
        found = sepa.of_run(books, run_id, text, paging)
        contracts = books.by_id(Contract, (payment.contract_id for payment in found))
        mandates = books.by_id(Mandate, (payment.mandate_id for payment in found))
    return [(p, contracts[p.contract_id].number, mandates[p.mandate_id].holder) for p in found]


def save_again(office: Office, run_id: int, path: Path) -> None:
    """The same bytes, so that the bank knows a second upload for what it is."""
    office.require(Right.BOOKKEEPING)
    with office.reading() as books:
        if books.get(SepaRun, run_id).state is not State.EXPORTED:
            raise Refused(
                "Dieser Lauf ist ausgeführt oder zurückgezogen. Seine Datei darf nicht mehr "
                "zur Bank."
            )
        write_file(path, sepa.file_of(books, run_id))


def _release(books: Books, found: Sequence[SepaPayment]) -> dict[int, list[Cover]]:
    covers = books.grouped(Cover, "sepa_payment_id", [payment.id for payment in found])
    books.save_all(
        (cover, replace(cover, under_way=False)) for own in covers.values() for cover in own
    )
    return covers


def withdraw_run(office: Office, run_id: int, reason: str) -> None:
    """Withdraw a run that the bank refused or never got, and free its claims and credits."""
    require_reason(reason)
    with office.transaction("SEPA-Lauf zurückgezogen", reason) as books:
        run, found = books.get(SepaRun, run_id), books.find(SepaPayment, sepa_run_id=run_id)
        if any(payment.state is not State.EXPORTED for payment in found):
            raise Refused("Die Bank hat diesen Lauf schon ausgeführt, oder er ist zurückgezogen.")
        books.change(run, state=State.WITHDRAWN)
        books.save_all((payment, replace(payment, state=State.WITHDRAWN)) for payment in found)
        if run.direction is Direction.DEBIT:
            _release(books, found)
            before = {payment.mandate_id: payment.used_before for payment in found}
            used = (
                m for m in books.by_id(Mandate, before).values() if m.last_collection == run.due
            )
            books.save_all(
                (mandate, replace(mandate, last_collection=before[mandate.id])) for mandate in used
            )
            return
        loaded = accounts.load_accounts(
            books, [payment.contract_id for payment in found], whole=True
        )
        for payment in found:
            account, day = loaded[payment.contract_id], max(run.due, books.today)
            owe_again(account, payment, "Erstattung zurückgezogen", day)
        accounts.post(books, loaded.values())


def settle(books: Books, wanted: Sequence[SepaPayment], day: date) -> None:
    """Record that the bank has carried these out. A debit becomes a payment on its claims."""
    wanted = sepa.with_shares(books, wanted)
    run_ids = list({payment.sepa_run_id for payment in wanted})
    for part in batches([payment for payment in wanted if payment.state is State.EXPORTED], 1000):
        debits = [payment for payment in part if payment.entry_id is None]
        loaded = accounts.accrued(books, {payment.contract_id for payment in debits})
        covers, entries = _release(books, debits), {}
        for payment in debits:
            account = loaded[payment.contract_id]
            entry = account.book(Kind.PAYMENT, -payment.amount, Ledger.BANK, "Lastschrift", day=day)
            entries[payment.id] = payment.contract_id, entry.id
            for cover in covers[payment.id]:
                account.under_way.pop(cover.entry_id, None)
                if cover.entry_id in account.entries:
                    account.allocate(entry, account.entries[cover.entry_id], cover.amount)
            account.settle()
        ids = accounts.post(books, loaded.values())
        books.save_all(
            (p, replace(p, state=State.SETTLED, entry_id=p.entry_id or ids[entries[p.id]]))
            for p in part
        )
        mandates = books.by_id(Mandate, (payment.mandate_id for payment in debits))
        told = {mandates[p.mandate_id] for p in debits if mandates[p.mandate_id].iban == p.iban}
        books.save_all((mandate, replace(mandate, account_changed=False)) for mandate in told)
    for run in books.by_id(SepaRun, run_ids).values():
        if run.state is State.EXPORTED and not books.count(
            SepaPayment, sepa_run_id=run.id, state=State.EXPORTED
        ):
            books.change(run, state=State.SETTLED)


def settle_run(office: Office, run_id: int, day: date) -> None:
    """Settle a run by hand. A later statement books nothing twice."""
    with office.transaction("SEPA-Lauf als ausgeführt gebucht") as books:
        run = books.get(SepaRun, run_id)
        if run.state is not State.EXPORTED:
            raise Refused("Dieser Lauf ist nicht mehr unterwegs.")
        require_since(run.due, day, books.today)
        settle(books, books.find(SepaPayment, sepa_run_id=run_id), day)


def owe_again(account: Account, payment: SepaPayment, text: str, day: date) -> Entry:
    """Reverse a refund, and set its money aside once more. Needs the whole account."""
    refund, before = account.entries[payment.entry_id or 0], account.credit
    sources = {credit for _, credit in account.allocated(refund)}
    reversal = account.reverse(refund, text, day=day)
    # A bill that was issued since may have taken the refund into account.
    freed = [credit for credit in account.credits() if credit.id in sources]
    account.settle()
    if account.credit > before and any(credit.kind is not Kind.PAYOUT for credit in freed):
        set_aside_all(account, refund.day)
    return reversal
