"""Issued documents."""

from datetime import date

from msgspec import Struct

from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.dates import Calendar
from ewdesk.domain.base.money import Money
from ewdesk.domain.letters.kinds import DocumentKind, Series


class Tray(Labelled):
    """A list of the Postausgang."""

    POST = "post", "Kundenpost"  # that is in no batch yet
    ORDERS = "orders", "An Dritte"
    WAITING = "waiting", "Noch im Haus"
    HOUSE = "house", "Interne Belege"
    ALL = "all", "Alle Dokumente"


def document_number(series: Series, year: int, serial: int) -> str:
    return f"{series}{year}-{serial:05}"


class Document(Struct, frozen=True, kw_only=True):
    """An issued document. Only its way out ever changes.

    `printed` is the day on which its `paper` was posted or handed over. One that is `withdrawn`
    no longer holds, and does not leave the house if it is still there.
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
    withdrawn: date | None = None
    print_batch_id: int | None = None

    @property
    def in_the_house(self) -> bool:
        return self.paper and not (self.printed or self.received or self.withdrawn)

    def arrival(self, calendar: Calendar) -> date:
        """The day of receipt: as recorded, or else by post from the day of posting."""
        return self.received or calendar.received(max(self.day, self.printed or self.day))


class Dispatch(Struct, frozen=True):
    """When a document of that `day` was `posted` or mailed, and when it was `received` if known."""

    number: str
    day: date
    posted: date | None
    received: date | None = None
    withdrawn: bool = False

    @property
    def in_the_house(self) -> bool:
        return not (self.posted or self.received)

    def arrival(self, calendar: Calendar) -> date:
        """The day of receipt. One that is in the house counts from its date."""
        return self.received or calendar.received(max(self.day, self.posted or self.day))

    def __str__(self) -> str:
        where = "wurde nie versandt" if self.withdrawn else "wartet noch im Postausgang"
        return f"{self.number} {where}."
