"""Heute: what is urgent, then the checklists. Each row opens the place where it is done."""

from PySide6.QtWidgets import QWidget

from ewdesk.actions.app import routine
from ewdesk.actions.app.routine import Check
from ewdesk.actions.base.tasks import Task
from ewdesk.actions.customers import follow_ups
from ewdesk.domain.base import german
from ewdesk.gui.base.pane import ListPane, Page
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import row
from ewdesk.gui.customers.follow_ups import add_follow_up


class TodayPage(Page):
    def __init__(self, shell: Shell) -> None:
        super().__init__(
            shell, "Heute", "Oben, was eilt. Darunter die Routine, in ihrer Reihenfolge."
        )
        self.add_button("Wiedervorlage …", lambda: add_follow_up(shell, None))
        columns: list[Column[Task]] = [
            Column("Frist", lambda task: task.due),
            Column("Zeit", self._time_left),
            Column("Aufgabe", lambda task: task.text, wide=True),
        ]
        empty = "Nichts eilt. Mit Strg+K finden Sie jeden Kunden und jedes Anliegen."
        self.table = Table("Aufgaben", columns, empty, self._tone, wrap=True)
        pane = ListPane(shell, self.table)
        pane.add_for_row("Erledigen", self._open, default=True)
        pane.add_for_row("Abhaken", self._tick_off, lambda task: task.follow_up)
        self.panes[""] = pane
        self._lists = {
            name: self._checklist(name) for name in (routine.SET_UP, routine.MONTH, routine.YEAR)
        }
        lists = QWidget()
        layout = row(on=lists)
        for name, table in self._lists.items():
            layout.addWidget(table, 5 if name == routine.MONTH else 6)
        self.body.addWidget(pane, 4)
        self.body.addWidget(lists, 5)

    def refresh(self) -> None:
        agenda = routine.agenda(self.shell.office)
        self.table.show_rows(agenda.tasks)
        for name, table in self._lists.items():
            table.setVisible(name in agenda.lists)
            table.show_rows(agenda.lists.get(name, ()))
            table.clearSelection()
        self.shell.counted.emit("today", agenda.due)

    def _checklist(self, name: str) -> Table[Check]:
        columns: list[Column[Check]] = [
            Column(name, lambda check: f"{'○' if check.task else '✓'}  {check.step}"),
            Column("Zu tun", lambda check: check.task.text if check.task else "nichts", wide=True),
            Column("Frist", lambda check: check.task and check.task.due),
        ]
        table = Table(
            name, columns, tone=lambda c: self._tone(c.task) if c.task else "muted", wrap=True
        )
        table.setSortingEnabled(False)
        table.opened.connect(lambda check: self.shell.go(check.place))
        return table

    def _tone(self, task: Task) -> str:
        return "bad" if task.urgent or task.due < self.shell.office.today else ""

    def _time_left(self, task: Task) -> str:
        days = (task.due - self.shell.office.today).days
        named = {-1: "seit gestern", 0: "heute", 1: "morgen"}
        return named.get(days) or f"{'in' if days > 0 else 'seit'} {german.number(abs(days))} Tagen"

    def _open(self, task: Task) -> None:
        if task.follow_up and task.follow_up.partner_id:
            self.shell.open_customer(task.follow_up.partner_id)
        elif task.follow_up:
            self._tick_off(task)
        elif task.contract_id:
            self.shell.open_contract(task.contract_id, task.place)
        else:
            self.shell.go(task.place)

    def _tick_off(self, task: Task) -> None:
        if own := task.follow_up:
            question = f"Ist das erledigt? {task.text}"
            self.shell.confirm(
                "Wiedervorlage",
                question,
                "Abhaken",
                lambda: follow_ups.finish(self.shell.office, own.id),
            )
