"""Which part of a long list is wanted."""

from msgspec import Struct


class Paging(Struct, frozen=True, kw_only=True):
    """Which part of a list to load. `order` names a column to sort by."""

    order: str = ""
    descending: bool = False
    offset: int = 0
    limit: int | None = None


EVERYTHING = Paging()
