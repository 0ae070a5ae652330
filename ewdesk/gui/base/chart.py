"""A column chart from zero."""

from collections.abc import Sequence
from decimal import Decimal
from math import ceil

from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip, QWidget

from ewdesk.domain.base import german
from ewdesk.gui.base.theme import colour

LINE = 17
GAP = 6
_CENTRED = Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop | Qt.TextFlag.TextDontClip


def _short(value: Decimal) -> str:
    for size, word in ((10**6, " Mio."), (10**3, " Tsd.")):
        if abs(value) >= size:
            return german.number(value / size, int(abs(value) < 10 * size)) + word
    return german.number(value, 0)


class Chart(QWidget):
    """A column chart. If crowded, only some columns have their texts; a tooltip has all."""

    def __init__(self, title: str, empty: str = "") -> None:
        super().__init__()
        self.setAccessibleName(title)
        self.setMinimumHeight(96)
        self.values: Sequence[tuple[str, Decimal]] = ()
        self._empty = empty
        self._marked: int | None = None

    def show_values(self, values: Sequence[tuple[str, Decimal]], marked: int | None = -1) -> None:
        """The `marked` column stands out; by default the last, and with None all of them."""
        self.values = values
        self._marked = marked % len(values) if values and marked is not None else None
        self.setAccessibleDescription(", ".join(map(self._caption, range(len(values)))))
        self.update()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and self.values:
            index = min(event.x() * len(self.values) // self.width(), len(self.values) - 1)
            # A tooltip reads markup, and a name is text.
            text = self._caption(index).replace("&", "&amp;").replace("<", "&lt;")
            QToolTip.showText(event.globalPos(), f"<nobr>{text}</nobr>", self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            font = painter.font()
            font.setPointSizeF(8.5)
            painter.setFont(font)
            painter.setPen(colour("muted"))
            if self.values:
                self._paint_columns(painter, self.height() - self._paint_names(painter))
            else:
                painter.drawText(
                    self.rect(),
                    Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap,
                    self._empty,
                )

    def _caption(self, index: int) -> str:
        name, value = self.values[index]
        return f"{name}: {german.number(value, 0)}"

    def _step(self, painter: QPainter, texts: Sequence[str]) -> int:
        """How many columns the widest of these texts needs."""
        widest = max(map(painter.fontMetrics().horizontalAdvance, texts)) + GAP
        return ceil(widest * len(self.values) / self.width())

    def _paint_names(self, painter: QPainter) -> int:
        """Paint the columns' names, on two lines if need be. Returns their height."""
        metrics, slot = painter.fontMetrics(), self.width() / len(self.values)
        step = self._step(painter, [name[:7] for name, _ in self.values])
        room, shown = int(slot * step) - GAP, {}
        for index in range(step // 2, len(self.values), step):
            first, *rest = self.values[index][0].split(" ")
            while rest and metrics.horizontalAdvance(f"{first} {rest[0]}") <= room:
                first += f" {rest.pop(0)}"
            lines = filter(None, (first, " ".join(rest)))
            shown[index] = [
                metrics.elidedText(t, Qt.TextElideMode.ElideRight, room + 2) for t in lines
            ]
        height = LINE * max([1, *map(len, shown.values())])
        for index, wrapped in shown.items():
            place = QRectF(slot * index, self.height() - height + 1, slot, height)
            painter.drawText(place, _CENTRED, "\n".join(wrapped))
        return height

    def _paint_columns(self, painter: QPainter, floor: int) -> None:
        numbers, slot = [value for _, value in self.values], self.width() / len(self.values)
        top, bottom = max(0.0, float(max(numbers))), min(0.0, float(min(numbers)))
        scale = (floor - LINE * (2 if bottom else 1)) / (top - bottom or 1)
        zero = LINE + top * scale if top or bottom else floor
        figures = [german.number(value, 0) for value in numbers]
        if self._step(painter, figures) > self._step(painter, short := list(map(_short, numbers))):
            figures = short
        step, width = self._step(painter, figures), min(44, slot * 0.7)
        for index, value in enumerate(numbers):
            height = float(value) * scale
            bar = QRectF(
                slot * (index + 0.5) - width / 2, zero - height, width, height
            ).normalized()
            painter.fillRect(bar, colour("primary" if self._marked in (None, index) else "control"))
        painter.setPen(colour("text"))
        for index in range(step // 2, len(numbers), step):
            # Clear of the neighbours that it reaches over.
            near = numbers[max(0, index - step // 2) : index + step // 2 + 1]
            below = numbers[index] < 0
            edge = zero - float(min(near) if below else max(near)) * scale
            place = QRectF(slot * index, edge if below else edge - LINE, slot, LINE)
            painter.drawText(place, _CENTRED, figures[index])
        painter.setPen(colour("border"))
        painter.drawLine(0, round(zero), self.width(), round(zero))
