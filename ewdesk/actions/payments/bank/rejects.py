"""Debits and refunds that the bank has refused before carrying them out (pain.002)."""

from collections.abc import Sequence

from ewdesk.actions.payments.bank.returns import Return, book_returns
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.payments.bank import Detail, Reject
from ewdesk.domain.payments.sepa import SepaPayment, State
from ewdesk.store.base.books import Books


def take_rejects(books: Books, rejects: Sequence[Reject]) -> int:
    """Book each as a return without a bank's fee, once. Returns how many were new."""
    reasons = {reject.end_to_end.upper(): reject.code for reject in rejects}
    payments = books.find_in(SepaPayment, "end_to_end", reasons)
    if unknown := reasons.keys() - {payment.end_to_end for payment in payments}:
        raise Refused(
            f"Die Bank weist „{min(unknown)[:40]}“ ab; diese Zahlung stammt aus keinem Lauf. Bitte "
            "prüfen, ob die Datei zu diesem Werk gehört."
        )
    returns = [
        Return(p, Detail(amount=-p.at_the_bank, return_code=reasons[p.end_to_end]), books.today)
        for p in payments
        if p.state in (State.EXPORTED, State.SETTLED)
    ]
    if returns:
        book_returns(books, returns)
    return len(returns)
