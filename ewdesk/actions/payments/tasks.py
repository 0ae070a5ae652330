"""The deadlines of debits, refunds, statements and the till."""

from collections.abc import Iterator, Sequence
from datetime import date

from ewdesk.actions.base.tasks import Task, customer_names
from ewdesk.actions.payments.readiness import missed_debit, unconfirmed_runs
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, TARGET, add_months
from ewdesk.domain.customers.mandates import LAPSE_MONTHS, Mandate, MandateState
from ewdesk.domain.payments.sepa import Direction, SepaRun, State, abschlag_around
from ewdesk.domain.payments.statements import BankItem, BankState
from ewdesk.store.base.books import Books
from ewdesk.store.payments import sepa, statements

LEAD_DAYS = 7
STATEMENT_DAYS = 10
LAPSE_WARNING_MONTHS = 3


def payment_tasks(books: Books) -> Iterator[Task]:
    runs = books.find(SepaRun)
    if books.latest(Mandate, state=MandateState.ACTIVE):
        yield from _debits(books, runs)
    if credits := sepa.credits_to_pay_out(books):
        count = german.count(len(credits), "Guthaben", "Guthaben")
        text = f"{count} auszahlen (binnen zwei Wochen, § 40c EnWG)"
        yield Task(TARGET.before(min(credits.values())), text, "payments/refund")
    yield from _statements(books)
    if (since := sepa.uncounted_since(books)) and since < books.today:
        text = f"Kasse abschließen: Bargeld seit dem {german.day(since)} ist nicht gezählt"
        yield Task(since, text, "payments/till")
    yield from _contracts(books)


def _debits(books: Books, runs: Sequence[SepaRun]) -> Iterator[Task]:
    today, soon = books.today, books.today + LEAD_DAYS * DAY
    if missed := missed_debit(books):
        key, day = missed
        text = (
            f"Versäumte Lastschriften seit dem {german.day(day)} einziehen, etwa bei "
            f"{customer_names(books, [key])[key]}"
        )
        yield Task(day, text, "payments/debit", urgent=True)
    due = abschlag_around(books.rules, today)[1].due
    debits = (r for r in runs if r.direction is Direction.DEBIT and r.state is not State.WITHDRAWN)
    last = max((run.due for run in debits), default=date.min)
    if last < due <= soon:
        yield Task(
            TARGET.before(due), f"Abschläge zum {german.day(due)} einziehen", "payments/debit"
        )
    if (bill := sepa.first_bill_to_collect(books)) and bill <= soon:
        yield Task(
            TARGET.before(bill), f"Rechnungen zum {german.day(bill)} einziehen", "payments/debit"
        )


def _statements(books: Books) -> Iterator[Task]:
    today = books.today
    unconfirmed = unconfirmed_runs(books)
    for run in unconfirmed:
        text = (
            f"Kontoauszug einlesen: Die {run.direction.label} vom {german.day(run.due)} "
            "sind noch nicht bestätigt"
        )
        yield Task(TARGET.after(run.due, 2), text, "payments/items")
    last = None if unconfirmed else statements.last_statement(books)
    if last and (due := TARGET.on_or_after(last.until + STATEMENT_DAYS * DAY)) <= today:
        text = f"Kontoauszug einlesen: Der letzte reicht bis zum {german.day(last.until)}"
        yield Task(due, text, "payments/items")
    if waiting := books.count(BankItem, state=BankState.OPEN):
        text = f"{german.count(waiting, 'Umsatz', 'Umsätze')} vom Kontoauszug klären"
        yield Task(today, text, "payments/clearing")


def _contracts(books: Books) -> Iterator[Task]:
    today = books.today
    twice = sepa.paid_twice(books)
    lapsing = sepa.lapsing(books, add_months(today, LAPSE_WARNING_MONTHS - LAPSE_MONTHS))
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
