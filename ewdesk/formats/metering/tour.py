"""The tour file: a header, then one encrypted line for the route and one for each finding.

Lines are only ever added, and each stands alone. So whatever a power cut does to the last one,
all others stay readable. docs/readings.md has the format.
"""

import base64
import os
import re
import secrets
from pathlib import Path
from typing import Self

import msgspec

from ewdesk.domain.base.problems import Refused
from ewdesk.domain.metering.tours import Finding, Route
from ewdesk.formats.base import limits
from ewdesk.formats.base.files import LARGEST_FILE, read_bytes, write_file
from ewdesk.formats.base.keys import derive_key

VERSION = 1
_HEADER = re.compile(rb"ewdesk-tour ([0-9]{1,4}) (\S*)")
_SALT, _NONCE = 16, 12
_ARGON2 = {"time_cost": 3, "memory_cost": 64 * 1024, "parallelism": 4}
_DAMAGED = "Die Tourdatei ist beschädigt. Bitte kopieren Sie sie noch einmal."


class _Seal:
    """AES-256-GCM under an Argon2id key. Each line is bound to the header."""

    def __init__(self, salt: bytes, passphrase: str) -> None:
        from cryptography.hazmat.primitives.ciphers.aead import AESGCM

        self.header = f"ewdesk-tour {VERSION} {salt.hex()}".encode()
        self._cipher = AESGCM(derive_key(" ".join(passphrase.split()), salt, **_ARGON2))

    def line(self, record: Route | Finding) -> bytes:
        nonce = secrets.token_bytes(_NONCE)
        sealed = self._cipher.encrypt(nonce, msgspec.json.encode(record), self.header)
        return b"\n" + base64.b64encode(nonce + sealed)

    def opened(self, line: bytes) -> bytes | None:
        from cryptography.exceptions import InvalidTag

        try:
            # This skips the zeros that a file system may leave behind a line after a power cut.
            raw = base64.b64decode(line.partition(b"\x00")[0])
            return self._cipher.decrypt(raw[:_NONCE], raw[_NONCE:], self.header)
        except (ValueError, InvalidTag):
            return None


class TourFile:
    """An open tour. `unreadable` counts the lines that were cut short or damaged."""

    def __init__(self, path: Path, seal: _Seal, route: Route) -> None:
        self.path, self.route, self._seal = path, route, seal
        self.findings: list[Finding] = []
        self.unreadable = 0

    @classmethod
    def create(cls, path: Path, passphrase: str, route: Route) -> Self:
        seal = _Seal(secrets.token_bytes(_SALT), passphrase)
        write_file(path, seal.header + seal.line(route))
        return cls(path, seal, route)

    @classmethod
    def open(cls, path: Path, passphrase: str) -> Self:
        data = read_bytes(path)
        limits.TOUR_LINES.check(limits.count_lines(data))
        header, *lines = data.splitlines() or [b""]
        if not (found := _HEADER.fullmatch(header)):
            raise Refused(f"„{path.name}“ ist keine Tourdatei. Bitte eine andere Datei wählen.")
        if int(found[1]) > VERSION:
            raise Refused(
                "Diese Tour stammt von einer neueren Version. Bitte ewdesk aktualisieren."
            )
        if not lines or not re.fullmatch(rb"[0-9a-f]{32}", found[2]):
            raise Refused(_DAMAGED)
        seal = _Seal(bytes.fromhex(found[2].decode()), passphrase)
        if (route := seal.opened(lines[0])) is None:
            if len(lines) > 1 and seal.opened(lines[1]):
                raise Refused(_DAMAGED)
            text = "Das Kennwort stimmt nicht, oder die Datei ist nicht vollständig kopiert."
            raise Refused(text, field="passphrase")
        contents = [seal.opened(line) for line in lines[1:] if line.strip(b"\x00")]
        try:
            file = cls(path, seal, msgspec.json.decode(route, type=Route))
            file.findings = [msgspec.json.decode(c, type=Finding) for c in contents if c]
        except (msgspec.DecodeError, RecursionError):
            raise Refused(_DAMAGED) from None
        file.unreadable = contents.count(None)
        return file

    def add(self, finding: Finding) -> None:
        """Append a finding, which is on the disk when this returns."""
        line = self._seal.line(finding)
        try:
            with self.path.open("r+b") as file:
                if file.read(len(self._seal.header)) != self._seal.header:
                    raise Refused(
                        "Nicht gespeichert: Die Tourdatei wurde durch eine andere ersetzt. Bitte "
                        "schließen Sie die Tour und öffnen Sie sie neu."
                    )
                # Photos leave room for the readings that are still to come.
                if finding.photo and file.seek(0, os.SEEK_END) + len(line) > LARGEST_FILE * 0.9:
                    raise Refused("Die Tourdatei hat keinen Platz für weitere Fotos.")
                file.seek(0, os.SEEK_END)
                file.write(line)
                file.flush()
                os.fsync(file.fileno())
        except OSError:
            raise Refused(
                f"Nicht gespeichert: In „{self.path}“ lässt sich nicht schreiben. Steckt der Stick "
                "noch, und ist Platz darauf? Bitte prüfen und noch einmal eingeben."
            ) from None
        self.findings.append(finding)
