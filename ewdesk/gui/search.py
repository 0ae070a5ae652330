"""The search box, with its hits in a list below it."""

from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from ewdesk.actions.customers import Found, find_customers
from ewdesk.gui.customers import customer_columns
from ewdesk.gui.kit.shell import Shell
from ewdesk.gui.kit.table import Table
from ewdesk.gui.kit.theme import icon

MOST_HITS = 12


class SearchBox(QObject):
    def __init__(self, shell: Shell, edit: QLineEdit, window: QWidget) -> None:
        super().__init__(window)
        self.shell, self.edit, self._window = shell, edit, window
        self.hits = Table(
            "Treffer", customer_columns(), "Nichts gefunden. Oft hilft es, weniger einzugeben."
        )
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
        return False

    def _find(self, text: str) -> None:
        self.hits.setVisible(bool(text.strip()))
        if text.strip():
            found = find_customers(self.shell.office, text, limit=MOST_HITS)
            corner = self.edit.mapTo(self._window, QPoint(0, self.edit.height() + 2))
            self.hits.setGeometry(
                corner.x(), corner.y(), self.edit.width(), 28 * (len(found) or 2) + 4
            )
            self.hits.show_rows(found)
            self.hits.selectRow(0)
            self.hits.raise_()

    def _open(self) -> None:
        found: Found | None = self.hits.current
        if found and self.edit.text().strip():
            contract_id = found.contract_for(self.edit.text())
            self.edit.clear()
            self.shell.open_customer(found.partner.id, contract_id)
