"""Load curves and day-ahead prices, packed by month."""

from datetime import date

from msgspec import Struct


class CurveMonth(Struct, frozen=True, kw_only=True):
    id: int = 0
    location_id: int
    month: date
    values: bytes


class PriceMonth(Struct, frozen=True, kw_only=True):
    id: int = 0
    month: date
    values: bytes


class Transmission(Struct, frozen=True, kw_only=True):
    id: int = 0
    reference: str
    location_id: int
    day: date
