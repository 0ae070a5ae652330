"""Users and their roles."""

from msgspec import Struct


class User(Struct, frozen=True, kw_only=True):
    id: int = 0
    name: str


class Credential(Struct, frozen=True, kw_only=True):
    id: int = 0
    digest: str
