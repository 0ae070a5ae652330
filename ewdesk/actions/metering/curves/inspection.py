"""What a file of meter values or prices holds. It needs no database."""

from decimal import Decimal
from pathlib import Path

from msgspec import Struct

from ewdesk.formats.base.files import read_bytes
from ewdesk.formats.metering.edifact import is_edifact
from ewdesk.formats.metering.mscons import read_mscons
from ewdesk.formats.metering.prices import find_prices


class FileContents(Struct, frozen=True):
    kind: str
    values: int
    sum: Decimal


def contents(path: Path) -> FileContents | None:
    """What an MSCONS or price file holds; none for any other kind of file."""
    data = read_bytes(path)
    if is_edifact(data):
        channels = [channel for message in read_mscons(data) for channel in message.channels]
        total = sum((channel.total for channel in channels), Decimal(0))
        return FileContents("mscons", sum(channel.count for channel in channels), total)
    prices = find_prices(data)
    return FileContents("prices", len(prices.starts), prices.total) if prices else None
