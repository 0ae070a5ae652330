"""The sample's smart meters: a dynamic tariff, and a yearly bill with Modul 3. All is invented."""

from array import array
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from random import Random

from ewdesk.actions.app.sample import founding
from ewdesk.actions.app.sample.scene import Scene
from ewdesk.actions.app.sample.stories import Archetype, Story
from ewdesk.actions.metering.curves.messages import import_messages
from ewdesk.actions.tariffs import tariffs
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.quarter_hours import PER_HOUR, days, first_quarter, quarters
from ewdesk.domain.customers.contracts import Contract, TariffChoice
from ewdesk.domain.customers.curves import Quality, Quarters
from ewdesk.domain.customers.meters import HT, Meter, Reading
from ewdesk.domain.tariffs.modules_14a import TIMED
from ewdesk.formats.metering.mscons import Message, MeterChannel
from ewdesk.store.customers.curves import save_prices

# The dynamic tariff is billed yearly at first, then by these cycles from these months on.
CYCLES = {13: 3, 22: 1}
# By the hour of the day: a household's share of its consumption, and prices in EUR/MWh.
LOAD = (9, 14, 14, 8, 5, 6, 9, 12, 10, 9, 9, 11, 13, 11, 9, 9, 11, 15, 19, 19, 16, 14, 11, 8)
PRICES = (
    84,
    79,
    76,
    74,
    76,
    84,
    104,
    122,
    118,
    96,
    76,
    62,
    52,
    48,
    56,
    72,
    94,
    122,
    142,
    146,
    128,
    110,
    99,
    88,
)


def play(scene: Scene) -> None:
    stories = scene.stories
    dynamic = next((s for s in stories if s.case == Archetype(share=s.case.share or -1)), None)
    if dynamic:
        _dynamic(scene, dynamic)
    timed = next((s for s in stories if s.case.rolling and s.case.tariff == "durchleitung"), None)
    if timed and scene.is_present:
        _timed(scene, timed)


def _dynamic(scene: Scene, story: Story) -> None:
    office = scene.office
    if scene.month == 0:
        template = next(tariff for tariff in tariffs.templates() if tariff.dynamic)
        tariff = tariffs.save_tariff(office, founding.offered(template, scene.timeline))
        scene.rules = office.rules()
        with office.transaction("Tarif oder Messeinrichtung geändert") as books:
            for choice in books.find(TariffChoice, contract_id=story.contract.id):
                books.change(choice, tariff_id=tariff.id)
            books.change(books.get(Meter, story.counter.meter.id), load_curve=True)
    if cycle := CYCLES.get(scene.month):
        with office.transaction("Vertrag geändert") as books:
            story.contract = books.change(
                books.get(Contract, story.contract.id), cycle_months=cycle
            )
    if story.contract.next_regular_end() != scene.eve:
        return
    start, random = story.contract.first_unbilled, Random(scene.month)
    with office.transaction("Börsenpreise eingelesen") as books:
        save_prices(
            books, _series(start, [10_000 * cents for cents in _prices(random, start, scene.eve)])
        )
        read = {r.day: r.value for r in books.find(Reading, meter_id=story.counter.meter.id)}
    # Where the month's reading was taken, the curve adds up to it.
    kwh = read[scene.eve] - read[start - DAY] if read.keys() >= {scene.eve, start - DAY} else None
    _deliver(scene, story, kwh, random)


def _timed(scene: Scene, story: Story) -> None:
    contract = story.contract
    with scene.office.transaction("Tarif oder Messeinrichtung geändert") as books:
        books.change(books.get(Meter, story.counter.meter.id), load_curve=True)
        books.add(
            TariffChoice(
                contract_id=contract.id,
                start=contract.first_unbilled,
                tariff_id=story.application.tariff.id,
                devices=(TIMED,),
            )
        )
    _deliver(scene, story, None, Random(contract.id))


def _deliver(scene: Scene, story: Story, kwh: Decimal | None, random: Random) -> None:
    """The unbilled months' curve, with a few substitute values."""
    start, end = story.contract.first_unbilled, scene.eve
    shares = list(_load(random, start, end))
    if kwh is None:
        weights = scene.rules.rates.weights[story.application.tariff.weights]
        kwh = Decimal(int(int(story.contract.expected_kwh[HT]) * weights.years(start, end)))
    wanted, whole = int(kwh * 1000), sum(shares)
    watt_hours = [share * wanted // whole for share in shares]
    for index in range(wanted - sum(watt_hours)):
        watt_hours[index] += 1
    curve = _series(start, [1000 * value for value in watt_hours])
    curve.quality[-900:-894] = bytes([Quality.SUBSTITUTE]) * 6
    site = story.application.location
    message = Message(
        sender=site.metering_operator.code,
        reference=f"LG{end:%Y%m}{story.contract.id:04}",
        channels=[MeterChannel(location=site.malo, register="1.8.0", curve=curve)],
    )
    import_messages(scene.office, [message])


def _series(start: date, values: list[int]) -> Quarters:
    return Quarters(
        first_quarter(start), array("q", values), bytearray([Quality.MEASURED]) * len(values)
    )


def _hours(day: date) -> Iterator[int]:
    return (index // PER_HOUR % 24 for index in range(len(quarters(day, day))))


def _load(random: Random, start: date, end: date) -> Iterator[int]:
    for day in days(start, end):
        level = random.randint(70, 130) + 25 * (day.weekday() > 4) + 6 * abs(day.month - 7)
        yield from (int(LOAD[hour] * level * (0.6 + random.random())) for hour in _hours(day))


def _prices(random: Random, start: date, end: date) -> Iterator[int]:
    """Invented prices in cents a MWh. Wind lowers whole days, and summer sun their middle."""
    wind = 0
    for day in days(start, end):
        wind = wind // 2 + random.randint(-32, 32)
        sun = 14 * (6 - abs(day.month - 7))
        for hour in _hours(day):
            level = PRICES[hour] + wind + 8 - sun * (10 <= hour <= 15)
            yield 100 * level + int(600 * random.random())
