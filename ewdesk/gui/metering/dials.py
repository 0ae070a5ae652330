"""The large fields for a reading, worked by the keypad alone."""

from collections.abc import Callable, Sequence
from decimal import Decimal

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QPushButton, QWidget

from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.meters import HT, NT
from ewdesk.domain.metering.typing_errors import Outlook, Slip, likely_slip, values_text
from ewdesk.gui.base.widgets import Action, button, column, label, row, say

ENTER, ESCAPE = "Enter", "Esc"
_NAMED = {Qt.Key.Key_Return: ENTER, Qt.Key.Key_Enter: ENTER, Qt.Key.Key_Escape: ESCAPE}
_EDITING = Qt.Key.Key_Backspace, Qt.Key.Key_Delete, Qt.Key.Key_Left, Qt.Key.Key_Right
LOCKED = (
    "Halt! Was Sie zuletzt getippt haben, ist nicht erfasst. Bitte erst diesen Hinweis klären; "
    "mit der Rücktaste tippen Sie neu."
)
Values = dict[str, Decimal]


class KeyEdit(QLineEdit):
    """A field that first asks `act` about each key, which says whether it has dealt with it."""

    swallowed = Signal()

    def __init__(self, key: str, name: str, act: Callable[[str], bool], points: int) -> None:
        super().__init__()
        self._act = act
        self._doors: dict[str, KeyEdit] = {}
        self._locked = self._swallowed = False
        self.setObjectName(key)
        self.setAccessibleName(name)
        self.setMaxLength(40)
        self.setStyleSheet(f"font-size: {points}pt; font-weight: bold;")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = _NAMED.get(Qt.Key(event.key()), event.text())
        if self._swallows(key, event):
            QApplication.beep()
            self.swallowed.emit()
        elif key in self._doors:
            self._doors[key].take_focus()
        # A key that is held down must not answer the question that it has raised.
        elif not ((event.isAutoRepeat() and key == ENTER) or self._act(key)):
            super().keyPressEvent(event)

    def lock(self, locked: bool = True) -> None:
        """After a warning, what is typed is most likely the next card's, and must not land here."""
        self._locked, self._swallowed = locked, False

    def _swallows(self, key: str, event: QKeyEvent) -> bool:
        """Only an answer gets through, and Enter only as long as nothing else was typed."""
        if (
            event.key() in _EDITING
            or key in ("+", "*", ESCAPE)
            or (key in ("-", "/") and not self._swallowed)
        ):
            self.lock(locked=False)
        elif self._locked and key and key != ENTER:
            self._swallowed = True
        return self._locked and self._swallowed

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.lock(locked=False)
        super().mousePressEvent(event)

    def hand_over(self, key: str, to: "KeyEdit") -> None:
        self._doors[key] = to

    def take_focus(self) -> None:
        self.setFocus()
        self.selectAll()


def key_button(text: str, action: Action, key: str = "") -> QPushButton:
    """A button that leaves the focus in the field."""
    widget = button(text, action, key=key)
    widget.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return widget


