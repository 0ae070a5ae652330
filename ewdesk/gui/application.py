"""Starting the window: on a utility, or on the assistant that creates one."""

import sys
from datetime import date
from pathlib import Path

from PySide6.QtCore import QLibraryInfo, QLocale, QTranslator
from PySide6.QtWidgets import QApplication

from ewdesk.actions.office import Office
from ewdesk.domain.problems import Refused
from ewdesk.gui.assistant import Welcome
from ewdesk.gui.kit.shell import show_error
from ewdesk.gui.kit.theme import apply_theme
from ewdesk.gui.window import Window


class Launcher:
    """Holds the one window, and replaces it when another database is opened."""

    def __init__(self, day: date | None = None) -> None:
        self.day = day
        self.window: Window | Welcome | None = None

    def open(self, address: str) -> None:
        shown, office, trouble = self.window, None, ""
        try:
            if "://" in address or Path(address).expanduser().exists():
                office = Office(address, self.day)
        except Refused as refusal:
            if isinstance(shown, Window):
                raise
            trouble = str(refusal)
        if office and office.is_set_up:
            self.window = Window(office)
        else:
            if office:
                office.close()
            self.window = Welcome(address, self.day or date.today(), trouble)
        self.window.database_wanted.connect(self.open)
        self.window.show()
        if shown:
            shown.close()
            shown.deleteLater()


def prepare(application: QApplication) -> None:
    QLocale.setDefault(QLocale("de_DE"))
    translator = QTranslator(application)
    if translator.load("qtbase_de", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)):
        application.installTranslator(translator)
    application.setApplicationName("ewdesk")
    apply_theme(application)


def run(address: str, day: date | None) -> None:
    application = QApplication(sys.argv[:1])
    prepare(application)
    application.styleHints().colorSchemeChanged.connect(lambda _: apply_theme(application))
    launcher = Launcher(day)
    launcher.open(address)
    sys.excepthook = lambda _kind, error, _trace: show_error(
        application.activeModalWidget() or launcher.window, error
    )
    application.exec()
