import base64
import io
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from argon2.low_level import Type, hash_secret_raw
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from PIL import Image

from ewdesk.actions.letters import attachments
from ewdesk.actions.metering import meters, tour_return, tours
from ewdesk.cli.main import main
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.meters import HT, Meter, Status
from ewdesk.domain.metering.tours import Fate, Found
from tests.metering.support import PASSPHRASE, begin, note_down, send_out, values_of
from tests.support.werk import IBAN, Werk, day, exact


def merge(werk, file, on="2025-12-20"):
    werk.go_to(on)
    return tour_return.merge(werk.office, file.route, file.findings)


def fates(merged):
    return [entry.fate for entry in merged.entries]


def test_the_file_is_what_the_manual_says_and_holds_only_what_a_reader_needs(werk):
    werk.contract(mandate=True, abschlag=80)
    file = send_out(werk, begin(werk))
    assert b"Mustermann" not in file.path.read_bytes()
    header, line = file.path.read_bytes().split(b"\n")
    name, version, salt = header.decode().split()
    key = hash_secret_raw(PASSPHRASE.encode(), bytes.fromhex(salt), 3, 65536, 4, 32, Type.ID)
    raw = base64.b64decode(line)
    text = AESGCM(key).decrypt(raw[:12], raw[12:], header).decode()
    assert (name, version) == ("ewdesk-tour", "1")
    assert set(json.loads(text)["calls"][0]) == {
        "meter_id",
        "number",
        "name",
        "address",
        "hint",
        "registers",
    }
    assert not any(secret in text for secret in (IBAN, "V0001", "K0001"))


def test_a_file_that_cannot_be_opened_says_why(werk):
    werk.contract()
    campaign = begin(werk)
    path = send_out(werk, campaign).path
    whole = path.read_bytes()
    with pytest.raises(Refused, match="Kennwort stimmt nicht"):
        tours.open_tour(path, "ein anderes Kennwort")
    with pytest.raises(Refused, match="gibt es schon"):
        send_out(werk, campaign)
    with pytest.raises(Refused, match="10 Zeichen"):
        tours.send_out(
            werk.office, campaign.id, None, reader="", path=werk.folder / "b", passphrase="kurz"
        )
    for content, reason in (
        (b"", "keine Tourdatei"),
        (b"%PDF-1.7\n\xff", "keine Tourdatei"),
        (whole.replace(b"tour 1", b"tour 2"), "neueren Version"),
        (whole[:30], "beschädigt"),
        (whole[:-9], "nicht vollständig"),
    ):
        path.write_bytes(content)
        with pytest.raises(Refused, match=reason):
            tours.open_tour(path, PASSPHRASE)


def test_a_power_cut_at_any_byte_costs_only_the_entry_being_written(werk, monkeypatch):
    werk.contracts(3)
    file = send_out(werk, begin(werk))
    note_down(file, 0, "2025-12-02", 3800)
    before = len(file.path.read_bytes())
    note_down(file, 1, "2025-12-02", 3810)
    whole, keys = file.path.read_bytes(), {}
    monkeypatch.setattr(
        "argon2.low_level.hash_secret_raw",
        lambda *a, **k: keys.get(a) or keys.setdefault(a, hash_secret_raw(*a, **k)),
    )
    monkeypatch.setattr("os.fsync", lambda _: None)
    for cut in range(before, len(whole)):
        for zeros in (b"", b"\x00" * 64):
            file.path.write_bytes(whole[:cut] + zeros)
            note_down(tours.open_tour(file.path, PASSPHRASE), 2, "2025-12-02", 3820)
            again = tours.open_tour(file.path, PASSPHRASE)
            assert [finding.values[HT] for finding in again.findings] == [3800, 3820]
            assert again.unreadable == (cut > before + 1)


def test_a_stick_that_was_pulled_is_reported(werk):
    werk.contract()
    file = send_out(werk, begin(werk))
    file.path.unlink()
    with pytest.raises(Refused, match="Nicht gespeichert"):
        note_down(file, 0, "2025-12-02", 3800)
    assert not file.findings


def test_merging_twice_or_from_an_older_copy_is_harmless(werk):
    contract = werk.contract()
    file = send_out(werk, begin(werk))
    note_down(file, 0, "2025-12-02", 3700)
    older = tours.open_tour(file.path, PASSPHRASE)
    note_down(file, 0, "2025-12-02", 3800)
    assert fates(merge(werk, file)) == [Fate.REPLACED, Fate.MERGED]
    stamp = werk.office.stamp()
    assert (merge(werk, file).known, merge(werk, older).known) == (2, 1)
    assert (werk.office.stamp(), values_of(werk, contract)) == (stamp, [3800])


def test_two_laptops_work_side_by_side(werk):
    contracts = werk.contracts(4)
    one = send_out(werk, begin(werk))
    other = tours.open_tour(Path(shutil.copy(one.path, werk.folder / "kopie")), PASSPHRASE)
    for file, entries in ((one, {0: 3800, 2: 3820, 3: 3830}), (other, {1: 3810, 2: 3820, 3: 3880})):
        for stop, value in entries.items():
            note_down(file, stop, "2025-12-02", value)
    merge(werk, one)
    assert fates(merge(werk, other)) == [Fate.MERGED, Fate.MERGED, Fate.CLASH]
    assert [values_of(werk, each) for each in contracts] == [[3800], [3810], [3820], [3830]]


