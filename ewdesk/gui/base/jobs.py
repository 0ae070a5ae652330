"""Long work off the window's thread, with progress and cancel."""

import gc
from collections.abc import Callable
from typing import ClassVar

from PySide6.QtCore import QThread, QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from ewdesk.actions.base.progress import Progress
from ewdesk.domain.base import german
from ewdesk.gui.base.dialog import Dialog
from ewdesk.gui.base.widgets import button, column, label, row

SWEEP_MS = 200


def _sweep() -> None:
    """What the garbage collector would do by itself."""
    counts, limits = gc.get_count(), gc.get_threshold()
    if counts[0] > limits[0]:
        gc.collect(2 if counts[2] > limits[2] else 1 if counts[1] > limits[1] else 0)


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
    """A progress dialog that closes when its work ends, and reports a result or an error.

    Meanwhile only the window's thread collects garbage: Qt crashes if another frees a widget.
    """

    succeeded = Signal(object)
    failed = Signal(object)
    running: ClassVar[set["Job"]] = set()

    def __init__(self, parent: QWidget, title: str, work: Callable[[Progress], object]) -> None:
        super().__init__(parent, title)
        self._bar, self._count = QProgressBar(), label(role="muted")
        self._bar.setRange(0, 0)
        self._bar.setTextVisible(False)
        self._bar.setFixedHeight(10)
        self._bar.setAccessibleName(title)
        self._cancel = button("Abbrechen", self.reject)
        layout = column(
            label(title, "heading"), self._bar, row(self._count, self._cancel, grow=0), on=self
        )
        layout.setContentsMargins(20, 16, 20, 16)
        self.setMinimumWidth(420)
        self._worker = _Worker(self, work)
        self._worker.progressed.connect(self._show_progress)
        self._worker.finished.connect(self._finish)
        self._sweeper = QTimer(self, interval=SWEEP_MS)
        self._sweeper.timeout.connect(_sweep)

    def start(self, *, aside: bool = False) -> None:
        """A job that runs `aside` leaves the window usable."""
        self.show() if aside else self.open()
        Job.running.add(self)
        gc.disable()
        self._sweeper.start()
        self._worker.start()

    def reject(self) -> None:
        self._worker.requestInterruption()
        self._cancel.setEnabled(False)
        self._count.setText("Wird abgebrochen …")

    def stop(self) -> None:
        """Ask the work to end, and wait for it."""
        self.reject()
        self._worker.wait()

    def _show_progress(self, done: int, total: int) -> None:
        self._bar.setRange(0, total)
        self._bar.setValue(done)
        self._count.setText(f"{german.number(done)} von {german.number(total)}")

    def _finish(self) -> None:
        self._worker.wait()
        self._sweeper.stop()
        Job.running.discard(self)
        if not Job.running:
            gc.enable()
        self.accept()
        if self._worker.error:
            self.failed.emit(self._worker.error)
        else:
            self.succeeded.emit(self._worker.result)
