"""Recording, checking and correcting readings."""

from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.metering.reading_book import ReadingBook
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.meters import Meter, Reading, Status
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.metering.plausibility import Verdict


class Doubt(Struct, frozen=True):
    reading: Reading
    meter: Meter
    supply: Supply


def check_readings(office: Office, readings: Sequence[Reading]) -> list[Verdict]:
    """Judge readings without storing them, for a field that checks as one types."""
    with office.reading() as books:
        sites = ReadingBook.of_meter(books, readings[0].meter_id)
        return [sites.verdict(reading) for reading in readings]


def record_readings(
    office: Office, readings: Sequence[Reading], confirmed: bool = False
) -> list[Reading]:
    """Store one meter's readings. An unbilled reading of the same day is superseded."""
    with office.transaction("Zählerstand erfasst") as books:
        sites = ReadingBook.of_meter(books, readings[0].meter_id)
        stored = [sites.enter(reading, correct=True, confirmed=confirmed) for reading in readings]
        return [reading for reading in stored if reading]


def correct_reading(
    office: Office, wrong: Reading, right: Reading, confirmed: bool = False
) -> None:
    """Replace a reading that has a wrong value or day."""
    with office.transaction("Zählerstand berichtigt", right.note) as books:
        sites = ReadingBook.of_meter(books, wrong.meter_id)
        sites.set_aside(books.get(Reading, wrong.id), Status.SUPERSEDED)
        sites.enter(replace(right, id=0), correct=True, confirmed=confirmed)
        sites.review(sites.meters[wrong.meter_id])


def accept_reading(office: Office, reading_id: int) -> None:
    with office.transaction("Zählerstand bestätigt") as books:
        reading = books.get(Reading, reading_id)
        sites = ReadingBook.of_meter(books, reading.meter_id)
        meter, verdict = sites.meters[reading.meter_id], sites.verdict(reading)
        if reading.status is not Status.DOUBTFUL:
            raise Refused("Dieser Stand wartet nicht auf eine Prüfung.")
        if sites.billed(meter, reading.day) or not verdict.acceptable:
            raise Refused(f"Dieser Stand lässt sich so nicht bestätigen. {reading.finding}")
        sites.update(reading, status=Status.VALID, finding="")
        sites.review(meter)


def discard_reading(office: Office, reading_id: int, reason: str = "") -> None:
    with office.transaction("Zählerstand verworfen", reason) as books:
        reading = books.get(Reading, reading_id)
        sites = ReadingBook.of_meter(books, reading.meter_id)
        sites.set_aside(reading, Status.WITHDRAWN)
        sites.review(sites.meters[reading.meter_id])


def doubts(office: Office) -> list[Doubt]:
    with office.reading() as books:
        readings = books.find(Reading, status=Status.DOUBTFUL)
        meters = books.by_id(Meter, (reading.meter_id for reading in readings))
        sites = ReadingBook(books, {meter.location_id for meter in meters.values()})
    return [Doubt(r, meters[r.meter_id], sites.supply(meters[r.meter_id], r.day)) for r in readings]
