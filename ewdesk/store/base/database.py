"""Opening, creating and upgrading the database, and its two kinds of transaction."""

import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import sqlalchemy as sa

from ewdesk import paths
from ewdesk.domain.base.problems import Refused
from ewdesk.store.base import guards
from ewdesk.store.base.database_address import DatabaseAddress

Connection = sa.Connection
DatabaseError = sa.exc.DatabaseError
REVISION = "0006"
PATIENCE_SECONDS = 30
APPLICATION = "ewdesk"
FILE_ENDS = "", "-wal", "-shm", "-journal"  # of a SQLite file and its companions
_STATEMENTS = 2000  # that stay compiled; a day's work has more than the usual 500
_WRITER_LOCK = 0x6577  # PostgreSQL lets one writer in at a time, as SQLite does

_BUSY = (
    "Die Datenbank ist gerade von einem anderen Arbeitsplatz belegt. Bitte versuchen Sie es "
    "gleich noch einmal."
)
_FULL = (
    "Der Datenträger ist voll oder gestört. Der laufende Schritt wurde nicht gespeichert. Bitte "
    "Platz schaffen und ihn wiederholen."
)
_DAMAGED = (
    "{} ist beschädigt oder keine ewdesk-Datenbank. Bitte nicht weiterarbeiten, sondern die letzte "
    "Sicherung wiederherstellen: im Fenster unter Einstellungen › Betrieb › Sicherungen, oder mit "
    "„ewdesk restore DATEI“."
)
_NO_ACCESS = (
    "Die Datenbank {} ist nicht erreichbar oder schreibgeschützt. Bitte Pfad und Rechte prüfen."
)
_NO_SERVER = (
    "Der Datenbankserver {} ist nicht erreichbar oder lehnt die Anmeldung ab. Bitte prüfen, ob er "
    "läuft, und ob Datenbank, Benutzer und Passwort stimmen."
)
_BY_SQLITE_CODE = {
    sqlite3.SQLITE_BUSY: _BUSY,
    sqlite3.SQLITE_LOCKED: _BUSY,
    sqlite3.SQLITE_FULL: _FULL,
    sqlite3.SQLITE_IOERR: _FULL,
    sqlite3.SQLITE_CORRUPT: _DAMAGED,
    sqlite3.SQLITE_NOTADB: _DAMAGED,
    sqlite3.SQLITE_CANTOPEN: _NO_ACCESS,
    sqlite3.SQLITE_READONLY: _NO_ACCESS,
    sqlite3.SQLITE_PERM: _NO_ACCESS,
}
_BY_SQLSTATE = {
    "55P03": _BUSY,
    "53100": _FULL,
    "XX001": _DAMAGED,
    "XX002": _DAMAGED,
    "42501": _NO_ACCESS,
    "25006": _NO_ACCESS,
}


class Unusable(Refused):
    """An address at which no utility can be opened, but a backup may be restored."""


class Damaged(Unusable):
    @classmethod
    def at(cls, name: str) -> Self:
        return cls(_DAMAGED.format(name))


class Missing(Unusable):
    pass


