"""The one dialog for input. It stays open, with its input, when an action refuses."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QLayout, QLineEdit, QStackedWidget, QWidget

from ewdesk.domain.base.problems import Refused
from ewdesk.gui.base.fields import Memo, Values
from ewdesk.gui.base.form import Form, Item
from ewdesk.gui.base.tabbing import tab_on
from ewdesk.gui.base.widgets import (
    Action,
    button,
    column,
    label,
    literal,
    row,
    say,
    scrolling,
    shortcut,
)

COLUMN_WIDTH = 500
TALLEST = 690
CLOSE = "Schließen"
MANY_FIELDS = 4
_ONCE_MORE = "Ihre Eingaben sind nicht gespeichert. Noch einmal Esc verwirft sie."


# Tries an action out, and hands on what finishes it: at once, or when a clerk has confirmed.
Review = Callable[[Action, Callable[[Action], None]], None]


class Step:
    """One page of a guided dialog, in one or more columns. `check` may refuse to go on."""

    def __init__(
        self, title: str, *columns: Sequence[Item], check: Callable[[Values], object] | None = None
    ) -> None:
        self.title, self.columns, self.check = title, columns, check


class Dialog(QDialog):
    def __init__(self, parent: QWidget | None, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

    def focusNextPrevChild(self, onward: bool) -> bool:
        return tab_on(self, onward) or super().focusNextPrevChild(onward)


class FormDialog(Dialog):
    succeeded = Signal(object)

    def __init__(
        self,
        parent: QWidget | None,
        today: date,
        title: str,
        steps: Sequence[Step],
        submit: Callable[[Values], object],
        *,
        confirm: str = "Speichern",
        about: str = "",
    ) -> None:
        super().__init__(parent, title)
        self.form = Form(self, today, starred=True)
        self.review: Review = lambda action, then: then(action)
        self.steps, self._submit, self._confirm, self._about = steps, submit, confirm, about
        self._stack = QStackedWidget()
        self._panels = [self.form.panel(*step.columns) for step in steps]
        for panel in self._panels:
            self._stack.addWidget(scrolling(panel))
        self._subtitle, self.error = label(role="muted"), label(role="alarm")
        self._back = button("Zurück", lambda: self.turn(self._stack.currentIndex() - 1))
        self.next = button(confirm, self.advance, primary=True)
        self.next.setDefault(True)
        titles = column(label(title, "title"), self._subtitle)
        titles.setSpacing(0)
        self._buttons = row(self._back, None, self.next)
        if confirm != CLOSE:
            self._buttons.addWidget(button("Abbrechen", self.reject))
        for key in ("Ctrl+Return", "Ctrl+Enter"):  # in a text of several lines, Enter is taken
            shortcut(self, key, self.next.click)
        layout = column(titles, self._stack, self.error, self._buttons, on=self, grow=1)
        layout.setContentsMargins(20, 14, 20, 16)
        layout.setSpacing(10)
        self.error.hide()
        self.form.update()
        self._edited: set[str] = set()
        self.form.edited.connect(self._note_edit)
        self.resize(40 + COLUMN_WIDTH * max(len(step.columns) for step in steps), 120)
        self.turn(0)
        self._fit()

    def add_button(self, text: str, action: Action) -> None:
        self.add_widget(button(text, action))

    def add_widget(self, widget: QWidget) -> None:
        self._buttons.insertWidget(1, widget)

    def advance(self) -> None:
        """Go to the next step, or from the last one to the action."""
        index = self._stack.currentIndex()
        with self._showing_refusals():
            if index + 1 == len(self.steps):
                self.review(partial(self._submit, self.form.values()), self._conclude)
                return
            values = self.form.values(within=self._panels[index])
            if check := self.steps[index].check:
                check(values)
            self.turn(index + 1)

    def _conclude(self, action: Action) -> None:
        with self._showing_refusals():
            result = action()
            self.accept()
            self.succeeded.emit(result)

    @contextmanager
    def _showing_refusals(self) -> Iterator[None]:
        try:
            yield
        except Refused as refusal:
            editor, others = self.form.show_problems(refusal.problems)
            if editor:
                self.turn(next(i for i, p in enumerate(self._panels) if p.isAncestorOf(editor)))
                self.focus(editor.objectName())
            say(self.error, "\n".join(others))
            self._fit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Handle Esc so that one stray press does not cost much typing."""
        much = len(self._edited) >= MANY_FIELDS or any(
            isinstance(self.form.fields[key], Memo) for key in self._edited
        )
        if event.key() != Qt.Key.Key_Escape or not much or self._warned():
            super().keyPressEvent(event)
        else:
            say(self.error, _ONCE_MORE)
            self._fit()

    def _warned(self) -> bool:
        return self.error.isVisible() and self.error.text() == _ONCE_MORE

    def _note_edit(self, key: str) -> None:
        self._edited.add(key)
        if self._warned():
            self.error.hide()
        self._fit()

    def focus(self, key: str) -> None:
        editor = self.form.editors[key]
        if isinstance(left := self.focusWidget(), QLineEdit):
            left.deselect()
        editor.setFocus()
        if isinstance(editor, QLineEdit):
            editor.selectAll()

    def turn(self, index: int) -> None:
        self._stack.setCurrentIndex(index)
        count, panel = len(self.steps), self._panels[index]
        step = f"Schritt {index + 1} von {count}: {self.steps[index].title}" if count > 1 else ""
        say(self._subtitle, " · ".join(filter(None, (self._about, step))))
        self._back.setVisible(index > 0)
        self.next.setText("Weiter" if index + 1 < count else literal(self._confirm))
        self.error.hide()
        editors = self.form.editors
        first = next(
            (
                k
                for k, e in editors.items()
                if panel.isAncestorOf(e) and e.isVisibleTo(panel) and e.isEnabled()
            ),
            "",
        )
        if first:
            self.focus(first)

    def _fit(self) -> None:
        """Grow with the content; beyond a small screen's height, scroll."""
        inner = self.width() - 40
        needed = 0
        for panel in self._panels:
            if layout := panel.layout():
                for nested in panel.findChildren(QLayout):
                    nested.invalidate()
                needed = max(
                    needed, layout.totalHeightForWidth(inner), layout.totalMinimumSize().height()
                )
        labels = (
            w.heightForWidth(inner) + 10 for w in (self._subtitle, self.error) if not w.isHidden()
        )
        self.resize(self.width(), max(self.height(), min(TALLEST, needed + sum(labels) + 136)))


class MessageBox(Dialog):
    """A text to acknowledge; with `confirm`, a question."""

    def __init__(self, parent: QWidget | None, title: str, text: str, confirm: str = "") -> None:
        super().__init__(parent, title)
        self.text = text
        self.next = button(confirm or CLOSE, self.accept, primary=True)
        self.next.setDefault(True)
        body = label(text)
        body.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        body.setAlignment(Qt.AlignmentFlag.AlignTop)
        buttons = row(None, self.next, *([button("Abbrechen", self.reject)] if confirm else []))
        column(label(title, "title"), scrolling(body), buttons, on=self, grow=1).setContentsMargins(
            20, 14, 20, 16
        )
        self.resize(COLUMN_WIDTH + 40, min(TALLEST, body.heightForWidth(COLUMN_WIDTH) + 135))
