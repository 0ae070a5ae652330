"""Issued documents."""

from datetime import date
from enum import StrEnum

from msgspec import Struct

from ewdesk.domain.base.dates import Calendar
from ewdesk.domain.base.money import Money


class Series(StrEnum):
    """Each series numbers its documents without gaps, year by year."""

    INVOICE = "R"
    LETTER = "B"
    RECEIPT = "Q"
    LIST = "L"


def document_number(series: Series, year: int, serial: int) -> str:
    return f"{series}{year}-{serial:05}"


class Document(Struct, frozen=True, kw_only=True):
    """Only `paper`, `printed` and `received` ever change. Its figures and PDF lie in the archive.

    It waits for the printer while it needs `paper` and is not `printed`.
    """

    id: int = 0
    series: Series
    serial: int
    number: str
    kind: str
    title: str
    day: date
    partner_id: int | None = None
    contract_id: int | None = None
    amount: Money | None = None
    sha256: str
    paper: bool = True
    printed: date | None = None
    received: date | None = None

    @property
    def in_the_house(self) -> bool:
        return self.paper and not self.printed and not self.received

    def arrival(self, calendar: Calendar) -> date:
        """As recorded, or else by post from the day on which it was printed."""
        return self.received or calendar.received(max(self.day, self.printed or self.day))
