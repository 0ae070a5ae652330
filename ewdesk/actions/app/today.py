"""What is due or at risk, by deadline."""

from collections.abc import Iterator
from datetime import date

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.tasks import Task
from ewdesk.actions.billing.tasks import smart_tasks
from ewdesk.actions.bookkeeping.tasks import bookkeeping_tasks
from ewdesk.actions.contracts.tasks import contract_tasks
from ewdesk.actions.customers.follow_ups import follow_up_tasks
from ewdesk.actions.dunning.tasks import dunning_tasks
from ewdesk.actions.letters.tasks import mail_tasks, post_tasks
from ewdesk.actions.metering.tasks import reading_tasks
from ewdesk.actions.operation.privacy.tasks import privacy_tasks
from ewdesk.actions.operation.tasks import operation_tasks
from ewdesk.actions.payments.tasks import payment_tasks
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.billing.readiness import readiness
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.meters import Reading, Status
from ewdesk.store.base.books import Books
from ewdesk.store.customers.contracts import billing_calendar

LEVY_NOTICE_DAYS, BASE_RATE_DAYS, JULY = 45, 14, 7


def tasks(office: Office) -> list[Task]:
    with office.reading() as books:
        found = [task for source in _SOURCES for task in source(books)]
    return sorted(found, key=lambda task: (not task.urgent, task.due))


def _first_steps(books: Books) -> Iterator[Task]:
    if not books.rules.tariffs:
        yield Task(books.today, "Tragen Sie in den Tarif Ihre eigenen Preise ein.", "tariffs/list")
        yield Task(
            books.today,
            "Legen Sie den ersten Tarif an, am schnellsten aus einer Vorlage.",
            "tariffs/new",
        )
    if books.next_id(Contract) == 1:
        text = "Legen Sie den ersten Kunden an, oder übernehmen Sie die Verträge aus einer Tabelle."
        yield Task(books.today, text, "customers/new")


def _settings(books: Books) -> Iterator[Task]:
    rules = books.rules
    for lack in readiness(rules, books.today, rules.tariffs):
        place = "tariffs/list" if lack.field == "tariffs" else f"settings/{lack.field}"
        yield Task(books.today, lack.reason, place)
    for tariff in (each for each in rules.tariffs.values() if each.unchecked):
        text = f"Im Tarif „{tariff.name}“ stehen noch die Preise der Vorlage. Bitte prüfen."
        yield Task(books.today, text, "tariffs/list")
    half_year = books.today.replace(month=1 if books.today.month < JULY else JULY, day=1)
    if max((rate.start for rate in rules.rates.base_rate), default=date.min) < half_year:
        text = f"Basiszins ab {german.day(half_year)} eintragen, auch wenn er gleich bleibt"
        yield Task(half_year + BASE_RATE_DAYS * DAY, text, "settings/base_rate")
    levies = rules.rates.levies_on(books.today)
    if (
        levies
        and (levies.end - books.today).days < LEVY_NOTICE_DAYS
        and not rules.rates.levies_on(levies.end + DAY)
    ):
        yield Task(
            levies.end, f"Umlagen ab {german.day(levies.end + DAY)} eintragen", "settings/levies"
        )


def _billing(books: Books) -> Iterator[Task]:
    """Tasks to bill within six weeks of a period's end, or three if monthly, § 40c (2) EnWG."""
    groups: dict[bool, list[tuple[date, int]]] = {True: [], False: []}
    for contract, size in billing_calendar(books, books.today):
        if (end := contract.next_regular_end()) < books.today:
            days = 21 if contract.cycle_months == 1 else 42
            groups[end == contract.last_day].append((end + days * DAY, size))
    for final, group in groups.items():
        if group:
            words = ("Schlussrechnung", "Schlussrechnungen") if final else ("Vertrag", "Verträge")
            number = german.count(sum(size for _, size in group), *words)
            yield Task(
                min(group)[0], f"{number} {'stellen' if final else 'abrechnen'}", "billing/run"
            )


def _waiting(books: Books) -> Iterator[Task]:
    if doubtful := books.count(Reading, status=Status.DOUBTFUL):
        text = german.count(doubtful, "auffälligen Zählerstand", "auffällige Zählerstände")
        yield Task(books.today, f"{text} prüfen", "readings/doubts")


_SOURCES = (
    _first_steps,
    _billing,
    payment_tasks,
    dunning_tasks,
    contract_tasks,
    reading_tasks,
    smart_tasks,
    mail_tasks,
    privacy_tasks,
    operation_tasks,
    _waiting,
    post_tasks,
    _settings,
    bookkeeping_tasks,
    follow_up_tasks,
)
