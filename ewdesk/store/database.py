"""Opening, creating and upgrading the database, and its two kinds of transaction."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from ewdesk import paths
from ewdesk.domain.problems import Refused

REVISION = "0002"
_WRITER_LOCK = 0x6577  # PostgreSQL lets one writer in at a time, as SQLite does


class Database:
    def __init__(self, address: str, create: bool = False) -> None:
        """`address` is a file's path or a database URL."""
        self.path = None if "://" in address else Path(address).expanduser().absolute()
        self.name = str(self.path) if self.path else address.rpartition("@")[2]
        if self.path and not self.path.exists():
            self._create_file(self.path, create)
        try:
            url = sa.URL.create("sqlite", database=str(self.path)) if self.path else address
            self.engine = sa.create_engine(url)
        except (sa.exc.ArgumentError, ImportError, ValueError) as error:
            raise Refused(
                f"Die Datenbankadresse {self.name} lässt sich nicht verwenden. Bitte den Pfad "
                "einer Datei angeben."
            ) from error
        if self.engine.dialect.name == "sqlite":
            sa.event.listen(self.engine, "connect", _prepare_sqlite)
        try:
            self._upgrade(create)
            if self.engine.dialect.name == "sqlite":
                # This is written into the file, so it waits until the file is known to be ours.
                with self._connection() as connection:
                    connection.exec_driver_sql("PRAGMA journal_mode=WAL")
        except Refused:
            self.close()
            raise

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def connect(self, write: bool) -> Iterator[sa.Connection]:
        """A writer is alone and must commit. A reader sees one state throughout."""
        with self._connection() as connection:
            if self.engine.dialect.name == "sqlite":
                connection.exec_driver_sql("BEGIN IMMEDIATE" if write else "BEGIN")
            elif write:
                connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_WRITER_LOCK)))
            else:
                connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
            yield connection

    @contextmanager
    def _connection(self) -> Iterator[sa.Connection]:
        try:
            with self.engine.connect() as connection:
                yield connection
        except sa.exc.DatabaseError as error:
            if explanation := self._explain(error):
                raise Refused(explanation) from error
            raise

    def _create_file(self, path: Path, wanted: bool) -> None:
        if not wanted:
            raise self._missing()
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            os.close(os.open(path, os.O_CREAT | os.O_WRONLY, 0o600))
        except OSError as error:
            raise Refused(
                f"Die Datei {path} lässt sich nicht anlegen. Bitte einen Ordner mit "
                "Schreibrecht wählen."
            ) from error

    def _upgrade(self, create: bool) -> None:
        with self.connect(write=False) as connection:
            names = sa.inspect(connection).get_table_names()
            version = "SELECT version_num FROM alembic_version"
            found = connection.scalar(sa.text(version)) if "alembic_version" in names else None
        if found == REVISION:
            return
        if found is None and names:
            raise Refused(
                f"{self.name} ist keine ewdesk-Datenbank. Bitte eine andere Datei wählen."
            )
        if found is None and not create:
            raise self._missing()
        if found and found > REVISION:
            raise Refused(
                f"{self.name} stammt von einer neueren Version. Bitte ewdesk aktualisieren."
            )
        from alembic import command, config

        settings = config.Config()
        settings.set_main_option("script_location", str(paths.MIGRATIONS).replace("%", "%%"))
        with self.connect(write=True) as connection:
            settings.attributes["connection"] = connection
            command.upgrade(settings, REVISION)
            connection.commit()

    def _missing(self) -> Refused:
        return Refused(
            f"Unter {self.name} ist noch kein Werk angelegt. Starten Sie ewdesk ohne Befehl, oder "
            "legen Sie es mit „ewdesk init“ an."
        )

    def _explain(self, error: sa.exc.DatabaseError) -> str:
        cause = str(error.orig).lower()
        if "locked" in cause:
            return "Die Datenbank ist gerade belegt. Bitte versuchen Sie es gleich noch einmal."
        if "full" in cause or "disk i/o" in cause:
            return (
                "Der Datenträger ist voll oder gestört. Nichts wurde gespeichert. Bitte Platz "
                "schaffen."
            )
        if "not a database" in cause or "malformed" in cause:
            return (
                f"{self.name} ist beschädigt oder keine ewdesk-Datenbank. Bitte eine Sicherung "
                "verwenden oder eine andere Datei wählen."
            )
        if any(word in cause for word in ("unable to open", "readonly", "connection")):
            return (
                f"Die Datenbank {self.name} ist nicht erreichbar oder schreibgeschützt. Bitte "
                "Pfad und Rechte prüfen."
            )
        return ""


def _prepare_sqlite(connection: Any, _record: object) -> None:
    connection.isolation_level = None  # transactions are begun by hand
    for pragma in ("busy_timeout=30000", "foreign_keys=ON", "synchronous=FULL"):
        connection.execute(f"PRAGMA {pragma}")
