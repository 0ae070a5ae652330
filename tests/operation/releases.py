"""The stored databases of the released versions.

`python -m tests.operation.releases` stores the present version's, once, when it is released.
"""

import lzma
import tempfile
import tomllib
from datetime import date
from pathlib import Path

from ewdesk.actions.app.sample.history import build
from ewdesk.actions.base.progress import silently
from ewdesk.actions.operation import users
from ewdesk.actions.operation.backup_files import quietly
from ewdesk.actions.operation.opening import open_office
from ewdesk.domain.base.users import Role
from ewdesk.store.base.database import Database, migrate
from ewdesk.store.operation.copies import copy_rows
from tests.operation.support import PASSWORD

FOLDER = Path(__file__).with_name("released")
TODAY, CONTRACTS, USER = date(2026, 1, 12), 5, "Anna"


def store(path):
    """A small sample with one user."""
    with tempfile.TemporaryDirectory() as folder:
        build(address := f"{folder}/muster.db", TODAY, CONTRACTS, silently)
        with open_office(address) as office:
            users.add_user(office, USER, Role.ADMIN, PASSWORD)
        with path.open("xb") as file:
            file.write(lzma.compress(Path(address).read_bytes()))
    return path


def at_revision(revision, source, target):
    """The source's rows in a database that is migrated only so far."""
    with (
        Database(source) as new,
        Database(str(target), create=True) as old,
        new.connect(write=False) as reader,
        old.connect(write=True) as writer,
    ):
        migrate(writer, revision)
        copy_rows(reader, writer, quietly)
        writer.commit()
    return target


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    project = tomllib.loads((FOLDER.parents[2] / "pyproject.toml").read_text("utf-8"))["project"]
    print(store(FOLDER / f"{project['version']}.db.xz"))
