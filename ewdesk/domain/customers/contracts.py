"""Locations, the contracts that supply them, and the tariff that a contract has on each day."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct

from ewdesk.domain.base import german, identifiers
from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.dates import DAY, earliest_in_market, end_of_months, month_end
from ewdesk.domain.base.problems import Problem
from ewdesk.domain.customers.meters import HT, NT
from ewdesk.domain.customers.partners import Address, check_address
from ewdesk.domain.tariffs.tariff import Tariff
from ewdesk.domain.utility.terms import BillingTerms
from ewdesk.domain.utility.utility import Operator

HOUSEHOLD_LIMIT_KWH = 10_000  # § 3 Nr. 57 EnWG
ERSATZVERSORGUNG_MONTHS = 3  # § 38 (4) EnWG
LONGEST_CONSUMER_TERM = 24  # months
LARGEST_ANNUAL_KWH = 1_000_000_000
# The fields that an order and its contract share.
USAGE = (
    "business",
    "annual_kwh",
    "annual_kwh_nt",
    "household_size",
    "heat_pump",
    "second_to_id",
    "cycle_months",
)
CYCLES = {12: "jährlich", 6: "halbjährlich", 3: "vierteljährlich", 1: "monatlich"}


class EndReason(Labelled):
    NONE = ""
    ORDINARY = "ordinary", "Ordentliche Kündigung"
    EARLY = "early", "Vorzeitig, mit unserer Zustimmung"
    MOVE = "move", "Umzug"
    PRICE_CHANGE = "price-change", "Wegen geänderter Preise oder Bedingungen"
    WITHDRAWAL = "withdrawal", "Widerruf"
    WITHOUT_NOTICE = "without-notice", "Fristlos durch uns"
    CONTINUED = "continued", "Umzug mit Fortsetzung"  # at the customer's new home, § 41b (5) EnWG
    MISTAKE = "mistake", "Irrtümlich angelegt"
    EXPIRED = "expired", "Abgelaufen"  # a Leerstand or an Ersatzversorgung


class Location(Struct, frozen=True, kw_only=True):
    """A Marktlokation. With `metering_billed_apart`, its metering operator bills the customer."""

    id: int = 0
    malo: str
    melo: str = ""  # the Messlokation, which the metering operator names
    address: Address
    grid_operator: Operator = Operator()
    metering_operator: Operator = Operator()
    metering_billed_apart: bool = False
    owner_id: int | None = None
    notes: str = ""


class Contract(Struct, frozen=True, kw_only=True):
    """A supply contract. `billed_until` is the day before `start` until the first bill."""

    id: int = 0
    number: str = ""
    partner_id: int = 0
    location_id: int = 0
    concluded: date
    start: date
    last_day: date | None = None
    end_reason: EndReason = EndReason.NONE
    billed_until: date
    business: bool = False
    annual_kwh: Decimal
    annual_kwh_nt: Decimal | None = None
    previous_kwh: Decimal | None = None  # the last year that an earlier system billed
    household_size: int = 0
    heat_pump: bool = False
    vacancy: bool = False  # the owner's, until someone moves in
    second_to_id: int | None = None
    cycle_months: int = 12
    billing_month: int = 12
    information_months: int = 0  # between two Abrechnungsinformationen, § 40b EnWG

    @property
    def consumer(self) -> bool:
        return not self.business

    @property
    def total_kwh(self) -> Decimal:
        return self.annual_kwh + (self.annual_kwh_nt or 0)

    @property
    def expected_kwh(self) -> dict[str, Decimal]:
        nt = {} if self.annual_kwh_nt is None else {NT: self.annual_kwh_nt}
        return {HT: self.annual_kwh, **nt}

    @property
    def haushaltskunde(self) -> bool:
        return self.consumer or self.total_kwh <= HOUSEHOLD_LIMIT_KWH

    @property
    def first_unbilled(self) -> date:
        return self.billed_until + DAY

    @property
    def fully_billed(self) -> bool:
        return self.last_day is not None and self.billed_until >= self.last_day

    def supplies_on(self, day: date) -> bool:
        return self.start <= day and (self.last_day is None or day <= self.last_day)

    def overlaps(self, other: "Contract") -> bool:
        return max(self.start, other.start) <= min(
            self.last_day or date.max, other.last_day or date.max
        )

    def next_regular_end(self) -> date:
        """The end of the running billing period, by the agreed cycle or with the supply."""
        end = month_end(self.first_unbilled)
        while (end.month - self.billing_month) % self.cycle_months:
            end = month_end(end + DAY)
        return min(end, self.last_day or end)


class TariffChoice(Struct, frozen=True, kw_only=True):
    """A contract's tariff, options and metering devices, from `start` until the next choice."""

    id: int = 0
    contract_id: int = 0
    start: date
    tariff_id: int
    devices: tuple[str, ...] = ()
    options: tuple[str, ...] = ()
    first_term_end: date | None = None


