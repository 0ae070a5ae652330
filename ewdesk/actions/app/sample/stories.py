"""Who the sample's customers are, and what is going to happen to each contract."""

from datetime import date
from decimal import Decimal
from random import Random
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.app.sample.invention import Inventor, read_resource
from ewdesk.actions.contracts.intake import Application
from ewdesk.domain.base.dates import DAY, add_months
from ewdesk.domain.customers.contracts import Contract, Location
from ewdesk.domain.customers.mandates import Mandate, mandate_reference
from ewdesk.domain.customers.meters import HT, NT, Meter, Source
from ewdesk.domain.customers.supply import Rules

PRESENT = 24  # today's month, counted from the take-over
ROUND = 150  # so many contracts have one of each special case
# Ordinary contracts beyond these are taken over a year later, which keeps a large sample quick.
WITH_FULL_HISTORY = 600
SMALL_DIGITS = 5
WITH_MANDATE = ("returned", "dormant", "refund")
DORMANT_MONTHS = 34


class Timeline(Struct, frozen=True):
    today: date

    def first(self, month: int) -> date:
        return add_months(self.today.replace(day=1), month - PRESENT)

    def eve(self, month: int) -> date:
        return self.first(month) - DAY


class Archetype(Struct, frozen=True, forbid_unknown_fields=True):
    """A kind of contract. `begins`, `ends` and `exchange` are months; `night` is in per cent.

    `follows` ties it to the contract before it. `reading` is the fault of the waiting run's one.
    """

    share: int = 0
    tariff: str = "haushalt"
    kwh: tuple[int, int] = (1300, 4900)
    night: int = 0
    devices: tuple[str, ...] = ()
    options: tuple[str, ...] = ()
    business: bool = False
    heat_pump: bool = False
    factor: int = 1
    loss: bool = False
    cycle: int = 12
    rolling: bool = False
    begins: int = 0
    ends: int | None = None
    follows: Literal["", "tenant", "second-meter"] = ""
    exchange: int | None = None
    rollover: bool = False
    reading: Literal["", "missing", "too-high", "too-low"] = ""
    payer: Literal[
        "",
        "behind",
        "stopped",
        "ahead",
        "cash",
        "card",
        "nameless",
        "mistyped",
        "jobcenter",
        "returned",
        "dormant",
        "refund",
    ] = ""


class _Cases(Struct):
    special: list[Archetype]
    ordinary: list[Archetype]


class Counter(Struct):
    """What a meter really showed at the end of `day`."""

    meter: Meter
    day: date
    values: dict[str, Decimal]


class Story(Struct):
    """One customer's invented history. `contract` has no id until month `enters`."""

    case: Archetype
    enters: int
    application: Application
    contract: Contract
    counter: Counter
    random: Random
    main: "Story | None" = None
    unpaid: Decimal = Decimal(0)  # the latest Abschlag, where it is left to bank and counter

    @property
    def is_debited(self) -> bool:
        return self.application.mandate is not None and self.case.payer != "dormant"


def invent_stories(rules: Rules, timeline: Timeline, size: int) -> list[Story]:
    cases, inventor = read_resource("cases", _Cases), Inventor(rules.utility, size, timeline.today)
    shares = [case.share for case in cases.ordinary]
    stories: list[Story] = []
    for serial in range(size):
        if serial % ROUND < len(cases.special):
            case = cases.special[serial % ROUND]
            enters = case.begins
        else:
            case = inventor.random.choices(cases.ordinary, shares)[0]
            enters = 0 if serial < WITH_FULL_HISTORY else PRESENT - 12
        contract = _contract(inventor, timeline, serial, case, enters)
        application = _application(inventor, rules, serial, case, contract)
        counter = Counter(application.meter, contract.billed_until, dict(application.opening))
        story = Story(case, enters, application, contract, counter, Random(serial))
        stories.append(_following(story, stories[-1]) if case.follows else story)
    return stories


def _contract(
    inventor: Inventor, timeline: Timeline, serial: int, case: Archetype, enters: int
) -> Contract:
    between = inventor.random.randint
    start = timeline.first(case.begins or -between(12, 120))
    kwh = between(*case.kwh) // 50 * 50
    night = kwh * case.night // 100
    is_home = not (case.business or case.night or case.heat_pump or case.follows == "second-meter")
    return Contract(
        number=f"V{100_001 + serial}",
        concluded=start - between(15, 45) * DAY,
        start=start,
        billed_until=timeline.eve(enters),
        business=case.business,
        annual_kwh=Decimal(kwh - night),
        annual_kwh_nt=Decimal(night) if night else None,
        previous_kwh=None if case.begins else Decimal(kwh * between(940, 1060) // 1000),
        household_size=max(1, kwh // 1100) if is_home else 0,
        heat_pump=case.heat_pump,
        cycle_months=case.cycle,
        billing_month=timeline.eve(case.begins if case.rolling else 0).month,
    )


def _application(
    inventor: Inventor, rules: Rules, serial: int, case: Archetype, contract: Contract
) -> Application:
    address, between = inventor.address(), inventor.random.randint
    partner = inventor.partner(f"K{100_001 + serial}", address, case.business, case.factor > 1)
    meter = Meter(
        number=inventor.meter_number(serial),
        installed=contract.billed_until,
        registers=tuple(name for name in (HT, NT) if name in contract.expected_kwh),
        digits=SMALL_DIGITS if case.rollover else 6,
        factor=Decimal(case.factor),
        loss=rules.terms.billing.transformer_loss if case.loss else Decimal(0),
        calibrated_until=contract.billed_until.year + between(3, 10),
    )
    # A register that is to roll over does so in the middle of the second year.
    age = between(100, 1100)
    opening = {
        name: Decimal(
            meter.capacity - kwh * 3 // 2 if case.rollover else kwh * age // (100 * case.factor)
        )
        for name, kwh in contract.expected_kwh.items()
    }
    mandate = Mandate(
        reference=mandate_reference(contract.number, 1),
        holder=partner.full_name,
        iban=inventor.iban(),
        signed=contract.concluded,
        last_collection=None if case.begins else contract.billed_until.replace(day=15),
    )
    if case.payer == "dormant":
        used = add_months(contract.billed_until + DAY, PRESENT - DORMANT_MONTHS)
        mandate = replace(mandate, last_collection=used.replace(day=15))
    return Application(
        partner=partner,
        location=Location(
            malo=inventor.malo(serial),
            address=address,
            grid_operator=rules.utility.grid_operator,
            metering_operator=rules.utility.metering_operator,
        ),
        contract=contract,
        tariff=next(tariff for tariff in rules.tariffs.values() if tariff.code == case.tariff),
        devices=case.devices,
        options=case.options,
        meter=meter,
        opening=opening,
        source=Source.CUSTOMER if case.begins else Source.TAKEN_OVER,
        mandate=mandate
        if (inventor.chance(72) and not case.payer) or case.payer in WITH_MANDATE
        else None,
    )


def _following(story: Story, before: Story) -> Story:
    """The next tenant of the same flat, or the same customer's second meter."""
    own, other = story.application, before.application
    address = other.location.address
    if story.case.follows == "tenant":
        partner = replace(own.partner, address=address)
        own = replace(own, partner=partner, location=other.location, meter=other.meter)
        return replace(story, application=own, counter=before.counter)
    site = replace(own.location, address=replace(address, addition="Garage"))
    own = replace(own, partner=other.partner, location=site, mandate=other.mandate)
    return replace(story, application=own, main=before)
