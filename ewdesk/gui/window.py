"""The window: search box, navigation, and the pages, each made when it is first opened."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QByteArray, QSize, QTimer, Signal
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
from ewdesk.actions.office import Office
from ewdesk.actions.overview import partner_of
from ewdesk.domain import german
from ewdesk.domain.users import Right
from ewdesk.gui.billing import BillingPage
from ewdesk.gui.bookkeeping.page import BookkeepingPage
from ewdesk.gui.contracts.page import ContractsPage
from ewdesk.gui.customer.page import CustomerPage
from ewdesk.gui.customers import CustomersPage
from ewdesk.gui.databases import open_other, open_sample, open_server
from ewdesk.gui.dunning.page import DunningPage
from ewdesk.gui.handbook import show_handbook
from ewdesk.gui.kit.pane import Page
from ewdesk.gui.kit.preferences import preferences
from ewdesk.gui.kit.shell import Shell
from ewdesk.gui.kit.theme import icon
from ewdesk.gui.kit.widgets import Designed, fill_menu, say, shortcut
from ewdesk.gui.operation.page import OperationPage
from ewdesk.gui.operation.session import Session, shows_page, who
from ewdesk.gui.operation.users import change_password
from ewdesk.gui.outbox import OutboxPage
from ewdesk.gui.payments.page import PaymentsPage
from ewdesk.gui.privacy.page import PrivacyPage
from ewdesk.gui.readings.page import ReadingsPage
from ewdesk.gui.search import SearchBox
from ewdesk.gui.settings.page import SettingsPage
from ewdesk.gui.smart.page import SmartPage
from ewdesk.gui.takeover import TakeoverPage
from ewdesk.gui.tariffs import TariffsPage
from ewdesk.gui.today import TodayPage

TOAST_MS = 8000
PAGES: dict[str, tuple[str, Callable[[Shell], Page]]] = {
    "today": ("Heute", TodayPage),
    "customers": ("Kunden", CustomersPage),
    "contracts": ("Verträge", ContractsPage),
    "readings": ("Ablesung", ReadingsPage),
    "billing": ("Abrechnung", BillingPage),
    "payments": ("Zahlungen", PaymentsPage),
    "dunning": ("Mahnwesen", DunningPage),
    "outbox": ("Postausgang", OutboxPage),
    "tariffs": ("Tarife", TariffsPage),
    "smart": ("Smart Meter", SmartPage),
    "bookkeeping": ("Buchhaltung", BookkeepingPage),
    "takeover": ("Übernahme", TakeoverPage),
    "privacy": ("Datenschutz", PrivacyPage),
    "operation": ("Betrieb", OperationPage),
    "settings": ("Einstellungen", SettingsPage),
}


class Window(Designed):
    database_wanted = Signal(str)

    def __init__(self, office: Office) -> None:
        super().__init__("window")
        self.shell = shell = Shell(office, self)
        self.pages: dict[str, Page] = {}
        role = office.role
        self._offered = [name for name in PAGES if shows_page(role, name)]
        self.customer = CustomerPage(shell)
        self._stack, self._list = (
            self.part(QStackedWidget, "stack"),
            self.part(QListWidget, "pages"),
        )
        self._stack.addWidget(self.customer)
        self._list.setIconSize(QSize(20, 20))
        for index, (name, (title, _)) in enumerate(PAGES.items(), 1):
            self._list.addItem(QListWidgetItem(icon(name, "#d5e3ec"), f" {title}"))
            self._list.setRowHidden(index - 1, name not in self._offered)
            if index < 10:
                shortcut(self, f"Ctrl+{index}", partial(self.go, name))
        self._list.currentRowChanged.connect(self._turn)
        self._list.clicked.connect(lambda index: self._turn(index.row()))
        self.search = SearchBox(shell, self.part(QLineEdit, "search"), self)
        self.toast = self.part(QLabel, "toast")
        self.toast.hide()
        self._toast_timer = QTimer(self, singleShot=True, interval=TOAST_MS)
        self._toast_timer.timeout.connect(self.toast.hide)
        self._add_menu()
        shortcut(self, "Ctrl+K", self.search.focus)
        shortcut(self, "F1", self._help)
        shortcut(self, "F5", self.refresh)
        shell.changed.connect(self.refresh)
        shell.told.connect(self._tell)
        shell.page_wanted.connect(self.go)
        shell.customer_wanted.connect(self._open_customer)
        self.resize(1340, 720)
        if isinstance(geometry := preferences().value("geometry"), QByteArray):
            self.restoreGeometry(geometry)
        self.search.edit.setVisible(office.may(Right.SEE_ACCOUNTS))
        self.go(self._offered[0])
        self.search.focus()

    @property
    def page(self) -> Page | CustomerPage:
        page = self._stack.currentWidget()
        assert isinstance(page, Page | CustomerPage)
        return page

    def go(self, place: str) -> None:
        name, _, tab = place.partition("/")
        if name not in self._offered:
            self._tell(f"„{PAGES[name][0]}“ gehört nicht zu Ihrer Rolle.")
            return
        if name not in self.pages:
            self.pages[name] = PAGES[name][1](self.shell)
            self._stack.addWidget(self.pages[name])
        self._mark(name)
        self.pages[name].turn_to(tab)
        self._stack.setCurrentWidget(self.pages[name])
        self.refresh()

    def refresh(self) -> None:
        office = self.shell.office
        utility = office.rules().utility
        self.setWindowTitle(f"{utility.name} – ewdesk")
        self.part(QLabel, "utility").setText(utility.name)
        self.part(QLabel, "sample").setVisible(utility.sample)
        details = who(self.shell), german.long_day(office.today)
        self.part(QLabel, "date").setText(" · ".join(filter(None, details)))
        self.page.refresh()

    def closeEvent(self, event: QCloseEvent) -> None:
        preferences().setValue("geometry", self.saveGeometry())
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
        self._list.blockSignals(True)
        self._list.setCurrentRow(list(PAGES).index(name))
        self._list.blockSignals(False)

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
        show_handbook(self, PAGES, list(PAGES.values())[self._list.currentRow()][0])
