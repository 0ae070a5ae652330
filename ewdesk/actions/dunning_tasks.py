"""The deadlines of the Mahnwesen."""

from collections.abc import Iterator
from datetime import date

from ewdesk.actions.ratenplan import standings
from ewdesk.actions.tasks import Task, named
from ewdesk.domain import german
from ewdesk.domain.dates import DAY, add_months
from ewdesk.domain.dunning import LIMITATION_YEARS, Mahnung, limitation_day
from ewdesk.domain.holds import Hold
from ewdesk.domain.ratenplan import PlanState, Ratenplan
from ewdesk.domain.securities import FORMS, Form, Security
from ewdesk.domain.sperrung import BEFORE_CUT, OFFER_DAYS, Case, Sperrung, Stage, Step
from ewdesk.domain.supply import Rules
from ewdesk.store import dunning, tables
from ewdesk.store.books import Books

NEWS_DAYS = 3
HOLD_NOTICE_DAYS = 7
LIMITATION_NOTICE_MONTHS = 6


def dunning_tasks(books: Books, rules: Rules) -> Iterator[Task]:
    yield from named(
        books, [*_sperrungen(books, rules), *_agreements(books, rules), *_expiring(books)]
    )


def _sperrungen(books: Books, rules: Rules) -> Iterator[Task]:
    recent = tables.sperrung.c.since >= books.today - NEWS_DAYS * DAY
    for stopped in books.find(Sperrung, recent, stage=Stage.STOPPED):
        yield Task(
            books.today,
            f"Die Sperrung ist eingestellt. {stopped.note}",
            "sperrung",
            stopped.contract_id,
        )
    ids = [case.contract_id for case in books.find(Sperrung, dunning.OPEN)]
    for case in dunning.load_cases(books, rules, ids):
        if case.sperrung:
            yield from (
                Task(due, text, "sperrung", case.sperrung.contract_id, urgent)
                for due, text, urgent in _next(case, case.sperrung)
            )


def _next(case: Case, sperrung: Sperrung) -> Iterator[tuple[date, str, bool]]:
    today, stage = case.today, sperrung.stage
    if stage is Stage.RECALL:
        yield sperrung.since, f"Sperrauftrag sofort zurückrufen! {sperrung.note}", True
    elif stage is Stage.CUT and not sperrung.theft and (obstacles := case.obstacles(Step.WARN)):
        yield today, f"Unverzüglich entsperren lassen. {obstacles[0]}", True
    elif stage in (Stage.ORDERED, Stage.RESTORING):
        word = "Sperrung" if stage is Stage.ORDERED else "Entsperrung"
        yield (
            case.rules.calendar.after(sperrung.since, 6 if stage is Stage.ORDERED else 1),
            f"Rückmeldung des Netzbetreibers zur {word} eintragen",
            False,
        )
    elif stage is Stage.WARNED and not case.obstacles(Step.ANNOUNCE):
        yield case.earliest() or today, "Über die Ankündigung der Sperrung entscheiden", False
    elif stage is Stage.ANNOUNCED and not case.obstacles(Step.ANNOUNCE):
        yield case.earliest() or today, "Über den Sperrauftrag entscheiden", False
    if sperrung.offer_requested and stage in BEFORE_CUT:
        yield sperrung.offer_requested + OFFER_DAYS * DAY, "Abwendungsvereinbarung anbieten", False


def _agreements(books: Books, rules: Rules) -> Iterator[Task]:
    for plan, _, behind, _ in standings(books, books.find(Ratenplan, state=PlanState.RUNNING)):
        if behind:
            yield Task(
                books.today,
                f"Der Ratenplan ist mit {german.euro(behind)} im Rückstand",
                "agreements",
                plan.contract_id,
            )
    securities = books.find(Security, ended=None)
    mahnungen = books.grouped(
        Mahnung, "contract_id", [security.contract_id for security in securities]
    )
    for security in securities:
        key, name = security.contract_id, FORMS[security.form]
        end = security.earliest_end(mahnungen[key], rules.terms.vorauszahlung.clean_months)
        if end <= books.today + HOLD_NOTICE_DAYS * DAY:
            yield Task(end, f"{name} beenden: lange genug ohne Mahnung", "securities", key)
        elif security.form in (Form.CASH, Form.GUARANTEE) and not security.moves:
            yield Task(security.start, f"Die {name} steht noch aus", "securities", key)


def _expiring(books: Books) -> Iterator[Task]:
    today = books.today
    for hold in books.find(
        Hold, tables.hold.c.end.between(today, today + HOLD_NOTICE_DAYS * DAY), lifted=False
    ):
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
