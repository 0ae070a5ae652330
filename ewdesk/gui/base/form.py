"""The form builder: fields that check as one types, and say what is wrong beside the field."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import date
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QGridLayout, QLabel, QWidget

from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.gui.base.fields import Choice, Condition, Field, Flag, Flags, Values
from ewdesk.gui.base.widgets import column, label, restyle, row, say

PATIENCE_MS = 900
STAR = "*"


class Pair:
    """Fields that share a line."""

    def __init__(self, label: str, *fields: Field, when: Condition | None = None) -> None:
        self.label, self.fields, self.when = label, fields, when


class Note:
    """A text that follows the input. It waits for the fields that it `needs`.

    A refusal that it raises is shown as a warning.
    """

    def __init__(
        self, text: str | Callable[[Values], str], *needs: str, role: str = "info"
    ) -> None:
        self.text, self.needs, self.role = text, needs, role


class Section:
    def __init__(self, title: str, when: Condition | None = None) -> None:
        self.title, self.when = title, when


Item = Field | Pair | Note | Section | QWidget


class Form(QObject):
    """The fields of one dialog or pane, which may be spread over several panels.

    In a `starred` form, a star marks what is required. A bar of filters goes without.
    """

    edited = Signal(str)

    def __init__(self, parent: QWidget, today: date, starred: bool = False) -> None:
        super().__init__(parent)
        self.fields: dict[str, Field] = {}
        self.editors: dict[str, QWidget] = {}
        self._today, self._starred = today, starred
        self._errors: dict[str, QLabel] = {}
        self._faults: dict[str, str] = {}
        self._hidden: set[str] = set()
        self._conditional: list[tuple[Condition, list[QWidget], list[str]]] = []
        self._notes: list[tuple[Note, QLabel]] = []
        self._legends: list[tuple[QLabel, set[str]]] = []
        self._quiet = False
        self._typing = ""
        self._pause = QTimer(self, singleShot=True, interval=PATIENCE_MS)
        self._pause.timeout.connect(lambda: self._judge(self._typing))

    def panel(self, *columns: Sequence[Item]) -> QWidget:
        panel, layout, earlier = QWidget(), row(), set(self.fields)
        layout.setSpacing(28)
        for items in columns:
            grid = QGridLayout()
            grid.setHorizontalSpacing(10)
            grid.setVerticalSpacing(6)
            grid.setColumnStretch(1, 1)
            layout.addLayout(column(grid, None), 1)
            for index, item in enumerate(items):
                self._place(grid, 2 * index, item)
        legend = label(f"{STAR} Pflichtfeld", "muted")
        column(layout, legend, on=panel, grow=0)
        legend.hide()
        if self._starred:
            required = {key for key, field in self.fields.items() if field.required}
            self._legends.append((legend, required - earlier))
        return panel

    def current(self) -> Values:
        """What is typed so far: none for a field that is faulty or hidden."""
        values: Values = dict.fromkeys(self.fields)
        for key in self.fields.keys() - self._hidden:
            with suppress(ValueError):
                values[key] = self._read(key)
        return values

    def values(self, within: QWidget | None = None) -> Values:
        """All values. Refuses if a field, or one within that widget, is faulty or lacking."""
        keys = [
            k for k, editor in self.editors.items() if within is None or within.isAncestorOf(editor)
        ]
        faults = [Problem(fault, key) for key in keys if (fault := self._fault(key, strict=True))]
        if faults:
            raise Refused(*faults)
        return self.current()

    def fill(self, **values: object) -> None:
        quiet, self._quiet = self._quiet, True
        for key, value in values.items():
            self.fields[key].write(value)
            self._mark(key, "")
        self._quiet = quiet
        self.update()

    def follow(self, key: str, proposals: Callable[[Any], Values]) -> None:
        """Whenever that field is edited, its value decides what is filled into others."""

        def propose(edited: str) -> None:
            if edited == key:
                self.fill(**proposals(self.current()[key]))

        self.edited.connect(propose)

    def show_problems(self, problems: Iterable[Problem]) -> tuple[QWidget | None, list[str]]:
        """The first faulty editor, and the problems that belong to no field."""
        self._pause.stop()
        first, others = None, []
        for key in self.fields:
            self._mark(key, "")
        for problem in problems:
            if problem.field in self.fields and problem.field not in self._hidden:
                self._mark(problem.field, problem.reason)
                first = first or self.editors[problem.field]
            else:
                others.append(str(problem))
        for _, note in self._notes:
            if note.isVisible() and note.text() in others:
                others.remove(note.text())
                restyle(note, "role", "alarm")
        return first, [text for text in others if text not in self._faults.values()]

    def update(self) -> None:
        self._hidden = set()
        values = self.current()
        for when, widgets, keys in self._conditional:
            shown = bool(when(values))
            for widget in widgets:
                widget.setVisible(shown)
            if not shown:
                self._hidden.update(keys)
                for key in keys:
                    values[key] = None
                    self._mark(key, "")
        for legend, required in self._legends:
            legend.setVisible(bool(required - self._hidden))
        for note, widget in self._notes:
            try:
                ready = all(values[key] not in (None, "") for key in note.needs)
                text = (
                    note.text if isinstance(note.text, str) else note.text(values) if ready else ""
                )
                say(widget, text, note.role)
            except Refused as refusal:
                say(widget, str(refusal), "banner")

    def _place(self, grid: QGridLayout, line: int, item: Item) -> None:
        if isinstance(item, QWidget):
            grid.addWidget(item, line, 0, 1, 2)
        elif isinstance(item, Note):
            self._notes.append((item, widget := label(role=item.role)))
            grid.addWidget(widget, line, 0, 1, 2)
        elif isinstance(item, Section):
            heading = label(item.title, "heading")
            heading.setContentsMargins(0, 8 if line else 0, 0, 0)
            grid.addWidget(heading, line, 0, 1, 2)
            if item.when:
                self._conditional.append((item.when, [heading], []))
        else:
            self._place_fields(grid, line, item)

    def _place_fields(self, grid: QGridLayout, line: int, item: Field | Pair) -> None:
        fields = item.fields if isinstance(item, Pair) else (item,)
        holder, error = QWidget(), label(role="error")
        layout = row(on=holder)
        for field in fields:
            field.today = self._today
            editor = field.build(partial(self._changed, field.key), partial(self._left, field.key))
            editor.setObjectName(field.key)
            editor.setAccessibleName(field.label)
            editor.setAccessibleDescription("Pflichtfeld" if field.required else "")
            if field.width:
                editor.setFixedWidth(field.width)
            layout.addWidget(editor, 0 if field.width else 1)
            if field.unit:
                layout.addWidget(label(field.unit, "muted", wrap=False))
            self.fields[field.key], self.editors[field.key] = field, editor
            self._errors[field.key] = error
            self._quiet = True
            field.write(field.initial)
            self._quiet = False
        if all(field.width for field in fields):
            layout.addStretch(1)
        widgets = [holder]
        star = f" {STAR}" if self._starred and any(field.required for field in fields) else ""
        if isinstance(item, Flag):
            item.box.setText(item.box.text() + star)
            grid.addWidget(holder, line, 0, 1, 2)
        else:
            name = label(item.label + star, wrap=False)
            name.setContentsMargins(0, 5, 0, 0)
            grid.addWidget(name, line, 0, Qt.AlignmentFlag.AlignTop)
            grid.addWidget(holder, line, 1)
            widgets.append(name)
        grid.addWidget(error, line + 1, 1)
        error.hide()
        if item.when:
            self._conditional.append((item.when, widgets, [field.key for field in fields]))

    def _read(self, key: str) -> object:
        field = self.fields[key]
        value = field.read()
        if field.check and value not in (None, "") and (fault := field.check(value)):
            raise ValueError(fault)
        return value

    def _fault(self, key: str, strict: bool = False) -> str:
        if key in self._hidden:
            return ""
        try:
            value = self._read(key)
        except ValueError as error:
            return str(error)
        if strict and self.fields[key].required and (value is False or value in (None, "", ())):
            if isinstance(self.fields[key], Choice | Flags):
                return "Bitte wählen."
            return "Bitte bestätigen." if value is False else "Bitte ausfüllen."
        return ""

    def _mark(self, key: str, fault: str) -> None:
        if self._faults.get(key, "") != fault:
            self._faults[key], error = fault, self._errors[key]
            restyle(self.editors[key], "invalid", bool(fault))
            sharing = (text for other, text in self._faults.items() if self._errors[other] is error)
            say(error, " ".join(dict.fromkeys(filter(None, sharing))))

    def _judge(self, key: str) -> None:
        self._mark(key, self._fault(key))

    def _left(self, key: str) -> None:
        """Show how the input was understood, 1.3. as 01.03.2026."""
        if fault := self._fault(key):
            self._mark(key, fault)
        elif not self.editors[key].hasFocus():
            self.fields[key].write(self.fields[key].read())

    def _changed(self, key: str) -> None:
        if self._quiet:
            return
        self._mark(key, "")
        self._typing = key
        self._pause.start()
        self.update()
        self.edited.emit(key)
