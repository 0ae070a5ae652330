"""An open database, the business date, and the clerk at work."""

import getpass
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from typing import Self

from msgspec import Struct

from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.users import RIGHTS, Forbidden, LoginNeeded, Right, Role, User
from ewdesk.domain.customers.supply import Rules
from ewdesk.domain.utility.utility import Utility
from ewdesk.store.base import search
from ewdesk.store.base.books import Books
from ewdesk.store.base.database import Connection, Database
from ewdesk.store.base.rights import WRITABLE, active_roles, books_for

MOVED = "moved_to"


def system_user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unbekannt"


class Safeguards(Struct, frozen=True, kw_only=True):
    """What later subjects do around an office's work. `before_run` is told the run's size."""

    before_upgrade: Callable[[Database], object]
    before_commit: Callable[[Books], object]
    before_run: Callable[["Office", int], object]


class Office:
    """An open database at work. With users, it needs a login and holds them to their role.

    The role is looked up for each transaction, so a change takes hold in every open window.
    """

    def __init__(
        self, address: str, safeguards: Safeguards, day: date | None, *, create: bool
    ) -> None:
        self.database = Database(address, create)
        self.safeguards, self.day = safeguards, day
        self.user, self.user_id = system_user(), 0
        self.lenient = False  # whether a letter in the house counts as posted on its date
        try:
            self.database.upgrade(first=safeguards.before_upgrade)
        except Refused:
            self.close()
            raise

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
        with self.unguarded() as books:
            return books.setting("utility", Utility) is not None

    @property
    def has_users(self) -> bool:
        with self.unguarded() as books:
            return books.count(User, active=True) > 0

    @property
    def role(self) -> Role:
        with self.database.connect(write=False) as connection:
            return self._role(connection)

    def may(self, right: Right) -> bool:
        return right in RIGHTS[self.role]

    def require(self, right: Right) -> None:
        if not self.may(right):
            raise Forbidden.to(self.role, right)

    def rules(self) -> Rules:
        with self.unguarded() as books:
            return books.rules

    def stamp(self) -> int:
        """A number that differs from an earlier one if anything has changed since."""
        with self.unguarded() as books:
            return books.stamp()

    @contextmanager
    def reading(self) -> Iterator[Books]:
        with self.database.connect(write=False) as connection:
            yield books_for(self._role(connection))(connection, self.today, lenient=self.lenient)

    @contextmanager
    def transaction(self, action: str, reason: str = "", trial: bool = False) -> Iterator[Books]:
        """All or nothing, with one audit entry. A `trial` is rolled back at its end."""
        with self.database.connect(write=True) as connection:
            role = self._role(connection)
            books = books_for(role)(connection, self.today, self.user, lenient=self.lenient)
            forbidden = Forbidden.to(role, f"diese Änderung speichern ({action})")
            if role is Role.VIEWER:
                raise forbidden
            if place := books.setting(MOVED, str):
                raise Refused(
                    f"Das Werk ist nach {place} umgezogen; hier lässt es sich nur noch lesen. "
                    "Bitte unter Betrieb › Datenbank die neue Datenbank verbinden."
                )
            yield books
            # What follows by itself from a permitted change needs no right of its own.
            if role is not Role.ADMIN and not WRITABLE[role].issuperset(books.written):
                raise forbidden
            if not trial:
                self.safeguards.before_commit(books)
                search.refresh(books)
                books.commit(action, reason)

    @contextmanager
    def unguarded(self, write: bool = False) -> Iterator[Books]:
        """Books without a role, for logging in and impersonal data. A writer must commit."""
        with self.database.connect(write) as connection:
            yield Books(connection, self.today, self.user)

    def _role(self, connection: Connection) -> Role:
        roles = active_roles(connection)
        if roles and self.user_id not in roles:
            raise LoginNeeded
        return roles.get(self.user_id, Role.ADMIN)
