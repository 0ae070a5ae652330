"""The audit trail."""

import sqlalchemy as sa

from ewdesk.store.base.schema import filled_index, id_column, metadata

audit = sa.Table(
    "audit",
    metadata,
    id_column(),
    sa.Column("at", sa.Text, nullable=False),
    sa.Column("day", sa.Date, nullable=False),
    sa.Column("author", sa.Text, nullable=False),
    sa.Column("action", sa.Text, nullable=False),
    sa.Column("reason", sa.Text, nullable=False),
)
change = sa.Table(
    "change",
    metadata,
    id_column(),
    sa.Column("audit_id", sa.Integer, sa.ForeignKey("audit.id"), nullable=False, index=True),
    sa.Column("subject", sa.Text, nullable=False),
    sa.Column("record_id", sa.Integer, nullable=False),
    # Whose the record was at the time. This outlasts the record, whose id may be used again.
    sa.Column("partner_id", sa.Integer),
    sa.Column("contract_id", sa.Integer),
    sa.Column("before", sa.Text),
    sa.Column("after", sa.Text),
    sa.Index(None, "subject", "record_id"),
    filled_index("partner_id"),
    filled_index("contract_id"),
)
# The chain: digests of the rows that one transaction wrote to one table. See seals.py.
seal = sa.Table(
    "seal",
    metadata,
    id_column(),
    sa.Column("audit_id", sa.Integer, sa.ForeignKey("audit.id"), nullable=False, index=True),
    sa.Column("subject", sa.Text, nullable=False),
    sa.Column("created", sa.Boolean, nullable=False),
    sa.Column("first", sa.BigInteger, nullable=False),
    sa.Column("last", sa.BigInteger, nullable=False),
    sa.Column("link", sa.LargeBinary, nullable=False),
    sa.Column("digests", sa.LargeBinary, nullable=False),
    sa.Index(None, "subject", "created", "first"),
)
salt = sa.Table(
    "salt",
    metadata,
    sa.Column("subject", sa.Text, primary_key=True),
    sa.Column("block", sa.BigInteger, primary_key=True, autoincrement=False),
    sa.Column("salts", sa.LargeBinary, nullable=False),
)
# Has a row only within the transaction of an erasure, for which the triggers make way.
erasing = sa.Table("erasing", metadata, id_column())
