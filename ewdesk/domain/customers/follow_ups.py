"""A clerk's own reminder."""

from datetime import date

from msgspec import Struct


class FollowUp(Struct, frozen=True, kw_only=True):
    id: int = 0
    partner_id: int | None = None
    due: date
    note: str
    author: str = ""
    done: date | None = None
