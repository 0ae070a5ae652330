"""Sending a tour out, and filling it on a laptop that has no database."""

import secrets
from pathlib import Path

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, in_batches, silently
from ewdesk.actions.metering.campaigns import area_name, door, reader_hint, running, to_be_read
from ewdesk.actions.metering.reading_book import ReadingBook
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.meters import Reading
from ewdesk.domain.metering.tours import SHORTEST_PASSPHRASE, Call, Finding, Route, Tour
from ewdesk.domain.metering.typing_errors import outlooks
from ewdesk.formats.base.files import read_bytes
from ewdesk.formats.letters.photos import small_jpeg
from ewdesk.formats.metering.tour import TourFile as TourFile

BATCH = 500
# The expected range is that of a reading so many days after the tour went out.
DAYS_AHEAD = 7


def passphrase_fault(passphrase: str) -> str:
    if len(passphrase.strip()) >= SHORTEST_PASSPHRASE:
        return ""
    return f"Bitte mindestens {SHORTEST_PASSPHRASE} Zeichen, am besten mehrere Wörter."


def send_out(
    office: Office,
    campaign_id: int,
    district_id: int | None,
    *,
    reader: str,
    path: Path,
    passphrase: str,
    progress: Progress = silently,
) -> Tour:
    if fault := passphrase_fault(passphrase):
        raise Refused(fault, field="passphrase")
    if path.exists():
        raise Refused(
            f"„{path.name}“ gibt es schon und enthält vielleicht Stände, die noch nicht eingelesen "
            "sind. Bitte einen anderen Namen wählen."
        )
    with office.reading() as books:
        places, calls = to_be_read(books, running(books, campaign_id), district_id), list[Call]()
        rules, day = books.rules, books.today + DAYS_AHEAD * DAY
        for part in in_batches(places, BATCH, progress):
            sites = ReadingBook(books, [place.location.id for place in part])
            for place in part:
                supply = sites.supply(place.meter, books.today)
                meter = supply.meter_on(books.today) or place.meter
                calls.append(
                    Call(
                        meter_id=meter.id,
                        number=meter.number,
                        name=supply.partner.full_name,
                        address=door(place),
                        hint=reader_hint(place),
                        registers=outlooks(supply, rules, meter, day),
                    )
                )
        tour = Tour(
            token=secrets.token_hex(16),
            campaign_id=campaign_id,
            name=", ".join(filter(None, (area_name(books, district_id), reader.strip()))),
            day=books.today,
            calls=len(calls),
            newest_reading=books.next_id(Reading) - 1,
        )
    route = Route(token=tour.token, name=tour.name, day=tour.day, calls=tuple(calls))
    TourFile.create(path, passphrase, route)
    try:
        with office.transaction("Tour ausgegeben") as books:
            return books.add(tour)
    except Refused:
        path.unlink()
        raise


def list_tours(office: Office) -> list[Tour]:
    with office.reading() as books:
        return books.find(Tour)[::-1]


def open_tour(path: Path, passphrase: str) -> TourFile:
    return TourFile.open(path, passphrase)


def note_down(file: TourFile, finding: Finding) -> None:
    file.add(replace(finding, token=secrets.token_hex(16)))


def photo_from(path: Path) -> bytes:
    return small_jpeg(read_bytes(path))
