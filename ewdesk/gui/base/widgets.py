"""Small widgets. A label only ever shows plain text."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QShortcut
from PySide6.QtUiTools import QUiLoader
from PySide6.QtWidgets import (
    QApplication,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QMenu,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from ewdesk import paths

Q = TypeVar("Q", bound=QObject)
Action = Callable[[], object]


class Designed(QWidget):
    """A widget whose frame comes from a Qt Designer form in ui/."""

    def __init__(self, form: str) -> None:
        super().__init__()
        column(QUiLoader().load(str(paths.UI / f"{form}.ui")), on=self)

    def part(self, kind: type[Q], name: str) -> Q:
        found = self.findChild(kind, name)
        assert found is not None, name
        return found


class _Button(QPushButton):
    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter on Abbrechen must not reach a dialog's default button, which saves."""
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.click()
        else:
            super().keyPressEvent(event)


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Set a property that the stylesheet reads."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        QApplication.sendEvent(widget, QEvent(QEvent.Type.StyleChange))  # for its padding


def _unbroken(text: str) -> str:
    return text.replace("§ ", "§\N{NO-BREAK SPACE}")


def label(text: str = "", role: str = "", wrap: bool = True) -> QLabel:
    widget = QLabel()
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(_unbroken(text))
    widget.setWordWrap(wrap)
    widget.setProperty("role", role)
    return widget


def say(widget: QLabel, text: str, role: str = "") -> None:
    """Set a label's text. One with nothing to say takes no room."""
    widget.setText(_unbroken(text))
    widget.setVisible(bool(text))
    if role:
        restyle(widget, "role", role)


def literal(text: str) -> str:
    """Escape a text for buttons, tabs and menus, where & would mark a shortcut."""
    return text.replace("&", "&&")


def button(text: str, action: Action, primary: bool = False, key: str = "") -> QPushButton:
    widget = _Button(literal(text))
    widget.setAutoDefault(False)
    widget.setProperty("role", "primary" if primary else "")
    widget.clicked.connect(lambda: action())
    if key:
        # The button's own shortcut would act 100 ms late, and lose what is typed meanwhile.
        keys = QKeySequence(key)
        QShortcut(keys, widget, widget.click, autoRepeat=False)
        widget.setToolTip(keys.toString(QKeySequence.SequenceFormat.NativeText))
    return widget


def filter_box(hint: str, action: Action) -> QLineEdit:
    edit = QLineEdit(placeholderText=hint, clearButtonEnabled=True)
    edit.setAccessibleName(hint)
    edit.setFixedWidth(240)
    edit.textChanged.connect(lambda _: action())
    return edit


def fill_menu(menu: QMenu, entries: Iterable[tuple[str, Action] | None]) -> QMenu:
    """Add entries to a menu. None draws a line."""
    for entry in entries:
        if entry is None:
            menu.addSeparator()
        else:
            menu.addAction(literal(entry[0])).triggered.connect(lambda _=False, run=entry[1]: run())
    return menu


def menu_button(text: str, entries: Iterable[tuple[str, Action] | None]) -> QPushButton:
    widget = QPushButton(text)
    widget.setProperty("role", "menu")
    widget.setMenu(fill_menu(QMenu(widget), entries))
    return widget


def shortcut(owner: QWidget, key: str, action: Action, inside: bool = False) -> None:
    """Add a key that works while `owner` is on view, or with `inside`, has the focus."""
    keys = QShortcut(QKeySequence(key), owner, action)
    if inside:
        keys.setContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)


B = TypeVar("B", QHBoxLayout, QVBoxLayout)


def _pack(layout: B, items: Sequence[QWidget | QLayout | None], on: QWidget | None, grow: int) -> B:
    for index, item in enumerate(items):
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item, int(index == grow))
        else:
            layout.addWidget(item, int(index == grow))
    layout.setSpacing(8)
    if on is not None:
        layout.setContentsMargins(0, 0, 0, 0)
        on.setLayout(layout)
    return layout


def row(*items: QWidget | QLayout | None, on: QWidget | None = None, grow: int = -1) -> QHBoxLayout:
    """Lay items out side by side. None stretches, as does the item at index `grow`."""
    return _pack(QHBoxLayout(), items, on, grow)


def column(
    *items: QWidget | QLayout | None, on: QWidget | None = None, grow: int = -1
) -> QVBoxLayout:
    return _pack(QVBoxLayout(), items, on, grow)


def card(title: str, *items: QWidget | QLayout | None) -> QFrame:
    frame = QFrame()
    frame.setProperty("role", "card")
    column(label(title, "heading"), *items, on=frame).setContentsMargins(14, 10, 14, 10)
    return frame


def scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(widget)
    return area


class FactList(QWidget):
    """Labels with their values. A fact without a value is left out."""

    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(2)
        self._grid.setHorizontalSpacing(12)
        self._grid.setColumnStretch(1, 1)
        self._rows: list[tuple[QLabel, QLabel]] = []
        self.facts: dict[str, str] = {}

    def show_facts(self, facts: dict[str, str]) -> None:
        self.facts = {name: value for name, value in facts.items() if value}
        for index in range(len(self._rows), len(self.facts)):
            name, value = label(role="muted", wrap=False), label()
            value.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            value.setMinimumWidth(60)
            for place, widget in enumerate((name, value)):
                widget.setAlignment(Qt.AlignmentFlag.AlignTop)
                self._grid.addWidget(widget, index, place)
            self._rows.append((name, value))
        texts = [*self.facts.items(), *[("", "")] * len(self._rows)]
        for widgets, pair in zip(self._rows, texts, strict=False):
            for widget, text in zip(widgets, pair, strict=True):
                say(widget, text)
