"""Starting the window: on a utility, or on the assistant that creates one."""

import sys
from copy import copy
from datetime import date

from PySide6.QtCore import QLibraryInfo, QLocale, QTranslator
from PySide6.QtWidgets import QApplication, QWidget

from ewdesk.actions.base.office import Office
from ewdesk.actions.operation import backups
from ewdesk.actions.operation.opening import open_office
from ewdesk.actions.operation.restoring import Damaged, Missing
from ewdesk.domain.base.problems import Refused
from ewdesk.gui.app.assistant import Welcome
from ewdesk.gui.app.window import Window
from ewdesk.gui.base.shell import show_error
from ewdesk.gui.base.theme import apply_theme
from ewdesk.gui.base.widgets import say
from ewdesk.gui.operation.daily import DailyBackup
from ewdesk.gui.operation.lock import Curtain
from ewdesk.gui.operation.login import Login
from ewdesk.gui.operation.restore import Rescue
from ewdesk.gui.operation.session import Session


class Launcher:
    """Holds the one window on view: the utility's, or what stands before it."""

    def __init__(self, day: date | None = None) -> None:
        self.day = day
        self.window: QWidget | None = None

    def open(self, address: str) -> None:
        self._open(address, None)

    def _open(self, address: str, office: Office | None) -> None:
        """A window that is at work stays if the other database does not open."""
        name = address.rpartition("@")[2] if "://" in address else address
        try:
            self._enter(office or open_office(address, self.day))
        except Missing:
            if backups.list_backups(address):
                trouble = f"Unter {name} liegt kein Werk mehr."
                self._offer(Rescue(address, trouble, lambda: self._welcome(address)))
            else:
                self._welcome(address)
        except Damaged:
            if isinstance(self.window, Window) and not backups.list_backups(address):
                raise
            trouble = f"{name} ist beschädigt oder keine ewdesk-Datenbank."
            self._offer(Rescue(address, trouble))
        except Refused as refusal:
            if isinstance(self.window, Window):
                raise
            self._welcome(address, str(refusal))

    def _enter(self, office: Office) -> None:
        try:
            if not office.is_set_up:
                office.close()
                self._welcome(office.database.address.text)
            elif office.has_users and not office.user_id:
                self._show(login := Login(office, f"{office.rules().utility.name} – ewdesk"))
                login.entered.connect(lambda: self._open(office.database.address.text, office))
            else:
                self._work(office)
        except Refused:
            office.close()
            raise

    def _welcome(self, address: str, trouble: str = "") -> None:
        self._offer(Welcome(address, self.day or date.today(), trouble))

    def _work(self, office: Office) -> None:
        window = Window(office)
        session = Session(window.shell, window)
        session.database_wanted.connect(self.open)
        session.lock_wanted.connect(lambda: self._lock(window, session))
        DailyBackup(window.shell)
        self._offer(window)

    def _offer(self, window: Window | Welcome | Rescue) -> None:
        window.database_wanted.connect(self.open)
        self._show(window)

    def _show(self, window: QWidget) -> None:
        shown, self.window = self.window, window
        window.show()
        if shown:
            _discard(shown)

    def _lock(self, window: Window, session: Session) -> None:
        if self.window is not window:
            return
        office, curtain = window.shell.office, Curtain(window)
        # A job behind the lock goes on under the name of the clerk who began it.
        visitor, name = copy(office), office.user if office.user_id else ""
        self.window = login = Login(visitor, window.windowTitle(), name, curtain.busy)

        def entered() -> None:
            if visitor.user_id == office.user_id:
                curtain.lift()
                session.arm()
                self.window = window
                _discard(login)
            elif curtain.busy():
                say(login.error, f"{office.user} hat noch eine Arbeit laufen. Bitte kurz warten.")
            else:
                self._open(office.database.address.text, visitor)
                _discard(window)

        login.entered.connect(entered)
        login.show()
        curtain.draw()


def _discard(window: QWidget) -> None:
    window.close()
    window.deleteLater()


def prepare(application: QApplication) -> None:
    QLocale.setDefault(QLocale("de_DE"))
    translator = QTranslator(application)
    if translator.load("qtbase_de", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)):
        application.installTranslator(translator)
    application.setApplicationName("ewdesk")
    application.setDesktopFileName("ewdesk")
    apply_theme(application)


def show_faults(launcher: Launcher) -> None:
    sys.excepthook = lambda _kind, error, _trace: show_error(
        QApplication.activeModalWidget() or launcher.window, error
    )


def run(address: str, day: date | None) -> None:
    application = QApplication(sys.argv[:1])
    prepare(application)
    application.styleHints().colorSchemeChanged.connect(lambda _: apply_theme(application))
    launcher = Launcher(day)
    launcher.open(address)
    show_faults(launcher)
    application.exec()
