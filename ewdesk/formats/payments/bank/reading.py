"""Tells a statement's format from its content, and unpacks archives."""

import hashlib
import re
from collections.abc import Iterator
from datetime import date

from ewdesk.domain.base.problems import Refused
from ewdesk.domain.payments.bank import Statement
from ewdesk.formats.base import archives, limits
from ewdesk.formats.base.files import decode
from ewdesk.formats.base.tables import read_sheet
from ewdesk.formats.payments.bank.exports import read_export
from ewdesk.formats.payments.bank.mt940 import is_mt940, read_mt940
from ewdesk.formats.payments.bank.values import FETCH_AGAIN, NotAStatement

_ZIP, _OLE = (b"PK\x03\x04", b"PK\x05\x06"), b"\xd0\xcf\x11\xe0"
_XML = re.compile(rb"[\xef\xbb\xbf\xff\xfe\x00\s]*<")
_WORKBOOK = frozenset({"[Content_Types].xml", "mimetype"})
# What archivers and banks put beside the statements.
_ENCLOSURE = re.compile(r"(^|/)(\.[^/]*+|thumbs\.db)$|\.(pdf|p7s|sig|xsd|xslt?|html?)$|/$", re.I)
_BROKEN = f"Das ZIP-Archiv ist beschädigt oder mit einem Kennwort geschützt. {FETCH_AGAIN}"


def read_statements(data: bytes) -> list[Statement]:
    """Read at least one statement. `NotAStatement` refuses a file of another kind."""
    limits.DATA_SIZE.check(len(data))
    if not data.startswith(_ZIP):
        return _read_file(data)
    statements = []
    for name, content in _members(data):
        try:
            statements += _read_file(content)
        except Refused as refusal:
            if not name:
                raise
            raise Refused(*(f"„{name}“ im ZIP-Archiv: {p}" for p in refusal.problems)) from None
    if not statements:
        raise NotAStatement("ein ZIP-Archiv ohne Kontoauszug")
    return sorted(statements, key=_last_day)


def _last_day(statement: Statement) -> date:
    if statement.closing:
        return statement.closing.day
    return statement.movements[-1].booked if statement.movements else date.max


def _members(data: bytes) -> Iterator[tuple[str, bytes]]:
    """An archive's distinct files. A workbook is one too, and comes whole and unnamed."""
    seen = set()
    with archives.opened(data, _BROKEN) as archive:
        if _WORKBOOK.intersection(archive.namelist()):
            yield "", data
            return
        members = [m for m in archive.infolist() if not _ENCLOSURE.search(m.filename)]
        members.sort(key=lambda member: member.filename)
        for name, content in archives.unpacked(archive, members, limits.ZIP_UNPACKED):
            if content.startswith(_ZIP):
                raise Refused("Das ZIP-Archiv enthält ein weiteres. Bitte zuerst entpacken.")
            if (digest := hashlib.sha256(content).digest()) not in seen:
                seen.add(digest)
                yield name, content


def _read_file(data: bytes) -> list[Statement]:
    if not data.strip():
        raise Refused(f"Die Datei ist leer. {FETCH_AGAIN}")
    if data.startswith(b"%PDF"):
        raise NotAStatement("ein PDF, aus dem sich keine Umsätze lesen lassen")
    if _XML.match(data):
        from ewdesk.formats.payments.bank.camt import read_camt

        return read_camt(data)
    if not data.startswith((*_ZIP, _OLE)) and is_mt940(text := _text(data)):
        return read_mt940(text)
    return read_export(read_sheet(data))


def _text(data: bytes) -> str:
    try:
        return decode(data)
    except Refused:
        if not is_mt940(data[:8192].decode("latin-1")):
            raise
    # SWIFT frames a message with control characters, and old programs write the DOS code page.
    bare = data.translate(None, b"\x01\x02\x03")
    try:
        return decode(bare)
    except Refused:
        return decode(bare.decode("cp850").encode())
