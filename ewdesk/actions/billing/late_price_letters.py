"""Price letters that were written in time, but went out too late or not at all."""

from collections.abc import Iterator, Mapping
from datetime import date

from ewdesk.actions.base.runs import Remark
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Problem
from ewdesk.domain.contracts.amendments import Amendment, AmendmentNotice, Subject, notice_fault
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.mail import Mail, MailState
from ewdesk.store.base import tables
from ewdesk.store.base.books import Books
from ewdesk.store.customers.supplies import load_rules, supplies_by_id


def late_notices(books: Books, periods: Mapping[int, tuple[date, date]]) -> Iterator[Remark]:
    """Of the price changes within each contract's period. A recorded receipt is trusted."""
    notices = books.find_in(AmendmentNotice, "contract_id", periods)
    changes = books.by_id(Amendment, (notice.amendment_id for notice in notices))
    notices = [n for n in notices if _is_billed(changes[n.amendment_id], *periods[n.contract_id])]
    letters = books.by_id(Document, (notice.document_id for notice in notices))
    gone = tables.mail.c.state.in_([MailState.SENT, MailState.SAVED])
    mailed = {m.document_id: m.day for m in books.find_in(Mail, "document_id", letters, gone)}
    delayed = []
    for notice in notices:
        letter = letters[notice.document_id]
        sent = min(filter(None, (letter.printed, mailed.get(letter.id))), default=books.today)
        if sent > letter.day and not letter.received:
            delayed.append((notice.contract_id, changes[notice.amendment_id], letter, sent))
    if not delayed:
        return
    rules, ids = load_rules(books), sorted({key for key, *_ in delayed})
    supplies = {s.contract.id: s for s in supplies_by_id(books, ids, metering=False)}
    for key, change, letter, sent in delayed:
        if notice_fault(supplies[key], rules, change, sent):
            text = (
                f"Der Brief {letter.number} zu den Preisen ab dem {german.day(change.effective)} "
                "ging nicht rechtzeitig hinaus; sie gelten hier wohl nicht. Bitte seinen Zugang "
                "vermerken, oder den Vertrag in einen Tarif mit den alten Preisen setzen."
            )
            yield Remark.of(supplies[key], Problem(text, "documents"))


def _is_billed(change: Amendment, start: date, end: date) -> bool:
    return change.subject is Subject.PRICES and start <= change.effective <= end
