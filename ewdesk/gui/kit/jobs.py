"""Long work off the window's thread, with progress and cancel."""

from collections.abc import Callable

from PySide6.QtCore import QThread, Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from ewdesk.actions.office import Progress
from ewdesk.domain import german
from ewdesk.gui.kit.dialog import Dialog
from ewdesk.gui.kit.widgets import button, column, label, row


class _Worker(QThread):
    progressed = Signal(int, int)

    def __init__(self, parent: QWidget, work: Callable[[Progress], object]) -> None:
        super().__init__(parent)
        self.result: object = None
        self.error: Exception | None = None
        self._work, self._shown = work, -1

    def run(self) -> None:
        try:
            self.result = self._work(self._report)
        except Exception as error:
            self.error = error

    def _report(self, done: int, total: int) -> bool:
        if (percent := 100 * done // max(total, 1)) != self._shown:
            self._shown = percent
            self.progressed.emit(done, total)
        return not self.isInterruptionRequested()


class Job(Dialog):
    """It closes only when the work has ended, and then reports a result or an error."""

    succeeded = Signal(object)
    failed = Signal(object)

    def __init__(self, parent: QWidget, title: str, work: Callable[[Progress], object]) -> None:
        super().__init__(parent, title)
        self._bar, self._count = QProgressBar(), label(role="muted")
        self._bar.setRange(0, 0)
        self._bar.setTextVisible(False)
        self._cancel = button("Abbrechen", self.reject)
        layout = column(
            label(title, "heading"), self._bar, row(self._count, self._cancel, grow=0), on=self
        )
        layout.setContentsMargins(20, 16, 20, 16)
        self.setMinimumWidth(420)
        self._worker = _Worker(self, work)
        self._worker.progressed.connect(self._show_progress)
        self._worker.finished.connect(self._finish)

    def start(self) -> None:
        self.open()
        self._worker.start()

    def reject(self) -> None:
        self._worker.requestInterruption()
        self._cancel.setEnabled(False)
        self._count.setText("Wird abgebrochen …")

    def _show_progress(self, done: int, total: int) -> None:
        self._bar.setRange(0, total)
        self._bar.setValue(done)
        self._count.setText(f"{german.number(done)} von {german.number(total)}")

    def _finish(self) -> None:
        self._worker.wait()
        self.accept()
        if self._worker.error:
            self.failed.emit(self._worker.error)
        else:
            self.succeeded.emit(self._worker.result)
