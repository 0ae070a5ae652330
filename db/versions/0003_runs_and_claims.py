"""Finished runs, and dates that stood only in German texts.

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