@pytest.mark.parametrize(
    ("office_day", "office_value", "fate"),
    [
        ("2025-12-05", 3800, Fate.MERGED),
        ("2025-12-05", 3801, Fate.CLASH),
        ("2025-12-03", 3780, Fate.MERGED),
        ("2025-12-03", 3900, Fate.CLASH),
        ("2025-12-08", 3700, Fate.CLASH),
        ("2025-12-08", 38000, Fate.CLASH),
    ],
)
def test_a_clash_waits_until_a_clerk_decides(werk, office_day, office_value, fate):
    contract = werk.contract()
    file = send_out(werk, begin(werk))
    note_down(file, 0, "2025-12-05", 3800)
    entered = werk.read(contract, office_day, office_value)
    [entry] = merge(werk, file).entries
    assert entry.fate is fate
    assert entered in werk.supply(contract).readings
    if fate is Fate.CLASH:
        assert tour_return.take_reading(werk.office, entry, entry.finding.day) == []
        assert values_of(werk, contract) == [3800]
        assert values_of(werk, contract, Status.SUPERSEDED) == [office_value]
    assert not tour_return.queries(werk.office)


def test_a_bill_an_exchange_and_a_wrong_clock_clash_too(werk):
    billed, exchanged, _ = werk.contracts(3)
    file = send_out(werk, begin(werk))
    for stop, on in enumerate(("2025-12-30", "2025-12-30", "2009-01-01")):
        note_down(file, stop, on, 3800)
    werk.bill(billed, on="2026-01-10", estimate=True)
    new = Meter(number="NEU1", installed=day("2025-12-10"))
    meters.exchange_meter(
        werk.office, werk.meter(exchanged).id, new, {HT: exact(3700)}, {HT: exact(0)}
    )
    remarks = [entry.remark for entry in merge(werk, file, "2026-01-10").entries]
    for remark, part in zip(remarks, ("(geschätzt)", "nur bis zum 10.12.2025", "Uhr"), strict=True):
        assert part in remark
    assert len(tour_return.queries(werk.office)) == 3


def test_a_photo_is_kept_small_with_the_customer(werk):
    contract = werk.contract()
    file, picture = send_out(werk, begin(werk)), werk.folder / "foto.png"
    Image.new("RGBA", (3200, 1000), "grey").save(picture)
    note_down(file, 0, "2025-12-02", kind=Found.PHOTO, photo=tours.photo_from(picture))
    merge(werk, file), merge(werk, file)
    [kept] = attachments.list_attachments(werk.office, contract.partner_id)
    assert Image.open(io.BytesIO(attachments.content_of(werk.office, kept))).size == (1600, 500)
    with pytest.raises(Refused, match="kein lesbares Foto"):
        tours.photo_from(werk.file("notiz.jpg", "kein Bild"))


@pytest.mark.sqlite
def test_another_utilitys_tour_is_refused(werk):
    werk.contract()
    file = send_out(werk, begin(werk))
    other = Werk(werk.folder / "anderes")
    with other.office, pytest.raises(Refused, match="nicht aus dieser Datenbank"):
        merge(other, file)


def test_an_exchange_that_the_office_knows_with_another_last_reading(werk):
    contract = werk.contract()
    file = send_out(werk, begin(werk))
    note_down(
        file, 0, "2025-12-15", 3750, Found.EXCHANGED, new_number="NEU1", new_values={HT: exact(40)}
    )
    werk.go_to("2025-12-10")
    new = Meter(number="NEU1", installed=werk.office.today)
    meters.exchange_meter(
        werk.office, werk.meter(contract).id, new, {HT: exact(3700)}, {HT: exact(0)}
    )
    [entry] = merge(werk, file).entries
    assert (entry.fate, values_of(werk, contract)) == (Fate.CLASH, [3700, 0])
    tour_return.take_reading(werk.office, entry, entry.finding.day)
    assert sorted(values_of(werk, contract)) == [0, 40, 3750]


READER = """
import os, sys
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from ewdesk.cli.main import main

def read():
    for text in sys.argv[2:]:
        field = QApplication.activeModalWidget().focusWidget()
        field.insert(text)
        QTest.keyClick(field, Qt.Key.Key_Return)
    os._exit(9)

loop = QApplication.exec
QApplication.exec = lambda _: (QTimer.singleShot(0, read), loop())
main(["--date", "2025-12-02", "tour", sys.argv[1]])
"""


def test_the_command_needs_no_database_and_a_sudden_end_loses_nothing(werk, home, capsys):
    werk.contracts(2)
    path = send_out(werk, begin(werk)).path
    call = [sys.executable, "-c", READER, str(path), PASSPHRASE, "3800"]
    assert subprocess.run(call, timeout=100).returncode == 9
    assert [str(finding) for finding in tours.open_tour(path, PASSPHRASE).findings] == [
        "Stand 3.800"
    ]
    assert not list(home.glob("*.db"))
    assert main(["tour", str(werk.folder / "fehlt.ewtour")]) == 1
    assert "gibt es nicht" in capsys.readouterr().err
