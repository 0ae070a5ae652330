"""Tabs in a column at the left, with their titles upright."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QTabBar, QTabWidget

from ewdesk.gui.base.theme import colour

SIZE = QSize(140, 30)
_TURNS = {Qt.Key.Key_Up: -1, Qt.Key.Key_Down: 1}


class _Bar(QTabBar):
    def tabSizeHint(self, index: int) -> QSize:
        return SIZE

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if step := _TURNS.get(Qt.Key(event.key())):
            onward = range(self.currentIndex() + step, self.count() if step > 0 else -1, step)
            self.setCurrentIndex(next(filter(self.isTabVisible, onward), self.currentIndex()))
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index in filter(self.isTabVisible, range(self.count())):
                place = self.tabRect(index).adjusted(1, 3, -12, 1)
                chosen = index == self.currentIndex()
                if chosen:
                    painter.setPen(colour("accent" if self.hasFocus() else "selection"))
                    painter.setBrush(colour("selection"))
                    painter.drawRoundedRect(place, 6, 6)
                painter.setPen(colour("text" if chosen else "muted"))
                painter.drawText(
                    place.adjusted(10, 0, 0, 0), Qt.AlignmentFlag.AlignVCenter, self.tabText(index)
                )


class SideTabs(QTabWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("sideTabs")
        self.setTabBar(_Bar())
        self.setTabPosition(QTabWidget.TabPosition.West)
