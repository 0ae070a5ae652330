"""The bill's fixed texts and comparison groups, from `resources/bill.toml`."""

import tomllib
from decimal import Decimal
from functools import cache

import msgspec
from msgspec import Struct

from ewdesk.paths import RESOURCES


class BillNotice(Struct, frozen=True, forbid_unknown_fields=True):
    """A notice on bills. With a `year`, only on those that cover days of that year."""

    title: str
    text: str
    year: int | None = None


class Group(Struct, frozen=True, forbid_unknown_fields=True):
    label: str
    kwh: Decimal
    persons: int = 0


class BillWording(Struct, frozen=True, forbid_unknown_fields=True):
    groups_note: str
    groups: dict[str, tuple[Group, ...]]
    notices: tuple[BillNotice, ...]
    terms: dict[str, str]


@cache
def wording() -> BillWording:
    return msgspec.convert(tomllib.loads((RESOURCES / "bill.toml").read_text("utf-8")), BillWording)
