"""What the grid operator has to be told about a contract."""

from datetime import date

from msgspec import Struct

from ewdesk.domain.base.choices import Labelled


class MarketEvent(Labelled):
    REGISTER = "register", "Anmeldung"
    DEREGISTER = "deregister", "Abmeldung"
    CANCEL_REGISTRATION = "cancel-registration", "Storno der Anmeldung"
    CANCEL_DEREGISTRATION = "cancel-deregistration", "Storno der Abmeldung"


CANCELLED_BY = {
    MarketEvent.REGISTER: MarketEvent.CANCEL_REGISTRATION,
    MarketEvent.DEREGISTER: MarketEvent.CANCEL_DEREGISTRATION,
}


class MarketNotice(Struct, frozen=True, kw_only=True):
    """A start or end to tell the grid operator. `day` is the first or last day of supply."""

    id: int = 0
    contract_id: int
    event: MarketEvent
    day: date
    reported: date | None = None
