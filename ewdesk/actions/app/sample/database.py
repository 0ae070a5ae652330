"""The sample's file. It is built aside and put in place whole, never over a real utility."""

import sqlite3
import tempfile
from contextlib import closing
from datetime import date
from pathlib import Path

from ewdesk import paths
from ewdesk.actions.app.sample.founding import keep_current
from ewdesk.actions.app.sample.history import build
from ewdesk.actions.base.progress import Progress
from ewdesk.actions.operation.opening import open_office
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused

USUAL_CONTRACTS = 300
MOST_CONTRACTS = 50_000
# Two years of history need levies, and the calendar of holidays ends with the century.
YEARS = range(2023, 2098)


def sample_database() -> str:
    return str(paths.data_folder() / "musterwerk.db")


def prepare_sample(
    address: str, today: date, contracts: int | None, fresh: bool, progress: Progress
) -> None:
    """Build the sample if there is none, or if `fresh`. Refuses any other database."""
    size = USUAL_CONTRACTS if contracts is None else contracts
    if not 1 <= size <= MOST_CONTRACTS:
        text = f"Das Musterwerk kann 1 bis {german.number(MOST_CONTRACTS)} Verträge haben."
        raise Refused(text, field="contracts")
    if today.year not in YEARS:
        raise Refused(f"Das Musterwerk gibt es für die Jahre {YEARS[0]} bis {YEARS[-1]}.")
    if "://" in address:
        raise Refused("Das Musterwerk liegt in einer eigenen Datei. Bitte einen Pfad angeben.")
    path = Path(address).expanduser().absolute()
    try:
        if _holds_sample(path) and not fresh:
            with open_office(address, today) as office:
                if not office.has_users:
                    keep_current(office)
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".musterwerk-", dir=path.parent) as folder:
            built = Path(folder) / "musterwerk.db"
            build(str(built), today, size, progress)
            _put_in_place(built, path)
    except (OSError, sqlite3.Error) as error:
        raise Refused(
            f"Das Musterwerk lässt sich nicht als {path} speichern. Bitte Schreibrecht und "
            "freien Platz prüfen."
        ) from error


def _holds_sample(path: Path) -> bool:
    """False where nothing would be lost. Refuses what must not be touched."""
    if not path.exists() or (path.is_file() and not path.stat().st_size):
        return False
    with open_office(str(path)) as office:
        if not office.is_set_up:
            return False
        utility = office.rules().utility
    if not utility.sample:
        raise Refused(
            f"In {path} ist „{utility.name}“ angelegt, kein Musterwerk. Die Datei bleibt "
            "unverändert. Bitte für das Musterwerk eine andere wählen."
        )
    return True


def _put_in_place(built: Path, path: Path) -> None:
    # Asked again, since a utility may have been created there during the build.
    if not _holds_sample(path):
        for suffix in ("-wal", "-shm"):
            Path(f"{path}{suffix}").unlink(missing_ok=True)
        built.replace(path)
        return
    # A window may have the old sample open, so SQLite replaces it, in one transaction.
    with closing(sqlite3.connect(built)) as new, closing(sqlite3.connect(path)) as old:
        new.backup(old)
