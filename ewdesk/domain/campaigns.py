"""Districts, their walking order, and the reading season."""

from datetime import date

from msgspec import Struct


class District(Struct, frozen=True, kw_only=True):
    id: int = 0
    name: str


class Stop(Struct, frozen=True, kw_only=True):
    id: int = 0
    location_id: int
    district_id: int | None = None
    position: int = 0
    hint: str = ""


class Campaign(Struct, frozen=True, kw_only=True):
    id: int = 0
    name: str
    day: date
    closed: date | None = None


class Visit(Struct, frozen=True, kw_only=True):
    id: int = 0
    campaign_id: int
    location_id: int
