"""Documents that go out by e-mail."""

from msgspec import Struct


class Mail(Struct, frozen=True, kw_only=True):
    id: int = 0
    document_id: int
    address: str
    state: str
