"""The kinds of field. Each turns what was typed into a plain value, or says why it cannot."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from msgspec import Struct
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QPlainTextEdit, QWidget

from ewdesk.domain.base import german
from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.money import is_amount
from ewdesk.domain.tariffs import hours
from ewdesk.gui.base.widgets import column, literal

Values = dict[str, Any]
Condition = Callable[[Values], object]
Listener = Callable[[], None]


def picked(values: Values, record: type[Struct]) -> Values:
    """The values whose keys are fields of the record."""
    return {key: value for key, value in values.items() if key in record.__struct_fields__}


def between(least: int, most: int) -> Callable[[Decimal | int], str]:
    """A `check` for a figure."""
    fault = f"Bitte eine Zahl von {least} bis {most} eingeben."
    return lambda value: "" if least <= value <= most else fault


def not_negative(value: Decimal) -> str:
    return "Die Zahl darf nicht negativ sein." if value < 0 else ""


class Field(ABC):
    """A form's input. `check` names what is wrong with a value; `when` hides the field."""

    width = 0

    def __init__(
        self,
        key: str,
        label: str,
        value: Any = None,
        *,
        required: bool = False,
        unit: str = "",
        hint: str = "",
        check: Callable[[Any], str] | None = None,
        when: Condition | None = None,
        width: int | None = None,
    ) -> None:
        self.key, self.label, self.initial, self.required = key, label, value, required
        self.unit, self.hint, self.check, self.when = unit, hint, check, when
        self.width = self.width if width is None else width
        self.today = date.today()

    @abstractmethod
    def build(self, changed: Listener, left: Listener) -> QWidget: ...

    @abstractmethod
    def read(self) -> Any:
        """Raises ValueError with a German sentence."""

    @abstractmethod
    def write(self, value: Any) -> None: ...


class Text(Field):
    def build(self, changed: Listener, left: Listener) -> QWidget:
        self.edit = QLineEdit()
        self.edit.setPlaceholderText(self.hint)
        self.edit.textEdited.connect(lambda _: changed())
        self.edit.editingFinished.connect(left)
        return self.edit

    def read(self) -> Any:
        return self.parse(" ".join(self.edit.text().split()))

    def write(self, value: Any) -> None:
        self.edit.setText("" if value is None else self.format(value))
        self.edit.setCursorPosition(0)

    def parse(self, text: str) -> Any:
        return text

    def format(self, value: Any) -> str:
        return str(value)


class Code(Text):
    """A number or identifier, in capitals and without spaces."""

    def parse(self, text: str) -> Any:
        return compact(text)


class Password(Text):
    def build(self, changed: Listener, left: Listener) -> QWidget:
        super().build(changed, left)
        self.edit.setEchoMode(QLineEdit.EchoMode.Password)
        return self.edit

    def read(self) -> str:
        return self.edit.text()


class Number(Text):
    width = 130

    def build(self, changed: Listener, left: Listener) -> QWidget:
        super().build(changed, left)
        self.edit.setAlignment(Qt.AlignmentFlag.AlignRight)
        return self.edit

    def parse(self, text: str) -> Any:
        return german.parse_number(text) if text else None

    def format(self, value: Any) -> str:
        return german.number(value)


class Decimals(Number):
    """A small figure such as a price, where 31.215 cannot mean thousands."""

    def parse(self, text: str) -> Any:
        return super().parse(text if "," in text else text.replace(".", ","))

    def format(self, value: Any) -> str:
        return german.number(value, at_least=2)


class Amount(Number):
    def __init__(self, key: str, label: str, value: Decimal | None = None, **options: Any) -> None:
        super().__init__(key, label, value, **{"unit": "€", **options})

    def parse(self, text: str) -> Any:
        value = super().parse(text)
        if value is not None and not is_amount(value):
            raise ValueError("Bitte einen Betrag in Euro und Cent eingeben, etwa 80,50.")
        return value

    def format(self, value: Any) -> str:
        return german.amount(value)


