"""An invoice's figures after EN 16931."""

from msgspec import Struct


class EInvoice(Struct, frozen=True, kw_only=True):
    id: int = 0
    xml: bytes
