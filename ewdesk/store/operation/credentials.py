"""Password digests. They are never copied into the audit trail, which keeps all it is told."""

from datetime import datetime

import sqlalchemy as sa

from ewdesk.domain.base.users import Credential
from ewdesk.store.base import tables
from ewdesk.store.base.books import Books


def put(books: Books, credential: Credential) -> None:
    books.execute(tables.credential.delete().filter_by(id=credential.id))
    books.add(credential)


def count_try(connection: sa.Connection, user_id: int, failed_at: datetime | None) -> None:
    """Count a try at a password, without an audit entry."""
    statement = tables.credential.update().filter_by(id=user_id)
    if failed_at:
        failures = tables.credential.c.failures + 1
        connection.execute(statement.values(failures=failures, failed_at=failed_at.isoformat()))
    else:
        connection.execute(statement.values(failures=0))
