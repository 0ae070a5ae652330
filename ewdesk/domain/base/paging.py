"""Which part of a long list is wanted."""

from msgspec import Struct


class Paging(Struct, frozen=True, kw_only=True):
    """`order` names a column; without it, the list has its usual order."""

    order: str = ""
    descending: bool = False
    offset: int = 0
    limit: int | None = None


EVERYTHING = Paging()
