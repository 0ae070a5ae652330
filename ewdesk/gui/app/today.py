"""Heute: what is due or at risk. Each row opens the place where it is done."""

from ewdesk.actions.app import today
from ewdesk.actions.base.tasks import Task
from ewdesk.domain.base import german
from ewdesk.gui.base.pane import ListPane, Page
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table


class TodayPage(Page):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell, "Heute", "Was fällig ist oder eilt, nach Frist geordnet.")
        self.table = Table[Task](
            "Aufgaben",
            [
                Column("Frist", lambda task: task.due),
                Column("Zeit", self._time_left),
                Column("Aufgabe", lambda task: task.text, wide=True),
            ],
            "Nichts ist fällig. Mit Strg+K finden Sie jeden Kunden.",
            tone=lambda task: "bad" if task.urgent or task.due < shell.office.today else "",
            wrap=True,
        )
        pane = ListPane(shell, self.table, lambda: today.tasks(shell.office))
        pane.add_for_row("Erledigen", self._open, default=True)
        self.add_pane(pane)

    def _time_left(self, task: Task) -> str:
        days = (task.due - self.shell.office.today).days
        named = {-1: "seit gestern", 0: "heute", 1: "morgen"}
        return named.get(days) or f"{'in' if days > 0 else 'seit'} {german.number(abs(days))} Tagen"

    def _open(self, task: Task) -> None:
        if task.contract_id:
            self.shell.open_contract(task.contract_id, task.place)
        else:
            self.shell.go(task.place)
