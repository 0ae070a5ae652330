"""The list of Anliegen, in the customers' words."""

from collections.abc import Collection

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from ewdesk.actions.app.concerns import all_concerns, find_concerns
from ewdesk.gui.base.dialog import Dialog
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import button, column, label, row

_MOVES = Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown


class ConcernList(Dialog):
    chosen = Signal(str)

    def __init__(self, parent: QWidget, about: str, offered: Collection[str]) -> None:
        super().__init__(parent, "Anliegen")
        self._offered, known = offered, all_concerns()
        self._words = QLineEdit(placeholderText="Was sagt der Kunde? Ein Wort genügt.")
        self._words.setAccessibleName("Anliegen")
        self._words.textChanged.connect(self._narrow)
        columns: list[Column[str]] = [
            Column("Der Kunde sagt", lambda key: known[key].said, wide=True),
            Column("Sie tun", lambda key: known[key].job),
        ]
        self._table = Table("Anliegen", columns, "Dazu gibt es bei diesem Vertrag nichts.")
        self._table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._table.opened.connect(self._choose)
        go_on = button("Weiter", self._choose, primary=True)
        go_on.setDefault(True)
        buttons = row(None, go_on, button("Abbrechen", self.reject))
        heading = label("Anliegen", "title"), label(about, "muted")
        layout = column(*heading, self._words, self._table, buttons, on=self, grow=3)
        layout.setContentsMargins(20, 14, 20, 16)
        self.resize(780, 600)
        self._narrow("")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in _MOVES:
            self._table.keyPressEvent(event)
        else:
            super().keyPressEvent(event)

    def _narrow(self, text: str) -> None:
        found = find_concerns(text) if text.strip() else all_concerns()
        self._table.show_rows([key for key in found if key in self._offered])
        self._table.selectRow(0)

    def _choose(self, *_: object) -> None:
        if key := self._table.current:
            self.accept()
            self.chosen.emit(key)
