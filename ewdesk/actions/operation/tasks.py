"""For Heute: backups and the database's place."""

from collections.abc import Iterator
from datetime import date

from ewdesk.actions.base.office import MOVED
from ewdesk.actions.base.tasks import Task
from ewdesk.actions.operation import backup_files
from ewdesk.domain.base import german
from ewdesk.store.base.books import Books
from ewdesk.store.base.database_address import DatabaseAddress
from ewdesk.store.operation import history

# Days by the clock, whatever the business date. A long weekend is no cause for alarm.
OLD_BACKUP, OLD_COPY = 4, 7
NETWORK_DRIVE = (
    "Die Datenbank liegt auf einem Netzlaufwerk und kann dort beschädigt werden. Bitte auf die "
    "eigene Festplatte umziehen, oder für mehrere PCs auf PostgreSQL."
)


def operation_tasks(books: Books) -> Iterator[Task]:
    address = DatabaseAddress(books.connection.engine.url)
    if place := books.setting(MOVED, str):
        text = f"Das Werk ist nach {place} umgezogen. Bitte mit der neuen Datenbank verbinden."
        yield Task(books.today, text, "settings/database", urgent=True)
        return
    if address.on_network_drive:
        yield Task(books.today, NETWORK_DRIVE, "settings/database", urgent=True)
    if not books.rules.utility.sample:
        for text in _backup_warnings(books, address):
            yield Task(books.today, text, "settings/backups", urgent=True)


def _backup_warnings(books: Books, address: DatabaseAddress) -> Iterator[str]:
    last, today = backup_files.last_backup(address), date.today()
    if last is None:
        if (today - history.founded(books)).days > 1:
            yield "Es gibt auf diesem PC noch keine Sicherung. Bitte jetzt sichern."
    elif (today - last.made.date()).days > OLD_BACKUP:
        yield f"Die letzte Sicherung ist vom {german.day(last.made.date())}. Bitte jetzt sichern."
    if folder := backup_files.settings_of(books).second_folder:
        copied = backup_files.last_copied(address)
        if not copied or (today - copied).days > OLD_COPY:
            since = f"seit dem {german.day(copied)}" if copied else "noch"
            yield f"In {folder} kam {since} keine Sicherung an. Bitte anschließen und sichern."
