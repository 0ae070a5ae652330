import io
import os
import shutil
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ewdesk.actions.app import today
from ewdesk.actions.app.sample.history import build
from ewdesk.actions.base.progress import Cancelled
from ewdesk.actions.operation import backups, restoring, tasks
from ewdesk.actions.operation.opening import open_office
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.operation.backups import Occasion, worth_keeping
from ewdesk.formats.operation import encrypted_backup
from ewdesk.store.base import database_address
from tests.operation.support import PASSWORD, damage, findings, is_private, old_backup, rows


def occasions(werk):
    return [backup.occasion for backup in backups.list_backups(werk.address)]


def warnings(werk):
    return " ".join(
        t.text
        for t in today.tasks(werk.office)
        if t.place in ("settings/backups", "settings/database")
    )


def test_a_backup_is_restored_and_the_replaced_state_is_kept(werk, call):
    contract, file = werk.contract(abschlag=80), werk.folder / "für später" / "Sicherung #1.db"
    werk.bill(contract, kwh=3000)
    saved, balance = rows(werk.address), werk.balance(contract)
    assert call("backup", file) == (0, {"file": str(file), "held": []})
    assert list(file.parent.iterdir()) == [file] and is_private(file)
    werk.pay(contract, 50)
    werk.office.close()
    status, answer = call("restore", file)
    assert status == 0 and "nicht noch einmal" in answer["warnings"][0]
    assert rows(werk.address) == saved and not findings(werk.address)
    assert call("restore", answer["kept"])[0] == 0
    assert werk.balance(contract) == balance - 50


def test_a_backup_is_restored_on_a_new_pc(werk, call):
    werk.contract()
    file, new = werk.folder / "s.db", werk.folder / "neu" / "ewdesk.db"
    call("backup", file)
    assert call("restore", file, db=new)[1]["kept"] is None
    assert rows(new) == rows(werk.address) and is_private(new)


def test_nothing_is_restored_under_another_window(werk, call):
    file = backups.back_up(werk.office).path
    contract = werk.contract()
    status, answer = call("restore", file)
    assert status == 1 and "anderen Fenster" in answer["problems"][0]["reason"]
    assert werk.supply(contract)


@pytest.mark.sqlite
@pytest.mark.parametrize("links", [True, False])
def test_a_file_that_cannot_be_replaced_stays_in_its_place(werk, monkeypatch, links):
    def locked(*_):
        raise PermissionError

    file, contract = backups.back_up(werk.office).path, werk.contract()
    monkeypatch.setattr(Path, "replace", locked)
    if not links:
        monkeypatch.setattr(Path, "hardlink_to", locked)
    with pytest.raises(Refused, match="nicht speichern"):
        restoring.restore(werk.office, file)
    assert werk.supply(contract) and occasions(werk) == [Occasion.MANUAL]


@pytest.mark.parametrize("harm", ["text", "empty", "cut", "page", "missing"])
def test_a_bad_backup_replaces_nothing(werk, call, harm):
    werk.pay(werk.contract(), 50)
    file, before = backups.back_up(werk.office).path, rows(werk.address, leaving=())
    if harm == "page":
        damage(file)
    elif harm == "missing":
        file.unlink()
    else:
        contents = {"text": b"Name;Ort\n" * 99, "empty": b"", "cut": file.read_bytes()[:-9000]}
        file.write_bytes(contents[harm])
    werk.office.close()
    status, answer = call("restore", file)
    assert status == 1 and file.name in answer["problems"][0]["reason"]
    assert rows(werk.address, leaving=()) == before
    assert not list(werk.folder.rglob(".ewdesk-*"))


