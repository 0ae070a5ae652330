"""Where an obstacle is removed, and a list of obstacles with a button for each."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from ewdesk.actions.base.runs import Remark
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.widgets import button, column, label, row

# By the field of a problem: a page, or a tab of the customer's page.
_PAGES = {
    "levies": "settings/levies",
    "tariff": "tariffs/list",
    "prices": "readings/prices",
    "mix": "settings/mix",
}
_TABS = {
    "opening": "meters",
    "reading": "meters",
    "doubt": "meters",
    "hold": "holds",
    "mandate": "mandates",
    **{name: name for name in ("account", "sperrung", "curve", "documents", "wallbox", "privacy")},
}
_BUTTONS = {"opening": "Anfangsstand erfassen …", "reading": "Stand erfassen …"}


def go_to_remedy(shell: Shell, held: Remark) -> None:
    if page := _PAGES.get(held.problem.field):
        shell.go(page)
    else:
        shell.open_contract(held.contract_id, _TABS.get(held.problem.field, ""))


class Obstacles(QWidget):
    def __init__(self, remedy: Callable[[Remark], object]) -> None:
        super().__init__()
        self._remedy, self._layout = remedy, column(on=self)
        self._shown: Sequence[Remark] = ()
        self._rows: list[QWidget] = []

    def show_obstacles(self, remarks: Sequence[Remark]) -> None:
        if remarks == self._shown:
            return
        for old in self._rows:
            old.hide()
            old.deleteLater()
        self._shown, self._rows = remarks, [self._row(held) for held in remarks]
        for new in self._rows:
            self._layout.addWidget(new)
            new.show()

    def _row(self, held: Remark) -> QWidget:
        widget, field = QWidget(), held.problem.field
        layout = row(label(held.problem.reason, "banner"), on=widget, grow=0)
        if field in _PAGES or field in _TABS:
            layout.addWidget(button(_BUTTONS.get(field, "Beheben"), partial(self._remedy, held)))
        return widget
