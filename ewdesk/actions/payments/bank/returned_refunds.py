"""Finding the refund that a credit on a statement sends back."""

import re
from collections.abc import Sequence

from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.payments.bank import Detail
from ewdesk.domain.payments.sepa import REFUND_TEXT, Direction, SepaPayment, SepaRun, State
from ewdesk.domain.payments.statements import BankItem
from ewdesk.store.base.books import Books

_OWN_TEXT = re.compile(rf"Strom (\S+): {REFUND_TEXT}", re.IGNORECASE)


def returned_refunds(books: Books, items: Sequence[BankItem]) -> dict[int, SepaPayment]:
    """By the item's place: the refund of its amount that it names, or that went to its account."""
    marked = {
        place: item.detail
        for place, item in enumerate(items)
        if item.amount > 0 and _may_be_a_return(item.detail)
    }
    alike = books.find_in(SepaPayment, "amount", {detail.amount for detail in marked.values()})
    runs = books.by_id(SepaRun, (payment.sepa_run_id for payment in alike))
    refunds = [p for p in alike if p.was_sent and runs[p.sepa_run_id].direction is Direction.REFUND]
    contracts = books.by_id(Contract, (payment.contract_id for payment in refunds))
    earlier = books.find_in(BankItem, "sepa_payment_id", (payment.id for payment in refunds))
    taken, found = {item.sepa_payment_id for item in earlier if item.amount > 0}, {}
    for place, detail in marked.items():
        fitting = [
            payment
            for payment in refunds
            if payment.id not in taken
            and runs[payment.sepa_run_id].day <= items[place].booked
            and _is_about(detail, payment, contracts[payment.contract_id].number)
        ]
        if len({payment.contract_id for payment in fitting}) == 1:
            found[place] = min(fitting, key=lambda p: (p.state is not State.RETURNED, -p.id))
            taken.add(found[place].id)
    return found


def _may_be_a_return(detail: Detail) -> bool:
    own = detail.end_to_end.upper().startswith("ER") or _OWN_TEXT.search(detail.text)
    return bool(detail.return_code or own)


def _is_about(detail: Detail, payment: SepaPayment, number: str) -> bool:
    if detail.amount != payment.amount or detail.end_to_end.upper() == payment.end_to_end:
        return detail.amount == payment.amount
    if named := _OWN_TEXT.search(detail.text):
        return named[1].upper() == number and detail.iban in ("", payment.iban)
    return bool(detail.return_code) and detail.iban == payment.iban
