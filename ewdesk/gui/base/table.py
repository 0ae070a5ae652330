"""The one list: lazy, sortable and exportable."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from html import escape
from typing import Any, Generic, TypeVar

from PySide6.QtCore import (
    QAbstractTableModel,
    QEvent,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QHelpEvent, QKeyEvent, QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import (
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QToolTip,
)

from ewdesk.domain.base import german
from ewdesk.domain.base.paging import Paging
from ewdesk.gui.base.preferences import preferences
from ewdesk.gui.base.theme import colour

T = TypeVar("T")
Index = QModelIndex | QPersistentModelIndex
Source = Callable[[Paging], Sequence[T]]

PAGE = 200
WIDEST = 330
ROOT = QModelIndex()
_Role = Qt.ItemDataRole


class Column(Generic[T]):
    """A column. `show` formats a figure, set right; `order` is the source's sort key."""

    def __init__(
        self,
        title: str,
        value: Callable[[T], Any],
        show: Callable[[Any], str] | None = None,
        wide: bool = False,
        order: str = "",
    ) -> None:
        self.title, self.value, self.show, self.wide, self.order = title, value, show, wide, order

    def text(self, row: T) -> str:
        value = self.value(row)
        if value is None or value is False:
            return ""
        if self.show:
            return self.show(value)
        if isinstance(value, date):
            return german.day(value)
        return "ja" if value is True else str(value)

    def sort_key(self, row: T) -> tuple[bool, Any]:
        value = self.value(row)
        return value is None, german.folded(value) if isinstance(value, str) else value or 0


def money(title: str, value: Callable[[T], Decimal | None], order: str = "") -> Column[T]:
    return Column(title, value, german.euro, order=order)


class _Model(QAbstractTableModel, Generic[T]):
    def __init__(self, table: "Table[T]") -> None:
        super().__init__(table)
        self.table = table
        self.rows: list[T] = []
        self.source: Source[T] | None = None
        self.more = False
        self.order: tuple[int, bool] = (-1, False)

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.table.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation is Qt.Orientation.Vertical:
            return None
        if role == _Role.TextAlignmentRole:
            return self._alignment(section)
        return self.table.columns[section].title if role == _Role.DisplayRole else None

    def data(self, index: Index, role: int = 0) -> Any:
        row, column = self.rows[index.row()], index.column()
        if role == _Role.DisplayRole:
            return self.table.columns[column].text(row)
        if role == _Role.TextAlignmentRole:
            return self._alignment(column)
        if role == _Role.ForegroundRole and (tone := self.table.tone(row)):
            return colour(tone)
        if role == _Role.CheckStateRole and column == 0 and self.table.is_ticked:
            return Qt.CheckState.Checked if self.table.is_ticked(row) else Qt.CheckState.Unchecked
        return None

    def flags(self, index: Index) -> Qt.ItemFlag:
        ticks = self.table.is_ticked and index.column() == 0
        return super().flags(index) | (Qt.ItemFlag.ItemIsUserCheckable if ticks else Qt.ItemFlag(0))

    def setData(self, index: Index, value: Any, role: int = 0) -> bool:
        self.table.toggled.emit(self.rows[index.row()])
        return True

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.order = column, order is Qt.SortOrder.DescendingOrder
        self.load(self.rows)

    def load(self, rows: Sequence[T]) -> None:
        column, descending = self.order
        self.beginResetModel()
        self.rows = self.fetch(0) if self.source else list(rows)
        if column >= 0 and not self.source:
            self.rows.sort(key=self.table.columns[column].sort_key, reverse=descending)
        self.endResetModel()

    def fetch(self, offset: int, limit: int = PAGE) -> list[T]:
        column, descending = self.order
        key = self.table.columns[column].order if column >= 0 else ""
        paging = Paging(order=key, descending=descending and bool(key), offset=offset, limit=limit)
        rows = list(self.source(paging)) if self.source else []
        self.more = len(rows) == limit
        return rows

    def canFetchMore(self, parent: Index) -> bool:
        return self.more

    def fetchMore(self, parent: Index, limit: int = PAGE) -> None:
        if rows := self.fetch(len(self.rows), limit):
            self.beginInsertRows(ROOT, len(self.rows), len(self.rows) + len(rows) - 1)
            self.rows += rows
            self.endInsertRows()

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        side = (
            Qt.AlignmentFlag.AlignRight
            if self.table.columns[column].show
            else Qt.AlignmentFlag.AlignLeft
        )
        return side | Qt.AlignmentFlag.AlignVCenter


class _KeepTone(QStyledItemDelegate):
    """A row keeps its colour when it is selected."""

    def initStyleOption(self, option: QStyleOptionViewItem, index: Index) -> None:
        super().initStyleOption(option, index)
        option.palette.setColor(QPalette.ColorRole.HighlightedText, option.palette.text().color())


