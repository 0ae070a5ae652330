"""Users, their roles, and what each role may do."""

from datetime import timedelta
from enum import StrEnum

from msgspec import Struct

from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.problems import Refused

SHORTEST_PASSWORD = 10
FREE_TRIES = 3
FIRST_PAUSE, LONGEST_PAUSE = timedelta(seconds=30), timedelta(minutes=15)


class Role(Labelled):
    COUNTER = "counter", "Kundencenter"
    ACCOUNTS = "accounts", "Buchhaltung"
    READER = "reader", "Ablesung"
    VIEWER = "viewer", "Nur Lesen"
    ADMIN = "admin", "Administration"


class Right(StrEnum):
    """A permission that the tables which an action writes do not decide."""

    SEE_ACCOUNTS = "Konten, Bankdaten und Briefe einsehen"
    EXPORT = "Daten exportieren"
    BOOKKEEPING = "Läufe starten, stornieren, ausbuchen oder sperren"
    BACKUP = "Sicherungen anlegen"
    ADMINISTER = "Benutzer, Sicherungen und die Datenbank verwalten"


RIGHTS: dict[Role, set[Right]] = {
    Role.COUNTER: {Right.SEE_ACCOUNTS, Right.BACKUP},
    Role.ACCOUNTS: set(Right) - {Right.ADMINISTER},
    Role.READER: set(),
    Role.VIEWER: {Right.SEE_ACCOUNTS, Right.EXPORT},
    Role.ADMIN: set(Right),
}


class User(Struct, frozen=True, kw_only=True):
    """Someone who may log in. Never deleted, since the audit trail names its authors."""

    id: int = 0
    name: str
    role: Role
    active: bool = True


class Credential(Struct, frozen=True, kw_only=True):
    """Argon2 digests of the password and of an administrator's emergency key."""

    id: int = 0
    digest: str
    rescue_digest: str = ""
    failures: int = 0
    failed_at: str = ""


class Forbidden(Refused):
    """The user's role does not allow it."""

    @classmethod
    def to(cls, role: Role, what: str) -> "Forbidden":
        return cls(
            f"Mit der Rolle „{role.label}“ dürfen Sie nicht {what}. Rollen vergibt die "
            "Administration unter Einstellungen › Betrieb › Benutzer."
        )


class LoginNeeded(Refused):
    def __init__(self, *_: object) -> None:
        super().__init__(
            "Bitte melden Sie sich an: im Fenster mit Strg+L, auf der Kommandozeile mit --user."
        )


def pause_after(failures: int) -> timedelta:
    """The pause after so many wrong tries. It doubles with each further one."""
    if failures < FREE_TRIES:
        return timedelta()
    return min(FIRST_PAUSE * (1 << min(failures - FREE_TRIES, 10)), LONGEST_PAUSE)


def password_fault(password: str) -> str:
    if len(password) < SHORTEST_PASSWORD or len(set(password)) < 5:
        return (
            f"Bitte mindestens {SHORTEST_PASSWORD} Zeichen, davon fünf verschiedene. "
            "Ein kurzer Satz eignet sich gut."
        )
    return ""
