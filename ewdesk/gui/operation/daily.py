"""The daily backup, in a process of its own, so that the window neither waits nor stutters."""

import multiprocessing
from contextlib import suppress
from multiprocessing.connection import Connection

from PySide6.QtCore import QObject, QTimer

from ewdesk.actions.operation import backups
from ewdesk.domain.base.problems import Refused
from ewdesk.gui.base.shell import Shell

FIRST_MS, AGAIN_MS, POLL_MS = 5000, 3_600_000, 250


class DailyBackup(QObject):
    """A backup that has begun is finished even if the window is closed."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell = shell
        self._answer: Connection | None = None
        self._told = ""
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._step)
        self._timer.start(FIRST_MS)

    def _step(self) -> None:
        if self._answer is None:
            with suppress(Refused):
                self._begin()
        elif self._answer.poll():
            with self._answer as answer, suppress(EOFError):
                self._tell(answer.recv())
            self._answer = None
        self._timer.start(POLL_MS if self._answer else AGAIN_MS)

    def _begin(self) -> None:
        office = self._shell.office
        if backups.daily_is_due(office):
            context = multiprocessing.get_context("spawn")
            self._answer, sending = context.Pipe(duplex=False)
            with sending:
                work = office.database.address.text, sending
                context.Process(target=backups.daily, args=work).start()

    def _tell(self, trouble: str) -> None:
        if trouble and trouble != self._told:
            self._told = trouble
            self._shell.inform("Tägliche Sicherung", trouble)