@pytest.mark.sqlite
@pytest.mark.parametrize("part", ["entry", "ix_entry_ledger_day", "clerk", "alembic_version"])
def test_a_damaged_database_overwrites_no_backup_and_is_restored(werk, call, part):
    werk.pay(werk.contract(), 50)
    file, saved = werk.folder / "s.db", rows(werk.address)
    call("backup", file)
    good, old = file.read_bytes(), [old_backup(werk.office, days) for days in range(1, 20)]
    werk.office.close()
    damage(werk.address, part)
    broken = Path(werk.address).read_bytes()
    for words in (["backup", file], ["backup"]):
        status, answer = call(*words)
        assert status == 1 and "ewdesk restore" in answer["problems"][0]["reason"]
    assert file.read_bytes() == good and all(path.exists() for path in old)
    status, answer = call("restore", file)
    assert Path(answer["kept"]).read_bytes() == broken
    assert rows(werk.address) == saved and not findings(werk.address)


@pytest.mark.sqlite
def test_a_backup_takes_the_place_of_no_database_in_use(werk, call):
    for target in (werk.address, f"{werk.address}-wal", werk.folder):
        assert call("backup", target)[0] == 1
    with open_office(other := str(werk.folder / "anderes.db"), create=True) as office:
        assert not office.is_set_up
        assert "in Gebrauch" in call("backup", other)[1]["problems"][0]["reason"]
    assert not findings(werk.address)


@pytest.mark.sqlite
def test_a_backup_holds_one_state_while_the_counter_goes_on(werk, monkeypatch):
    monkeypatch.setattr("ewdesk.store.operation.copies._PAGES_A_STEP", 50)
    contract = werk.contract()
    before = rows(werk.address)
    file = backups.back_up(werk.office, lambda *_: bool(werk.pay(contract, 1))).path
    assert rows(file) == before != rows(werk.address)


def test_a_cancelled_backup_leaves_nothing(werk):
    with pytest.raises(Cancelled):
        backups.back_up(werk.office, lambda *_: False)
    assert not list(backups.state(werk.office).folder.iterdir())


def test_a_run_is_backed_up_first_and_a_single_bill_is_not(werk):
    werk.bill(werk.contracts(3)[0], kwh=3000)
    assert occasions(werk) == []
    before = rows(werk.address)
    assert len(werk.run("2025-12-31", estimate=True).rows) == 2
    [backup] = backups.list_backups(werk.address)
    assert backup.occasion is Occasion.BILLING and rows(backup.path) == before


def test_no_run_begins_without_its_backup(werk):
    werk.contracts(2)
    folder = backups.state(werk.office).folder
    folder.parent.mkdir(parents=True)
    folder.write_text("im Weg")
    with pytest.raises(Refused, match="Ohne Sicherung"):
        werk.run("2025-12-31", estimate=True)
    assert not rows(werk.address)["invoice"]


@pytest.mark.sqlite
def test_the_sample_makes_no_backups(tmp_path):
    build(str(tmp_path / "muster.db"), date(2026, 1, 12), 5, lambda *_: True)
    with open_office(str(tmp_path / "muster.db")) as office:
        assert not backups.daily_is_due(office)
    assert not list(tmp_path.rglob("Sicherungen"))


def test_old_backups_are_thinned_out_and_other_files_stay(werk):
    old = [old_backup(werk.office, days) for days in range(1, 500)]
    stay = [old_backup(werk.office, 600, "ersetzt"), old_backup(werk.office, 601, "vor-update")]
    stay.append(old_backup(werk.office, 602, "Kopie von Anna"))
    assert backups.daily_is_due(werk.office)
    backups.back_up(werk.office)
    left = [days for days, path in enumerate(old, 1) if path.exists()]
    assert left[:6] == [1, 2, 3, 4, 5, 6] and len(left) <= 21 and left[-1] > 300
    assert all(path.exists() for path in stay) and not backups.daily_is_due(werk.office)


@given(st.sets(st.datetimes(datetime(2020, 1, 1), datetime(2030, 1, 1))))
def test_thinning_keeps_the_newest_and_is_done_in_one_go(times):
    kept = worth_keeping(times)
    assert set(sorted(times)[-3:]) <= kept <= times and worth_keeping(kept) == kept


