"""A column chart from zero."""

from collections.abc import Sequence
from decimal import Decimal

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ewdesk.domain import german
from ewdesk.gui.kit.theme import colour

LINE = 17


class Chart(QWidget):
    def __init__(self, title: str, empty: str = "") -> None:
        super().__init__()
        self.setAccessibleName(title)
        self.setMinimumHeight(96)
        self.values: Sequence[tuple[str, Decimal]] = ()
        self._empty, self._marked = empty, -1

    def show_values(self, values: Sequence[tuple[str, Decimal]], marked: int = -1) -> None:
        """The `marked` column stands out; by default the last."""
        self.values, self._marked = values, marked % len(values) if values else 0
        self.setAccessibleDescription(
            ", ".join(f"{name}: {german.number(v, 0)}" for name, v in values)
        )
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            font = painter.font()
            font.setPointSizeF(8.5)
            painter.setFont(font)
            painter.setPen(colour("muted"))
            if self.values:
                self._paint_columns(painter)
            else:
                painter.drawText(
                    self.rect(),
                    Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap,
                    self._empty,
                )

    def _paint_columns(self, painter: QPainter) -> None:
        slot, base = self.width() / len(self.values), self.height() - LINE
        top = float(max(value for _, value in self.values)) or 1
        centred = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip
        for index, (name, value) in enumerate(self.values):
            height, width = max(0, float(value)) / top * (base - LINE), min(44, slot * 0.7)
            bar = QRectF(slot * (index + 0.5) - width / 2, base - height, width, height)
            painter.fillRect(bar, colour("primary" if index == self._marked else "control"))
            painter.setPen(colour("muted"))
            painter.drawText(QRectF(slot * index, base, slot, LINE), centred, name)
            painter.setPen(colour("text"))
            painter.drawText(
                QRectF(slot * index, bar.top() - LINE, slot, LINE), centred, german.number(value, 0)
            )
        painter.setPen(colour("border"))
        painter.drawLine(0, base, self.width(), base)
