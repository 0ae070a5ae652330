"""A debit that the bank has returned."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from ewdesk.actions.account import current_account, items_table
from ewdesk.actions.charges import post_fee
from ewdesk.actions.letters import Desk
from ewdesk.actions.office import Office
from ewdesk.actions.payments.sepa_runs import settle
from ewdesk.domain import german
from ewdesk.domain.account import Kind, Ledger
from ewdesk.domain.bank import Detail
from ewdesk.domain.contracts import Contract
from ewdesk.domain.documents import Document
from ewdesk.domain.fees import FeeKind
from ewdesk.domain.letter import Block, Highlight, Transfer
from ewdesk.domain.mandates import Mandate, MandateState
from ewdesk.domain.matching import numbers_in
from ewdesk.domain.money import Money, total
from ewdesk.domain.problems import Refused, require_since
from ewdesk.domain.returns import return_reason
from ewdesk.domain.sepa import Announcement, Direction, SepaPayment, SepaRun, State
from ewdesk.domain.statements import BankItem
from ewdesk.store import accounts
from ewdesk.store.books import Books

LARGEST_BANK_FEE = Decimal(20)


def _debits_named(books: Books, detail: Detail) -> list[SepaPayment]:
    if named := books.find(SepaPayment, end_to_end=detail.end_to_end.upper()):
        return named
    mandates = books.find(Mandate, reference=detail.mandate) if detail.mandate else []
    mandates = mandates or books.find(Mandate, iban=detail.iban)
    found = books.find_in(SepaPayment, "mandate_id", (mandate.id for mandate in mandates))
    words, contracts = numbers_in(detail), books.by_id(Contract, (p.contract_id for p in found))
    return [p for p in found if contracts[p.contract_id].number in words] or found


def returned_payment(
    books: Books, detail: Detail, booked: date, contract_id: int | None = None
) -> SepaPayment | None:
    """The debit that this return is about, if that is sure or a clerk has named its contract.

    It is in the state `RETURNED` where a clerk has recorded the return before its statement came.
    """
    found = (
        books.find(SepaPayment, contract_id=contract_id)
        if contract_id
        else _debits_named(books, detail)
    )
    runs = books.by_id(SepaRun, (payment.sepa_run_id for payment in found))
    late = return_reason(detail.return_code).late

    def fits(payment: SepaPayment) -> bool:
        run, fee = runs[payment.sepa_run_id], -detail.amount - payment.amount
        same = payment.amount == detail.original if detail.original else fee <= LARGEST_BANK_FEE
        sent = run.direction is Direction.DEBIT and payment.state is not State.WITHDRAWN
        return same and fee >= 0 and sent and run.day <= booked

    def distance(payment: SepaPayment) -> tuple[bool, timedelta]:
        due = runs[payment.sepa_run_id].due
        return late and due > booked, abs(booked - due)

    fitting = sorted(filter(fits, found), key=distance)
    if not (late or contract_id):
        # A bank returns at once: a return that comes twice must not take last month's debit.
        fitting = [payment for payment in fitting if distance(payment) == distance(fitting[0])]
    items = books.find_in(BankItem, "sepa_payment_id", (payment.id for payment in fitting))
    shown = {item.sepa_payment_id for item in items if item.detail.returned}
    left = [payment for payment in fitting if payment.id not in shown]
    return left[0] if len({payment.contract_id for payment in left}) == 1 else None


def book_return(
    desk: Desk, payment: SepaPayment, detail: Detail, day: date
) -> tuple[list[int], Document]:
    """Reopen the claims, pass on the fees and write the letter. The result has the new entries."""
    books, rules, reason = desk.books, desk.rules, return_reason(detail.return_code)
    run = books.get(SepaRun, payment.sepa_run_id)
    settle(books, [payment], min(day, run.due))
    payment = books.get(SepaPayment, payment.id)
    before = [
        p
        for p in books.find(SepaPayment, contract_id=payment.contract_id)
        if p.id < payment.id and p.state is not State.WITHDRAWN
    ]
    twice = bool(before) and before[-1].state is State.RETURNED and not reason.our_fault
    books.change(payment, state=State.RETURNED, return_code=detail.return_code)
    mandate = books.get(Mandate, payment.mandate_id)
    suspends = (
        (reason.suspends or twice)
        and mandate.state is MandateState.ACTIVE
        and mandate.iban == payment.iban
    )
    if suspends:
        books.change(
            mandate,
            state=MandateState.SUSPENDED,
            note=reason.text
            if reason.suspends
            else "Zwei Lastschriften nacheinander kamen zurück.",
        )

    supply, account = current_account(books, rules, payment.contract_id, whole=True)
    collected = account.entries[payment.entry_id or 0]
    claims = [account.entries[claim] for claim, _ in account.allocated(collected)]
    posted = [account.reverse(collected, "Rücklastschrift", day=day)]
    anchor = min((claim.due for claim in claims), default=day)
    moved_fee = -detail.amount - payment.amount
    if not reason.our_fault:
        if rules.terms.dunning.pass_on_bank_fee and (fee := moved_fee or detail.charges):
            ledger = Ledger.BANK if moved_fee else Ledger.DAMAGES
            posted.append(
                account.book(
                    Kind.FEE,
                    fee,
                    ledger,
                    "Bankgebühr für die Rücklastschrift",
                    day=day,
                    anchor=anchor,
                )
            )
        posted += filter(None, [post_fee(account, rules, FeeKind.RETURNED_DEBIT, anchor)])
    account.settle()
    unpaid = account.unpaid()
    items = [(entry, unpaid[entry.id]) for entry in (*claims, *posted[1:]) if entry.id in unpaid]
    owed = total(amount for _, amount in items)
    by = rules.calendar.due(books.today, rules.terms.dunning.pay_days)
    request: Sequence[Block] = [
        items_table(items),
        Highlight(
            f"Bitte überweisen Sie {german.euro(owed)} bis zum {german.day(by)}.",
            "Diesen Betrag buchen wir nicht noch einmal ab.",
        ),
        Transfer(owed, supply.contract.number),
    ]
    usable = supply.usable_mandate(books.today)
    parts = {
        "zahlung": request if owed else [Highlight("Daraus ist nichts mehr offen.")],
        "ruht" if usable else "weiter": (),
    }
    document = desk.write(
        "ruecklastschrift",
        supply,
        parts,
        amount=owed,
        betrag=german.euro(payment.amount),
        abbuchung=german.day(run.due),
        iban=german.masked_iban(payment.iban),
        grund=reason.text,
    )
    ids = accounts.post(books, [account])
    for claim in claims:
        books.add(Announcement(contract_id=payment.contract_id, entry_id=claim.id, day=None))
    return [ids[payment.contract_id, entry.id] for entry in posted], document


def record_return(office: Office, payment_id: int, code: str, fee: Money, day: date) -> Document:
    """By hand, for a utility that reads no statements."""
    with office.transaction("Rücklastschrift") as books:
        payment = books.get(SepaPayment, payment_id)
        run = books.get(SepaRun, payment.sepa_run_id)
        if run.direction is not Direction.DEBIT or payment.state not in (
            State.EXPORTED,
            State.SETTLED,
        ):
            raise Refused("Nur eine eingereichte Lastschrift kann zurückkommen, und nur einmal.")
        require_since(run.day, day, books.today)
        if not 0 <= fee <= LARGEST_BANK_FEE:
            raise Refused("Diese Bankgebühr kann nicht stimmen. Bitte prüfen.", field="fee")
        detail = Detail(amount=-payment.amount - fee, return_code=code)
        return book_return(Desk(books), payment, detail, day)[1]
