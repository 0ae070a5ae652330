"""Follow-ups, deaths, collective customers, unchecked prices, and a Wallbox before its invoice.

The new columns are blank, so every row keeps its digest.
"""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def _index(table: str, column: str) -> None:
    filled = sa.text(f"{column} IS NOT NULL")
    name = f"ix_{table}_{column}"
    op.create_index(name, table, [column], sqlite_where=filled, postgresql_where=filled)


def upgrade() -> None:
    op.create_table(
        "follow_up",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("partner_id", sa.Integer(), nullable=True),
        sa.Column("due", sa.Date(), nullable=False),
        sa.Column("note", sa.Text(), nullable=False),
        sa.Column("author", sa.Text(), nullable=False),
        sa.Column("done", sa.Date(), nullable=True),
        sa.ForeignKeyConstraint(["partner_id"], ["partner.id"], name="fk_follow_up_partner_id"),
        sa.PrimaryKeyConstraint("id", name="pk_follow_up"),
    )
    _index("follow_up", "partner_id")
    for table, name in (("partner", "collective"), ("tariff", "unchecked")):
        op.add_column(
            table, sa.Column(name, sa.Boolean(), nullable=False, server_default=sa.false())
        )
    op.add_column("partner", sa.Column("died", sa.Date(), nullable=True))
    op.add_column("partner", sa.Column("heir_proof", sa.Text(), nullable=False, server_default=""))
    op.add_column("sepa_payment", sa.Column("whole", sa.BigInteger(), nullable=True))
    op.execute(  # Alembic would rebuild the table, which SQLite refuses while others refer to it
        "ALTER TABLE sepa_payment ADD COLUMN lead_id INTEGER "
        "CONSTRAINT fk_sepa_payment_lead_id REFERENCES sepa_payment (id)"
    )
    _index("sepa_payment", "lead_id")
    for column in ("document_id", "entry_id"):
        op.drop_index(f"ix_wallbox_{column}", "wallbox")
    with op.batch_alter_table("wallbox") as batch:
        for column in ("document_id", "entry_id"):
            batch.alter_column(column, existing_type=sa.Integer(), nullable=True)
    for column in ("document_id", "entry_id"):
        _index("wallbox", column)
