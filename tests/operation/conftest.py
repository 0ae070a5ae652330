import json
from functools import partial

import argon2
import pytest

from ewdesk.cli.main import main


@pytest.fixture
def call(werk, capsys):
    """The exit code and the JSON of a command."""

    def call(*words, db=werk.address):
        status = main(["--db", str(db), "--date", "2026-01-12", "--json", *map(str, words)])
        return status, json.loads(capsys.readouterr().out)

    return call


@pytest.fixture(autouse=True)
def cheap_digests(monkeypatch):
    cheap = partial(argon2.PasswordHasher, time_cost=1, memory_cost=8, parallelism=1)
    monkeypatch.setattr(argon2, "PasswordHasher", cheap)
