"""Users, passwords and logging in."""

import secrets
import unicodedata
from datetime import UTC, datetime
from math import ceil

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.domain.base import german
from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.users import Credential, Right, Role, User, password_fault, pause_after
from ewdesk.store.base.books import Books
from ewdesk.store.operation import credentials

LOCK_MINUTES, LONGEST_NAME = 10, 60
_KEY_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ23456789"


class Enrolled(Struct, frozen=True):
    """The first user gets an emergency key, which is shown this once."""

    user: User
    rescue_key: str = ""


def list_users(office: Office) -> list[User]:
    with office.reading() as books:
        return books.find(User)


def add_user(office: Office, name: str, role: Role, password: str) -> Enrolled:
    """Add a user. The first one turns the login on, and is logged in."""
    digest = _new_digest(password)
    with office.transaction("Benutzer angelegt", name) as books:
        first = not books.count(User, active=True)
        _require_new(books, name)
        user = books.add(User(name=" ".join(name.split()), role=role))
        _require_administrator(books)
        key, rescue_digest = _new_key() if first else ("", "")
        credentials.put(books, Credential(id=user.id, digest=digest, rescue_digest=rescue_digest))
    if first:
        office.user, office.user_id = user.name, user.id
    return Enrolled(user, key)


def change_user(office: Office, user: User, role: Role, active: bool) -> None:
    with office.transaction("Benutzer geändert", user.name) as books:
        books.change(user, role=role, active=active)
        _require_administrator(books)
        if user.id == office.user_id and not active:
            raise Refused("Den eigenen Zugang sperrt nur jemand anderes.", field="active")


def reset_password(office: Office, user: User, password: str) -> None:
    """Set another user's password as an administrator, and end their pause."""
    office.require(Right.ADMINISTER)
    _store(office, user, f"Passwort von {user.name} neu gesetzt", digest=_new_digest(password))


def change_password(office: Office, old: str, password: str) -> None:
    """Change one's own password, in any role."""
    digest = _new_digest(password)
    _store(office, _prove(office, office.user, old, "old"), "Passwort geändert", digest=digest)


def renew_rescue_key(office: Office, password: str) -> str:
    """An administrator's own. The earlier one is void."""
    office.require(Right.ADMINISTER)
    user, (key, digest) = _prove(office, office.user, password, "password"), _new_key()
    _store(office, user, "Notfallschlüssel erneuert", rescue_digest=digest)
    return key


def log_in(office: Office, name: str, password: str) -> None:
    user = _prove(office, name, password, "password")
    office.user, office.user_id = user.name, user.id


def recover(office: Office, name: str, rescue_key: str, password: str) -> str:
    """Replace a forgotten password by the key, which works once. Returns the next key."""
    digest = _new_digest(password)
    user = _prove(office, name, compact(rescue_key).replace("-", ""), "key")
    office.user, office.user_id = user.name, user.id
    key, rescue_digest = _new_key()
    action = "Passwort mit dem Notfallschlüssel neu gesetzt"
    _store(office, user, action, digest=digest, rescue_digest=rescue_digest)
    return key


def lock_minutes(office: Office) -> int:
    """The minutes of idleness after which the screen locks; 0 for never."""
    with office.unguarded() as books:
        minutes = books.setting("lock_minutes", int)
    return LOCK_MINUTES if minutes is None else minutes


def set_lock_minutes(office: Office, minutes: int) -> None:
    office.require(Right.ADMINISTER)
    with office.transaction("Bildschirmsperre geändert") as books:
        books.set_setting("lock_minutes", minutes)


def _named(books: Books, name: str) -> User | None:
    wanted = _typed(name).casefold().split()
    return next((u for u in books.find(User) if _typed(u.name).casefold().split() == wanted), None)


def _require_new(books: Books, name: str) -> None:
    if not name.strip() or len(name) > LONGEST_NAME or not name.isprintable():
        raise Refused(f"Bitte einen Namen mit bis zu {LONGEST_NAME} Zeichen.", field="name")
    if _named(books, name):
        raise Refused("Diesen Namen gibt es schon. Bitte einen anderen wählen.", field="name")


def _require_administrator(books: Books) -> None:
    if not books.count(User, role=Role.ADMIN, active=True):
        raise Refused(
            "Mindestens ein Benutzer muss die Rolle „Administration“ haben und sich anmelden "
            "dürfen. Bitte die Rolle zuerst jemandem geben."
        )


def _typed(text: str) -> str:
    return unicodedata.normalize("NFC", text).encode(errors="replace").decode()


def _digest(secret: str) -> str:
    from argon2 import PasswordHasher

    return PasswordHasher().hash(_typed(secret))


def _matches(digest: str, secret: str) -> bool:
    from argon2 import PasswordHasher, exceptions

    try:
        return PasswordHasher().verify(digest, _typed(secret))
    except (exceptions.VerificationError, exceptions.InvalidHashError):
        return False


def _new_digest(password: str) -> str:
    if fault := password_fault(password):
        raise Refused(fault, field="password")
    return _digest(password)


def _new_key() -> tuple[str, str]:
    groups = ["".join(secrets.choice(_KEY_LETTERS) for _ in range(5)) for _ in range(4)]
    return "-".join(groups), _digest("".join(groups))


def _store(office: Office, user: User, action: str, **digests: str) -> None:
    with office.unguarded(write=True) as books:
        credentials.put(books, replace(books.get(Credential, user.id), failures=0, **digests))
        books.commit(action, "")


def _prove(office: Office, name: str, secret: str, field: str) -> User:
    """Check a secret. A right one writes nothing, so it works on a full disk too."""
    with office.unguarded() as books:
        user = _named(books, name)
        held = books.get(Credential, user.id) if user and user.active else None
    what = "Notfallschlüssel" if field == "key" else "Passwort"
    wrong = Refused(f"Name oder {what} stimmt nicht, oder der Zugang ist gesperrt.", field=field)
    if not (user and held):
        _digest(secret)  # to take as long as for a known name
        raise wrong
    now, pause = datetime.now(UTC), pause_after(held.failures)
    # Set back, the clock must not stretch the pause.
    if pause and (waited := abs(now - datetime.fromisoformat(held.failed_at))) < pause:
        left = german.count(ceil((pause - waited).total_seconds()), "Sekunde", "Sekunden")
        raise Refused(f"Zu viele Fehlversuche. Bitte noch {left} warten.")
    right = _matches(held.rescue_digest if field == "key" else held.digest, secret)
    if held.failures or not right:
        with office.database.connect(write=True) as connection:
            credentials.count_try(connection, user.id, None if right else now)
            connection.commit()
    if not right:
        raise wrong
    return user
