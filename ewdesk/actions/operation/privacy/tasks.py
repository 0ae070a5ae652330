"""For Heute: erasures that are due."""

from collections.abc import Iterator

from ewdesk.actions.base.tasks import Task
from ewdesk.actions.operation.privacy.erasure import NOT_PURGED, UNPURGED
from ewdesk.domain.base import german
from ewdesk.store.base.books import Books
from ewdesk.store.operation.privacy import retention


def privacy_tasks(books: Books) -> Iterator[Task]:
    if due := retention.count_due(books):
        who = german.count(due, "früheren Kunden", "frühere Kunden")
        text = f"Für {who} sind die Aufbewahrungsfristen abgelaufen. Bitte den Löschlauf rechnen."
        yield Task(books.today, text, "settings/erasure")
    if books.setting(UNPURGED, bool):
        yield Task(books.today, NOT_PURGED, "settings/erased")
