"""The general ledger's view of the accounts."""

from datetime import date

from msgspec import Struct


class DatevExport(Struct, frozen=True, kw_only=True):
    id: int = 0
    day: date
    start: date
    end: date
