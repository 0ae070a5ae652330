"""Heute's checklists: a new utility's set-up, and the month's and the year's routine."""

from collections.abc import Sequence

from msgspec import Struct

from ewdesk.actions.app import today
from ewdesk.actions.base.office import Office
from ewdesk.actions.base.tasks import Task
from ewdesk.domain.customers.contracts import Contract

SET_UP, MONTH, YEAR = "Einrichtung", "Jeden Monat", "Jedes Jahr"
# Each list's steps in working order, with the places whose tasks belong to them.
_STEPS: dict[str, dict[str, Sequence[str]]] = {
    SET_UP: {
        "Netzbetreiber": ("settings/utility",),
        "Strommix": ("settings/mix",),
        "Umlagen": ("settings/levies",),
        "Basiszins": ("settings/base_rate",),
        "Erster Tarif": ("tariffs/new",),
        "Eigene Preise": ("tariffs/list",),
        "Erster Kunde": ("customers/new",),
    },
    MONTH: {
        "Kontoauszug": ("payments/items",),
        "Umsätze klären": ("payments/clearing",),
        "Lastschrift": ("payments/debit",),
        "Mahnlauf": ("dunning/run",),
        "Post": ("outbox/post", "outbox/batches"),
        "DATEV": ("bookkeeping/datev",),
    },
    YEAR: {
        "Ablesekarten": ("readings/campaign", "readings/letters"),
        "Schätzen": ("readings/estimates",),
        "Rechnungen": ("billing/run",),
        "Abgrenzung": ("bookkeeping/abgrenzung",),
        "Umlagen": ("settings/levies",),
        "Basiszins": ("settings/base_rate",),
        "Strommix": ("settings/mix",),
        "Stromsteuer": ("bookkeeping/dues",),
    },
}


class Check(Struct, frozen=True):
    """A step of a checklist with one of its tasks, or with none when there is nothing to do."""

    step: str
    place: str
    task: Task | None


class Agenda(Struct, frozen=True):
    """`tasks` are those that are urgent or on no checklist. `due` counts all that are due."""

    tasks: list[Task]
    lists: dict[str, list[Check]]
    due: int


def _checks(step: str, places: Sequence[str], tasks: Sequence[Task]) -> list[Check]:
    own = [Check(step, task.place, task) for task in tasks if task.place in places]
    return own or [Check(step, places[0], None)]


def agenda(office: Office) -> Agenda:
    tasks = today.tasks(office)
    with office.reading() as books:
        names = (SET_UP,) if books.next_id(Contract) == 1 else (MONTH, YEAR)
    lists = {
        name: [c for step, places in _STEPS[name].items() for c in _checks(step, places, tasks)]
        for name in names
    }
    listed = {check.place for checks in lists.values() for check in checks}
    others = [task for task in tasks if task.urgent or task.place not in listed]
    return Agenda(others, lists, sum(task.urgent or task.due <= office.today for task in tasks))
