"""The deadlines of debits, refunds and statements."""

from collections.abc import Iterator

from ewdesk.actions.tasks import Task, customer_names
from ewdesk.domain import german
from ewdesk.domain.dates import DAY, TARGET, add_months
from ewdesk.domain.mandates import LAPSE_MONTHS, Mandate, MandateState
from ewdesk.domain.sepa import DIRECTIONS, Direction, SepaRun, State
from ewdesk.domain.statements import BankItem, BankState
from ewdesk.domain.supply import Rules
from ewdesk.store import payments
from ewdesk.store.books import Books

LEAD_DAYS = 7
LAPSE_WARNING_MONTHS = 3


def payment_tasks(books: Books, rules: Rules) -> Iterator[Task]:
    today, runs = books.today, books.find(SepaRun)
    if books.latest(Mandate, state=MandateState.ACTIVE):
        soon = today + LEAD_DAYS * DAY
        day = soon.replace(day=rules.terms.abschlag.day)
        due = rules.calendar.on_or_after(day if day <= soon else add_months(day, -1))
        debited = [
            run.due
            for run in runs
            if run.direction is Direction.DEBIT and run.state is not State.WITHDRAWN
        ]
        if not any(done >= due for done in debited) and due + LEAD_DAYS * DAY >= today:
            yield Task(due - DAY, f"Abschläge zum {german.day(due)} einziehen", "payments/debit")
        if (
            (bill := payments.first_bill_to_collect(books))
            and bill <= soon
            and not any(done >= bill for done in debited)
        ):
            yield Task(bill - DAY, f"Rechnungen zum {german.day(bill)} einziehen", "payments/debit")
    if credits := payments.credits_to_pay_out(books):
        text = (
            f"{german.count(len(credits), 'Guthaben', 'Guthaben')} auszahlen (binnen zwei Wochen, "
            "§ 40c EnWG)"
        )
        yield Task(min(credits.values()), text, "payments/refund")
    for run in runs:
        if run.state is State.EXPORTED and run.due < today:
            text = (
                f"Kontoauszug einlesen: Die {DIRECTIONS[run.direction]} vom {german.day(run.due)} "
                "sind noch nicht bestätigt"
            )
            yield Task(TARGET.after(run.due, 2), text, "payments/clearing")
    if waiting := books.count(BankItem, state=BankState.OPEN):
        yield Task(
            today,
            f"{german.count(waiting, 'Umsatz', 'Umsätze')} vom Kontoauszug klären",
            "payments/clearing",
        )
    twice = payments.paid_twice(books)
    lapsing = payments.lapsing(books, add_months(today, LAPSE_WARNING_MONTHS - LAPSE_MONTHS))
    names = customer_names(books, [*twice, *(key for _, key in lapsing)])
    for key in twice:
        yield Task(
            today,
            f"{names[key]} hat gezahlt, während eine Lastschrift unterwegs ist",
            "account",
            key,
        )
    for mandate, key in lapsing:
        last = mandate.lapses or today
        yield Task(
            last,
            f"Das Mandat von {names[key]} {'ist verfallen' if last < today else 'verfällt'}: 36 "
            "Monate ohne Einzug",
            "mandates",
            key,
        )
