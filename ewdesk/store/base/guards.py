"""Triggers against changing what is posted. Only an erasure gets past them, and only to texts."""

from collections.abc import Iterator

import sqlalchemy as sa

# Rows that are never deleted, and their columns that never change; none named means all.
_POSTED = {
    "entry": "",
    "allocation": "",
    "archive": "",
    "einvoice": "",
    "audit": "",
    "change": "",
    "seal": "",
    "run": "",
    "run_batch": "",
    "reversal": "",
    "mahnung": "",
    "sepa_file": "",
    "bank_movement": "",
    "cash_count": "",
    "datev_export": "",
    "document": "id series serial number kind title day partner_id contract_id amount sha256 until",
    "invoice": (
        "id number contract_id run_id kind day start end kwh kwh_nt net vat fixed_gross paid due "
        "estimated next_abschlag"
    ),
}
_ERASABLE = {
    "entry": "text",
    "archive": "figures pdf",
    "einvoice": "xml",
    "audit": "reason",
    "change": "before after",
    "sepa_file": "content",
    "bank_movement": "iban words",
    "cash_count": "note",
    "document": "kind title sha256",
}
_REFUSAL = "posted rows never change"
_NO_ERASURE = "NOT EXISTS (SELECT 1 FROM erasing)"
_FUNCTIONS = {
    "refuse": f"BEGIN RAISE EXCEPTION '{_REFUSAL}'; END",
    "refuse_unless_erasing": (
        f"BEGIN IF {_NO_ERASURE} THEN RAISE EXCEPTION '{_REFUSAL}'; END IF; RETURN NEW; END"
    ),
}


def install(connection: sa.Connection) -> None:
    """Create the triggers anew, for the tables as they stand."""
    sqlite = connection.dialect.name == "sqlite"
    for name, body in () if sqlite else _FUNCTIONS.items():
        connection.exec_driver_sql(
            f"CREATE OR REPLACE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $${body}$$"
        )
    for table, name, statement in list(_triggers(connection)):
        where = "" if sqlite else f' ON "{table}"'
        connection.exec_driver_sql(f"DROP TRIGGER IF EXISTS {name}{where}")
        connection.exec_driver_sql(statement)


def unguarded(connection: sa.Connection) -> list[str]:
    """The tables on which a trigger is missing, switched off or altered."""
    if connection.dialect.name == "sqlite":
        statement = sa.text("SELECT sql FROM sqlite_master WHERE type = 'trigger'")
    else:
        statement = sa.text(
            "SELECT pg_get_triggerdef(t.oid, true) FROM pg_trigger t JOIN pg_proc p "
            "ON p.oid = t.tgfoid WHERE t.tgenabled IN ('O', 'A') AND p.prosrc = ANY(:bodies)"
        ).bindparams(bodies=list(_FUNCTIONS.values()))
    found = {text.replace('"', "") for text in connection.scalars(statement)}
    wanted = _triggers(connection)
    return sorted({table for table, _, text in wanted if text.replace('"', "") not in found})


def _triggers(connection: sa.Connection) -> Iterator[tuple[str, str, str]]:
    inspector = sa.inspect(connection)
    for table in sorted(_POSTED.keys() & inspector.get_table_names()):
        stored = [column["name"] for column in inspector.get_columns(table)]
        erasable = [name for name in _ERASABLE.get(table, "").split() if name in stored]
        fixed = [name for name in _POSTED[table].split() or stored if name not in erasable]
        events = {"delete": "DELETE", "update": _update_of(fixed)}
        if erasable:
            events["erase"] = _update_of(erasable)
        for kind, event in events.items():
            if connection.dialect.name == "sqlite":
                when = f"WHEN {_NO_ERASURE} " if kind == "erase" else ""
                action = f"{when}BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
            else:
                action = f"EXECUTE FUNCTION refuse{'_unless_erasing' if kind == 'erase' else ''}()"
            name = f"{table}_{kind}"
            yield (
                table,
                name,
                f'CREATE TRIGGER {name} BEFORE {event} ON "{table}" FOR EACH ROW {action}',
            )


def _update_of(columns: list[str]) -> str:
    return "UPDATE OF " + ", ".join(f'"{name}"' for name in sorted(columns))
