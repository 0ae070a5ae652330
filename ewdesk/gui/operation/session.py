"""A clerk's time at the window: what the role shows, and when the screen locks."""

from contextlib import suppress

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QWindow
from PySide6.QtWidgets import QWidget

from ewdesk.actions.operation import users
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.users import Role
from ewdesk.gui.base.shell import Shell

MINUTE_MS = 60_000
_ACTIVITY = {
    QEvent.Type.KeyPress,
    QEvent.Type.MouseButtonPress,
    QEvent.Type.MouseMove,
    QEvent.Type.Wheel,
}


def shows_page(role: Role, page: str) -> bool:
    return (
        page == "readings" if role is Role.READER else (role, page) != (Role.COUNTER, "bookkeeping")
    )


def who(shell: Shell) -> str:
    office = shell.office
    return f"{office.user}, {office.role.label}" if office.user_id else ""


class Session(QObject):
    """Locks the screen. It watches the focused window, since a dialog swallows shortcuts."""

    lock_wanted = Signal()
    database_wanted = Signal(str)

    def __init__(self, shell: Shell, window: QWidget) -> None:
        super().__init__(window)
        self._shell = shell
        self.idle = QTimer(self, singleShot=True)
        self.idle.timeout.connect(self.lock_wanted)
        shell.changed.connect(self.arm)
        application = QGuiApplication.instance()
        assert isinstance(application, QGuiApplication)
        application.focusWindowChanged.connect(self._watch)
        self.arm()

    @staticmethod
    def of(shell: Shell) -> "Session":
        found = shell.parent().findChild(Session)  # type: ignore[union-attr]
        assert found is not None
        return found

    def arm(self) -> None:
        office = self._shell.office
        with suppress(Refused):
            if office.user_id and (minutes := users.lock_minutes(office)):
                self.idle.start(minutes * MINUTE_MS)
            else:
                self.idle.stop()

    def lock(self) -> None:
        if self._shell.office.user_id or self._shell.office.has_users:
            self.lock_wanted.emit()
        else:
            self._shell.tell(
                "Zum Sperren braucht es einen Benutzer: Einstellungen › Betrieb › Benutzer."
            )

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() not in _ACTIVITY:
            return False
        if self.idle.isActive():
            self.idle.start()
        wanted = (
            isinstance(event, QKeyEvent)
            and event.key() == Qt.Key.Key_L
            and event.modifiers() == Qt.KeyboardModifier.ControlModifier
        )
        if wanted:
            self.lock()
        return wanted

    def _watch(self, window: QWindow | None) -> None:
        if window:
            window.installEventFilter(self)
