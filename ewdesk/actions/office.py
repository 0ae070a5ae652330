"""An open database, the business date, and the clerk at work."""

import getpass
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import date
from typing import Self

from ewdesk.actions import watch
from ewdesk.domain.problems import Refused
from ewdesk.domain.supply import Rules
from ewdesk.domain.utility import Utility
from ewdesk.store import search
from ewdesk.store.books import Books
from ewdesk.store.database import Database
from ewdesk.store.supplies import load_rules

# Told how much of how much is done. It returns False to ask for a stop.
Progress = Callable[[int, int], bool]


def silently(done: int, total: int) -> bool:
    return True


class Cancelled(Refused):
    def __init__(self, *_: object) -> None:
        super().__init__("Abgebrochen. Es wurde nichts geändert.")


def report(progress: Progress, done: int, total: int) -> None:
    """For work that leaves nothing behind when it is stopped."""
    if not progress(done, total):
        raise Cancelled


class Office:
    def __init__(self, address: str, day: date | None = None, create: bool = False) -> None:
        """Without `day`, the business date follows the clock."""
        self.database = Database(address, create)
        self.day = day
        self.user = "unbekannt"
        with suppress(OSError, KeyError, ImportError):
            self.user = getpass.getuser()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.database.close()

    @property
    def today(self) -> date:
        return self.day or date.today()

    @property
    def is_set_up(self) -> bool:
        with self.reading() as books:
            return books.setting("utility", Utility) is not None

    def rules(self) -> Rules:
        with self.reading() as books:
            return load_rules(books)

    def stamp(self) -> int:
        """It differs from an earlier one if anything has changed since."""
        with self.reading() as books:
            return books.stamp()

    @contextmanager
    def reading(self) -> Iterator[Books]:
        with self.database.connect(write=False) as connection:
            yield Books(connection, self.today)

    @contextmanager
    def transaction(self, action: str, reason: str = "", trial: bool = False) -> Iterator[Books]:
        """All or nothing, with one audit entry. A `trial` is rolled back at its end."""
        with self.database.connect(write=True) as connection:
            books = Books(connection, self.today, self.user)
            yield books
            if not trial:
                watch.review(books)
                search.refresh(books)
                books.commit(action, reason)