class Whole(Number):
    width = 70

    def parse(self, text: str) -> Any:
        if text and not (text.isascii() and text.isdigit() and len(text) < 7):
            raise ValueError("Bitte eine ganze Zahl eingeben.")
        return int(text) if text else None

    def format(self, value: Any) -> str:
        return str(value)


class Day(Text):
    width = 130

    def build(self, changed: Listener, left: Listener) -> QWidget:
        self.hint = self.hint or "TT.MM.JJJJ"
        return super().build(changed, left)

    def parse(self, text: str) -> Any:
        return german.parse_day(text, self.today) if text else None

    def format(self, value: Any) -> str:
        return german.day(value)


class Memo(Field):
    def __init__(
        self, key: str, label: str, value: Any = None, height: int = 64, **options: Any
    ) -> None:
        super().__init__(key, label, value, **options)
        self.height = height

    def build(self, changed: Listener, left: Listener) -> QWidget:
        self.edit = QPlainTextEdit()
        self.edit.setTabChangesFocus(True)
        self.edit.setPlaceholderText(self.hint)
        self.edit.setFixedHeight(self.height)
        self.edit.textChanged.connect(changed)
        return self.edit

    def read(self) -> Any:
        return self.edit.toPlainText().strip()

    def write(self, value: Any) -> None:
        self.edit.setPlainText(value or "")


class Times(Memo):
    """A stretch of time on each line."""

    def read(self) -> Any:
        return hours.parse_times(super().read())

    def write(self, value: Any) -> None:
        super().write(hours.written(value or (), "\n"))


class _ComboBox(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        """The wheel scrolls the form, and never changes a choice in passing."""
        event.ignore()


class Choice(Field):
    def __init__(
        self, key: str, label: str, choices: Mapping[Any, str], value: Any = None, **options: Any
    ) -> None:
        super().__init__(key, label, value, **options)
        self.choices = dict(choices)

    def build(self, changed: Listener, left: Listener) -> QWidget:
        self.box = _ComboBox()
        self.box.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.box.setSizeAdjustPolicy(
            QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.box.setMinimumContentsLength(8)
        self.box.setMaxVisibleItems(18)
        self.box.addItems(list(self.choices.values()))
        self.box.currentIndexChanged.connect(lambda _: changed())
        return self.box

    def read(self) -> Any:
        return list(self.choices)[self.box.currentIndex()] if self.choices else None

    def write(self, value: Any) -> None:
        self.box.setCurrentIndex(list(self.choices).index(value) if value in self.choices else 0)

    def offer(self, choices: Mapping[Any, str]) -> None:
        """Other choices; what was chosen stays if it can."""
        chosen, self.choices = self.read(), dict(choices)
        with QSignalBlocker(self.box):
            self.box.clear()
            self.box.addItems(list(self.choices.values()))
            self.write(chosen)


class Flag(Field):
    """A check box, with its label beside it."""

    def build(self, changed: Listener, left: Listener) -> QWidget:
        self.box = QCheckBox(literal(self.label))
        self.box.setMinimumHeight(28)
        self.box.toggled.connect(lambda _: changed())
        return self.box

    def read(self) -> Any:
        return self.box.isChecked()

    def write(self, value: Any) -> None:
        self.box.setChecked(bool(value))


class Flags(Field):
    """Any number of its choices, as a tuple."""

    def __init__(
        self, key: str, label: str, choices: Mapping[Any, str], value: Any = (), **options: Any
    ) -> None:
        super().__init__(key, label, value, **options)
        self.choices = dict(choices)

    def build(self, changed: Listener, left: Listener) -> QWidget:
        self.boxes = {key: QCheckBox(literal(text)) for key, text in self.choices.items()}
        for box in self.boxes.values():
            box.toggled.connect(lambda _: changed())
        holder = QWidget()
        layout = column(*self.boxes.values(), on=holder)
        layout.setSpacing(3)
        layout.setContentsMargins(0, 4, 0, 0)
        return holder

    def read(self) -> Any:
        return tuple(key for key, box in self.boxes.items() if box.isChecked())

    def write(self, value: Any) -> None:
        for key, box in self.boxes.items():
            box.setChecked(key in (value or ()))
