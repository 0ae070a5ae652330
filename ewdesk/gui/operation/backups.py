"""The tab Sicherungen."""

from datetime import date
from functools import partial
from pathlib import Path

from ewdesk.actions.operation import backups, restoring
from ewdesk.actions.operation.backups import Backup, Saved
from ewdesk.domain.base import german
from ewdesk.domain.base.users import Right
from ewdesk.gui.base import files
from ewdesk.gui.base.fields import Flag, Text, Values
from ewdesk.gui.base.form import Item, Note, Section
from ewdesk.gui.base.pane import ListPane
from ewdesk.gui.base.shell import Shell
from ewdesk.gui.base.widgets import FactList
from ewdesk.gui.operation.passwords import agreed, typed_twice
from ewdesk.gui.operation.restore import KINDS, ask_restore, backup_table
from ewdesk.gui.operation.session import Session

WORKING = "Die Datenbank wird gesichert und geprüft"
_WARNING = (
    "Ohne das Kennwort kann niemand diese Sicherungen wiederherstellen. Legen Sie es in den "
    "Tresor. Ältere Sicherungen bleiben, wie sie sind."
)


def restore_here(shell: Shell, path: Path | None = None) -> None:
    restoring.require_right(shell.office)
    reopen = partial(Session.of(shell).database_wanted.emit, shell.office.database.address.text)
    ask_restore(shell.top, partial(restoring.restore, shell.office), reopen, path)


class BackupsPane(ListPane[Backup]):
    def __init__(self, shell: Shell) -> None:
        self._address = shell.office.database.address.text
        table = backup_table(
            "Noch keine Sicherung. ewdesk sichert ein echtes Werk von selbst: täglich, vor jedem "
            "Abrechnungslauf und vor jedem Update."
        )
        super().__init__(shell, table, lambda: backups.list_backups(self._address))
        self.facts = FactList()
        self.body.insertWidget(0, self.facts)
        self.add("Jetzt sichern", self._back_up, primary=True)
        self.add("Sichern unter …", self._back_up_to)
        self.add_for_row("Wiederherstellen …", lambda backup: restore_here(self.shell, backup.path))
        self.add("Sicherung aus Datei …", partial(restore_here, shell))
        self.add("Einrichten …", self._configure)

    def refresh(self) -> None:
        super().refresh()
        state = backups.state(self.shell.office)
        second = "keiner. Geht dieser PC verloren, sind auch seine Sicherungen fort."
        if folder := state.settings.second_folder:
            copied = state.last_copied
            when = f"zuletzt am {german.day(copied)}" if copied else "noch ohne Sicherung"
            second = f"{folder}, {when}"
        self.facts.show_facts(
            {
                "Ordner": str(state.folder),
                "Zweiter Ordner": second,
                "Verschlüsselung": "mit Kennwort" if state.settings.seal else "keine",
            }
        )

    def _back_up(self) -> None:
        self.shell.work(WORKING, partial(backups.back_up, self.shell.office), self._saved)

    def _back_up_to(self) -> None:
        office = self.shell.office
        office.require(Right.EXPORT)
        name = f"ewdesk-{date.today()}{backups.state(office).suffix}"
        if path := files.ask_save(self, "Sichern unter", name, KINDS):
            self.shell.work(WORKING, partial(backups.back_up_to, office, path), self._saved)

    def _saved(self, saved: Saved) -> None:
        self.shell.finish(f"Gesichert und geprüft: {saved.path}")
        if saved.warning:
            self.shell.inform("Zweiter Ordner", saved.warning)

    def _configure(self) -> None:
        office = self.shell.office
        office.require(Right.ADMINISTER)
        settings = backups.state(office).settings

        def renewing(values: Values) -> bool:
            return bool(values["sealed"] and (values["renew"] or not settings.seal))

        def save(values: Values) -> str:
            kept = None if values["sealed"] else ""
            passphrase = agreed(values) if renewing(values) else kept
            backups.configure(office, values["second_folder"], passphrase)
            return "Gespeichert. „Jetzt sichern“ probiert es gleich aus."

        def choose() -> None:
            if folder := files.ask_folder(dialog, "Zweiter Ordner"):
                dialog.form.fill(second_folder=folder)

        items: list[Item] = [
            Section("Zweiter Ordner"),
            Note(
                "Jede Sicherung wird auch dorthin kopiert: auf einen Stick oder ins Netz.",
                role="muted",
            ),
            Text("second_folder", "Ordner", settings.second_folder),
            Section("Verschlüsselung"),
            Flag(
                "sealed", "Neue Sicherungen mit einem Kennwort verschlüsseln", bool(settings.seal)
            ),
            Flag("renew", "Kennwort ändern", when=lambda v: v["sealed"] and settings.seal),
            *typed_twice("Kennwort", renewing),
            Note(lambda values: _WARNING if renewing(values) else "", role="banner"),
        ]
        dialog = self.shell.ask("Sicherung einrichten", items, save)
        dialog.add_button("Ordner wählen …", choose)
