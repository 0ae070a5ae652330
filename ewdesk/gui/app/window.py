"""The window: search box, navigation, and the pages, each made when it is first opened."""

from collections import Counter
from functools import cached_property, partial
from typing import TYPE_CHECKING, cast

from PySide6.QtCore import QByteArray, QTimer, Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QLabel, QLineEdit, QListWidget, QMenu, QPushButton, QStackedWidget

from ewdesk import paths
from ewdesk.actions.app.overview import partner_of
from ewdesk.actions.app.waiting import waiting
from ewdesk.actions.base.office import Office
from ewdesk.domain.base import german
from ewdesk.domain.base.users import Right
from ewdesk.gui.app.handbook import show_handbook
from ewdesk.gui.app.navigation import Navigation
from ewdesk.gui.app.pages import PAGES, make_page
from ewdesk.gui.app.palette import commands
from ewdesk.gui.app.search import KEYS, SearchBox
from ewdesk.gui.base.jobs import Job
from ewdesk.gui.base.pane import Page
from ewdesk.gui.base.preferences import preferences
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.tabbing import tab_on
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
        self.navigation = Navigation(self.part(QListWidget, "pages"), self._offered)
        self.navigation.chosen.connect(self._turn)
        for index, name in enumerate(list(PAGES)[:9], 1):
            shortcut(self, f"Ctrl+{index}", partial(self.go, name))
        self.search = SearchBox(
            shell,
            self.part(QLineEdit, "search"),
            self,
            lambda text: commands(shell, self.page, self._offered, text),
            lambda: self._customer_on_view,
        )
        self.search.concern_chosen.connect(self._take_up)
        for key, concern in KEYS.items():
            shortcut(self, key, partial(self._press, concern))
        self.toast = self.part(QLabel, "toast")
        self.toast.hide()
        self._toast_timer = QTimer(self, singleShot=True, interval=TOAST_MS)
        self._toast_timer.timeout.connect(self.toast.hide)
        self.search.edit.textEdited.connect(self.toast.hide)  # it is about the last customer
        self._add_menu()
        shortcut(self, "Ctrl+K", self.search.focus)
        shortcut(self, "F1", self._help)
        shortcut(self, "F5", self.refresh)
        shortcut(self, "Ctrl+N", self._new_customer)
        shell.counted.connect(lambda page, count: self.navigation.show_counts({page: count}))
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

    @property
    def _customer_on_view(self) -> str:
        page = self.page
        return "" if isinstance(page, Page) else page.focus.customer.partner.number

    def go(self, place: str) -> None:
        """Open a page or a `page/tab`. A page alone opens where work waits."""
        name, _, tab = place.partition("/")
        if name in self._offered and name not in self.pages:
            self.pages[name] = make_page(name, self.shell)
            self._stack.addWidget(self.pages[name])
        page = self.pages.get(name)
        if page is None or tab not in ("", "new", *page.panes):
            self._tell(f"Das gehört nicht zu Ihrer Rolle ({PAGES[name]}).")
            return
        busy = (p for p, count in waiting(self.shell.office).items() if count)
        tabs = (p.partition("/")[2] for p in busy if p.startswith(f"{name}/"))
        browsing = self.navigation.widget.hasFocus()
        self.navigation.mark(name)
        page.turn_to(tab or next(tabs, ""))
        self._stack.setCurrentWidget(page)
        self.refresh()
        if not browsing:
            page.take_focus()
        if tab == "new":
            page.make_new()

    def refresh(self) -> None:
        office = self.shell.office
        utility = office.rules().utility
        self.setWindowTitle(f"{utility.name} – ewdesk")
        self.part(QLabel, "utility").setText(utility.name)
        self.part(QLabel, "sample").setVisible(utility.sample)
        details = who(self.shell), german.long_day(office.today)
        self.part(QLabel, "date").setText(" · ".join(filter(None, details)))
        counts = Counter[str]()
        for place, count in waiting(office).items():
            counts[place.partition("/")[0]] += count
        self.navigation.show_counts(counts)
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

    def _turn(self, name: str) -> None:
        if self.page is not self.pages.get(name):
            self.go(name)

    def _new_customer(self) -> None:
        from ewdesk.gui.contracts.new_customer import new_customer

        if "customers" in self._offered:
            new_customer(self.shell)

    def _press(self, concern: str) -> None:
        """A counter's key is meant for the customer on view, or else asks for one."""
        page = self.page
        if not isinstance(page, Page):
            page.take_up(concern, ask=False)
        elif concern in page.keys:
            page.keys[concern]()
        elif self.search.edit.isVisible():
            self.search.ask_for_customer(concern)

    def _take_up(self, concern: str, partner_id: int, contract_id: int) -> None:
        self._open_customer(partner_id, contract_id, "")
        self.customer.take_up(concern, ask=not contract_id)

    def _open_customer(self, partner_id: int, contract_id: int, tab: str) -> None:
        if "customers" not in self._offered:
            self.go("customers")
            return
        self.navigation.mark("customers")
        self._stack.setCurrentWidget(self.customer)
        self.customer.open(
            partner_id or partner_of(self.shell.office, contract_id), contract_id, tab
        )

    def _tell(self, text: str) -> None:
        say(self.toast, text)
        self._toast_timer.start()

    def _help(self) -> None:
        page, name = self.page, self.navigation.current
        show_handbook(self.shell.top, name if isinstance(page, Page) else page.chapter)
