"""A page's frame, and a list with its buttons."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Generic, TypeVar

from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QVBoxLayout, QWidget

from ewdesk.actions.base.table_import import export_table
from ewdesk.domain.base.users import Right
from ewdesk.gui.base import files
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.table import Table
from ewdesk.gui.base.tabs import Tabs
from ewdesk.gui.base.widgets import Action, Designed, button, column, menu_button, row, say

T = TypeVar("T")


class Pane(QWidget):
    """A part of a page that shows data. The keyboard's work in it begins at `start_at`."""

    start_at: QWidget | None = None

    def refresh(self) -> None:
        """Load again what is shown."""


class LazyPane(Pane):
    """A pane whose content is made when it is first loaded."""

    def __init__(self, make: Callable[[], Pane]) -> None:
        super().__init__()
        self._make, self._layout = make, column(on=self)

    @cached_property
    def content(self) -> Pane:
        self._layout.addWidget(pane := self._make())
        pane.show()
        return pane

    def refresh(self) -> None:
        self.content.refresh()
        self.start_at = self.content.start_at


class ListPane(Pane, Generic[T]):
    """A table that `load` fills. A row's button is enabled while a fitting row is selected."""

    def __init__(
        self, shell: Shell, table: Table[T], load: Callable[[], Sequence[T]] | None = None
    ) -> None:
        super().__init__()
        self.shell, self.table, self._load = shell, table, load
        self.buttons = row()
        self._for_rows: list[tuple[QPushButton, Callable[[T], object]]] = []
        export = button("Exportieren …", shell.guarded(self._export))
        export.setToolTip("Die Liste als Excel- oder CSV-Datei speichern")
        self.body = column(row(self.buttons, None, export), table, on=self, grow=1)
        self.body.setContentsMargins(0, 8, 0, 0)
        self.start_at = table
        table.moved.connect(self._enable)

    def add(self, text: str, action: Action, primary: bool = False) -> QPushButton:
        self.buttons.addWidget(widget := button(text, self.shell.guarded(action), primary))
        return widget

    def add_for_row(
        self,
        text: str,
        action: Callable[[T], object],
        fits: Callable[[T], object] = lambda _: True,
        default: bool = False,
    ) -> QPushButton:
        """The `default` one also answers Enter and a double click."""
        widget = self.add(text, lambda: action(self.table.selected[0]))
        widget.setEnabled(False)
        self._for_rows.append((widget, fits))
        if default:
            self.table.opened.connect(lambda _: widget.click())
        return widget

    def link_contract(
        self, key: Callable[[T], int], tab: str = "", *, default: bool = True
    ) -> None:
        """Add the button that opens a row's contract."""
        self.add_for_row(
            "Zum Kunden", lambda row: self.shell.open_contract(key(row), tab), default=default
        )

    def add_menu_for_rows(self, text: str, entries: Iterable[tuple[str, Action]]) -> None:
        widget = menu_button(text, [(name, self.shell.guarded(run)) for name, run in entries])
        widget.setEnabled(False)
        self.buttons.addWidget(widget)
        self._for_rows.append((widget, lambda _: True))

    def refresh(self) -> None:
        if self._load:
            self.table.show_rows(self._load())

    def _enable(self) -> None:
        selected = self.table.selected[:1]
        for widget, fits in self._for_rows:
            widget.setEnabled(any(map(fits, selected)))

    def _export(self) -> None:
        self.shell.office.require(Right.EXPORT)
        table = self.table
        if path := files.ask_save(self, "Liste speichern", f"{table.title}.xlsx", files.EXCEL):
            headers, cells = [c.title for c in table.columns], list(table.cells())
            self.shell.work(
                "Die Liste wird gespeichert",
                lambda _: export_table(path, table.title, headers, cells),
                lambda _: self.shell.tell(f"Gespeichert: {path}"),
            )


class Page(Designed):
    """A page of the window. Only the pane that is on view is loaded."""

    def __init__(self, shell: Shell, title: str, subtitle: str = "") -> None:
        super().__init__("page")
        self.shell = shell
        self.part(QLabel, "title").setText(title)
        self.subtitle = self.part(QLabel, "subtitle")
        say(self.subtitle, subtitle)
        self.body = self.part(QVBoxLayout, "body")
        self.panes: dict[str, Pane] = {}
        self.keys: dict[str, Action] = {}  # the concerns that this page has its own way for
        self._tabs: Tabs | None = None

    def add_button(
        self, text: str, action: Action, primary: bool = False, key: str = ""
    ) -> QPushButton:
        widget = button(text, self.shell.guarded(action), primary, key)
        self.part(QHBoxLayout, "buttons").addWidget(widget)
        return widget

    def add_new(self, text: str, action: Action) -> None:
        """The button that makes what the page lists."""
        self.make_new = self.add_button(text, action, primary=True).click

    def add_pane(self, pane: Pane) -> None:
        self.panes[""] = pane
        self.body.addWidget(pane, 1)

    def add_tab(self, name: str, title: str, pane: Pane, under: str = "") -> None:
        """A tab, or a section `under` a tab."""
        if self._tabs is None:
            self._tabs = Tabs()
            self.body.addWidget(self._tabs, 1)
            self._tabs.turned.connect(self.refresh)
        self._tabs.add(name, title, pane, under)
        self.panes[name] = pane

    def turn_to(self, name: str) -> None:
        if self._tabs and name in self.panes:
            self._tabs.turn_to(name)

    def take_focus(self) -> None:
        starts = (pane.start_at for pane in self._on_view())
        (next(starts, None) or self._tabs or self).setFocus()

    def refresh(self) -> None:
        for pane in self._on_view():
            pane.refresh()

    def _on_view(self) -> list[Pane]:
        return [self.panes[self._tabs.current]] if self._tabs else list(self.panes.values())
