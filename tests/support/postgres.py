"""The PostgreSQL server that `.ci/postgres` starts for the tests."""

import os
import secrets

import sqlalchemy as sa

from ewdesk.actions.operation.opening import open_office

URL = os.environ.get("EWDESK_TEST_POSTGRES", "")


class Server:
    def __init__(self):
        self._engine = sa.create_engine(URL, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
        self._made = []
        open_office(self.database(), create=True).close()
        self._template = self._made.pop()

    def database(self, migrated=False):
        """The URL of a new one."""
        self._made.append(name := f"test_{secrets.token_hex(6)}")
        source = self._template if migrated else "template1"
        self._run(f"CREATE DATABASE {name} TEMPLATE {source}")
        return sa.make_url(URL).set(database=name).render_as_string(hide_password=False)

    def drop_databases(self):
        while self._made:
            self._run(f"DROP DATABASE {self._made.pop()} WITH (FORCE)")

    def _run(self, statement):
        with self._engine.connect() as connection:
            connection.exec_driver_sql(statement)
