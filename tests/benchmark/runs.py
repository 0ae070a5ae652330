"""A turn of the year by command line. Each command is timed as a whole process."""

import json
import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import NamedTuple

from ewdesk.actions.operation.backup_files import backups_in, folder_of
from ewdesk.store.base.database_address import DatabaseAddress
from tests.benchmark import model
from tests.support import bank_files

MOST_ROWS = 20_000
YEAR = model.LAST_YEAR + 1
BILLED, DEBITED, DUE, DUNNED = (f"{YEAR}-{day}" for day in ("01-08", "02-10", "02-16", "02-27"))


class Timed(NamedTuple):
    """`megabytes` is the peak of the largest process, workers included."""

    seconds: float
    megabytes: int
    answer: dict


def timed(*command):
    with tempfile.TemporaryFile() as output:
        started = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - started, status
        output.seek(0)
        if status:
            sys.exit(f"{command} failed: {output.read(2000).decode(errors='replace')}")
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return Timed(seconds, peak // 10**6, json.load(output, object_hook=_lengths))


def _lengths(answer):
    """A child's peak memory is never below its parent's, so the parent keeps little."""
    if "contract" in answer:
        return None
    return {key: len(value) if isinstance(value, list) else value for key, value in answer.items()}


def _figures(run, count):
    assert count, run.answer
    return {"count": count, "seconds": round(run.seconds, 2), "megabytes": run.megabytes}


class Season:
    def __init__(self, path, size):
        self.path, self.size = path, size
        self.debits = {}

    def readings(self):
        rows, file = model.reading_rows(self.size, model.LAST_YEAR), self.path.with_name("r.csv")
        model.write_readings(file, islice(rows, MOST_ROWS))
        run = self._command(BILLED, "import", "readings", file)
        if rest := list(rows):
            self._command(BILLED, "import", "readings", model.write_readings(file, rest))
        return _figures(run, run.answer["imported"])

    def billing(self):
        started = time.time()
        run = self._command(BILLED, "bill")
        assert run.answer["invoices"] == self.size, run.answer
        (backup,) = backups_in(folder_of(DatabaseAddress(str(self.path))))
        backed_up = backup.path.stat().st_ctime - started
        backup.path.unlink()
        ((archived, mean, most),) = self._query(
            "SELECT count(*), avg(length(pdf) + length(figures)), max(length(pdf) + "
            "length(figures)) FROM invoice JOIN archive USING (id) JOIN contract ON contract.id = "
            f"contract_id WHERE NOT business AND day = '{BILLED}' AND length(pdf)"
        )
        assert archived == self.size - self.size // model.MODELS * len(model.BUSINESSES)
        sizes = {"mean_kilobytes": round(mean / 1000, 1), "most_kilobytes": round(most / 1000, 1)}
        return _figures(run, self.size) | {"backup_seconds": round(backed_up, 2)} | sizes

    def debit(self):
        file = self.path.with_name("debits.xml")
        run = self._command(DEBITED, "debit", "--due", DUE, "--out", file)
        self.debits = run.answer
        with file.open(encoding="utf-8") as lines:
            assert sum(line.count("<DrctDbtTxInf>") for line in lines) == run.answer["count"]
        return _figures(run, run.answer["count"])

    def settlement(self):
        """The bank credits the debit run in one sum, which books each of its payments."""
        count = self.debits["count"]
        run = self._statement(DUE, [bank_files.collective(self.debits["total"], count)])
        assert not self._query("SELECT id FROM sepa_run WHERE state = 'exported'")
        return _figures(run, count)

    def dunning(self):
        """Those who pay by transfer have paid nothing since the bill."""
        run = self._command(DUNNED, "dun")
        return _figures(run, run.answer["letters"])

    def statement(self):
        serials = range(min(self.size, MOST_ROWS))
        run = self._statement(DUNNED, [model.transfer(n, 60 + n % 90) for n in serials])
        return _figures(run, run.answer["entries"])

    def _statement(self, day, entries):
        ((account, closing),) = self._query(
            "SELECT account, closing FROM bank_statement ORDER BY id DESC LIMIT 1"
        )
        file, opening = self.path.with_name("camt.xml"), Decimal(json.loads(closing)["amount"])
        file.write_bytes(
            bank_files.camt053(account, entries, opening=opening, day=date.fromisoformat(day))
        )
        return self._command(day, "import", "bank", file)

    def _command(self, day, *words):
        options = "--db", self.path, "--date", day, "--json"
        return timed(sys.executable, "-m", "ewdesk", *options, *words)

    def _query(self, text):
        with closing(sqlite3.connect(self.path)) as file:
            return file.execute(text).fetchall()
