"""An open database, the business date, and the clerk at work."""

import getpass
import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from datetime import date
from typing import Self

from msgspec import Struct

from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.users import RIGHTS, Forbidden, LoginNeeded, Right, Role, User
from ewdesk.domain.customers.supply import Rules
from ewdesk.domain.letters.documents import Document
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
    before_batch: Callable[[Books, Collection[int]], list[int]]  # it may add letters to a batch


class Rehearsal(ExitStack):
    """A transaction that is kept open, to be looked at and then rolled back.

    It begins with the first one that issues a document, or if `always`, that changes anything.
    """

    def __init__(self, *, always: bool) -> None:
        super().__init__()
        self.always = always
        self.connection: Connection | None = None
        self.first_step = 0  # in the audit trail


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
        self._own = threading.local()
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
        with self._connect(write=False) as connection:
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
        with self._connect(write=False) as connection:
            yield books_for(self._role(connection))(connection, self.today, lenient=self.lenient)

    @contextmanager
    def transaction(self, action: str, reason: str = "", trial: bool = False) -> Iterator[Books]:
        """All or nothing, with one audit entry. A `trial` is rolled back at its end."""
        with ExitStack() as opened:
            connection = opened.enter_context(self._connect(write=True, keep=not trial))
            role = self._role(connection)
            books = books_for(role)(connection, self.today, self.user, lenient=self.lenient)
            forbidden = Forbidden.to(role, f"diese Änderung speichern ({action})")
            if role is Role.VIEWER:
                raise forbidden
            if place := books.setting(MOVED, str):
                raise Refused(
                    f"Das Werk ist nach {place} umgezogen; hier lässt es sich nur noch lesen. "
                    "Bitte unter Einstellungen › Betrieb › Datenbank die neue Datenbank verbinden."
                )
            yield books
            # What follows by itself from a permitted change needs no right of its own.
            if role is not Role.ADMIN and not WRITABLE[role].issuperset(books.written):
                raise forbidden
            if not trial:
                self.safeguards.before_commit(books)
                search.refresh(books)
                books.close(action, reason)
                self._finish(books, opened)

    @contextmanager
    def rehearsing(self, *, always: bool = False) -> Iterator[Rehearsal]:
        """Try this thread's work out. Work that issues no document is done for real."""
        with Rehearsal(always=always) as self._own.rehearsal:
            try:
                yield self._own.rehearsal
            finally:
                del self._own.rehearsal

    @property
    def rehearses(self) -> bool:
        """Whether what this thread does now will be rolled back."""
        return self._held is not None

    @property
    def _held(self) -> Connection | None:
        rehearsal: Rehearsal | None = getattr(self._own, "rehearsal", None)
        return rehearsal.connection if rehearsal else None

    def _connect(self, *, write: bool, keep: bool = True) -> AbstractContextManager[Connection]:
        held = self._held
        return self.database.nested(held, keep=keep) if held else self.database.connect(write)

    def _finish(self, books: Books, opened: ExitStack) -> None:
        rehearsal: Rehearsal | None = getattr(self._own, "rehearsal", None)
        if self.rehearses:
            return
        if rehearsal and (books.has_added(Document) or (rehearsal.always and books.written)):
            rehearsal.connection, rehearsal.first_step = books.connection, books.stamp()
            rehearsal.push(opened.pop_all())
        else:
            books.connection.commit()

    @contextmanager
    def unguarded(self, write: bool = False) -> Iterator[Books]:
        """Books without a role, for logging in and impersonal data. A writer must commit."""
        with self._connect(write=write) as connection:
            yield Books(connection, self.today, self.user)

    def _role(self, connection: Connection) -> Role:
        roles = active_roles(connection)
        if roles and self.user_id not in roles:
            raise LoginNeeded
        return roles.get(self.user_id, Role.ADMIN)
