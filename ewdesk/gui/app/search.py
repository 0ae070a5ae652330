"""The search box for customers, Anliegen and commands, with its hits in a list below it."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QLineEdit, QWidget

from ewdesk.actions.app.concerns import all_concerns, find_concerns
from ewdesk.actions.customers.partners import SearchHit, find_customers
from ewdesk.domain.base import german
from ewdesk.domain.base.paging import Paging
from ewdesk.gui.app.palette import Command
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.theme import icon
from ewdesk.gui.base.widgets import restyle

MOST_HITS, MOST_CONCERNS, MOST_ROWS = 12, 5, 20
# The counter's keys and their Anliegen. F7 lists them all.
KEYS = {"F2": "reading", "F3": "payment", "F4": "abschlag", "F6": "copy", "F7": ""}
Hit = SearchHit | Command


def _cell(index: int, hit: Hit) -> str:
    if isinstance(hit, Command):
        return (hit.kind, hit.text, hit.where, "")[index]
    partner, numbers = hit.partner, ", ".join(contract.number for contract in hit.contracts)
    return (partner.number, partner.full_name, str(partner.address), numbers)[index]


class SearchBox(QObject):
    """Once an Anliegen is chosen it asks for the customer, and proposes the one `on_view`."""

    concern_chosen = Signal(str, int, int)  # with its customer, and the contract if one was named

    def __init__(
        self,
        shell: Shell,
        edit: QLineEdit,
        window: QWidget,
        commands: Callable[[str], list[Command]],
        on_view: Callable[[], str],
    ) -> None:
        super().__init__(window)
        self.shell, self.edit, self._window = shell, edit, window
        self._commands, self._on_view, self._hint = commands, on_view, edit.placeholderText()
        self._concern: str | None = None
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
        if self._concern is not None:
            self._leave()
        self.edit.setFocus()
        self.edit.selectAll()

    def ask_for_customer(self, concern: str) -> None:
        job = all_concerns()[concern].job if concern else "Anliegen"
        self._ask(concern, f"{job}: für welchen Kunden? Name, Straße oder Nummer (Esc bricht ab)")
        self.edit.setFocus()
        self._find("")

    def _ask(self, concern: str | None, hint: str) -> None:
        self._concern = concern
        self.edit.setPlaceholderText(hint)
        restyle(self.edit, "asking", concern is not None)
        self.edit.clear()

    def _leave(self) -> None:
        self._ask(None, self._hint)
        self.hits.hide()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() is QEvent.Type.FocusOut and not self.hits.underMouse():
            self.hits.hide()
            if self._concern is not None:
                self._leave()
        elif isinstance(event, QKeyEvent) and event.type() is QEvent.Type.KeyPress:
            if event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
                self.hits.keyPressEvent(event)
                return True
            if event.key() == Qt.Key.Key_Escape:
                self._leave()
        elif isinstance(event, QKeyEvent) and self._cuts_short(event):
            event.accept()  # else it would act on the customer who was open before
            if isinstance(self.hits.current, SearchHit):
                self._concern = KEYS[QKeySequence(event.key()).toString()]
                self._open()
            return True
        return False

    def _cuts_short(self, event: QKeyEvent) -> bool:
        """Whether this is a customer's function key, which in a search is meant for the hit."""
        coming = event.type() is QEvent.Type.ShortcutOverride
        return coming and self.hits.isVisible() and QKeySequence(event.key()).toString() in KEYS

    def _found(self, text: str) -> list[Hit]:
        customers = find_customers(self.shell.office, text, Paging(limit=MOST_HITS), alike=True)
        if self._concern is not None:
            return list(customers)
        known, asked = all_concerns(), self.ask_for_customer
        concerns = (
            Command(known[key].job, known[key].said, partial(asked, key), "Anliegen")
            for key in find_concerns(text)[:MOST_CONCERNS]
        )
        jobs = [*concerns, *self._commands(text)]
        jobs.sort(
            key=lambda job: (
                german.folded(text).strip() not in german.folded(job.text) or job.kind == "Handbuch"
            )
        )
        return [*(c for c in customers if c.exact), *jobs, *(c for c in customers if not c.exact)]

    def _find(self, text: str) -> None:
        proposed = self._concern is not None and not text.strip()
        text = self._on_view() if proposed else text.strip()
        self.hits.setVisible(bool(text))
        if text:
            found = self._found(text)[:MOST_ROWS]
            corner = self.edit.mapTo(self._window, QPoint(0, self.edit.height() + 2))
            self.hits.setGeometry(
                corner.x(), corner.y(), self.edit.width(), 28 * (len(found) or 2) + 4
            )
            self.hits.show_rows(found)
            self.hits.selectRow(0)
            self.hits.raise_()

    def _open(self) -> None:
        hit, text, concern = self.hits.current, self.edit.text(), self._concern
        if not hit or not (text.strip() or self.hits.isVisible()):
            return
        self._leave()
        if isinstance(hit, Command):
            hit.run()
            return
        contract_id = hit.contract_for(text) if text.strip() else 0
        if concern is None:
            self.shell.open_customer(hit.partner.id, contract_id)
        else:
            self.concern_chosen.emit(concern, hit.partner.id, contract_id)
