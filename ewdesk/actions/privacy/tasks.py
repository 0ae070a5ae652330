"""For Heute: erasures that are due."""

from collections.abc import Iterator

from ewdesk.actions.privacy.erasure import NOT_PURGED, UNPURGED
from ewdesk.actions.tasks import Task
from ewdesk.domain import german
from ewdesk.domain.supply import Rules
from ewdesk.store import retention
from ewdesk.store.books import Books


def privacy_tasks(books: Books, rules: Rules) -> Iterator[Task]:
    if due := retention.count_due(books):
        who = german.count(due, "früheren Kunden", "frühere Kunden")
        text = f"Für {who} sind die Aufbewahrungsfristen abgelaufen. Bitte den Löschlauf rechnen."
        yield Task(books.today, text, "privacy/erasure")
    if books.setting(UNPURGED, bool):
        yield Task(books.today, NOT_PURGED, "privacy/erased")
