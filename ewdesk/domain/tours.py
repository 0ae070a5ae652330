"""A reader's tour, and what comes back from it."""

from datetime import date

from msgspec import Struct


class Tour(Struct, frozen=True, kw_only=True):
    id: int = 0
    token: str
    day: date


class FieldEntry(Struct, frozen=True, kw_only=True):
    id: int = 0
    token: str
    tour_id: int
    meter_id: int
