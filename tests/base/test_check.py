import copy
import json
import shutil
import sqlite3
from contextlib import closing

import pytest
import sqlalchemy as sa
from alembic.migration import MigrationContext
from alembic.operations import Operations

from ewdesk.actions.base.progress import Cancelled
from ewdesk.actions.operation.check import check
from ewdesk.actions.operation.opening import open_office
from ewdesk.cli.main import main
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.mandates import Mandate
from ewdesk.store.base import guards, tables
from ewdesk.store.base.books import Books
from ewdesk.store.operation import verification
from tests.support.werk import Werk


def behind_the_back(werk, script):
    """With the triggers dropped, and put back afterwards."""
    with closing(sqlite3.connect(werk.address)) as connection:
        triggers = dict(
            connection.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
        )
        drops = (f"DROP TRIGGER {name}" for name in triggers)
        connection.executescript(";".join(("BEGIN", *drops, script, *triggers.values(), "COMMIT")))


def findings(werk, **options):
    return "\n".join(map(str, check(werk.office, **options).problems))


@pytest.fixture(scope="module")
def played(tmp_path_factory):
    """Two customers' year, with payments, bills and a Storno."""
    werk = Werk(tmp_path_factory.mktemp("year"))
    first, second = werk.contracts(2, abschlag=80, mandate=True)
    werk.pay(first, 500)
    werk.bill(first, kwh=3000)
    werk.bill(second, kwh=2000)
    werk.storno(second)
    werk.office.close()
    return werk


@pytest.fixture
def year(played, tmp_path):
    werk = copy.copy(played)
    werk.folder, werk.address = tmp_path, str(shutil.copy(played.address, tmp_path))
    with open_office(werk.address, played.office.day) as werk.office:
        yield werk


def test_sound_books_pass_and_the_check_changes_nothing(year):
    stamp, verdict = year.office.stamp(), check(year.office)
    assert (verdict.problems, year.office.stamp()) == ([], stamp)
    assert verdict.fingerprint.startswith(f"{stamp}-")


@pytest.mark.parametrize(
    ("script", "finding"),
    [
        ("UPDATE mandate SET iban = 'DE02120300000000202051' WHERE id = 2", "Mandat M-V0002-2"),
        ("UPDATE archive SET pdf = x'2550' WHERE id = 1", "PDF zum Dokument R2026-00001 wurde"),
        ("DELETE FROM archive WHERE id = 1", "Zum Dokument R2026-00001 fehlt das PDF"),
        ("DELETE FROM document WHERE id = 1", "Die Nummer R2026-00001 fehlt"),
        ("UPDATE entry SET amount = amount + 1 WHERE kind = 'bill'", "gehen nicht auf"),
        ("UPDATE open_item SET rest = 1", "Vertrag V0001: Die offenen Posten passen nicht"),
        ("DELETE FROM open_item", "Vertrag V0001: Die offenen Posten passen nicht"),
        ("INSERT INTO run (id, day) VALUES (9000000000, '2026-01-01')", "eingefügt"),
        ("INSERT INTO setting VALUES ('neu', '1')", "Einstellung wurde außerhalb von ewdesk eing"),
        ("UPDATE audit SET author = 'Niemand' WHERE id = 3", "Protokolleintrag Nr. 3 wurde"),
        ("DELETE FROM seal WHERE audit_id = 3", "Kette des Protokolls ist bei Eintrag 4"),
        ("UPDATE seal SET audit_id = 2 WHERE audit_id = 3", "Kette des Protokolls"),
        ("UPDATE seal SET digests = 'x' WHERE id = 5", "beschädigt"),
        ("DELETE FROM salt WHERE subject = 'partner'", "Kunde K0001 wurde"),
        ("INSERT INTO erasing VALUES (1)", "Schreibschutz"),
        ("DROP TABLE consent", "beschädigt"),
    ],
)
def test_a_change_behind_the_back_is_named(year, script, finding):
    behind_the_back(year, script)
    assert finding in findings(year)


