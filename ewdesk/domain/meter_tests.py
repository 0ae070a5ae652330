"""The Befundprüfung of a meter."""

from datetime import date

from msgspec import Struct


class MeterTest(Struct, frozen=True, kw_only=True):
    id: int = 0
    contract_id: int
    meter_id: int
    requested: date
