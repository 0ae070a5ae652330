"""The sample's meters run, are read, and are exchanged."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from msgspec.structs import replace

from ewdesk.actions.app.sample.scene import Scene
from ewdesk.actions.app.sample.stories import Story
from ewdesk.actions.metering.meters import exchange_meter
from ewdesk.actions.metering.reading_book import ReadingBook
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import rounded
from ewdesk.domain.customers.meters import Reading, Reason, Source

SOURCES = (Source.CUSTOMER, Source.CUSTOMER, Source.READER, Source.OPERATOR)


def read(scene: Scene) -> None:
    for part in scene.in_batches(scene.to_bill()):
        with scene.office.transaction("Zählerstände eingelesen") as books:
            sites = ReadingBook(books, [story.contract.location_id for story in part])
            for story in part:
                for reading in _reported(scene, story):
                    sites.enter(reading)


def exchange(scene: Scene) -> None:
    today = scene.office.today
    for story in (story for story in scene.stories if story.case.exchange == scene.month):
        counter = story.counter
        _run(scene, story, today)
        new = replace(
            counter.meter,
            number=counter.meter.number.replace("EWA00", "EWA01"),
            installed=today,
            calibrated_until=today.year + 8,
        )
        zeros = dict.fromkeys(new.registers, Decimal(0))
        counter.meter = exchange_meter(
            scene.office, counter.meter.id, new, counter.values, zeros
        ).meter
        counter.values = zeros


def _reported(scene: Scene, story: Story) -> list[Reading]:
    counter, fault = story.counter, story.case.reading if scene.is_present else ""
    if fault == "missing":
        return []
    before = dict(counter.values)
    _run(scene, story, scene.eve)
    slips = {
        "too-high": {name: value + 10_000 for name, value in counter.values.items()},
        "too-low": {name: value // 10 for name, value in before.items()},
    }
    source = Source.CUSTOMER if fault else story.random.choice(SOURCES)
    return [
        Reading(
            meter_id=counter.meter.id,
            register=register,
            day=scene.eve,
            value=value,
            source=source,
            reason=Reason.END if story.contract.last_day else Reason.REGULAR,
        )
        for register, value in slips.get(fault, counter.values).items()
    ]


def _run(scene: Scene, story: Story, until: date) -> None:
    """Advance a meter by the season, and some per cent off what the contract expects."""
    counter, meter = story.counter, story.counter.meter
    years = scene.rules.rates.weights[story.application.tariff.weights].years(
        counter.day + DAY, until
    )
    share = years * Fraction(story.random.randint(900, 1090), 1000) / Fraction(meter.multiplier)
    for register, kwh in story.contract.expected_kwh.items():
        moved = rounded(Fraction(kwh) * share, 2 if meter.factor > 1 else 0)
        counter.values[register] = (counter.values[register] + moved) % meter.capacity
    counter.day = until
