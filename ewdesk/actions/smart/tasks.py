"""For Heute: load curves, prices and the Abrechnungsinformation."""

from collections.abc import Iterator

from ewdesk.actions.smart.information import count_due, last_month_end
from ewdesk.actions.smart.prices import dynamic_tariffs
from ewdesk.actions.tasks import Task
from ewdesk.domain import german
from ewdesk.domain.dates import DAY
from ewdesk.domain.supply import Rules
from ewdesk.store import smart
from ewdesk.store.books import Books

# A week before a monthly bill must be out, § 40c (2) EnWG.
DAYS_FOR_VALUES = 14
DAYS_FOR_INFORMATION = 21


def smart_tasks(books: Books, rules: Rules) -> Iterator[Task]:
    end = last_month_end(books.today)
    month, name, due = end.replace(day=1), german.month(end), end + DAYS_FOR_VALUES * DAY
    if lacking := smart.count_incomplete(books, month, end):
        count = german.count(lacking, "Lastgang", "Lastgänge")
        yield Task(due, f"{count} für {name} vervollständigen", "smart/curves")
    if smart.waits_for_prices(books, dynamic_tariffs(rules), month, end):
        yield Task(due, f"Börsenpreise für {name} einlesen", "smart/prices")
    if waiting := count_due(books, end):
        count = german.count(waiting, "Abrechnungsinformation", "Abrechnungsinformationen")
        yield Task(
            end + DAYS_FOR_INFORMATION * DAY, f"{count} für {name} schreiben", "smart/information"
        )
