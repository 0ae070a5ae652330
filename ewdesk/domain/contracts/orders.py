"""A customer's order, which becomes a contract when the utility confirms it, and its Widerruf."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from msgspec import Struct

from ewdesk.domain.base import german, identifiers
from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.dates import DAY, Calendar, add_months
from ewdesk.domain.base.problems import Problem
from ewdesk.domain.customers.contracts import LARGEST_ANNUAL_KWH, earliest_supply
from ewdesk.domain.customers.partners import Address, check_address
from ewdesk.domain.customers.supply import Rules
from ewdesk.domain.wallbox import Wallbox

CONFIRM_DAYS = 14
WIDERRUF_DAYS = 14  # § 355 (2) BGB
LATEST_WIDERRUF_MONTHS = 12  # § 356 (3) BGB


class OrderState(Labelled):
    OPEN = "open", "zu bestätigen"
    CONFIRMED = "confirmed", "bestätigt"
    DECLINED = "declined", "abgelehnt"
    WITHDRAWN = "withdrawn", "zurückgenommen"


class Order(Struct, frozen=True, kw_only=True):
    """A Lieferantenwechsel if `switch`, else an Einzug. Without `wished`, as soon as possible."""

    id: int = 0
    partner_id: int = 0
    received: date
    state: OrderState = OrderState.OPEN
    switch: bool = False
    wished: date | None = None
    address: Address
    malo: str = ""
    meter: str = ""
    previous_supplier: str = ""
    previous_number: str = ""
    handover: date | None = None
    opening: Decimal | None = None
    opening_nt: Decimal | None = None
    tariff_id: int
    devices: tuple[str, ...] = ()
    options: tuple[str, ...] = ()
    business: bool = False
    annual_kwh: Decimal
    annual_kwh_nt: Decimal | None = None
    household_size: int = 0
    heat_pump: bool = False
    second_to_id: int | None = None
    cycle_months: int = 12
    installer_id: int | None = None
    holder: str = ""
    holder_address: str = ""
    iban: str = ""
    vollmacht: bool = False
    early_start: bool = False  # supply is expressly wanted inside the Widerruf period
    document_id: int | None = None
    contract_id: int | None = None

    @property
    def confirm_by(self) -> date:
        return self.received + CONFIRM_DAYS * DAY

    def earliest_start(self, rules: Rules, confirmed: date) -> date:
        """Supply waits for the grid operator, and for the Widerruf period."""
        if self.business or self.early_start:
            return earliest_supply(rules.tariffs[self.tariff_id], confirmed)
        return widerruf_end(rules.calendar, rules.calendar.received(confirmed)) + DAY


def widerruf_end(calendar: Calendar, begins: date) -> date:
    return calendar.on_or_after(begins + WIDERRUF_DAYS * DAY)


def latest_widerruf(calendar: Calendar, concluded: date) -> date:
    """The last day for a Widerruf whose period has never begun."""
    return widerruf_end(calendar, add_months(concluded, LATEST_WIDERRUF_MONTHS))


def check_order(order: Order, today: date) -> Iterator[Problem]:
    yield from check_address(order.address, "site_")
    yield from identifiers.faults(
        malo=(identifiers.malo_fault, order.malo), iban=(identifiers.iban_fault, order.iban)
    )
    if not (order.malo or order.meter):
        yield Problem("Bitte die Zählernummer oder die MaLo-ID angeben.", "meter")
    if order.received > today:
        yield Problem("Dieser Tag liegt in der Zukunft.", "received")
    if order.wished and order.wished <= order.received:
        first = german.day(order.received + DAY)
        yield Problem(f"Rückwirkend kann nicht geliefert werden; frühestens ab {first}.", "wished")
    for field in ("annual_kwh", "annual_kwh_nt", "opening", "opening_nt"):
        if not 0 <= (getattr(order, field) or 0) <= LARGEST_ANNUAL_KWH:
            yield Problem("Die Zahl ist negativ oder zu groß.", field)


def widerruf_period_end(calendar: Calendar, made: date, box: Wallbox | None) -> date:
    """With a Wallbox, the period begins only when the customer has it, § 356 (2) BGB."""
    if box is None:
        return widerruf_end(calendar, made)
    if box.received:
        return widerruf_end(calendar, max(made, box.received))
    return latest_widerruf(calendar, max(made, box.sold))