class Database:
    """Opening changes nothing, apart from making an empty file if asked to."""

    def __init__(self, address: str, create: bool = False) -> None:
        self.address = DatabaseAddress(address)
        self.path, self.name = self.address.path, self.address.name
        if self.path and not self.path.exists():
            self._create_file(self.path, create)
        self.engine = _engine(self.address)
        try:
            self.revision = self._revision(create)
        except Refused:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections. The database connects again if it is used again."""
        self.engine.dispose()

    @contextmanager
    def connect(self, write: bool) -> Iterator[sa.Connection]:
        """A connection. A writer is alone and must commit; a reader sees one state."""
        with self.explained(), self.engine.connect() as connection:
            if self.path:
                connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")
            elif write:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_WRITER_LOCK)))
            else:
                connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            yield connection

    @contextmanager
    def nested(self, connection: sa.Connection, *, keep: bool) -> Iterator[sa.Connection]:
        """A part of an open transaction, which is rolled back by itself unless it is kept."""
        with self.explained(), connection.begin_nested() as part:
            yield connection
            if not keep:
                part.rollback()

    def upgrade(self, first: Callable[["Database"], object] | None = None) -> None:
        """Migrate to this program's revision. `first` gets to back up an older database."""
        if self.revision != REVISION:
            with self.connect(write=True) as connection:
                if self.revision and first:
                    first(self)
                migrate(connection, REVISION)
                connection.commit()
            self.revision = REVISION
        if self.path:
            with self.explained(), self.engine.connect() as connection:
                connection.exec_driver_sql("PRAGMA journal_mode=WAL")

    @contextmanager
    def explained(self) -> Iterator[None]:
        """What a user can put right becomes a refusal."""
        try:
            yield
        except (sa.exc.DBAPIError, sqlite3.Error) as error:
            cause = getattr(error, "orig", error)
            if self.path:
                text = _BY_SQLITE_CODE.get(getattr(cause, "sqlite_errorcode", 0) & 0xFF)
            else:
                lost = _NO_SERVER if isinstance(error, sa.exc.OperationalError) else None
                text = _BY_SQLSTATE.get(getattr(cause, "sqlstate", ""), lost)
            if text is None:
                raise
            raise (Damaged if text is _DAMAGED else Refused)(text.format(self.name)) from error

    def _create_file(self, path: Path, wanted: bool) -> None:
        if not wanted:
            raise self._missing()
        try:
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            os.close(os.open(path, os.O_CREAT | os.O_WRONLY, 0o600))
        except OSError as error:
            raise Refused(
                f"Die Datei {path} lässt sich nicht anlegen. Bitte einen Ordner mit "
                "Schreibrecht wählen."
            ) from error

    def _revision(self, may_be_empty: bool) -> str:
        with self.connect(write=False) as connection:
            names = sa.inspect(connection).get_table_names()
            version = sa.text("SELECT version_num FROM alembic_version")
            found = str(connection.scalar(version) or "") if "alembic_version" in names else ""
        if names and not (found and "audit" in names):
            raise Refused(
                f"{self.name} ist keine ewdesk-Datenbank. Bitte eine andere Datei wählen."
            )
        if not found and not may_be_empty:
            raise self._missing()
        if found > REVISION:
            raise Unusable(
                f"{self.name} stammt von einer neueren Version. Bitte ewdesk aktualisieren."
            )
        return found

    def _missing(self) -> Missing:
        return Missing(
            f"Unter {self.name} ist noch kein Werk angelegt. Starten Sie ewdesk ohne Befehl, oder "
            "legen Sie es mit „ewdesk init“ an."
        )


def migrate(connection: sa.Connection, revision: str) -> None:
    """Migrate within the writer's transaction, so all steps or none."""
    from alembic import command, config

    settings = config.Config()
    settings.set_main_option("script_location", str(paths.MIGRATIONS).replace("%", "%%"))
    settings.attributes["connection"] = connection
    command.upgrade(settings, revision)
    if revision == REVISION:  # Alembic drops the triggers of a table that it rebuilds
        guards.install(connection)


def _engine(address: DatabaseAddress) -> sa.Engine:
    if address.path:
        engine = sa.create_engine(address.url, hide_parameters=True, query_cache_size=_STATEMENTS)
        sa.event.listen(engine, "connect", _prepare_sqlite)
        return engine
    options = {
        "application_name": APPLICATION,
        "connect_timeout": 10,
        "options": f"-c lock_timeout={PATIENCE_SECONDS}s",
    }
    try:
        return sa.create_engine(
            address.url,
            connect_args=options,
            pool_pre_ping=True,
            hide_parameters=True,
            query_cache_size=_STATEMENTS,
        )
    except ImportError:
        raise Refused(
            "Für PostgreSQL fehlt der Treiber. Bitte ewdesk mit dem Zusatz „postgresql“ "
            'installieren: pip install ".[postgresql]"'
        ) from None


def _prepare_sqlite(connection: Any, _record: object) -> None:
    connection.isolation_level = None  # transactions are begun by hand
    for pragma in (
        f"busy_timeout={PATIENCE_SECONDS * 1000}",
        "cache_size=-32000",  # in KB; the usual 2 MB do not even hold the indexes' inner pages
        "foreign_keys=ON",
        "synchronous=FULL",
        "secure_delete=ON",  # what is erased must not linger in the file, and so in its backups
    ):
        connection.execute(f"PRAGMA {pragma}")
