"""Restoring a backup, and the window that offers it when the database does not open."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ewdesk.actions.base.progress import Progress
from ewdesk.actions.operation import backups, restoring
from ewdesk.actions.operation.backups import Backup
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.operation.backups import Occasion
from ewdesk.gui.base import files
from ewdesk.gui.base.dialog import FormDialog, MessageBox, Step
from ewdesk.gui.base.fields import Flag, Password, Values
from ewdesk.gui.base.form import Item, Note
from ewdesk.gui.base.jobs import Job
from ewdesk.gui.base.shell import show_error
from ewdesk.gui.base.table import Column, Table
from ewdesk.gui.base.widgets import Action, button, column, label, row
from ewdesk.gui.operation.databases import open_other

KINDS = "Sicherungen (*.db *.enc);;Alle Dateien (*)"
Restore = Callable[[Path, str, Progress], Path | None]


def backup_table(empty: str) -> Table[Backup]:
    columns: list[Column[Backup]] = [
        Column("Tag", lambda backup: backup.made.date()),
        Column("Uhrzeit", lambda backup: f"{backup.made:%H:%M}"),
        Column("Anlass", lambda backup: backup.occasion.label, wide=True),
        Column("Verschlüsselt", lambda backup: backup.sealed),
        Column(
            "Größe",
            lambda backup: backup.size,
            lambda size: f"{german.number(Decimal(size) / 2**20, 1)} MB",
        ),
    ]
    return Table("Sicherungen", columns, empty)


def ask_restore(parent: QWidget, restore: Restore, then: Action, path: Path | None = None) -> None:
    """Ask before restoring a backup, and without a path, for the file first."""
    if not (path := path or files.ask_open(parent, "Sicherung wählen", KINDS)):
        return
    items: list[Item] = [
        Note("Die Sicherung tritt an die Stelle der Datenbank. Der jetzige Stand wird aufbewahrt."),
        Note(restoring.AFTERMATH, role="banner"),
        Flag("sure", "Ich will mit dem Stand dieser Sicherung weiterarbeiten.", required=True),
    ]
    try:
        if restoring.is_sealed(path):
            items.insert(2, Password("passphrase", "Kennwort", required=True))
    except Refused as refusal:
        show_error(parent, refusal)
        return

    def done(kept: Path | None) -> None:
        message = MessageBox(parent, "Wiederhergestellt", restoring.outcome(kept))
        message.finished.connect(lambda _: then())
        message.open()

    def start(values: Values) -> None:
        work = partial(restore, path, values.get("passphrase", ""))
        job = Job(parent, "Die Sicherung wird geprüft und wiederhergestellt", work)
        job.succeeded.connect(done)
        job.failed.connect(partial(show_error, parent))
        job.start()

    title, steps = "Sicherung wiederherstellen", [Step("", items)]
    dialog = FormDialog(
        parent, date.today(), title, steps, dict, confirm="Wiederherstellen", about=path.name
    )
    dialog.succeeded.connect(start)
    dialog.open()


def restore_to(
    parent: QWidget, address: str, then: Callable[[str], object], path: Path | None = None
) -> None:
    """Restore a backup where no database is open."""
    ask_restore(parent, partial(restoring.rescue, address), lambda: then(address), path)


class Rescue(QWidget):
    database_wanted = Signal(str)

    def __init__(self, address: str, trouble: str, start_anew: Action | None = None) -> None:
        super().__init__()
        self.setWindowTitle("ewdesk")
        wanted = self.database_wanted.emit
        found = [b for b in backups.list_backups(address) if b.occasion is not Occasion.REPLACED]
        table = backup_table("Hier liegt keine Sicherung. Wählen Sie eine vom Stick.")
        table.show_rows(found)
        table.selectRow(0)

        def chosen() -> None:
            restore_to(self, address, wanted, table.current.path if table.current else None)

        table.opened.connect(lambda _: chosen())
        buttons = row(
            button("Wiederherstellen …", chosen, primary=True),
            button("Sicherung aus Datei …", lambda: restore_to(self, address, wanted)),
            None,
            button("Andere Datenbank öffnen …", lambda: open_other(self, wanted)),
            *([button("Neu beginnen", start_anew)] if start_anew else []),
        )
        column(
            label("Die Datenbank lässt sich nicht öffnen", "title"),
            label(trouble, "alarm"),
            label("Stellen Sie die jüngste Sicherung wieder her. Dabei wird nichts gelöscht."),
            table,
            buttons,
            on=self,
            grow=3,
        ).setContentsMargins(28, 22, 28, 22)
        self.resize(800, 480)
