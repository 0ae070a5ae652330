"""Entering a stack of cards: finding the meter, and judging what was typed."""

from collections.abc import Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.metering.reading_book import ReadingBook
from ewdesk.domain.base import german
from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.meters import COMPUTED, Meter, Reading, Status
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.metering.reading_rules import STANDING
from ewdesk.domain.metering.typing_errors import Outlook, outlooks
from ewdesk.store.base.books import Books
from ewdesk.store.customers.supplies import meter_sites
from ewdesk.store.metering import campaigns

SHORTEST_ENDING = 4
MOST_NAMED = 4


class Card(Struct, frozen=True):
    """A reading card's meter. `known` are the readings that the day has already."""

    supply: Supply
    meter: Meter
    day: date
    expected: tuple[Outlook, ...]
    known: list[Reading]


def _meter(books: Books, typed: str, day: date) -> Meter:
    meters = meter_sites(books, [typed]).get(typed, [])
    if not meters and len(typed) >= SHORTEST_ENDING:
        meters = campaigns.meters_ending(books, typed, MOST_NAMED)
    numbers = list(dict.fromkeys(meter.number for meter in meters))
    if not numbers:
        raise Refused(f"Den Zähler {typed} gibt es nicht. Bitte prüfen.", field="meter")
    if len(numbers) > 1:
        text = f"So enden mehrere Zähler, etwa {german.listing(numbers)}. Bitte mehr Stellen."
        raise Refused(text, field="meter")
    return next((meter for meter in reversed(meters) if meter.stands_on(day)), meters[-1])


def look_up(office: Office, number: str, day: date) -> Card:
    """Find a meter by its whole number, or by its last four or more characters."""
    with office.reading() as books:
        meter = _meter(books, compact(number), day)
        sites = ReadingBook.of_meter(books, meter.id)
        supply = sites.supply(meter, day)
    known = [
        r
        for r in supply.readings
        if (r.meter_id, r.day) == (meter.id, day)
        and r.status in STANDING
        and r.source not in COMPUTED
    ]
    return Card(supply, meter, day, outlooks(supply, sites.rules, meter, day), known)


def take_back(office: Office, stored: Sequence[Reading], replaced: Sequence[Reading]) -> None:
    """Withdraw a card's readings, and put back those that they superseded."""
    with office.transaction("Zählerstand zurückgenommen") as books:
        sites = ReadingBook.of_meter(books, stored[0].meter_id)
        for reading in stored:
            sites.set_aside(books.get(Reading, reading.id), Status.WITHDRAWN)
        registers = {reading.register for reading in stored}
        for old in (reading for reading in replaced if reading.register in registers):
            sites.enter(replace(old, id=0), correct=True, confirmed=old.status is Status.VALID)
        sites.review(sites.meters[stored[0].meter_id])
