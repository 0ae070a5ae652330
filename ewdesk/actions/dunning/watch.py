"""What follows from any change to an account or a hold, in the same transaction."""

from collections.abc import Sequence

from ewdesk.actions.letters import dispatch
from ewdesk.domain.customers.entries import Entry
from ewdesk.domain.customers.ratenplan import PlanState, Ratenplan
from ewdesk.domain.dunning.mahnungen import Mahnung
from ewdesk.domain.dunning.sperrung import BEFORE_CUT, Case, Sperrung, SperrungStep, Stage
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind, Effect, kinds_with
from ewdesk.store import dunning
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts
from ewdesk.store.letters import outbox

_PAID = "Der Rückstand ist bezahlt oder liegt unter der Schwelle."
_BILLED = "Nach der neuen Rechnung liegt das, was schon fällig ist, unter der Schwelle."


def review(books: Books) -> None:
    """End the Sperrungen and keep back the Mahnungen that have lost their grounds."""
    ids = dunning.concerned(books)
    if not ids:
        return
    cases = {case.contract_id for case in dunning.open_cases(books)}
    if not (books.lenient or books.has_added(Mahnung)):
        _keep_mahnungen_back(books, ids - cases)
    watched = cases | {plan.contract_id for plan in books.find(Ratenplan, state=PlanState.RUNNING)}
    for case in dunning.load_cases(books, list(ids & watched)) if ids & watched else ():
        if (plan := case.account.ratenplan) and not case.account.deferred:
            void = books.find_in(Entry, "reverses_id", plan.claims)
            state = PlanState.DROPPED if void else PlanState.FULFILLED
            books.change(plan, state=state, ended=books.today)
        if case.recall:
            _withhold(books, case, [DocumentKind.SPERRAUFTRAG])
        if case.sperrung and case.sperrung.stage in BEFORE_CUT and not case.sperrung.theft:
            _review_sperrung(books, case, case.sperrung)


def _keep_mahnungen_back(books: Books, ids: set[int]) -> None:
    """One that is not printed yet goes, with its costs, once a claim in it is no longer open."""
    waiting = list(ids & outbox.contracts_waiting_for(books, Effect.DUNS))
    if not waiting:
        return
    mahnungen, loaded = (
        dunning.mahnungen_of(books, waiting),
        accounts.load_accounts(books, waiting, whole=True),
    )
    unsent = outbox.unsent(books, [m.document_id for own in mahnungen.values() for m in own])
    for key, account in loaded.items():
        stale = {
            letter.id: letter
            for m in mahnungen[key]
            if (letter := unsent.get(m.document_id)) and not letter.print_batch_id
            if not all(account.open.get(claim) for claim in m.claims)
        }
        dispatch.withdraw(books, stale.values())
        for cost in (entry for entry in account.in_force() if entry.document_id in stale):
            account.reverse(cost, f"Storno: {cost.text}")
        if stale:
            account.settle()
    accounts.post(books, loaded.values())


def _review_sperrung(books: Books, case: Case, sperrung: Sperrung) -> None:
    obstacles = case.obstacles(SperrungStep.WARN)
    if sperrung.stage is Stage.ORDERED and obstacles:
        books.change(sperrung, stage=Stage.RECALL, since=books.today, note=obstacles[0])
    elif case.paid_off:
        billed = case.supply.bills and case.supply.bills[-1].day == books.today
        stop(books, case, sperrung, _BILLED if billed else _PAID)


def _withhold(books: Books, case: Case, kinds: Sequence[DocumentKind]) -> None:
    """Keep letters that no longer hold from going out."""
    letters = books.find_in(Document, "kind", kinds, contract_id=case.key)
    dispatch.withdraw(books, (letter for letter in letters if letter.in_the_house))


def stop(books: Books, case: Case, sperrung: Sperrung, reason: str) -> None:
    _withhold(books, case, kinds_with(Effect.THREATENS))
    books.change(sperrung, stage=Stage.STOPPED, since=books.today, note=reason)
    if case.offer and case.offer.state is PlanState.OFFERED:
        books.change(case.offer, state=PlanState.DROPPED, ended=books.today)