class Table(QTableView, Generic[T]):
    """A list. `empty` says what to do when it has no rows; `tone` names a row's colour."""

    opened = Signal(object)
    moved = Signal()
    toggled = Signal(object)

    def __init__(
        self,
        title: str,
        columns: Sequence[Column[T]],
        empty: str = "",
        tone: Callable[[T], str] = lambda _: "",
        *,
        is_ticked: Callable[[T], bool] | None = None,
        several: bool = False,
        wrap: bool = False,
    ) -> None:
        super().__init__()
        self.title = title
        self.columns = columns
        self.empty = empty
        self.tone = tone
        self.is_ticked = is_ticked
        self._model, self._wrap = _Model(self), wrap
        self.setModel(self._model)
        self.setItemDelegate(_KeepTone(self))
        self.setAccessibleName(title)
        self.setShowGrid(False)
        self.setWordWrap(wrap)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setSelectionMode(
            self.SelectionMode.ExtendedSelection if several else self.SelectionMode.SingleSelection
        )
        self.setVerticalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        rows, header = self.verticalHeader(), self.horizontalHeader()
        rows.hide()
        rows.setDefaultSectionSize(28)
        rows.setMinimumSectionSize(28)
        header.setHighlightSections(False)
        header.setResizeContentsPrecision(60)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setStretchLastSection(not any(column.wide for column in columns))
        for index, column in enumerate(columns):
            if column.wide:
                header.setSectionResizeMode(index, QHeaderView.ResizeMode.Stretch)
        if wrap:  # queued, as the header tells of one column before it has laid out the others
            header.sectionResized.connect(self._fit_rows, Qt.ConnectionType.QueuedConnection)
        self._fitting = False
        header.sectionResized.connect(self._remember)
        self.setSortingEnabled(True)
        self.doubleClicked.connect(lambda index: self.opened.emit(self.rows[index.row()]))
        self.selectionModel().selectionChanged.connect(lambda *_: self.moved.emit())
        self._model.modelReset.connect(self.moved)

    @property
    def rows(self) -> list[T]:
        return self._model.rows

    @property
    def selected(self) -> list[T]:
        return [
            self.rows[i]
            for i in sorted(index.row() for index in self.selectionModel().selectedRows())
        ]

    @property
    def current(self) -> T | None:
        return next(iter(self.selected), None)

    def show_rows(self, rows: Sequence[T] = (), source: Source[T] | None = None) -> None:
        """Show rows, or those of a lazy source. The selection keeps its place."""
        place = max(0, self.currentIndex().row())
        self._model.source = source
        self._model.load(rows)
        dragged, self._fitting = self._dragged(), True
        for index, column in enumerate(self.columns):
            if not column.wide:
                title = self.fontMetrics().horizontalAdvance(column.title) + 26
                fitting = min(WIDEST, max(title, self.sizeHintForColumn(index) + 4))
                self.setColumnWidth(index, dragged.get(column.title, fitting))
        self._fitting = False
        self._fit_rows()
        if self.rows:
            self.selectRow(min(place, len(self.rows) - 1))

    def select(self, wanted: Callable[[T], bool]) -> None:
        for index, row in enumerate(self.rows):
            if wanted(row):
                self.selectRow(index)
                return

    def cells(self) -> Iterator[list[object]]:
        """All rows, also those that were not fetched yet."""
        while self._model.more:
            self._model.fetchMore(ROOT, 5000)
        return ([column.value(row) for column in self.columns] for row in self.rows)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.selected:
            self.opened.emit(self.selected[0])
        elif event.key() == Qt.Key.Key_Space and self.is_ticked and self.selected:
            self._model.setData(self.currentIndex().siblingAtColumn(0), None)
        else:
            super().keyPressEvent(event)

    def viewportEvent(self, event: QEvent) -> bool:
        """A cell that is cut short shows its whole text under the mouse."""
        if not isinstance(event, QHelpEvent):
            return super().viewportEvent(event)
        index = self.indexAt(event.pos())
        cut = self.sizeHintForIndex(index).width() > self.columnWidth(index.column())
        text = f"<p>{escape(index.data())}</p>" if index.isValid() and cut else ""
        QToolTip.showText(event.globalPos(), text, self)
        return True

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.rows:
            with QPainter(self.viewport()) as painter:
                painter.setPen(colour("muted"))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(40, 0, -40, 0), flags, self.empty)

    def _dragged(self) -> dict[str, int]:
        """The widths that the user has given to columns."""
        stored = preferences().value(f"columns/{self.title}")
        return stored if isinstance(stored, dict) else {}

    def _remember(self, index: int, _: int, width: int) -> None:
        stretched = self.horizontalHeader().stretchLastSection() and index == len(self.columns) - 1
        if not (self._fitting or stretched or self.columns[index].wide):
            widths = self._dragged() | {self.columns[index].title: width}
            preferences().setValue(f"columns/{self.title}", widths)

    def _fit_rows(self) -> None:
        if self._wrap:
            for index in range(min(len(self.rows), PAGE)):
                self.setRowHeight(index, self.sizeHintForRow(index) + 8)
