"""Issued documents and the index of bills."""

from datetime import date
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct

from ewdesk.domain.base.dates import Calendar
from ewdesk.domain.base.money import Money
from ewdesk.domain.billing.bill import BillKind
from ewdesk.domain.customers.meters import HT, NT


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


class Run(Struct, frozen=True, kw_only=True):
    """A billing run. One that was stopped half way is continued by another."""

    id: int = 0
    day: date
    until: date | None


class Invoice(Struct, frozen=True, kw_only=True):
    """An energy bill's key figures; its id is its document's."""

    id: int = 0
    number: str
    contract_id: int
    run_id: int
    kind: BillKind
    day: date
    start: date
    end: date
    kwh: Decimal
    kwh_nt: Decimal | None
    net: Money
    vat: Money
    fixed_gross: Money  # the part of the gross that does not depend on consumption
    paid: Money
    due: date
    estimated: bool
    next_abschlag: Money
    storno_id: int | None = None

    @property
    def gross(self) -> Money:
        return self.net + self.vat

    @property
    def balance(self) -> Money:
        return self.gross - self.paid

    @property
    def kwh_by_register(self) -> dict[str, Decimal]:
        if self.kwh_nt is None:
            return {HT: self.kwh}
        return {HT: self.kwh - self.kwh_nt, NT: self.kwh_nt}
