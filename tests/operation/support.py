"""Looking at a whole database, and harming one."""

import os
import sqlite3
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path

import sqlalchemy as sa

from ewdesk.actions.operation.backup_files import folder_of
from ewdesk.actions.operation.check import check
from ewdesk.actions.operation.opening import open_office
from ewdesk.store.base.database import Database

PASSWORD = "Strom kommt aus der Dose"
# Restoring and moving add to these.
LOGS = {"audit", "change", "seal", "salt", "setting"}


def rows(address, leaving=LOGS):
    """By table. It does not upgrade."""
    with Database(str(address)) as database, database.connect(write=False) as connection:
        found = sa.MetaData()
        found.reflect(connection)
        return {
            name: {tuple(row) for row in connection.execute(table.select())}
            for name, table in found.tables.items()
            if name not in leaving
        }


def findings(address):
    with open_office(str(address)) as office:
        return check(office).problems


def damage(path, table="entry"):
    """Overwrite the first page of a table or an index, as a failing disk would."""
    with closing(sqlite3.connect(path)) as file:
        [(size,)] = file.execute("PRAGMA page_size")
        [(page,)] = file.execute("SELECT rootpage FROM sqlite_master WHERE name = ?", [table])
    with Path(path).open("r+b") as file:
        file.seek((page - 1) * size)
        file.write(b"\xff" * size)


def old_backup(office, days, occasion="taeglich"):
    folder = folder_of(office.database.address)
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{datetime.now() - timedelta(days):%Y-%m-%d-%H%M%S}-{occasion}.db"
    path.write_bytes(b"old")
    return path


def is_private(path):
    return os.name == "nt" or not Path(path).stat().st_mode & 0o077
