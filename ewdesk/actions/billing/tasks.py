"""For Heute: load curves, prices and the Abrechnungsinformation."""

from collections.abc import Iterator

from ewdesk.actions.base.tasks import Task
from ewdesk.actions.billing.information import count_due, last_month_end
from ewdesk.actions.metering.curves.prices import dynamic_tariffs
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.store.base.books import Books
from ewdesk.store.metering import curve_lists

# A week before a monthly bill must be out, § 40c (2) EnWG.
DAYS_FOR_VALUES = 14
DAYS_FOR_INFORMATION = 21


def smart_tasks(books: Books) -> Iterator[Task]:
    end = last_month_end(books.today)
    month, name, due = end.replace(day=1), german.month(end), end + DAYS_FOR_VALUES * DAY
    if lacking := curve_lists.count_incomplete(books, month, end):
        count = german.count(lacking, "Lastgang", "Lastgänge")
        yield Task(due, f"{count} für {name} vervollständigen", "readings/curves")
    if curve_lists.waits_for_prices(books, dynamic_tariffs(books.rules), month, end):
        yield Task(due, f"Börsenpreise für {name} einlesen", "readings/prices")
    if waiting := count_due(books, end):
        count = german.count(waiting, "Abrechnungsinformation", "Abrechnungsinformationen")
        yield Task(
            end + DAYS_FOR_INFORMATION * DAY, f"{count} für {name} schreiben", "billing/information"
        )
