"""Fields for passwords, and showing an emergency key."""

from PySide6.QtWidgets import QWidget

from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.base.users import SHORTEST_PASSWORD, password_fault
from ewdesk.gui.base.dialog import MessageBox
from ewdesk.gui.base.fields import Condition, Password, Values


def typed_twice(label: str = "Neues Passwort", when: Condition | None = None) -> list[Password]:
    hint = f"mindestens {SHORTEST_PASSWORD} Zeichen"
    return [
        Password("password", label, required=True, hint=hint, check=password_fault, when=when),
        Password("again", "Wiederholung", required=True, when=when),
    ]


def agreed(values: Values) -> str:
    """The password of `typed_twice`."""
    if values["password"] != values["again"]:
        raise Refused(Problem("Die beiden Eingaben sind nicht gleich.", "again"))
    return str(values["password"])


def show_rescue_key(parent: QWidget, key: str) -> MessageBox:
    text = (
        f"{key}\n\nSchreiben Sie den Schlüssel ab und legen Sie ihn in den Tresor. Er wird nur "
        "dieses eine Mal gezeigt.\n\nWenn Sie Ihr Passwort vergessen, setzen Sie damit bei der "
        "Anmeldung ein neues."
    )
    message = MessageBox(parent, "Ihr Notfallschlüssel", text)
    message.next.setText("Ich habe ihn notiert")
    message.open()
    return message
