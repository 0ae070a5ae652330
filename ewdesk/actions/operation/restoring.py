"""Putting another state in a database's place: from a backup, or by moving a utility there."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from functools import partial
from pathlib import Path

from ewdesk import paths
from ewdesk.actions.base.office import MOVED, Office, system_user
from ewdesk.actions.base.progress import Progress, report, silently
from ewdesk.actions.letters.mail import mail_queue
from ewdesk.actions.operation import backup_files
from ewdesk.actions.operation.opening import open_office
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.users import Right
from ewdesk.domain.operation.backups import Occasion
from ewdesk.formats.base import files
from ewdesk.store.base.books import Books, Tick
from ewdesk.store.base.database import FILE_ENDS, Database
from ewdesk.store.base.database import Damaged as Damaged
from ewdesk.store.base.database import Missing as Missing
from ewdesk.store.base.database import Unusable as Unusable
from ewdesk.store.base.database_address import DatabaseAddress
from ewdesk.store.base.database_address import server_address as server_address
from ewdesk.store.operation import copies

AFTERMATH = (
    "Was nach der Sicherung gebucht wurde, fehlt und ist nachzuholen. Lastschriften, Erstattungen "
    "und Briefe, die seither hinausgingen, dürfen dabei nicht noch einmal verschickt werden."
)


def is_sealed(path: Path) -> bool:
    from ewdesk.formats.operation.encrypted_backup import MARK

    return _begins_with(path, MARK)


def _begins_with(path: Path, mark: bytes) -> bool:
    with files.opened(path) as file:
        return file.read(len(mark)) == mark


def require_right(office: Office) -> None:
    """Anyone may restore a database that can no longer tell who is who."""
    with suppress(Damaged):
        office.require(Right.ADMINISTER)


def restore(
    office: Office, path: Path, passphrase: str = "", progress: Progress = silently
) -> Path | None:
    """Restore a backup. Returns where the replaced state is kept."""
    require_right(office)
    office.close()
    kept = _restore(office.database.address, path, passphrase, office.user, progress)
    office.user_id = 0  # the backup has users of its own
    return kept


def rescue(
    address: str, path: Path, passphrase: str = "", progress: Progress = silently
) -> Path | None:
    """Restore without a login, where there are no users or the database is beyond use."""
    with suppress(Unusable), open_office(address) as office:
        if office.has_users and office.database.path:
            copies.verify(office.database.path)
        office.require(Right.ADMINISTER)
    return _restore(DatabaseAddress(address), path, passphrase, system_user(), progress)


def outcome(kept: Path | None) -> str:
    where = f" Der ersetzte Stand liegt in {kept}." if kept else ""
    return f"Die Sicherung ist wiederhergestellt.{where}"


def move(office: Office, address: str, progress: Progress = silently) -> str:
    """Copy the utility there. The old database can only be read from then on."""
    office.require(Right.ADMINISTER)
    source, target, tick = office.database, DatabaseAddress(address), partial(report, progress)
    require_vacant(address)
    with office.transaction("Datenbank umgezogen", target.name) as books:
        with _draft(target) as draft:
            copies.snapshot(source, draft, tick)
            with _preparing(draft, office.user) as copy:
                copy.commit("Datenbank umgezogen", f"von {source.name}")
            _install(draft, target, tick)
        books.set_setting(MOVED, target.name)
    if DatabaseAddress(paths.default_database()).name == source.name:
        remember(target.text)
    return target.name


def remember(address: str) -> None:
    """Make this PC open that database from now on, unless it is told another."""
    with open_office(address) as office:
        office.rules()
        files.write_file(paths.chosen_database(), f"{office.database.address.text}\n".encode())


def require_vacant(address: str) -> None:
    """Refuse a target that is neither empty nor left behind by an earlier move."""
    with (
        suppress(Missing),
        Database(address) as database,
        database.connect(write=False) as connection,
    ):
        books = Books(connection, date.today())
        if books.setting("utility", object) and not books.setting(MOVED, str):
            raise Refused(f"In {database.name} ist schon ein Werk. Bitte ein leeres Ziel angeben.")


def _restore(
    target: DatabaseAddress, path: Path, passphrase: str, author: str, progress: Progress
) -> Path | None:
    from ewdesk.formats.operation.encrypted_backup import decrypted

    if target.path and os.path.realpath(path) == os.path.realpath(target.path):
        raise Refused(f"{path} ist die Datenbank selbst. Bitte eine Sicherung wählen.")
    sealed, tick = is_sealed(path), partial(report, progress)
    unfit = f"{path} ist beschädigt oder keine Sicherung. Bitte eine andere wählen."
    if not sealed and not _begins_with(path, b"SQLite format 3\0"):
        raise Refused(unfit)
    with files.opened(path) as source, _draft(target) as draft:
        with draft.open("wb") as file:
            size = path.stat().st_size
            for block in decrypted(source, passphrase) if sealed else files.blocks(source):
                tick(file.tell() >> 20, (size >> 20) + 1)
                file.write(block)
        # A database that was copied by hand may have its last changes in this file.
        if not sealed and (log := Path(f"{path}-wal")).exists():
            shutil.copyfile(log, f"{draft}-wal")
        try:
            with _preparing(draft, author) as books:
                mail_queue.doubt_waiting(books)
                books.commit("Sicherung wiederhergestellt", path.name)
        except Refused as refusal:
            text = str(refusal).replace(str(draft), str(path))
            if isinstance(refusal, Damaged | Missing):
                text = unfit
            raise Refused(f"{text} Die Datenbank ist unverändert.") from refusal
        return _install(draft, target, tick)


@contextmanager
def _draft(target: DatabaseAddress) -> Iterator[Path]:
    with files.draft_of(target.path or backup_files.next_path(target, Occasion.MANUAL)) as draft:
        files.sweep_drafts(draft.parent)
        try:
            yield draft
        finally:
            for end in FILE_ENDS[1:]:
                Path(f"{draft}{end}").unlink(missing_ok=True)


@contextmanager
def _preparing(draft: Path, author: str) -> Iterator[Books]:
    """The copy, verified and upgraded, for the audit entry that says how it got here."""
    copies.verify(draft)
    with Database(str(draft)) as database:
        database.upgrade()
        with database.connect(write=True) as connection:
            books = Books(connection, date.today(), author)
            books.set_setting(MOVED, "")
            yield books


def _install(draft: Path, target: DatabaseAddress, tick: Tick) -> Path | None:
    if target.path:
        return _swap(draft, target, target.path)
    with Database(target.text, create=True) as server, Database(str(draft)) as copy:
        copies.require_alone(server)
        occupied = server.revision
        server.upgrade(partial(backup_files.back_up, occasion=Occasion.UPGRADE))
        with server.connect(write=True) as writer, copy.connect(write=False) as reader:
            kept = backup_files.back_up(server, Occasion.REPLACED, tick).path if occupied else None
            copies.copy_rows(reader, writer, tick)
            writer.commit()
    return kept


def _swap(draft: Path, target: DatabaseAddress, path: Path) -> Path | None:
    """Swap the files. The old one is moved as it is, since a damaged one cannot be copied."""
    with suppress(Unusable), Database(target.text) as database:
        copies.require_alone(database)
    kept = backup_files.next_path(target, Occasion.REPLACED)
    kept.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    if (existed := path.exists()) and not _linked(path, kept):
        path.rename(kept)
    try:
        _rename_companions(path, kept)
        files.put_in_place(draft, path)
    except OSError:
        if existed and not path.exists():
            kept.rename(path)
        _rename_companions(kept, path)
        kept.unlink(missing_ok=True)
        raise
    return kept if existed else None


def _linked(path: Path, kept: Path) -> bool:
    """A link leaves a database at every moment. Windows would link a file that is in use."""
    if sys.platform != "win32":
        with suppress(OSError):
            kept.hardlink_to(path)
            return True
    return False


def _rename_companions(old: Path, new: Path) -> None:
    for end in FILE_ENDS[1:]:
        with suppress(FileNotFoundError):
            Path(f"{old}{end}").rename(f"{new}{end}")
