"""The whole audit trail, and the columns that it shares with a customer's part of it."""

from functools import partial

from ewdesk.actions.operation import trail
from ewdesk.actions.operation.trail import Action, TrailStep
from ewdesk.gui.base.pane import ListPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import filter_box


def moment(action: Action) -> str:
    return f"{action.time:%d.%m.%Y %H:%M}"


def step_columns() -> list[Column[TrailStep]]:
    return [
        Column("Was", lambda step: step.what, wide=True),
        Column("Vorher", lambda step: step.before, wide=True),
        Column("Nachher", lambda step: step.after, wide=True),
    ]


class TrailPane(ListPane[Action]):
    def __init__(self, shell: Shell) -> None:
        columns: list[Column[Action]] = [
            Column("Nr.", lambda action: action.id, str, order="id"),
            Column("Zeit", moment, order="id"),
            Column("Geschäftstag", lambda action: action.day),
            Column("Wer", lambda action: action.author),
            Column("Vorgang", lambda action: action.action),
            Column("Grund", lambda action: action.reason, wide=True),
        ]
        super().__init__(shell, Table("Protokoll", columns, "Nichts gefunden."))
        self._filter = filter_box("Benutzer, Vorgang oder Nr.", self.refresh)
        self.buttons.addWidget(self._filter)
        self._steps = Table("Änderungen", step_columns(), "Keine Einzelheiten.", wrap=True)
        self.body.addWidget(self._steps, 1)
        self.table.moved.connect(shell.guarded(self._show_steps))

    def refresh(self) -> None:
        source = partial(trail.list_actions, self.shell.office, self._filter.text())
        self.table.show_rows(source=source)

    def _show_steps(self) -> None:
        action = self.table.current
        self._steps.show_rows(trail.steps_of(self.shell.office, action) if action else ())
