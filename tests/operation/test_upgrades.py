import lzma

import pytest
import sqlalchemy as sa

from ewdesk.actions.app import overview, today
from ewdesk.actions.billing import bills
from ewdesk.actions.letters import outbox
from ewdesk.actions.operation import backups, users
from ewdesk.actions.operation.check import check
from ewdesk.actions.operation.opening import open_office
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.operation.backups import Occasion
from ewdesk.store.base import database, guards, tables
from ewdesk.store.base.schema import TABLES
from tests.operation import releases
from tests.operation.support import PASSWORD, findings, rows
from tests.support.werk import day

OLDER = {("0001",)}


@pytest.fixture
def old(werk, request):
    """A database from before the triggers, on the engine that is tested."""
    werk.read(contract := werk.contract(abschlag=80), "2025-12-31", 4000)
    with werk.office.transaction("Abrechnung") as books:  # a run would write to a later table
        bills.issue_bill(books, contract.id, day("2025-12-31"), estimate=False)
    target = werk.folder / "alt.db"
    if not werk.office.database.path:
        target = request.getfixturevalue("server").database()
    return str(releases.at_revision("0001", werk.address, target))


def assert_guarded(office):
    with office.database.connect(write=True) as connection:
        assert guards.unguarded(connection) == []
        with pytest.raises(sa.exc.DBAPIError, match="never change"):
            connection.execute(tables.entry.update().values(amount=0))


def test_an_older_database_is_backed_up_and_then_migrated(old):
    before = rows(old, leaving=())
    with open_office(old) as office:
        assert_guarded(office)
    assert not findings(old)
    [backup] = backups.list_backups(old)
    assert backup.occasion is Occasion.UPGRADE
    assert rows(backup.path, leaving=()) == before and before["alembic_version"] == OLDER


def test_without_its_backup_nothing_is_migrated(old):
    with database.Database(old) as opened:
        folder = backups.backup_files.folder_of(opened.address)
    folder.parent.mkdir(parents=True, exist_ok=True)
    folder.write_text("im Weg")
    with pytest.raises(Refused, match="nicht speichern"):
        open_office(old)
    assert rows(old)["alembic_version"] == OLDER


def test_an_older_backup_is_migrated_as_it_is_restored(werk, old, call):
    open_office(old).close()
    file = backups.list_backups(old)[0].path
    werk.office.close()
    assert call("restore", file)[0] == 0
    assert_guarded(werk.office)
    assert rows(file)["alembic_version"] == OLDER


def test_a_newer_database_is_refused_and_so_is_its_backup(werk, call):
    file = backups.back_up(werk.office).path
    for newer, words in ((str(file), ["restore", file]), (werk.address, ["check"])):
        with database.Database(newer) as opened, opened.connect(write=True) as connection:
            connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
            connection.commit()
        status, answer = call(*words)
        assert status == 1 and "neueren Version" in answer["problems"][0]["reason"]


@pytest.mark.sqlite
@pytest.mark.parametrize(
    "stored",
    [*sorted(releases.FOLDER.glob("*.db.xz")), None],
    ids=lambda stored: stored.name if stored else "unreleased",
)
def test_the_database_of_each_release_opens_and_works(tmp_path, stored):
    stored, path = stored or releases.store(tmp_path / "next.db.xz"), tmp_path / "ewdesk.db"
    path.write_bytes(lzma.decompress(stored.read_bytes()))
    with open_office(str(path), releases.TODAY) as office:
        users.log_in(office, releases.USER, PASSWORD)
        assert_guarded(office)
        with office.reading() as books:
            records = {record: books.find(record) for record in TABLES}
        assert all(overview.overview(office, partner.id) for partner in records[Partner])
        assert outbox.pdf_of(office, 1).startswith(b"%PDF") and today.tasks(office)
        assert bills.BillRun(estimate=True).issue(office).rows
        assert not check(office).problems
