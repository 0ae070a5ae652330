"""Scans and photos."""

from datetime import date

from msgspec import Struct


class Attachment(Struct, frozen=True, kw_only=True):
    id: int = 0
    partner_id: int | None = None
    contract_id: int | None = None
    day: date
    title: str
    suffix: str
    size: int
    sha256: str
