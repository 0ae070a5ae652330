"""Copying a whole database, whatever its engine and its revision."""

import sqlite3
import time
import warnings
from contextlib import closing
from pathlib import Path

import sqlalchemy as sa

from ewdesk.domain.base.problems import Refused
from ewdesk.store.base.books import Tick
from ewdesk.store.base.database import APPLICATION, Damaged, Database, migrate

_PAGES_A_STEP = 4096
_ROWS_A_STEP, _FILES_A_STEP = 5000, 50
_FOREIGN_KEYS = """
    SELECT conrelid::regclass::text, quote_ident(conname), pg_get_constraintdef(oid)
    FROM pg_constraint WHERE contype = 'f' AND connamespace = current_schema()::regnamespace
"""
_OTHER_SESSIONS = f"""
    SELECT count(*) FROM pg_stat_activity
    WHERE datname = current_database() AND application_name = '{APPLICATION}'
    AND pid <> pg_backend_pid()
"""
# Rows are copied without regard to the index on the customers' names.
warnings.filterwarnings("ignore", "Skipped unsupported reflection of expression-based index")


def snapshot(source: Database, path: Path, tick: Tick) -> None:
    """Copy one state of the source into an empty SQLite file. Others may write meanwhile."""
    with source.connect(write=False) as reader:
        if source.path is None:
            with Database(str(path), create=True) as copy, copy.connect(write=True) as writer:
                migrate(writer, source.revision)
                copy_rows(reader, writer, tick)
                writer.commit()
            return
        # The first read fixes the state, or else each write would start the copy afresh.
        reader.exec_driver_sql("SELECT * FROM alembic_version").all()
        original = reader.connection.driver_connection
        assert original is not None
        with closing(sqlite3.connect(path)) as file:
            file.execute("PRAGMA journal_mode=OFF")
            original.backup(
                file, pages=_PAGES_A_STEP, progress=lambda _, left, all: tick(all - left, all)
            )
            file.execute("PRAGMA journal_mode=DELETE")  # one file, readable on a locked stick


def verify(path: Path) -> None:
    """Every page and every index of a SQLite file."""
    with Database(str(path)) as database, database.connect(write=False) as connection:
        if connection.exec_driver_sql("PRAGMA integrity_check(1)").scalar() != "ok":
            raise Damaged.at(str(path))


def copy_rows(reader: sa.Connection, writer: sa.Connection, tick: Tick) -> None:
    """Between databases of one revision. PostgreSQL is emptied first; SQLite must be empty."""
    found = sa.MetaData()
    found.reflect(writer, only=lambda name, _: name != "alembic_version")
    tables = list(found.tables.values())
    # Rows may refer to later ones, so the references are checked at the end.
    keys = []
    if writer.dialect.name == "sqlite":
        writer.exec_driver_sql("PRAGMA defer_foreign_keys=ON")
    else:
        keys = list(writer.exec_driver_sql(_FOREIGN_KEYS))
        for owner, name, _ in keys:
            writer.exec_driver_sql(f"ALTER TABLE {owner} DROP CONSTRAINT {name}")
        names = map(writer.dialect.identifier_preparer.format_table, tables)
        writer.exec_driver_sql(f"TRUNCATE {', '.join(names)}")
    counts, done = _counts(reader, tables), 0
    for table in found.sorted_tables:
        large = any(isinstance(column.type, sa.LargeBinary) for column in table.c)
        step = _FILES_A_STEP if large else _ROWS_A_STEP
        query = sa.select(table).order_by(*table.primary_key).execution_options(yield_per=step)
        with reader.execute(query) as rows:
            for part in rows.mappings().partitions():
                tick(done, sum(counts))
                writer.execute(table.insert(), [dict(row) for row in part])
                done += len(part)
    for owner, name, definition in keys:
        writer.exec_driver_sql(f"ALTER TABLE {owner} ADD CONSTRAINT {name} {definition}")
    if _counts(writer, tables) != counts:
        raise Refused("Die Kopie ist unvollständig und wurde verworfen. Bitte wiederholen.")
    if keys:
        writer.exec_driver_sql("ANALYZE")


def _counts(connection: sa.Connection, tables: list[sa.Table]) -> list[int]:
    count = sa.select(sa.func.count())
    return [connection.execute(count.select_from(table)).scalar_one() for table in tables]


def require_alone(database: Database) -> None:
    """Closes its own connections, and refuses if another program still has some."""
    database.close()
    for _ in range(10):
        if _is_alone(database):
            return
        time.sleep(0.1)
    raise Refused(
        "Die Datenbank ist noch in einem anderen Fenster geöffnet, oder eine Sicherung läuft. "
        "Bitte ewdesk an allen anderen Arbeitsplätzen beenden und es noch einmal versuchen."
    )


def _is_alone(database: Database) -> bool:
    if database.path is None:
        with database.connect(write=False) as connection:
            return not connection.exec_driver_sql(_OTHER_SESSIONS).scalar()
    with closing(sqlite3.connect(database.path, timeout=0)) as file:
        try:
            file.execute("PRAGMA locking_mode=EXCLUSIVE")
            file.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            return error.sqlite_errorcode != sqlite3.SQLITE_BUSY
    return True
