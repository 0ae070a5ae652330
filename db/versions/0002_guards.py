"""Triggers against changing what is posted."""

from alembic import op

revision = "0002"
down_revision = "0001"

# Rows that are never deleted, and their columns that never change; none named means all.
POSTED = {
    "entry": (),
    "allocation": (),
    "archive": (),
    "audit": (),
    "change": (),
    "run": (),
    "mahnung": (),
    "sepa_file": (),
    "bank_movement": (),
    "cash_count": (),
    "document": (
        "id",
        "series",
        "serial",
        "number",
        "kind",
        "title",
        "day",
        "partner_id",
        "contract_id",
        "amount",
        "sha256",
    ),
    "invoice": (
        "id",
        "number",
        "contract_id",
        "run_id",
        "kind",
        "day",
        "start",
        "end",
        "kwh",
        "kwh_nt",
        "net",
        "vat",
        "fixed_gross",
        "paid",
        "due",
        "estimated",
        "next_abschlag",
    ),
}
REFUSAL = "posted rows never change"


def upgrade() -> None:
    """Alembic's batch mode drops SQLite's triggers: a migration that uses it must restore them."""
    sqlite = op.get_bind().dialect.name == "sqlite"
    if not sqlite:
        op.execute(
            "CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS "
            f"$$ BEGIN RAISE EXCEPTION '{REFUSAL}'; END $$"
        )
    action = (
        f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END" if sqlite else "EXECUTE FUNCTION refuse()"
    )
    for table, columns in POSTED.items():
        which = " OF " + ", ".join(f'"{name}"' for name in columns) if columns else ""
        for name, event in (("update", f"UPDATE{which}"), ("delete", "DELETE")):
            trigger = f'{table}_{name} BEFORE {event} ON "{table}"'
            op.execute(f"CREATE TRIGGER {trigger} FOR EACH ROW {action}")
