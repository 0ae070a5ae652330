"""How long a person's data must be kept, § 147 (3), (4) AO and § 14b UStG."""

from datetime import date

from msgspec import Struct

BOOKS = 10  # years. Invoices and vouchers need 8, but each comes with a posting
LETTERS = 6


class Retention(Struct, frozen=True):
    """How long a person is kept: `until` the longest period ends, and while anything is `open`."""

    partner_id: int
    number: str
    name: str
    contract_id: int | None
    last_day: date | None
    until: date | None
    open: tuple[str, ...]

    def has_ended(self, today: date) -> bool:
        return self.until is None or self.until < today


def kept_until(day: date, years: int) -> date:
    """A period starts with the end of the year."""
    return date(day.year + years, 12, 31)


def expired_through(today: date, years: int) -> date:
    """The latest day whose records need no longer be kept."""
    return date(today.year - years - 1, 12, 31)
