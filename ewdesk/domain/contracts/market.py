"""What the grid operator has to be told about a contract."""

from datetime import date
from enum import StrEnum

from msgspec import Struct


class Event(StrEnum):
    REGISTER = "register"
    DEREGISTER = "deregister"
    CANCEL_REGISTRATION = "cancel-registration"
    CANCEL_DEREGISTRATION = "cancel-deregistration"


EVENTS = {
    Event.REGISTER: "Anmeldung",
    Event.DEREGISTER: "Abmeldung",
    Event.CANCEL_REGISTRATION: "Storno der Anmeldung",
    Event.CANCEL_DEREGISTRATION: "Storno der Abmeldung",
}
CANCELLED_BY = {
    Event.REGISTER: Event.CANCEL_REGISTRATION,
    Event.DEREGISTER: Event.CANCEL_DEREGISTRATION,
}


class MarketNotice(Struct, frozen=True, kw_only=True):
    """`day` is the first or the last day of supply."""

    id: int = 0
    contract_id: int
    event: Event
    day: date
    reported: date | None = None
