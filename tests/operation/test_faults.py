"""Whatever stops a job, the books stay whole, and running it again finishes it exactly once."""

import os
import random
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from ewdesk.actions.billing import bills
from ewdesk.actions.operation import backups
from ewdesk.actions.operation.opening import open_office
from ewdesk.actions.payments import sepa_runs
from ewdesk.store.base.database import REVISION, Database
from tests.operation.process import Program
from tests.operation.releases import at_revision
from tests.operation.support import findings, is_private, rows
from tests.payments.bank import csv
from tests.support.werk import malo

pytestmark = pytest.mark.sqlite
RANDOM_POINTS = 3
JOBS = "bill", "debit", "dun", "contracts", "payments", "bank", "upgrade", "restore"
BOOKS = (
    "SELECT contract_id, kind, amount, day FROM entry ORDER BY id",
    "SELECT number, kind, contract_id, amount FROM document ORDER BY id",
    "SELECT number, billed_until FROM contract ORDER BY id",
    "SELECT contract_id, amount FROM sepa_payment ORDER BY id",
    "SELECT contract_id, level FROM mahnung ORDER BY id",
    "SELECT count(*) FROM bank_item UNION ALL SELECT count(*) FROM reading",
    "SELECT name FROM sqlite_master WHERE type = 'trigger' ORDER BY name",
)


def books(path):
    with closing(sqlite3.connect(path)) as file:
        return [file.execute(query).fetchall() for query in BOOKS]


class Job:
    """A command, the database before it, and what an undisturbed run makes of it."""

    def __init__(self, werk, name):
        self.werk, self.name, self.start = werk, name, Path(werk.address)
        self.bank_file = werk.folder / "sepa.xml"
        werk.contracts(4, abschlag=80)
        werk.contracts(4, abschlag=80, mandate=True)
        self.words = ["--date", "2026-01-12", *self._prepare(name)]
        werk.office.close()
        path = self.fresh("undisturbed")
        [(status, _)], self.steps = Program(path, self.words).result()
        self.before, self.after = books(self.start), books(path)
        self.growth = path.stat().st_size - self.start.stat().st_size
        assert status == 0 and self.before != self.after

    def fresh(self, label):
        self.bank_file.unlink(missing_ok=True)
        return Path(shutil.copy(self.start, self.werk.folder / f"{label}.db"))

    def _prepare(self, name):
        werk, numbers = self.werk, range(1, 9)
        if name == "contracts":
            header = (
                "Vertragsnummer;Kundennummer;Name;Straße;Hausnummer;PLZ;Ort;MaLo-ID;Tarif;"
                "Lieferbeginn;Zählernummer;Anfangsstand;Jahresverbrauch;Saldo"
            )
            row = "N{0};N{0};Huber;Au;{0};83000;Au;{1};haushalt;01.01.2025;N{0};1;3000;7"
            lines = (row.format(n, malo(100 + n)) for n in range(40))
            return "import", name, werk.file("c.csv", header, *lines)
        if name == "payments":
            lines = (f"V000{n};0{day}.01.2026;80" for n in numbers for day in numbers)
            return "import", name, werk.file("p.csv", "Vertragsnummer;Datum;Betrag", *lines)
        if name == "bank":
            text = csv(*((n, f"Vertrag V000{n}", "") for n in range(1, 5))).decode()
            return "import", name, werk.file("b.csv", text.replace("16.01.", "09.01."))
        if name == "upgrade":
            self.start = at_revision("0001", werk.address, werk.folder / "old.db")
            return "account", "V0001"
        if name == "restore":
            saved = backups.back_up(werk.office).path
            werk.contract()
            return name, saved
        return {
            "bill": ("bill", "--estimate"),
            "debit": ("debit", "--due", "2026-01-15", "--out", self.bank_file),
            "dun": ("dun",),
        }[name]

    def is_whole_and_finishes(self, path, call):
        with Database(str(path)) as database:
            old = database.revision != REVISION
        assert books(path) == self.before if old else not findings(path)
        if self.name != "bill":
            assert books(path) in (self.before, self.after)
        if self.name == "debit":
            self._has_its_bank_file(path)
        status, answer = call(*self.words, db=path)
        assert status == 0 or "schon" in answer["problems"][0]["reason"]
        assert books(path) == self.after and not findings(path)
        for backup in backups.list_backups(str(path)):
            assert books(backup.path)

    def _has_its_bank_file(self, path):
        with open_office(str(path)) as office:
            runs = sepa_runs.list_runs(office)
            assert runs or not self.bank_file.exists()
            for run in runs:
                sepa_runs.save_again(office, run.id, again := self.bank_file.with_name("again.xml"))
                assert again.read_bytes().count(b"<EndToEndId>") == 4
                assert (
                    not self.bank_file.exists() or self.bank_file.read_bytes() == again.read_bytes()
                )


@pytest.mark.parametrize("name", JOBS)
def test_a_job_that_is_killed(werk, call, name):
    """EWDESK_TEST_SEED tries other points. The last steps surround the commit."""
    job, chance = Job(werk, name), random.Random(name + os.environ.get("EWDESK_TEST_SEED", ""))
    last = range(job.steps - (3 if name in ("debit", "restore") else 1), job.steps + 1)
    for point in {*chance.sample(range(job.steps // 3, job.steps), RANDOM_POINTS), *last}:
        path = job.fresh(point)
        assert Program(path, job.words, kill_at=point).result() is None
        job.is_whole_and_finishes(path, call)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no limit on a file's size")
@pytest.mark.parametrize("name", JOBS)
def test_a_job_that_fills_the_disk(werk, call, home, name):
    job = Job(werk, name)
    mishaps = [{"file_limit": 40_000}]
    if job.growth and name != "restore":
        mishaps.append({"pages": (job.start.stat().st_size + job.growth * 2 // 3) // 4096})
    for index, mishap in enumerate(mishaps):
        path = job.fresh(index)
        [(status, answer)], _ = Program(path, job.words, **mishap).result()
        assert status == 1 and "Datenträger ist voll" in answer["problems"][0]["reason"]
        assert not list(werk.folder.rglob(".ewdesk-*")) and not (home / "fehler.log").exists()
        job.is_whole_and_finishes(path, call)


def test_an_unexpected_error_is_logged_without_personal_data(werk, call, home, monkeypatch):
    def fail(desk, batch, *_):
        raise KeyError(batch.drafts[0].bill.contract.customer_name)

    werk.contract()
    monkeypatch.setattr(bills.BillRun, "_post", fail)
    status, answer = call("bill", "--estimate")
    assert status == 1 and "fehler.log" in answer["problems"][0]["reason"]
    log = (home / "fehler.log").read_text(encoding="utf-8")
    assert "KeyError" in log and "billing.py" in log and "Mustermann" not in log
    assert is_private(home / "fehler.log") and not rows(werk.address)["invoice"]
