"""What the grid operator has to be told about a contract."""

from datetime import date
from enum import StrEnum

from msgspec import Struct


class MarketEvent(StrEnum):
    REGISTER = "register"
    DEREGISTER = "deregister"
    CANCEL_REGISTRATION = "cancel-registration"
    CANCEL_DEREGISTRATION = "cancel-deregistration"


EVENTS = {
    MarketEvent.REGISTER: "Anmeldung",
    MarketEvent.DEREGISTER: "Abmeldung",
    MarketEvent.CANCEL_REGISTRATION: "Storno der Anmeldung",
    MarketEvent.CANCEL_DEREGISTRATION: "Storno der Abmeldung",
}
CANCELLED_BY = {
    MarketEvent.REGISTER: MarketEvent.CANCEL_REGISTRATION,
    MarketEvent.DEREGISTER: MarketEvent.CANCEL_DEREGISTRATION,
}


class MarketNotice(Struct, frozen=True, kw_only=True):
    """`day` is the first or the last day of supply."""

    id: int = 0
    contract_id: int
    event: MarketEvent
    day: date
    reported: date | None = None