def test_each_backup_goes_to_the_stick_and_heute_misses_it(werk, call):
    stick = werk.folder / "stick"
    with pytest.raises(Refused, match="gibt es nicht"):
        backups.configure(werk.office, str(stick), None)
    stick.mkdir()
    backups.configure(werk.office, str(stick), None)
    assert "noch keine Sicherung" in warnings(werk)
    file = backups.back_up(werk.office).path
    assert [copy.read_bytes() for copy in stick.glob("*/*")] == [file.read_bytes()]
    assert not warnings(werk)
    shutil.rmtree(stick)
    status, answer = call("backup")
    assert status == 3 and "Stick" in answer["held"][0]["reason"]
    assert len(occasions(werk)) == 2 and not stick.exists()
    long_ago = datetime(2025, 3, 1, 12).timestamp()
    os.utime(file.with_name("zweiter-ordner.txt"), (long_ago, long_ago))
    assert "seit dem 01.03.2025" in warnings(werk)


def test_heute_warns_of_no_backup_and_of_an_old_one(werk, monkeypatch):
    class Later(date):
        today = staticmethod(lambda: date.today() + timedelta(3))

    assert not warnings(werk)
    with monkeypatch.context() as patch:
        patch.setattr(tasks, "date", Later)
        assert "noch keine Sicherung" in warnings(werk)
    old_backup(werk.office, 9)
    old_backup(werk.office, 0, "ersetzt")
    old_backup(werk.office, -30)
    assert "Die letzte Sicherung ist vom" in warnings(werk)
    backups.back_up(werk.office)
    assert not warnings(werk)


def test_a_passphrase_is_needed_to_restore_but_not_to_back_up(werk, call, monkeypatch):
    werk.contract()
    saved = rows(werk.address)
    backups.configure(werk.office, "", PASSWORD)
    file = backups.back_up(werk.office).path
    assert list(file.parent.iterdir()) == [file] and b"Mustermann" not in file.read_bytes()
    assert PASSWORD not in str(rows(werk.address, leaving=()))
    werk.contract()
    werk.office.close()
    assert "EWDESK_PASSPHRASE" in call("restore", file)[1]["problems"][0]["reason"]
    with pytest.raises(Refused, match="Kennwort stimmt nicht"):
        restoring.restore(werk.office, file, "ein anderes Kennwort")
    monkeypatch.setenv("EWDESK_PASSPHRASE", PASSWORD)
    assert call("restore", file)[0] == 0 and rows(werk.address) == saved
    backups.configure(werk.office, "", "")
    assert not restoring.is_sealed(backups.back_up(werk.office).path)


@pytest.mark.parametrize("size", [0, 1, 31, 32, 33, 64])
def test_encryption_notices_every_cut_and_every_changed_byte(monkeypatch, size):
    monkeypatch.setattr(encrypted_backup, "BLOCK", 32)
    monkeypatch.setattr(
        encrypted_backup, "_ARGON2", {"time_cost": 1, "memory_cost": 8, "parallelism": 1}
    )
    plain = bytes(range(size))
    data = b"".join(
        encrypted_backup.encrypted(io.BytesIO(plain), encrypted_backup.new_seal("Kennwort ü"))
    )

    def opened(data):
        return b"".join(encrypted_backup.decrypted(io.BytesIO(data), "Kennwort u\u0308"))

    assert opened(data) == plain
    for at in range(len(data)):
        for spoilt in (data[:at], data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :], data + b"x"):
            with pytest.raises(Refused):
                opened(spoilt)


@pytest.mark.sqlite
@pytest.mark.skipif(os.name == "nt", reason="Windows is asked for the drive's type")
@pytest.mark.parametrize(("kind", "warned"), [("cifs", True), ("nfs4", True), ("ext4", False)])
def test_a_file_on_a_network_drive_is_warned_about(werk, call, monkeypatch, kind, warned):
    werk.contract()
    table = ["nas:/ / nfs rw 0 0", f"//nas/werk {werk.folder.resolve()} {kind} rw 0 0"]
    monkeypatch.setattr(database_address, "MOUNTS", werk.file("mounts", *table))
    assert ("Netzlaufwerk" in warnings(werk)) is warned
    assert ("Netzlaufwerk" in str(call("account", "V0001"))) is warned
