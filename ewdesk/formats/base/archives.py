"""Unpacking a ZIP archive in memory, and no further than it has announced."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from ewdesk.domain.base.problems import Refused
from ewdesk.formats.base import limits

# zipfile unpacks the other methods, bzip2 and LZMA, without a bound.
_METHODS = zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED
_BROKEN = (
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)


@contextmanager
def opened(data: bytes, broken: str) -> Iterator[zipfile.ZipFile]:
    """Open a ZIP archive. `broken` is the refusal for a damaged or locked one."""
    # Counted by their marks, since zipfile would build the whole list first.
    limits.ZIP_MEMBERS.check(data.count(b"PK\x01\x02"))
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            yield archive
    except _BROKEN:
        raise Refused(broken) from None


def unpacked(
    archive: zipfile.ZipFile, members: list[zipfile.ZipInfo], limit: limits.Limit
) -> Iterator[tuple[str, bytes]]:
    limit.check(sum(member.file_size for member in members))
    for member in members:
        if member.compress_type not in _METHODS:
            raise Refused(
                "Das ZIP-Archiv ist mit einem unüblichen Verfahren gepackt. Bitte entpacken und "
                "die Dateien einzeln einlesen."
            )
        with archive.open(member) as file:
            yield member.filename, file.read(member.file_size + 1)