def test_every_column_of_every_table_is_covered(year, monkeypatch):
    monkeypatch.setattr(verification, "WINDOW", 25)
    assert findings(year) == ""
    with year.office.database.connect(write=True) as connection:
        books = Books(connection, year.office.today)
        for name in connection.scalars(
            sa.text("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        ).all():
            connection.exec_driver_sql(f"DROP TRIGGER {name}")
        connection.exec_driver_sql("PRAGMA defer_foreign_keys = ON")
        connection.exec_driver_sql("PRAGMA ignore_check_constraints = ON")
        filled = [t for t in verification.sealed_tables() if connection.execute(t.select()).first()]
        assert {tables.entry, tables.archive, tables.mandate, tables.setting} < set(filled)
        for table in filled:
            last = f'WHERE rowid = (SELECT max(rowid) FROM "{table.name}")'
            edits = (
                f"""UPDATE "{table.name}" SET "{c.name}" = hex("{c.name}") || '77' {last}"""
                for c in table.c
            )
            for statement in (*edits, f'DELETE FROM "{table.name}" {last}'):
                with connection.begin_nested() as savepoint:
                    connection.exec_driver_sql(statement)
                    assert list(verification.mismatches(books, table, lambda _: None)), statement
                    savepoint.rollback()


def test_a_later_change_by_the_program_does_not_cover_up_a_foreign_one(year):
    behind_the_back(year, "UPDATE mandate SET iban = 'DE02120300000000202051' WHERE id = 1")
    with year.office.transaction("Notiz") as books:
        books.change(books.get(Mandate, 1), note="Rückruf erbeten")
    assert "danach weiterbearbeitet" in findings(year)


def test_statements_through_the_books_are_sealed_too(year):
    meter, files = tables.meter, tables.imported_file
    with year.office.transaction("Probe") as books:
        books.execute(files.insert(), [{"sha256": c, "day": books.today} for c in "abc"])
        books.execute(files.delete().filter_by(sha256="a"))
        books.execute(
            meter.update().where(meter.c.id == sa.bindparam("key")),
            [{"key": 1, "digits": 7}, {"key": 2, "digits": 8}],
        )
        books.execute(tables.hold.delete())
        assert books.written == {meter, files}
    assert findings(year) == ""


@pytest.mark.parametrize(
    "script", ["", "CREATE TRIGGER entry_delete BEFORE DELETE ON entry BEGIN SELECT 1; END"]
)
@pytest.mark.sqlite
def test_a_missing_or_toothless_trigger_is_found(werk, script):
    with closing(sqlite3.connect(werk.address)) as connection:
        connection.executescript(f"DROP TRIGGER entry_delete; {script}")
    assert findings(werk) == "Der Schreibschutz für „Buchung“ fehlt oder wurde verändert."


def test_a_damaged_page_is_found(year):
    year.office.close()
    with closing(sqlite3.connect(year.address)) as connection:
        (page,) = connection.execute(
            "SELECT rootpage FROM sqlite_master WHERE name = 'entry'"
        ).fetchone()
        (size,) = connection.execute("PRAGMA page_size").fetchone()
    with (year.folder / "werk.sqlite").open("r+b") as file:
        file.seek((page - 1) * size)
        file.write(bytes(size))
    assert "beschädigt" in findings(year)


def test_a_column_that_a_migration_adds_keeps_old_digests_and_is_covered(year):
    def mismatches():
        return list(verification.mismatches(books, table, lambda _: None))

    with year.office.database.connect(write=True) as connection:
        migration = Operations(MigrationContext.configure(connection))
        migration.add_column(
            "meter", sa.Column("maker", sa.Text, nullable=False, server_default="")
        )
        migration.add_column("meter", sa.Column("built", sa.Date))
        guards.install(connection)
        table = sa.Table("meter", sa.MetaData(), autoload_with=connection)
        books = Books(connection, year.office.today)
        assert mismatches() == []
        books.execute(table.update().filter_by(id=1).values(maker="unbekannt"))
        books.commit("Umstellung", "")
        assert mismatches() == []
        connection.exec_driver_sql("UPDATE meter SET built = '2001-01-01' WHERE id = 2")
        assert [found.number for found in mismatches()] == [2]


def test_a_noted_fingerprint_shows_that_the_end_of_the_trail_was_cut_off(year):
    early = check(year.office).fingerprint
    with year.office.transaction("Probe") as books:
        books.set_setting("probe", 1)
    late, last = check(year.office).fingerprint, year.office.stamp()
    assert findings(year, earlier=f" {early.lower()}") == ""
    behind_the_back(
        year,
        f"DELETE FROM setting WHERE key = 'probe'; DELETE FROM change WHERE audit_id = {last};"
        f"DELETE FROM seal WHERE audit_id = {last}; DELETE FROM audit WHERE id = {last}",
    )
    assert findings(year) == ""
    assert "Die notierte Prüfsumme passt nicht" in findings(year, earlier=late)
    with pytest.raises(Refused, match="keine Prüfsumme"):
        check(year.office, earlier="12-34")


def test_the_check_can_be_stopped(year):
    with pytest.raises(Cancelled):
        check(year.office, lambda done, total: done < 10)


def test_the_command_exits_with_its_problems(year, capsys):
    assert main(["--db", year.address, "check"]) == 0
    assert "Prüfsumme: " in capsys.readouterr().out
    behind_the_back(year, "UPDATE partner SET name = 'Anders' WHERE id = 1")
    assert main(["--db", year.address, "--json", "check"]) == 1
    (problem,) = json.loads(capsys.readouterr().out)["problems"]
    assert problem["reason"].startswith("Kunde K0001 wurde außerhalb von ewdesk geändert")


def test_postgresql_finds_a_switched_off_trigger_and_what_was_changed_meanwhile(server, tmp_path):
    werk = Werk(tmp_path, server.database(migrated=True))
    with werk.office:
        werk.bill(werk.contract(abschlag=80, mandate=True), kwh=3000)
        assert findings(werk) == ""
        with werk.office.database.connect(write=True) as connection:
            connection.exec_driver_sql("ALTER TABLE entry DISABLE TRIGGER entry_update")
            connection.exec_driver_sql("UPDATE entry SET collect = NOT collect WHERE id = 1")
            connection.commit()
        guard, row = findings(werk).splitlines()
    assert "Schreibschutz für „Buchung“" in guard
    assert row.startswith("Buchung Nr. 1 wurde außerhalb von ewdesk geändert")
