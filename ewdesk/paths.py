"""Where the shipped files and the user's data lie."""

import os
from contextlib import suppress
from pathlib import Path

import platformdirs

_PACKAGE = Path(__file__).resolve().parent
# A checkout keeps the data folders beside the package, a wheel inside it.
_ROOT = _PACKAGE / "_data" if (_PACKAGE / "_data").is_dir() else _PACKAGE.parent

RESOURCES = _ROOT / "resources"
UI = _ROOT / "ui"
MIGRATIONS = _ROOT / "db"


def data_folder() -> Path:
    """The user's own folder; EWDESK_HOME names another."""
    return Path(
        os.environ.get("EWDESK_HOME") or platformdirs.user_data_dir("ewdesk", appauthor=False)
    )


def chosen_database() -> Path:
    """The file that holds the database's address, once it has moved."""
    return data_folder() / "datenbank.txt"


def default_database() -> str:
    chosen = ""
    with suppress(FileNotFoundError, NotADirectoryError):
        chosen = chosen_database().read_text("utf-8-sig", errors="replace").strip()
    return os.environ.get("EWDESK_DB") or chosen or str(data_folder() / "ewdesk.db")
