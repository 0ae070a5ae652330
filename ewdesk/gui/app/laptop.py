"""Starting ewdesk on one tour file, without a database."""

import sys
from datetime import date
from pathlib import Path

from PySide6.QtWidgets import QApplication

from ewdesk.actions.metering.tours import TourFile
from ewdesk.gui.app.application import prepare
from ewdesk.gui.base.shell import show_error
from ewdesk.gui.metering.field import FieldView, ask_passphrase


def run(path: Path, day: date | None) -> None:
    application = QApplication(sys.argv[:1])
    prepare(application)
    application.setQuitOnLastWindowClosed(False)
    sys.excepthook = lambda _kind, error, _trace: show_error(application.activeModalWidget(), error)
    views: list[FieldView] = []

    def show(file: TourFile) -> None:
        views.append(view := FieldView(None, file, day))
        view.finished.connect(lambda _: application.exit())
        view.start()

    dialog = ask_passphrase(None, path, "Öffnen")
    dialog.succeeded.connect(show)
    dialog.rejected.connect(application.exit)
    application.exec()
