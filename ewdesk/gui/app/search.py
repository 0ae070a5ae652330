"""The search box for customers and commands, with its hits in a list below it."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from ewdesk.actions.customers.partners import SearchHit, find_customers
from ewdesk.domain.base.paging import Paging
from ewdesk.gui.app.palette import Command
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.theme import icon

MOST_HITS, MOST_COMMANDS = 12, 6
_CUSTOMER_KEYS = Qt.Key.Key_F2, Qt.Key.Key_F3, Qt.Key.Key_F4, Qt.Key.Key_F6
Hit = SearchHit | Command


def _cell(index: int, hit: Hit) -> str:
    if isinstance(hit, Command):
        return ("Befehl", hit.text, hit.where, "")[index]
    partner, numbers = hit.partner, ", ".join(contract.number for contract in hit.contracts)
    return (partner.number, partner.full_name, str(partner.address), numbers)[index]


class SearchBox(QObject):
    def __init__(
        self,
        shell: Shell,
        edit: QLineEdit,
        window: QWidget,
        commands: Callable[[str], list[Command]],
    ) -> None:
        super().__init__(window)
        self.shell, self.edit, self._window = shell, edit, window
        self._commands = commands
        columns = [
            Column[Hit](title, partial(_cell, index), wide=title in ("Name", "Anschrift"))
            for index, title in enumerate(("Kunde", "Name", "Anschrift", "Verträge"))
        ]
        self.hits = Table("Treffer", columns, "Nichts gefunden. Oft hilft es, weniger einzugeben.")
        self.hits.setParent(window)
        self.hits.setObjectName("results")
        self.hits.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.hits.horizontalHeader().hide()
        self.hits.hide()
        self.hits.clicked.connect(lambda _: self._open())
        edit.addAction(icon("search"), QLineEdit.ActionPosition.LeadingPosition)
        edit.textChanged.connect(self._find)
        edit.returnPressed.connect(self._open)
        edit.installEventFilter(self)

    def focus(self) -> None:
        self.edit.setFocus()
        self.edit.selectAll()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() is QEvent.Type.FocusOut and not self.hits.underMouse():
            self.hits.hide()
        elif isinstance(event, QKeyEvent) and event.type() is QEvent.Type.KeyPress:
            if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
                self.hits.keyPressEvent(event)
                return True
            if event.key() == Qt.Key.Key_Escape:
                self.edit.clear()
        elif isinstance(event, QKeyEvent) and self._cuts_short(event):
            if not isinstance(self.hits.current, SearchHit):
                event.accept()  # else it would act on the customer who was open before
                return True
            self._open()
        return False

    def _cuts_short(self, event: QKeyEvent) -> bool:
        """Whether this is a customer's function key, which in a search is meant for the hit."""
        coming = event.type() is QEvent.Type.ShortcutOverride
        return coming and self.hits.isVisible() and event.key() in _CUSTOMER_KEYS

    def _find(self, text: str) -> None:
        self.hits.setVisible(bool(text.strip()))
        if text.strip():
            found: list[Hit] = [
                *find_customers(self.shell.office, text, Paging(limit=MOST_HITS)),
                *self._commands(text)[:MOST_COMMANDS],
            ]
            corner = self.edit.mapTo(self._window, QPoint(0, self.edit.height() + 2))
            self.hits.setGeometry(
                corner.x(), corner.y(), self.edit.width(), 28 * (len(found) or 2) + 4
            )
            self.hits.show_rows(found)
            self.hits.selectRow(0)
            self.hits.raise_()

    def _open(self) -> None:
        hit, text = self.hits.current, self.edit.text()
        if hit and text.strip():
            self.edit.clear()
            if isinstance(hit, Command):
                hit.run()
            else:
                self.shell.open_customer(hit.partner.id, hit.contract_for(text))