def choice_on(choices: Sequence[TariffChoice], day: date) -> TariffChoice:
    """The choice that holds on that day; before the first one begins, that one."""
    begun = [choice for choice in choices if choice.start <= day]
    return max(begun, key=lambda c: c.start) if begun else min(choices, key=lambda c: c.start)


def longest_term(agreed: date) -> date:
    """A consumer is bound for two years from the conclusion at most, § 309 Nr. 9a BGB."""
    return end_of_months(agreed + DAY, LONGEST_CONSUMER_TERM)


def agreed_term_end(tariff: Tariff, contract: Contract, start: date, agreed: date) -> date | None:
    """The end of a first term that is agreed on that day."""
    end = first_term_end(tariff, start)
    return min(end, longest_term(agreed)) if end and contract.consumer else end


def earliest_supply(tariff: Tariff, today: date) -> date:
    """The first day for which supply can still be registered."""
    return today + DAY if tariff.grundversorgung else earliest_in_market(today)


def first_term_end(tariff: Tariff, start: date) -> date | None:
    if tariff.first_term_months:
        return end_of_months(start, tariff.first_term_months)
    return (
        tariff.first_term_until
        if tariff.first_term_until and tariff.first_term_until >= start
        else None
    )


def latest_end(tariff: Tariff, start: date) -> date | None:
    """The day by which supply must end. Only an Ersatzversorgung has one."""
    return end_of_months(start, ERSATZVERSORGUNG_MONTHS) if tariff.ersatzversorgung else None


def check_location(location: Location) -> Iterator[Problem]:
    if fault := identifiers.malo_fault(location.malo):
        yield Problem(fault, "malo")
    yield from check_address(location.address, "site_")
    yield from identifiers.faults(
        grid_code=(identifiers.market_code_fault, location.grid_operator.code),
        metering_code=(identifiers.market_code_fault, location.metering_operator.code),
    )


def check_contract(contract: Contract, neighbours: Sequence[Contract]) -> Iterator[Problem]:
    """A contract's faults. `neighbours` are the contracts at the same location."""
    for field in ("annual_kwh", "annual_kwh_nt", "previous_kwh"):
        if not 0 <= (getattr(contract, field) or 0) <= LARGEST_ANNUAL_KWH:
            yield Problem("Der Jahresverbrauch ist negativ oder zu groß.", field)
    if contract.first_unbilled < contract.start:
        yield Problem("„Abgerechnet bis“ liegt vor dem Lieferbeginn.", "billed_until")
    if contract.last_day and contract.last_day < contract.billed_until:
        text = f"Das Lieferende darf nicht vor dem {german.day(contract.billed_until)} liegen."
        yield Problem(text, "last_day")
    if contract.cycle_months not in CYCLES or not 1 <= contract.billing_month <= 12:
        yield Problem("Bitte einen der angebotenen Abrechnungstermine wählen.", "cycle_months")
    for other in neighbours:
        if other.id != contract.id and other.overlaps(contract):
            until = f" bis {german.day(other.last_day)}" if other.last_day else ""
            yield Problem(
                f"Diese Lieferstelle wird ab {german.day(other.start)}{until} schon unter Vertrag "
                f"{other.number} beliefert. Verträge dürfen sich nicht überschneiden.",
                "start",
            )


def billing_month(terms: BillingTerms, billed_until: date) -> int:
    """The month that ends a billing year; if rolling, the last that fits the first year."""
    return ((billed_until + DAY).month - 2) % 12 + 1 if terms.rolling else terms.month
