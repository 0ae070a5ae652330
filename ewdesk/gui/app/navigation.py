"""The list of pages, in groups, with a count where work waits."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import QObject, QRect, QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QStyledItemDelegate,
    QStyleOptionViewItem,
)

from ewdesk.domain.base import german
from ewdesk.gui.app.pages import GROUPS, PAGES
from ewdesk.gui.base.table import Index
from ewdesk.gui.base.theme import icon

COUNT = Qt.ItemDataRole.UserRole
_HEADING_POINTS = 8


class _Counted(QStyledItemDelegate):
    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        super().paint(painter, option, index)
        if count := index.data(COUNT):
            painter.save()
            painter.setPen(QColor("#ffd166"))
            place = QRect(option.rect).adjusted(0, 0, -8, 0)
            right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
            painter.drawText(place, right, german.number(count))
            painter.restore()


class Navigation(QObject):
    chosen = Signal(str)

    def __init__(self, widget: QListWidget, offered: Sequence[str]) -> None:
        super().__init__(widget)
        self.widget, self._items = widget, dict[str, QListWidgetItem]()
        widget.setIconSize(QSize(20, 20))
        widget.setItemDelegate(_Counted(widget))
        for name in offered:
            if name in GROUPS:
                heading, font = QListWidgetItem(GROUPS[name], widget), widget.font()
                font.setPointSize(_HEADING_POINTS)
                heading.setFont(font)
                heading.setFlags(Qt.ItemFlag.NoItemFlags)
            self._items[name] = QListWidgetItem(icon(name, "#d5e3ec"), f" {PAGES[name]}", widget)
        widget.currentItemChanged.connect(self._choose)
        widget.itemClicked.connect(self._choose)

    @property
    def current(self) -> str:
        return next(name for name, item in self._items.items() if item is self.widget.currentItem())

    def mark(self, name: str) -> None:
        with QSignalBlocker(self.widget):
            self.widget.setCurrentItem(self._items[name])

    def show_counts(self, counts: Mapping[str, int]) -> None:
        for name in counts.keys() & self._items.keys():
            self._items[name].setData(COUNT, counts[name])

    def _choose(self, item: QListWidgetItem) -> None:
        if item.flags():
            self.chosen.emit(self.current)
