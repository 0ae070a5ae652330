"""Making backups: by hand, daily and before a billing run."""

import os
from contextlib import suppress
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.faults import record_fault
from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, report, silently
from ewdesk.actions.operation import backup_files
from ewdesk.actions.operation.backup_files import Backup as Backup
from ewdesk.actions.operation.backup_files import Saved as Saved
from ewdesk.actions.operation.opening import open_office
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.users import Right, password_fault
from ewdesk.domain.operation.backups import BackupSettings, Occasion
from ewdesk.formats.base import files
from ewdesk.store.base.database import FILE_ENDS
from ewdesk.store.base.database_address import DatabaseAddress

if TYPE_CHECKING:
    from multiprocessing.connection import Connection


class BackupState(Struct, frozen=True):
    folder: Path
    settings: BackupSettings
    last_copied: date | None

    @property
    def suffix(self) -> str:
        return backup_files.SEALED if self.settings.seal else backup_files.PLAIN


def state(office: Office) -> BackupState:
    address = office.database.address
    with office.reading() as books:
        settings = backup_files.settings_of(books)
    return BackupState(backup_files.folder_of(address), settings, backup_files.last_copied(address))


def list_backups(address: str) -> list[Backup]:
    """List the backups, which needs no working database."""
    return backup_files.backups_in(backup_files.folder_of(DatabaseAddress(address)))


def back_up(office: Office, progress: Progress = silently) -> Saved:
    office.require(Right.BACKUP)
    return backup_files.back_up(office.database, Occasion.MANUAL, partial(report, progress))


def back_up_to(office: Office, path: Path, progress: Progress = silently) -> Saved:
    office.require(Right.BACKUP)
    office.require(Right.EXPORT)
    own = office.database.path
    if own and os.path.realpath(path) in {os.path.realpath(own) + end for end in FILE_ENDS}:
        raise Refused(f"{path} ist die Datenbank selbst. Bitte eine andere Datei angeben.")
    if os.access(f"{path}-wal", os.F_OK):
        raise Refused(
            f"{path} ist gerade als Datenbank in Gebrauch. Bitte eine andere Datei angeben."
        )
    seal = state(office).settings.seal
    backup_files.write_backup(office.database, path, seal, partial(report, progress))
    return Saved(path)


def daily_is_due(office: Office) -> bool:
    """Whether today's backup is lacking, by the clock. The sample is not worth one."""
    last = backup_files.last_backup(office.database.address)
    return not (last and last.made.date() == date.today()) and not office.rules().utility.sample


def daily(address: str, answer: "Connection") -> None:
    """Make the daily backup in a process of its own. Returns what went wrong."""
    try:
        with open_office(address) as office:
            trouble = backup_files.back_up(office.database, Occasion.DAILY).warning
    except Exception as error:
        cause = error if isinstance(error, Refused) else record_fault(error)
        trouble = f"Die Sicherung ist gescheitert. {cause}"
    with suppress(OSError):  # the window has been closed
        answer.send(trouble)


def configure(office: Office, second_folder: str, passphrase: str | None) -> None:
    """Store the backup settings. An empty passphrase ends encryption; none leaves it."""
    from ewdesk.formats.operation.encrypted_backup import new_seal

    office.require(Right.ADMINISTER)
    if passphrase and (fault := password_fault(passphrase)):
        raise Refused(fault, field="passphrase")
    if second_folder and second_folder != state(office).settings.second_folder:
        folder = Path(second_folder)
        if not (folder.is_absolute() and os.access(folder, os.F_OK)):
            text = "Diesen Ordner gibt es nicht. Bitte den Stick einstecken und den Ordner wählen."
            raise Refused(text, field="second_folder")
        with files.draft_of(folder / "Sicherung"):
            pass
    seal = new_seal(passphrase) if passphrase else None
    with office.transaction("Sicherung eingerichtet") as books:
        settings = replace(backup_files.settings_of(books), second_folder=second_folder)
        if passphrase is not None:
            settings = replace(settings, seal=seal)
        books.set_setting(backup_files.SETTINGS, settings)
