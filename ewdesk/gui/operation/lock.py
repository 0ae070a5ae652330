"""The screen lock. Open dialogs keep their input behind it, and a job goes on."""

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication, QDialog, QWidget
from shiboken6 import isValid

from ewdesk.gui.base.jobs import Job

SWEEP_MS = 30


class Curtain(QObject):
    """Keeps a window and its dialogs out of sight, also those that a job opens at its end."""

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._hidden: list[QWidget] = []
        self._sweeper = QTimer(self, interval=SWEEP_MS)
        self._sweeper.timeout.connect(self._hide)

    def draw(self) -> None:
        if popup := QApplication.activePopupWidget():
            popup.close()
        self._hide()
        self._sweeper.start()

    def lift(self) -> None:
        self._sweeper.stop()
        for widget in filter(isValid, self._hidden):
            widget.show()
            widget.activateWindow()
        self.deleteLater()

    def busy(self) -> bool:
        return bool(self._window.findChildren(Job))

    def _hide(self) -> None:
        shown = [self._window, *self._window.findChildren(QDialog)]
        for widget in filter(QWidget.isVisible, shown):
            self._hidden.append(widget)
            widget.hide()
