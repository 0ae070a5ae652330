"""Price letters that were written in time, but went out too late or not at all."""

from collections.abc import Iterator, Sequence
from datetime import date

from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Problem
from ewdesk.domain.contracts.amendments import Amendment, AmendmentNotice, Subject, notice_fault
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.mail import Mail, MailState
from ewdesk.store.base.books import Books


def late_notices(books: Books, due: Sequence[tuple[Supply, date]]) -> Iterator[tuple[int, Problem]]:
    """The contracts with such a change in their period. A recorded receipt is trusted."""
    periods = {s.contract.id: (s, s.contract.first_unbilled, end) for s, end in due}
    notices = books.find_in(AmendmentNotice, "contract_id", periods)
    changes = books.by_id(Amendment, (notice.amendment_id for notice in notices))
    letters = books.by_id(Document, (notice.document_id for notice in notices))
    mails = books.find_in(Mail, "document_id", letters)
    mailed = {m.document_id: m.day for m in mails if m.state in (MailState.SENT, MailState.SAVED)}
    for notice in notices:
        change, letter = changes[notice.amendment_id], letters[notice.document_id]
        supply, start, end = periods[notice.contract_id]
        sent = min(filter(None, (letter.printed, mailed.get(letter.id))), default=books.today)
        billed = change.subject is Subject.PRICES and start <= change.effective <= end
        delayed = sent > letter.day and not letter.received
        if billed and delayed and notice_fault(supply, books.rules, change, sent):
            text = (
                f"Der Brief {letter.number} zu den Preisen ab dem {german.day(change.effective)} "
                "ging nicht rechtzeitig hinaus; sie gelten hier wohl nicht. Bitte seinen Zugang "
                "vermerken, oder den Vertrag in einen Tarif mit den alten Preisen setzen."
            )
            yield notice.contract_id, Problem(text, "documents")
