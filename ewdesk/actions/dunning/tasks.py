"""The deadlines of the Mahnwesen."""

from collections.abc import Iterator
from datetime import date

from ewdesk.actions.base.tasks import Task, named
from ewdesk.actions.dunning.mahnlauf import Mahnlauf
from ewdesk.actions.dunning.ratenplan import progress_of
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, add_months
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.entries import Entry, Kind
from ewdesk.domain.customers.ratenplan import PlanState, Ratenplan
from ewdesk.domain.dunning.mahnungen import LIMITATION_YEARS, limitation_day
from ewdesk.domain.dunning.securities import Security, SecurityForm
from ewdesk.domain.dunning.sperrung import (
    BEFORE_CUT,
    OFFER_DAYS,
    Case,
    Sperrung,
    SperrungStep,
    Stage,
)
from ewdesk.store import dunning
from ewdesk.store.base.books import Books

SAMPLE = 100
NEWS_DAYS = 3
VOIDED_PLAN_DAYS = 30
HOLD_NOTICE_DAYS = 7
LIMITATION_NOTICE_MONTHS = 6


def dunning_tasks(books: Books) -> Iterator[Task]:
    yield from _mahnlauf(books)
    yield from named(
        books,
        [
            *_sperrungen(books),
            *_agreements(books),
            *_voided_plans(books),
            *_securities(books),
            *_outrun_holds(books),
            *_expiring(books),
        ],
    )


def _mahnlauf(books: Books) -> Iterator[Task]:
    """The task to dun. A sample of contracts decides, so a large utility starts no slower."""
    last = dunning.last_mahnung(books)
    if last and books.today < last.day + books.rules.terms.dunning.interval_days * DAY:
        return
    if Mahnlauf().sheet(books, dunning.likely_late(books, SAMPLE), None).rows:
        yield Task(books.today, "Mahnlauf: Es sind Mahnungen fällig", "dunning/run")


def _sperrungen(books: Books) -> Iterator[Task]:
    for stopped in dunning.stopped_since(books, books.today - NEWS_DAYS * DAY):
        yield Task(
            books.today,
            f"Die Sperrung ist eingestellt. {stopped.note}",
            "sperrung",
            stopped.contract_id,
        )
    ids = [case.contract_id for case in dunning.open_cases(books)]
    for case in dunning.load_cases(books, ids):
        if case.sperrung:
            yield from (
                Task(due, text, "sperrung", case.sperrung.contract_id, urgent)
                for due, text, urgent in _next(case, case.sperrung)
            )


def _next(case: Case, sperrung: Sperrung) -> Iterator[tuple[date, str, bool]]:
    today, stage = case.today, sperrung.stage
    if recall := case.recall:
        yield sperrung.since, f"Sperrauftrag sofort zurückrufen! {recall}", True
    elif (
        stage is Stage.CUT
        and not sperrung.theft
        and (obstacles := case.obstacles(SperrungStep.WARN))
    ):
        yield today, f"Unverzüglich entsperren lassen. {obstacles[0]}", True
    elif stage in (Stage.ORDERED, Stage.RESTORING):
        word = "Sperrung" if stage is Stage.ORDERED else "Entsperrung"
        yield (
            case.rules.calendar.after(sperrung.since, 6 if stage is Stage.ORDERED else 1),
            f"Rückmeldung des Netzbetreibers zur {word} eintragen",
            False,
        )
    elif stage is Stage.WARNED and not case.obstacles(SperrungStep.ANNOUNCE):
        yield case.announce_by(), "Über die Ankündigung der Sperrung entscheiden", False
    elif stage is Stage.ANNOUNCED and not case.obstacles(SperrungStep.ANNOUNCE):
        yield case.earliest() or today, "Über den Sperrauftrag entscheiden", False
    for letter in case.unsent if stage in BEFORE_CUT else ():
        yield letter.day, f"{letter.title} versenden; vorher darf nicht gesperrt werden", False
    if sperrung.offer_requested and stage in BEFORE_CUT:
        yield sperrung.offer_requested + OFFER_DAYS * DAY, "Abwendungsvereinbarung anbieten", False


def _agreements(books: Books) -> Iterator[Task]:
    for plan, _, _, behind, _ in progress_of(books, books.find(Ratenplan, state=PlanState.RUNNING)):
        if behind:
            running = " (Raten und laufende Abschläge)" if plan.abwendung else ""
            yield Task(
                books.today,
                f"Der Ratenplan ist mit {german.euro(behind)} im Rückstand{running}",
                "agreements",
                plan.contract_id,
            )


def _voided_plans(books: Books) -> Iterator[Task]:
    """Tasks for the Ratenpläne whose claim a Storno has taken away."""
    text = "Mit dem Storno ist der Ratenplan entfallen; bitte für die neue Rechnung neu vereinbaren"
    for plan in dunning.voided_plans(books, books.today - VOIDED_PLAN_DAYS * DAY):
        yield Task(books.today, text, "agreements", plan.contract_id)


def _securities(books: Books) -> Iterator[Task]:
    securities = books.find(Security, ended=None)
    contracts = books.by_id(Contract, (security.contract_id for security in securities))
    mahnungen = dunning.mahnungen_of(books, [security.contract_id for security in securities])
    for security in securities:
        key, name = security.contract_id, security.form.label
        end = security.earliest_end(mahnungen[key], books.rules.terms.vorauszahlung.clean_months)
        if contracts[key].fully_billed:
            if security.held:
                yield Task(
                    books.today,
                    f"Der Vertrag ist abgerechnet: {name} zurückgeben oder verwerten",
                    "securities",
                    key,
                )
        elif end <= books.today + HOLD_NOTICE_DAYS * DAY:
            yield Task(end, f"{name} beenden: lange genug ohne Mahnung", "securities", key)
        elif security.form in (SecurityForm.CASH, SecurityForm.GUARANTEE) and not security.moves:
            yield Task(security.start, f"Die {name} steht noch aus", "securities", key)


def _outrun_holds(books: Books) -> Iterator[Task]:
    """Tasks for the held Abschläge that a bill has replaced, which is not held itself."""
    holds = [hold for hold in dunning.holds_ending(books, date.max) if hold.entry_id]
    claims = books.by_id(Entry, (hold.entry_id for hold in holds))
    contracts = books.by_id(Contract, (hold.contract_id for hold in holds))
    for hold in holds:
        claim = claims[hold.entry_id or 0]
        if claim.kind is Kind.ABSCHLAG and claim.day <= contracts[hold.contract_id].billed_until:
            text = (
                f"{claim.text} ist abgerechnet. Bitte das Anhalten aufheben, und wenn nötig die "
                "Rechnung anhalten"
            )
            yield Task(books.today, text, "holds", hold.contract_id)


def _expiring(books: Books) -> Iterator[Task]:
    today = books.today
    for hold in dunning.holds_ending(books, today + HOLD_NOTICE_DAYS * DAY):
        yield Task(hold.end, f"Das Anhalten läuft aus: {hold}", "holds", hold.contract_id)
    year = add_months(today, LIMITATION_NOTICE_MONTHS).year - LIMITATION_YEARS - 1
    for key, due, rest in dunning.old_claims(books, date(year, 12, 31)):
        last = limitation_day(due)
        text = (
            "sind wohl verjährt; bitte prüfen und ausbuchen"
            if last < today
            else "verjähren; ein Mahnbescheid hemmt das"
        )
        yield Task(last, f"{german.euro(rest)} {text}", "account", key)
