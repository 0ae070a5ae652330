"""The record of what was taken back."""

from datetime import date

from msgspec import Struct


class Reversal(Struct, frozen=True, kw_only=True):
    """`step` is an entry of the audit trail. It was taken back for that contract, or else whole."""

    id: int = 0
    step: int
    contract_id: int | None
    day: date
