"""Issued documents."""

from datetime import date

from msgspec import Struct

from ewdesk.domain.base.dates import Calendar
from ewdesk.domain.base.money import Money
from ewdesk.domain.letters.kinds import DocumentKind, Series


def document_number(series: Series, year: int, serial: int) -> str:
    return f"{series}{year}-{serial:05}"


class Document(Struct, frozen=True, kw_only=True):
    """An issued document. Only `paper`, `printed` and `received` ever change.

    It waits for the printer while it needs `paper` and is not `printed`.
    """

    id: int = 0
    series: Series
    serial: int
    number: str
    kind: DocumentKind
    title: str
    day: date
    partner_id: int | None = None
    contract_id: int | None = None
    amount: Money | None = None
    sha256: str
    paper: bool = True
    printed: date | None = None
    received: date | None = None
    until: date | None = None  # the end of the period that it reports on

    @property
    def in_the_house(self) -> bool:
        return self.paper and not self.printed and not self.received

    def arrival(self, calendar: Calendar) -> date:
        """The day of receipt: as recorded, or else by post from the day of printing."""
        return self.received or calendar.received(max(self.day, self.printed or self.day))


class Dispatch(Struct, frozen=True):
    """When a document of that `day` was `posted` or mailed, and when it was `received` if known."""

    number: str
    day: date
    posted: date | None
    received: date | None = None

    @property
    def in_the_house(self) -> bool:
        return not (self.posted or self.received)

    def arrival(self, calendar: Calendar) -> date:
        """The day of receipt. One that is in the house counts from its date."""
        return self.received or calendar.received(max(self.day, self.posted or self.day))

    def __str__(self) -> str:
        return f"{self.number} wartet noch im Postausgang."
