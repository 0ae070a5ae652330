"""Noting the statements that each step of a story sends to the database."""

import re
from contextlib import contextmanager

import sqlalchemy as sa

HISTORY = "entry|allocation|change|cover|sepa_payment|bank_posting|reading|plan|archive"
WHOLE_HISTORY = re.compile(rf"SCAN ({HISTORY})(_\d)?\b|SEARCH ({HISTORY})(_\d)?$")


class Log:
    """Each step's statements. One that writes more[1] rows at once counts once."""

    def __init__(self):
        self.steps = {}

    @contextmanager
    def step(self, name):
        statements = self.steps[name] = []

        def note(connection, cursor, statement, parameters, *more):
            statements.append((statement, parameters[0] if more[1] else parameters))

        sa.event.listen(sa.Engine, "before_cursor_execute", note)
        try:
            yield
        finally:
            sa.event.remove(sa.Engine, "before_cursor_execute", note)

    @property
    def counts(self):
        """Without the audit chain's salts, which are written whenever a block is full."""
        return {
            name: sum(not re.match("(INSERT INTO|UPDATE) salt ", text) for text, _ in statements)
            for name, statements in self.steps.items()
        }

    def scans(self, office):
        """SQLite keeps no statistics, so it plans alike for any number of rows."""
        with office.database.connect(write=False) as connection:
            return {
                (name, statement, plan)
                for name, statements in self.steps.items()
                for statement, parameters in dict(statements).items()
                if statement.startswith(("SELECT", "UPDATE", "DELETE"))
                and not re.fullmatch(r"SELECT max\(\S+\.id\) AS max_1\s+FROM \S+", statement)
                for *_, plan in connection.exec_driver_sql(
                    f"EXPLAIN QUERY PLAN {statement}", parameters
                )
                if WHOLE_HISTORY.match(plan)
            }
