"""Print batches, withdrawn documents, steps that were taken back, and merged customers.

The new columns are blank, so every row keeps its digest.
"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def _add_reference(table: str, column: str, target: str) -> None:
    """Alembic would rebuild the table, which SQLite refuses while others refer to it."""
    op.execute(
        f"ALTER TABLE {table} ADD COLUMN {column} INTEGER "
        f"CONSTRAINT fk_{table}_{column} REFERENCES {target} (id)"
    )
    filled = sa.text(f"{column} IS NOT NULL")
    name = f"ix_{table}_{column}"
    op.create_index(name, table, [column], sqlite_where=filled, postgresql_where=filled)


def upgrade() -> None:
    op.create_table(
        "print_batch",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("finish", sa.Text(), nullable=False),
        sa.Column("piles", sa.Text(), nullable=False),
        sa.Column("posted", sa.Date(), nullable=True),
        sa.PrimaryKeyConstraint("id", name="pk_print_batch"),
    )
    op.create_table(
        "reversal",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("step", sa.Integer(), nullable=False),
        sa.Column("contract_id", sa.Integer(), nullable=True),
        sa.Column("day", sa.Date(), nullable=False),
        sa.ForeignKeyConstraint(["contract_id"], ["contract.id"], name="fk_reversal_contract_id"),
        sa.PrimaryKeyConstraint("id", name="pk_reversal"),
    )
    filled = sa.text("contract_id IS NOT NULL")
    op.create_index("ix_reversal_step", "reversal", ["step"])
    op.create_index(
        "ix_reversal_contract_id",
        "reversal",
        ["contract_id"],
        sqlite_where=filled,
        postgresql_where=filled,
    )
    op.add_column("document", sa.Column("withdrawn", sa.Date(), nullable=True))
    op.add_column("mail", sa.Column("gist", sa.Text(), nullable=False, server_default=""))
    _add_reference("document", "print_batch_id", "print_batch")
    _add_reference("partner", "merged_into_id", "partner")
