"""A large utility: its contracts are taken over, and each gets a copy of its model's past.

Row n of the model becomes the rows (n - 1) * copies + 1 to n * copies, so the copies lie in
order of time, as a real history does.
"""

import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from ewdesk.store.base.schema import metadata
from tests.benchmark import model

TAKEN_OVER = {"partner", "location", "contract", "tariff_choice", "meter", "mandate", "mandate_use"}
# One for the whole utility, whatever its size.
SHARED = {"setting", "tariff", "audit", "run", "sepa_run", "sepa_file", "bank_statement"}
LEFT_OUT = {"search_term", "seal", "salt"}
_WHERE = {
    "document": "contract_id IS NOT NULL OR copy = 1",
    "archive": "{id} IN (SELECT id FROM main.document)",
    "change": "audit_id > (SELECT max(audit_id) FROM main.change) AND subject != 'setting'",
}


def build(path, size):
    copies = size // model.MODELS
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        source, target = Path(folder, "model.db"), Path(folder, "large.db")
        model.live(source)
        model.found(target, copies).close()
        with closing(sqlite3.connect(target, isolation_level=None)) as file:
            for pragma in ("journal_mode=OFF", "synchronous=OFF", "cache_size=-500000"):
                file.execute(f"PRAGMA {pragma}")
            file.execute("ATTACH ? AS model", [str(source)])
            file.execute("BEGIN")
            _multiply(file, copies)
            file.execute("COMMIT")
            file.execute("PRAGMA main.journal_mode=WAL")
        target.replace(path)


def _multiply(file, copies):
    file.execute("CREATE TEMP TABLE copies (copy INTEGER PRIMARY KEY)")
    file.executemany("INSERT INTO copies VALUES (?)", [[n + 1] for n in range(copies)])
    indexes = file.execute(
        "SELECT name, sql FROM main.sqlite_master WHERE type = 'index' AND sql IS NOT NULL"
    ).fetchall()
    for name, _ in indexes:
        file.execute(f"DROP INDEX main.{name}")
    for table in metadata.sorted_tables:
        if table.name not in TAKEN_OVER | LEFT_OUT:
            file.execute(_copying(table, copies))
    for name, column in (("contract", "billed_until"), ("mandate", "last_collection")):
        file.execute(
            f"UPDATE main.{name} AS own SET {column} = "
            f"(SELECT {column} FROM model.{name} WHERE id = (own.id - 1) / {copies} + 1)"
        )
    for _, statement in indexes:
        file.execute(statement)


def _copying(table, copies):
    name, shared = table.name, table.name in SHARED

    def scaled(number):
        return f"({number} - 1) * {copies} + {1 if shared else 'copy'}"

    def renumbered(serial):
        return f"iif(series = 'L', {serial}, {scaled(serial)})"

    values = {}
    for column in table.c:
        targets = {key.column.table.name for key in column.foreign_keys}
        own_id = column.name == "id" and not shared
        refers = bool(targets - SHARED) or (column.name.endswith("_id") and not targets)
        old = f'old."{column.name}"'
        values[column.name] = scaled(old) if own_id or refers else old
    values |= {
        "document": {
            "serial": renumbered("serial"),
            "number": f"substr(number, 1, 6) || format('%05d', {renumbered('serial')})",
        },
        "invoice": {"number": f"(SELECT number FROM main.document WHERE id = {scaled('old.id')})"},
        "archive": {"pdf": "iif(copy = 1, pdf, x'')"},
        "mahnung": {
            "claims": f"(SELECT json_group_array({scaled('value')}) FROM json_each(claims))"
        },
        "sepa_payment": {"end_to_end": "end_to_end || '-' || copy"},
        "bank_item": {"iban": "iif(copy = 1 OR iban = '', iban, iban || copy)"},
        "sepa_run": {"count": f"count * {copies}", "total": f"total * {copies}"},
    }.get(name, {})
    columns = ", ".join(f'"{column}"' for column in values)
    return (
        f"INSERT OR REPLACE INTO main.{name} ({columns}) SELECT {', '.join(values.values())} "
        f"FROM model.{name} AS old {'' if shared else 'CROSS JOIN copies'} "
        f"WHERE {_WHERE.get(name, 'true').format(id=scaled('old.id'))}"
    )


if __name__ == "__main__":
    build(Path(sys.argv[1]), int(sys.argv[2]))
