"""The window: search box, navigation, and the pages, each made when it is first opened."""

from functools import cached_property, partial
from typing import TYPE_CHECKING, cast

from PySide6.QtCore import QByteArray, QSignalBlocker, QSize, QTimer, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import (
    QLabel,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QMenu,
    QPushButton,
    QStackedWidget,
)

from ewdesk import paths
from ewdesk.actions.app.overview import partner_of
from ewdesk.actions.base.office import Office
from ewdesk.domain.base import german
from ewdesk.domain.base.users import Right
from ewdesk.gui.app.handbook import show_handbook
from ewdesk.gui.app.pages import PAGES, make_page
from ewdesk.gui.app.palette import commands
from ewdesk.gui.app.search import SearchBox
from ewdesk.gui.base.jobs import Job
from ewdesk.gui.base.pane import Page
from ewdesk.gui.base.preferences import preferences
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.tabbing import tab_on
from ewdesk.gui.base.theme import icon
from ewdesk.gui.base.widgets import Designed, fill_menu, say, shortcut
from ewdesk.gui.operation.databases import open_other, open_sample, open_server
from ewdesk.gui.operation.session import Session, shows_page, who
from ewdesk.gui.operation.users import change_password

if TYPE_CHECKING:
    from ewdesk.gui.app.customer.page import CustomerPage

TOAST_MS = 8000


class Window(Designed):
    database_wanted = Signal(str)

    def __init__(self, office: Office) -> None:
        super().__init__("window")
        self.shell = shell = Shell(office, self)
        self.pages: dict[str, Page] = {}
        role = office.role
        self._offered = [name for name in PAGES if shows_page(role, name)]
        self._stack = self.part(QStackedWidget, "stack")
        self._list = self.part(QListWidget, "pages")
        self._list.setIconSize(QSize(20, 20))
        for index, (name, title) in enumerate(PAGES.items(), 1):
            self._list.addItem(QListWidgetItem(icon(name, "#d5e3ec"), f" {title}"))
            self._list.setRowHidden(index - 1, name not in self._offered)
            if index < 10:
                shortcut(self, f"Ctrl+{index}", partial(self.go, name))
        self._list.currentRowChanged.connect(self._turn)
        self._list.clicked.connect(lambda index: self._turn(index.row()))
        self.search = SearchBox(
            shell,
            self.part(QLineEdit, "search"),
            self,
            lambda text: commands(shell, self.page, self._offered, text),
        )
        self.toast = self.part(QLabel, "toast")
        self.toast.hide()
        self._toast_timer = QTimer(self, singleShot=True, interval=TOAST_MS)
        self._toast_timer.timeout.connect(self.toast.hide)
        self.search.edit.textEdited.connect(self.toast.hide)  # it is about the last customer
        self._add_menu()
        shortcut(self, "Ctrl+K", self.search.focus)
        shortcut(self, "F1", self._help)
        shortcut(self, "F5", self.refresh)
        shell.changed.connect(self.refresh)
        shell.told.connect(self._tell)
        shell.help_wanted.connect(self._help)
        shell.page_wanted.connect(self.go)
        shell.customer_wanted.connect(self._open_customer)
        self.resize(1340, 720)
        if isinstance(geometry := preferences().value("geometry"), QByteArray):
            self.restoreGeometry(geometry)
        self.search.edit.setVisible(office.may(Right.SEE_ACCOUNTS))
        self.go(self._offered[0])
        self.search.focus()

    @cached_property
    def customer(self) -> "CustomerPage":
        from ewdesk.gui.app.customer.page import CustomerPage

        self._stack.addWidget(page := CustomerPage(self.shell))
        return page

    @property
    def page(self) -> "Page | CustomerPage":
        return cast("Page | CustomerPage", self._stack.currentWidget())

    def go(self, place: str) -> None:
        name, _, tab = place.partition("/")
        if name not in self._offered:
            self._tell(f"„{PAGES[name]}“ gehört nicht zu Ihrer Rolle.")
            return
        if name not in self.pages:
            self.pages[name] = make_page(name, self.shell)
            self._stack.addWidget(self.pages[name])
        browsing = self._list.hasFocus()
        self._mark(name)
        self.pages[name].turn_to(tab)
        self._stack.setCurrentWidget(self.pages[name])
        if not browsing:
            self.pages[name].take_focus()
        self.refresh()
        if tab == "new":
            self.pages[name].make_new()

    def refresh(self) -> None:
        office = self.shell.office
        utility = office.rules().utility
        self.setWindowTitle(f"{utility.name} – ewdesk")
        self.part(QLabel, "utility").setText(utility.name)
        self.part(QLabel, "sample").setVisible(utility.sample)
        details = who(self.shell), german.long_day(office.today)
        self.part(QLabel, "date").setText(" · ".join(filter(None, details)))
        self.page.refresh()

    def focusNextPrevChild(self, onward: bool) -> bool:
        return tab_on(self, onward) or super().focusNextPrevChild(onward)

    def closeEvent(self, event: QCloseEvent) -> None:
        preferences().setValue("geometry", self.saveGeometry())
        for job in self.findChildren(Job):
            job.stop()
        self.shell.office.close()
        super().closeEvent(event)

    def _add_menu(self) -> None:
        wanted, button = self.database_wanted.emit, self.part(QPushButton, "fileMenu")
        entries = [
            ("Handbuch (F1)", self._help),
            None,
            ("Sperren oder Benutzer wechseln (Strg+L)", lambda: Session.of(self.shell).lock()),
            ("Mein Passwort ändern …", lambda: change_password(self.shell)),
            None,
            ("Eigenes Werk öffnen oder einrichten", lambda: wanted(paths.default_database())),
            ("Musterwerk öffnen", lambda: open_sample(self, self.shell.office.today, wanted)),
            ("Andere Datenbank öffnen …", lambda: open_other(self, wanted)),
            ("Mit dem Server verbinden …", lambda: open_server(self, wanted)),
        ]
        button.setMenu(fill_menu(QMenu(button), entries))

    def _mark(self, name: str) -> None:
        with QSignalBlocker(self._list):
            self._list.setCurrentRow(list(PAGES).index(name))

    def _turn(self, row: int) -> None:
        name = list(PAGES)[row]
        if self.page is not self.pages.get(name):
            self.go(name)

    def _open_customer(self, partner_id: int, contract_id: int, tab: str) -> None:
        if "customers" not in self._offered:
            self.go("customers")
            return
        self._mark("customers")
        self._stack.setCurrentWidget(self.customer)
        self.customer.open(
            partner_id or partner_of(self.shell.office, contract_id), contract_id, tab
        )

    def _tell(self, text: str) -> None:
        say(self.toast, text)
        self._toast_timer.start()

    def _help(self) -> None:
        page, name = self.page, list(PAGES)[self._list.currentRow()]
        show_handbook(self.shell.top, PAGES, name if isinstance(page, Page) else page.chapter)
