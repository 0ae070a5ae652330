"""A customer's own generation, and devices that the grid operator may dim, § 14a EnWG."""

from datetime import date
from decimal import Decimal

from msgspec import Struct

from ewdesk.domain.base.choices import Labelled

DIMMED_ABOVE_KW = Decimal("4.2")


class Device(Labelled):
    SOLAR = "solar", "Photovoltaik"
    PLUG_IN_SOLAR = "plug-in-solar", "Steckersolargerät"
    CHP = "chp", "Blockheizkraftwerk"
    HEAT_PUMP = "heat-pump", "Wärmepumpe"
    CHARGER = "charger", "Ladepunkt"
    STORAGE = "storage", "Stromspeicher"
    COOLING = "cooling", "Raumkühlung"
    OTHER = "other", "Andere Anlage"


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
