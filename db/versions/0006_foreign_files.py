"""The bank's references, a run's creditor, and what a metering operator says about a meter.

The new columns are blank, so every row keeps its digest.
"""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    for table, name in (
        ("bank_movement", "bank_reference"),
        ("sepa_run", "creditor_name"),
        ("sepa_run", "creditor_number"),
        ("meter", "configuration"),
    ):
        op.add_column(table, sa.Column(name, sa.Text(), nullable=False, server_default=""))
    op.add_column("meter", sa.Column("quantities", sa.Text(), nullable=True))
    op.add_column(
        "meter", sa.Column("loss_in_curve", sa.Boolean(), nullable=False, server_default=sa.false())
    )
