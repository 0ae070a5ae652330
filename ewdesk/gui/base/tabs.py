"""A row of at most five tabs. A tab may hold several panes, as sections at its left."""

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QTabWidget, QWidget

from ewdesk.gui.base.side_tabs import SideTabs


class Tabs(QTabWidget):
    """`turned` tells when the clerk has chosen another pane."""

    turned = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._places: dict[str, tuple[QTabWidget, QWidget]] = {}
        self._sections: dict[str, SideTabs] = {}
        self.currentChanged.connect(self.turned)

    def add(self, name: str, title: str, pane: QWidget, under: str = "") -> None:
        with QSignalBlocker(self):
            if under and under not in self._sections:
                self._sections[under] = sections = SideTabs()
                sections.currentChanged.connect(self.turned)
                self.addTab(sections, under)
            holder = self._sections[under] if under else self
            holder.addTab(pane, title)
            self._places[name] = holder, pane

    @property
    def current(self) -> str:
        shown = self.currentWidget()
        shown = shown.currentWidget() if isinstance(shown, SideTabs) else shown
        return next(name for name, (_, pane) in self._places.items() if pane is shown)

    def turn_to(self, name: str) -> None:
        holder, pane = self._places[name]
        with QSignalBlocker(self):
            holder.setCurrentWidget(pane)
            if holder is not self:
                self.setCurrentWidget(holder)

    def offer(self, name: str, shown: bool) -> None:
        """A tab goes with its last section."""
        holder, pane = self._places[name]
        with QSignalBlocker(self):
            holder.setTabVisible(holder.indexOf(pane), shown)
            if holder is not self:
                used = any(map(holder.isTabVisible, range(holder.count())))
                self.setTabVisible(self.indexOf(holder), used)
