"""A row of the Heute page."""

from datetime import date

from msgspec import Struct


class Task(Struct, frozen=True):
    """`place` is the page or `page/tab` where it is done, or a tab of the contract's page."""

    due: date
    text: str
    place: str
    contract_id: int | None = None
