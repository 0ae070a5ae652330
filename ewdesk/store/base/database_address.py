"""Where a database is: a SQLite file, or a PostgreSQL URL."""

import re
import sys
from pathlib import Path

import sqlalchemy as sa

from ewdesk.domain.base.problems import Refused

MOUNTS = Path("/proc/self/mounts")
_REMOTE = re.compile(
    r"nfs\d?|cifs|smb\w*|9p|afs|ceph|davfs|vboxsf|fuse\.(sshfs|gvfsd-fuse|kio-fuse|rclone|glusterfs)"
)
_DRIVE_REMOTE = 4


class DatabaseAddress:
    """A database's file or URL. `name` is fit to show: it has no password."""

    def __init__(self, given: str | sa.URL) -> None:
        if isinstance(given, str) and "://" not in given:
            given = sa.URL.create("sqlite", database=given)
        try:
            url = sa.make_url(given)
        except (sa.exc.ArgumentError, ValueError):
            url = sa.URL.create("")
        engine = url.get_backend_name()
        if engine not in ("sqlite", "postgresql", "postgres") or not url.database:
            raise Refused(
                "Diese Datenbankadresse lässt sich nicht verwenden. Bitte den Pfad einer Datei "
                "angeben, oder postgresql://benutzer:passwort@rechner/datenbank."
            )
        self.path = Path(url.database).expanduser().absolute() if engine == "sqlite" else None
        if self.path:
            self.url = sa.URL.create("sqlite", database=str(self.path))
            self.name = str(self.path)
        else:
            self.url = url.set(drivername="postgresql+psycopg")
            # An @ that was not escaped leaves the rest of the password in the host.
            host = (url.host or "localhost").rpartition("@")[2]
            self.name = f"{host}:{url.port or 5432}/{url.database}"

    @property
    def text(self) -> str:
        """The address with its password, to open it again."""
        return str(self.path or self.url.render_as_string(hide_password=False))

    @property
    def on_network_drive(self) -> bool:
        """SQLite's locks and its shared memory do not work across a network."""
        if self.path is None:
            return False
        if sys.platform == "win32":
            import ctypes

            return bool(ctypes.windll.kernel32.GetDriveTypeW(self.path.anchor) == _DRIVE_REMOTE)
        try:
            lines = MOUNTS.read_text(errors="replace").splitlines()
        except OSError:
            return False
        kinds = {
            Path(place.replace(r"\040", " ")): kind for _, place, kind, *_ in map(str.split, lines)
        }
        mount = next((folder for folder in self.path.resolve().parents if folder in kinds), None)
        return bool(mount and _REMOTE.fullmatch(kinds[mount]))


def server_address(host: str, port: int, database: str, user: str, password: str) -> str:
    return DatabaseAddress(
        sa.URL.create("postgresql", user, password or None, host, port, database)
    ).text
