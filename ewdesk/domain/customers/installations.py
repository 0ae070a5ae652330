"""A customer's own generation, and devices that the grid operator may dim, § 14a EnWG."""

from datetime import date
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct

DIMMED_ABOVE_KW = Decimal("4.2")


class Device(StrEnum):
    SOLAR = "solar"
    PLUG_IN_SOLAR = "plug-in-solar"
    CHP = "chp"
    HEAT_PUMP = "heat-pump"
    CHARGER = "charger"
    STORAGE = "storage"
    COOLING = "cooling"
    OTHER = "other"


DEVICES = {
    Device.SOLAR: "Photovoltaik",
    Device.PLUG_IN_SOLAR: "Steckersolargerät",
    Device.CHP: "Blockheizkraftwerk",
    Device.HEAT_PUMP: "Wärmepumpe",
    Device.CHARGER: "Ladepunkt",
    Device.STORAGE: "Stromspeicher",
    Device.COOLING: "Raumkühlung",
    Device.OTHER: "Andere Anlage",
}
CONTROLLABLE = (Device.HEAT_PUMP, Device.CHARGER, Device.STORAGE, Device.COOLING)
MODULES = {
    "": "keines",
    "1": "Modul 1",
    "2": "Modul 2",
    "1+3": "Modul 1 und 3",
    "old": "Altvereinbarung",
}


class Installation(Struct, frozen=True, kw_only=True):
    """A note only: prices come from the contract's tariff and options."""

    id: int = 0
    location_id: int
    device: Device
    kilowatts: Decimal | None = None
    since: date
    until: date | None = None
    module: str = ""
    note: str = ""
