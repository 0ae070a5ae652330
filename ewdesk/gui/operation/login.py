"""The window that asks for name and password: at the start, and in front of a locked one."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QWidget

from ewdesk.actions.base.office import Office
from ewdesk.actions.operation import users
from ewdesk.domain.base.problems import Refused
from ewdesk.gui.base.dialog import FormDialog, Step
from ewdesk.gui.base.fields import Password, Text, Values
from ewdesk.gui.base.form import Form, Item, Note
from ewdesk.gui.base.widgets import button, column, label, row, say
from ewdesk.gui.operation.passwords import agreed, show_rescue_key, typed_twice


class Login(QWidget):
    """The login dialog. `busy` tells whether closing would cut off work behind it."""

    entered = Signal()

    def __init__(
        self, office: Office, title: str, name: str = "", busy: Callable[[], bool] = bool
    ) -> None:
        super().__init__()
        self.office, self._busy = office, busy
        self.setWindowTitle(title)
        self._form, self.error = Form(self, office.today), label(role="alarm")
        self._name = Text("name", "Name", name)
        self._password = Password("password", "Passwort")
        about = "Was Sie begonnen haben, bleibt offen, bis sich jemand anderes anmeldet."
        column(
            label("Gesperrt" if name else "Anmelden", "title"),
            label(about if name else title, "muted"),
            self._form.panel([self._name, self._password]),
            self.error,
            None,
            row(
                button("Passwort vergessen …", self._recover),
                None,
                button("Anmelden", self._submit, primary=True),
                button("Beenden", self.close),
            ),
            on=self,
        ).setContentsMargins(28, 22, 28, 22)
        self.error.hide()
        self.resize(560, 270)
        self._name.edit.returnPressed.connect(self._password.edit.setFocus)
        self._password.edit.returnPressed.connect(self._submit)
        (self._password if name else self._name).edit.setFocus()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._busy():
            say(self.error, "Es läuft noch eine Arbeit. Bitte warten Sie, bis sie fertig ist.")
            event.ignore()

    def _submit(self) -> None:
        try:
            users.log_in(self.office, self._name.read(), self._password.read())
        except Refused as refusal:
            self._form.fill(password="")
            say(self.error, str(refusal))
            self._password.edit.setFocus()
        else:
            self._form.fill(password="")
            self.entered.emit()

    def _recover(self) -> None:
        items: list[Item] = [
            Note(
                "Ein neues Passwort gibt Ihnen die Administration unter Einstellungen › Betrieb › "
                "Benutzer. Sind Sie das selbst, dann brauchen Sie Ihren Notfallschlüssel."
            ),
            Text("name", "Name", self._name.read(), required=True),
            Text("key", "Notfallschlüssel", required=True),
            *typed_twice(),
        ]

        def recover(values: Values) -> str:
            return users.recover(self.office, values["name"], values["key"], agreed(values))

        steps = [Step("", items)]
        dialog = FormDialog(self, self.office.today, "Passwort vergessen", steps, recover)
        dialog.succeeded.connect(
            lambda key: show_rescue_key(self, key).finished.connect(lambda _: self.entered.emit())
        )
        dialog.open()
