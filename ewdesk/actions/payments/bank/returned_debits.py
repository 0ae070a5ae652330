"""Finding the debit that a return is about."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal

from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.mandates import Mandate
from ewdesk.domain.payments.bank import Detail
from ewdesk.domain.payments.matching import numbers_in
from ewdesk.domain.payments.returns import return_reason
from ewdesk.domain.payments.sepa import Direction, SepaPayment, SepaRun
from ewdesk.domain.payments.statements import BankItem
from ewdesk.store.base.books import Books
from ewdesk.store.payments import sepa

LARGEST_BANK_FEE = Decimal(20)


def _named(books: Books, details: Sequence[Detail]) -> list[list[SepaPayment]]:
    """Each return's payment by its reference, or else those of its mandate or account."""
    references = [detail.end_to_end.upper() for detail in details]
    own = {p.end_to_end: p for p in books.find_in(SepaPayment, "end_to_end", references)}
    vague = [d for d, reference in zip(details, references, strict=True) if reference not in own]
    cited = {
        m.reference: m for m in books.find_in(Mandate, "reference", (d.mandate for d in vague))
    }
    holders: dict[str, list[Mandate]] = defaultdict(list)
    for mandate in books.find_in(Mandate, "iban", (d.iban for d in vague if d.iban)):
        holders[mandate.iban].append(mandate)

    def mandates(detail: Detail) -> list[Mandate]:
        return [cited[detail.mandate]] if detail.mandate in cited else holders[detail.iban]

    paid = books.grouped(SepaPayment, "mandate_id", {m.id for d in vague for m in mandates(d)})
    contracts = books.by_id(Contract, (p.contract_id for group in paid.values() for p in group))

    def likely(detail: Detail) -> list[SepaPayment]:
        found = [payment for mandate in mandates(detail) for payment in paid[mandate.id]]
        words = numbers_in(detail)
        return [p for p in found if contracts[p.contract_id].number in words] or found

    return [[own[r]] if r in own else likely(d) for d, r in zip(details, references, strict=True)]


def _fitting(
    item: BankItem, found: Sequence[SepaPayment], runs: dict[int, SepaRun], any_day: bool
) -> list[SepaPayment]:
    """The payments that fit by amount and date, the likeliest first."""
    detail, booked = item.detail, item.booked
    late = return_reason(detail.return_code).late

    def fits(payment: SepaPayment) -> bool:
        run, fee = runs[payment.sepa_run_id], -detail.amount - payment.at_the_bank
        same = (
            payment.at_the_bank == detail.original if detail.original else fee <= LARGEST_BANK_FEE
        )
        sent = run.direction is Direction.DEBIT and payment.was_sent and not payment.lead_id
        return same and fee >= 0 and sent and run.day <= booked

    def distance(payment: SepaPayment) -> tuple[bool, timedelta]:
        due = runs[payment.sepa_run_id].due
        return late and due > booked, abs(booked - due)

    fitting = sorted(filter(fits, found), key=distance)
    if late or any_day:
        return fitting
    # A bank returns at once: a return that comes twice must not take last month's debit.
    return [payment for payment in fitting if distance(payment) == distance(fitting[0])]


def returned_debits(
    books: Books, items: Sequence[BankItem], contract_id: int | None = None
) -> list[tuple[BankItem, SepaPayment]]:
    """The returns whose debit is sure, or is one of the contract that a clerk has named.

    A debit is in the state `RETURNED` if a clerk has recorded the return before its statement came.
    """
    if contract_id:
        own_debits = sepa.with_shares(books, books.find(SepaPayment, contract_id=contract_id))
        candidates = [own_debits] * len(items)
    else:
        candidates = _named(books, [item.detail for item in items])
    runs = books.by_id(SepaRun, (p.sepa_run_id for found in candidates for p in found))
    fitting = [
        _fitting(item, found, runs, any_day=bool(contract_id))
        for item, found in zip(items, candidates, strict=True)
    ]
    earlier = books.find_in(BankItem, "sepa_payment_id", (p.id for own in fitting for p in own))
    taken = {item.sepa_payment_id for item in earlier if item.detail.returned}
    pairs = []
    for item, own in zip(items, fitting, strict=True):
        left = [payment for payment in own if payment.id not in taken]
        if len({payment.contract_id for payment in left}) == 1:
            taken.add(left[0].id)
            pairs.append((item, left[0]))
    return pairs
