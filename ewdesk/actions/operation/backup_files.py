"""The backup folders of a database, and writing verified backups into them."""

import hashlib
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta
from pathlib import Path

from msgspec import Struct

from ewdesk import paths
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.operation.backups import (
    KEPT_FOR_GOOD,
    BackupSettings,
    Occasion,
    Seal,
    worth_keeping,
)
from ewdesk.formats.base import files
from ewdesk.store.base.books import Books, Tick
from ewdesk.store.base.database import Damaged, Database
from ewdesk.store.base.database_address import DatabaseAddress
from ewdesk.store.operation import copies

PLAIN, SEALED = ".db", ".enc"
SETTINGS = "backups"
_TIME = "%Y-%m-%d-%H%M%S"
_NAME = re.compile(rf"(\d{{4}}-\d\d-\d\d-\d{{6}})-({'|'.join(Occasion)})\.(?:db|enc)")
# Touched after each copy, so that Heute need not wait for a stick or a network folder.
_COPIED = "zweiter-ordner.txt"


class Backup(Struct, frozen=True):
    path: Path
    made: datetime
    occasion: Occasion
    size: int

    @property
    def sealed(self) -> bool:
        return self.path.suffix == SEALED


class Saved(Struct, frozen=True):
    path: Path
    warning: str = ""


def quietly(done: int, total: int) -> None:
    pass


def settings_of(books: Books) -> BackupSettings:
    return books.setting(SETTINGS, BackupSettings) or BackupSettings()


def folder_of(address: DatabaseAddress) -> Path:
    if address.path:
        return address.path.parent / "Sicherungen" / address.path.name
    return paths.data_folder() / "Sicherungen" / re.sub(r"[^\w.]+", "-", address.name)


def second_folder_of(address: DatabaseAddress, settings: BackupSettings) -> Path:
    """A database's own place in the second folder, so none thins out another's backups."""
    mark = hashlib.sha256(address.name.encode(errors="replace")).hexdigest()[:6]
    return Path(settings.second_folder) / f"ewdesk-{mark}"


def backups_in(folder: Path) -> list[Backup]:
    """A folder's backups, the newest first. Files with other names are someone else's."""
    found = []
    with suppress(OSError):
        for path in folder.iterdir():
            with suppress(OSError, ValueError):
                if name := _NAME.fullmatch(path.name):
                    made = datetime.strptime(name[1], _TIME)
                    found.append(Backup(path, made, Occasion(name[2]), path.stat().st_size))
    return sorted(found, key=lambda backup: backup.made, reverse=True)


def last_backup(address: DatabaseAddress) -> Backup | None:
    """The newest that was verified. One from the future was made under a wrong clock."""
    found, today = backups_in(folder_of(address)), date.today()
    verified = (backup for backup in found if backup.occasion is not Occasion.REPLACED)
    return next((backup for backup in verified if backup.made.date() <= today), None)


def last_copied(address: DatabaseAddress) -> date | None:
    try:
        return date.fromtimestamp((folder_of(address) / _COPIED).stat().st_mtime)
    except OSError:
        return None


def next_path(address: DatabaseAddress, occasion: Occasion, suffix: str = PLAIN) -> Path:
    folder, now = folder_of(address), datetime.now().replace(microsecond=0)
    taken = {backup.made for backup in backups_in(folder)}
    while now in taken:
        now += timedelta(seconds=1)
    return folder / f"{now.strftime(_TIME)}-{occasion}{suffix}"


def write_backup(database: Database, path: Path, seal: Seal | None, tick: Tick) -> None:
    """Write a backup. `path` changes only once the copy has been verified and read back."""
    # What is to be encrypted never reaches the target's drive in the clear.
    beside = next_path(database.address, Occasion.MANUAL) if seal else path
    with files.draft_of(beside) as plain:
        try:
            copies.snapshot(database, plain, tick)
            copies.verify(plain)
        except Damaged:
            raise Damaged.at(database.name) from None
        if seal is None:
            files.put_in_place(plain, path)
            return
        from ewdesk.formats.operation.encrypted_backup import encrypted

        with plain.open("rb") as source:
            _write_and_compare(path, encrypted(source, seal))


def back_up(database: Database, occasion: Occasion, tick: Tick = quietly) -> Saved:
    """Back up into the database's own folder and the second one, then thin out older ones."""
    with database.connect(write=False) as connection:
        settings = settings_of(Books(connection, date.today()))
    path = next_path(database.address, occasion, SEALED if settings.seal else PLAIN)
    write_backup(database, path, settings.seal, tick)
    _thin(path)
    try:
        if settings.second_folder:
            _copy(path, second_folder_of(database.address, settings))
    except Refused as refusal:
        return Saved(path, f"Die Sicherung fehlt im zweiten Ordner. {refusal}")
    return Saved(path)


def _copy(path: Path, folder: Path) -> None:
    # Made afresh, the folder of a stick that is unplugged would lie on the PC's own disk.
    if not os.access(folder.parent, os.W_OK):
        raise Refused(f"{folder.parent} ist nicht erreichbar. Steckt der Stick?")
    with files.opened(path) as source:
        _write_and_compare(folder / path.name, files.blocks(source))
    files.write_file(path.with_name(_COPIED), f"{folder / path.name}\n".encode(errors="replace"))
    _thin(folder / path.name)


def _write_and_compare(path: Path, blocks: Iterable[bytes]) -> None:
    with files.draft_of(path) as draft:
        digest = hashlib.sha256()
        with draft.open("w+b") as file:
            for block in blocks:
                digest.update(block)
                file.write(block)
            file.seek(0)
            if hashlib.file_digest(file, "sha256").digest() != digest.digest():
                raise Refused(f"„{path}“ kam fehlerhaft an. Bitte den Datenträger ersetzen.")
        files.put_in_place(draft, path)


def _thin(newest: Path) -> None:
    found = [b for b in backups_in(newest.parent) if b.occasion not in KEPT_FOR_GOOD]
    kept = worth_keeping(backup.made for backup in found)
    for backup in found:
        if backup.made not in kept and backup.path != newest:
            with suppress(OSError):
                backup.path.unlink()
    files.sweep_drafts(newest.parent)
