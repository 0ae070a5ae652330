"""Switching to another database."""

from collections.abc import Callable
from datetime import date

from PySide6.QtWidgets import QWidget

from ewdesk.actions.operation import restoring
from ewdesk.actions.operation.restoring import server_address
from ewdesk.gui.base import files
from ewdesk.gui.base.dialog import FormDialog, Step
from ewdesk.gui.base.fields import Password, Text, Values, Whole, between
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.jobs import Job
from ewdesk.gui.base.shell import show_error

Opener = Callable[[str], object]


def open_sample(parent: QWidget, today: date, then: Opener) -> None:
    from ewdesk.actions.app.sample import prepare_sample, sample_database

    address = sample_database()
    job = Job(
        parent,
        "Das Musterwerk wird vorbereitet",
        lambda progress: prepare_sample(address, today, None, fresh=False, progress=progress),
    )
    job.succeeded.connect(lambda _: then(address))
    job.failed.connect(lambda error: show_error(parent, error))
    job.start()


def open_other(parent: QWidget, then: Opener) -> None:
    if path := files.ask_open(
        parent, "Datenbank öffnen", "ewdesk-Datenbank (*.db);;Alle Dateien (*)"
    ):
        then(str(path))


def server_fields() -> list[Item]:
    return [
        Text("host", "Rechner", required=True, hint="Name oder IP-Adresse des Servers"),
        Whole("port", "Port", 5432, required=True, check=between(1, 65535)),
        Text("database", "Datenbank", "ewdesk", required=True),
        Text("user", "Datenbankbenutzer", "ewdesk", required=True),
        Password("password", "Passwort"),
    ]


def open_server(parent: QWidget, then: Opener) -> None:
    """Ask for a server, which this PC uses from now on."""

    def connect(values: Values) -> str:
        restoring.remember(address := server_address(**values))
        return address

    items = [Note("Das Werk muss schon auf dem PostgreSQL-Server liegen."), *server_fields()]
    title, steps = "Mit dem Server verbinden", [Step("", items)]
    dialog = FormDialog(parent, date.today(), title, steps, connect, confirm="Verbinden")
    dialog.succeeded.connect(then)
    dialog.open()
