"""Triggers against changing what is posted."""

from alembic import op

from ewdesk.store.base import guards

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    """A migration that alters a guarded table must end with this call, too."""
    guards.install(op.get_bind())