class Dials(QWidget):
    """Enter saves a reading that fits. A doubtful one waits for one more key.

    `judge` names what speaks against the values, and refuses those that cannot be saved at all.
    `save` also gets whether they are vouched for, and the slip whose fix they are.
    """

    left = Signal()

    def __init__(
        self,
        judge: Callable[[Values], str],
        save: Callable[[Values, bool, Slip | None], None],
        points: int,
        office: bool,
    ) -> None:
        super().__init__()
        self._judge, self._save, self._office = judge, save, office
        self._expected: Sequence[Outlook] = ()
        self._doubted: Values | None = None
        self._slip: Slip | None = None
        self.edits = {name: KeyEdit(name, f"Stand {name}", self._key, points) for name in (HT, NT)}
        self._names = {name: label(role="strong", wrap=False) for name in self.edits}
        self._ranges = {name: label() for name in self.edits}
        self._stop = label(role="alarm")
        self._rows = {name: QWidget() for name in self.edits}
        for name, edit in self.edits.items():
            edit.setAlignment(Qt.AlignmentFlag.AlignRight)
            edit.setFixedWidth(12 * points)
            edit.textEdited.connect(lambda _: self._forget())
            edit.swallowed.connect(lambda: say(self._stop, LOCKED))
            self._names[name].setFixedWidth(9 * points // 2)
            row(self._names[name], edit, self._ranges[name], on=self._rows[name], grow=2)
        self._message = label(role="banner")
        self._fix = key_button("", lambda: self._key("+"))
        self._vouch = key_button("*  Der Stand stimmt", lambda: self._key("*"))
        self._park = key_button(
            "Enter  Zur Prüfung speichern" if office else "Enter  Der Stand stimmt", self.submit
        )
        answers = row(self._fix, self._vouch, self._park, None)
        column(*self._rows.values(), self._message, self._stop, answers, on=self)
        self.expect(())

    @property
    def is_typed(self) -> bool:
        return any(edit.text().strip() for edit in self.edits.values())

    def expect(self, expected: Sequence[Outlook]) -> None:
        """Empties the fields. Without a meter they are locked."""
        self._expected, own = expected, {outlook.register: outlook for outlook in expected}
        for name, edit in self.edits.items():
            edit.clear()
            edit.setEnabled(name in own)
            self._rows[name].setVisible(name == HT or name in own)
            self._names[name].setText(f"Stand {name}" if len(own) > 1 else "Stand")
            self._ranges[name].setText(str(own.get(name, "")))
        self._forget()

    def focus(self) -> None:
        self.edits[HT].take_focus()

    def submit(self) -> None:
        if (values := self._values()) is None:
            return
        if values == self._doubted:
            self._store(values, vouched=False, slip=None)
            return
        try:
            finding, possible = self._judge(values), True
        except Refused as refusal:
            finding, possible = str(refusal), False
        if finding:
            self._ask(values, finding, possible)
        else:
            self._store(values, vouched=False, slip=None)

    def complain(self, text: str, role: str = "alarm") -> None:
        say(self._message, text, role)
        for edit in self.edits.values():
            edit.lock()
        QApplication.beep()

    def _values(self) -> Values | None:
        values = {}
        for name in (outlook.register for outlook in self._expected):
            try:
                values[name] = german.parse_number(self.edits[name].text())
            except ValueError as error:
                self.complain(str(error) if self.edits[name].text() else "Der Stand fehlt.")
                self.edits[name].take_focus()
                return None
        return values or None

    def _ask(self, values: Values, finding: str, possible: bool) -> None:
        self._doubted = values if possible else None
        self._slip = slip = likely_slip(self._expected, values)
        self.complain(
            f"Vermutlich: {slip.cause}.\n{finding}" if slip else finding,
            "banner" if possible else "alarm",
        )
        if slip:
            self._fix.setText(
                f"+  Zähler mit {slip.digits} Stellen führen"
                if slip.digits and self._office
                else f"+  {values_text(slip.values)} speichern"
            )
        self._fix.setVisible(slip is not None)
        self._vouch.setVisible(possible and self._office)
        self._park.setVisible(possible)
        self.focus()

    def _forget(self) -> None:
        self._doubted = self._slip = None
        for edit in self.edits.values():
            edit.lock(locked=False)
        for widget in (self._message, self._stop, self._fix, self._vouch, self._park):
            widget.hide()

    def _store(self, values: Values, vouched: bool, slip: Slip | None) -> None:
        try:
            self._save(values, vouched, slip)
        except Refused as refusal:
            self.complain(str(refusal))

    def _key(self, key: str) -> bool:
        if key == ENTER:
            if self.edits[HT].hasFocus() and len(self._expected) > 1 and not self._doubted:
                self.edits[NT].take_focus()
            else:
                self.submit()
        elif key == "+" and self._slip:
            self._store(self._slip.values, vouched=False, slip=self._slip)
        elif key == "*" and self._doubted:
            self._store(self._doubted, vouched=True, slip=None)
        elif key in ("-", ESCAPE):
            self.left.emit()
        return key in (ENTER, ESCAPE, "+", "*", "-")
