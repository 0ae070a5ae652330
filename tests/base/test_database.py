import sqlite3
from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from ewdesk import paths
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.partners import Partner
from ewdesk.store.base import tables, trail
from ewdesk.store.base.database import REVISION, Database
from ewdesk.store.base.schema import metadata
from tests.support.werk import exact


def sql(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement).fetchall()


def test_the_list_of_customers_is_read_from_its_index(werk):
    """Alembic does not see this index, and would lose it when it rebuilds the table."""
    query = sa.select(tables.partner).order_by(*tables.BY_NAME)
    (step,) = sql(werk.address, f"EXPLAIN QUERY PLAN {query}")
    assert step[-1].endswith("USING INDEX ix_partner_by_name")


def test_the_migrations_make_the_schema_that_the_code_uses(werk):
    assert ScriptDirectory(str(paths.MIGRATIONS)).get_current_head() == REVISION
    with werk.office.database.connect(write=False) as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
        inspector = sa.inspect(connection)
        for name, table in metadata.tables.items():
            checks = {
                str(c.sqltext) for c in table.constraints if isinstance(c, sa.CheckConstraint)
            }
            assert {c["sqltext"] for c in inspector.get_check_constraints(name)} == checks


def test_what_is_posted_can_be_neither_changed_nor_deleted(werk):
    contract = werk.contract(abschlag=80)
    werk.bill(contract, kwh=3000)
    may_change = {"document.printed", "document.received", "document.paper", "invoice.storno_id"}
    may_change |= {"document.withdrawn", "document.print_batch_id"}
    for table in (*tables.POSTED, tables.archive, trail.audit, trail.change):
        names = [c.name for c in table.c if f"{table.name}.{c.name}" not in may_change]
        updates = (f'UPDATE "{table.name}" SET "{name}" = "{name}"' for name in names)
        for statement in (f'DELETE FROM "{table.name}"', *updates):
            with pytest.raises(sqlite3.IntegrityError, match="never change"):
                sql(werk.address, statement)


def test_foreign_keys_are_enforced(werk):
    werk.contract()
    with pytest.raises(sa.exc.IntegrityError), werk.office.transaction("Probe") as books:
        books.execute(tables.partner.delete())


def test_no_figure_is_stored_as_a_float(werk):
    contract = werk.contract(abschlag="80.10", opening="1000.1")
    assert werk.bill(contract, kwh="2999.9001").kwh == exact("2999.9001")
    for name in metadata.tables:
        rows = sql(werk.address, f'SELECT * FROM "{name}"')
        assert not any(isinstance(value, float) for row in rows for value in row)


def test_the_open_items_agree_with_entries_and_allocations(werk):
    contract = werk.contract(abschlag=110)
    werk.pay(contract, 1320)
    werk.bill(contract, kwh=3000)
    werk.pay(contract, 30, on="2026-03-20")
    werk.storno(contract)
    werk.bill(contract)
    rests = dict(sql(werk.address, "SELECT id, amount FROM entry"))
    for claim, credit, amount in sql(
        werk.address, "SELECT claim_id, credit_id, amount FROM allocation"
    ):
        rests[claim] -= amount
        rests[credit] += amount
    stored = dict(sql(werk.address, "SELECT id, rest FROM open_item"))
    assert stored == {key: rest for key, rest in rests.items() if rest}


def test_an_action_leaves_one_audit_entry_and_a_refused_one_nothing(werk):
    stamp, contract = werk.office.stamp(), werk.contract()
    with pytest.raises(Refused), werk.office.transaction("Probe") as books:
        books.change(books.get(Partner, contract.partner_id), name="Anders")
        raise Refused("Nein.")
    entries = sql(werk.address, f"SELECT day, action FROM audit WHERE id > {stamp}")
    assert entries == [("2026-01-12", "Vertrag angelegt")]
    assert werk.supply(contract).partner.name == "Mustermann"


def test_a_reader_sees_one_state_and_keeps_no_writer_waiting(werk):
    with werk.office.reading() as books:
        assert books.count(Partner) == 0
        werk.contract()
        assert books.count(Partner) == 0


def test_a_missing_file_is_not_created(tmp_path):
    with pytest.raises(Refused, match="noch kein Werk"):
        Database(str(tmp_path / "tippfehler.db"))
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("database", [True, False])
def test_a_foreign_file_is_refused_and_left_as_it_is(tmp_path, database):
    path = tmp_path / "fremd.db"
    if database:
        sql(path, "CREATE TABLE rezepte (name)")
    else:
        path.write_text("Name;Straße\n" * 50, encoding="utf-8")
    before = path.read_bytes()
    with pytest.raises(Refused, match="keine ewdesk-Datenbank"):
        Database(str(path), create=True)
    assert path.read_bytes() == before


def test_a_damaged_file_is_refused(werk):
    werk.office.close()
    with (werk.folder / "werk.sqlite").open("r+b") as file:
        file.truncate(10_000)
    with pytest.raises(Refused, match="beschädigt"):
        Database(werk.address)


def test_a_newer_file_is_refused(werk):
    sql(werk.address, "UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(Refused, match="neueren Version"):
        Database(werk.address)
