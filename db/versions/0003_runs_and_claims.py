"""Finished runs, what decides a claim's standing, and dates that stood only in German texts.

The new columns may be empty, so every row keeps its digest.
"""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "run_batch",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("run", sa.Integer(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("first_document", sa.Integer(), nullable=False),
        sa.Column("last_document", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_run_batch"),
    )
    op.create_index("ix_run_batch_kind", "run_batch", ["kind"])
    op.add_column("document", sa.Column("until", sa.Date(), nullable=True))
    op.add_column("sperrung", sa.Column("attempted", sa.Date(), nullable=True))
    op.add_column("entry", sa.Column("arose_on", sa.Text(), nullable=True))
    op.add_column("plan", sa.Column("agreed", sa.Date(), nullable=True))
    op.add_column("announcement", sa.Column("made", sa.Date(), nullable=True))
    op.add_column("announcement", sa.Column("pay_by", sa.Date(), nullable=True))
    op.add_column("announcement", sa.Column("deadline", sa.Date(), nullable=True))
    filled = sa.text("document_id IS NOT NULL")
    for table in ("announcement", "mandate_use"):
        with op.batch_alter_table(table) as batch:
            batch.add_column(sa.Column("document_id", sa.Integer(), nullable=True))
            batch.create_foreign_key(f"fk_{table}_document_id", "document", ["document_id"], ["id"])
        name = f"ix_{table}_document_id"
        op.create_index(name, table, ["document_id"], sqlite_where=filled, postgresql_where=filled)
