"""What messages have brought, and taking it back."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.metering.reading_book import ReadingBook
from ewdesk.actions.metering.reading_import import swapped_operators
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.quarter_hours import day_of, quarters
from ewdesk.domain.customers.contracts import Contract, Location
from ewdesk.domain.customers.curves import Quarters, Transmission, take_back
from ewdesk.domain.customers.meters import Meter, Quantity, Reading, Status
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.metering.reading_rules import STANDING
from ewdesk.store.base.books import Books
from ewdesk.store.customers import curves
from ewdesk.store.customers.curves import Curves, Period

MOST_LISTED = 2000


class Inbox:
    """Some locations' readings and curves, and the `known` transmissions for them."""

    def __init__(
        self, books: Books, periods: Mapping[int, Period], known: Iterable[Transmission]
    ) -> None:
        self.books, self.curves = books, Curves(books, periods)
        self.swapped = swapped_operators(books)
        supplied = {c.location_id for c in books.find_in(Contract, "location_id", periods)}
        self.sites = ReadingBook(books, supplied)
        self._known: dict[tuple[str, str], dict[int, dict[int, Transmission]]] = defaultdict(dict)
        for record in known:
            self._remember(record)

    def save(self) -> None:
        self.curves.save()

    def supplies(self, location_id: int) -> Sequence[Supply]:
        return self.sites.supplies.get(location_id, [])

    def billed(self, location_id: int) -> list[range]:
        bills = (bill for supply in self.supplies(location_id) for bill in supply.bills)
        return [quarters(bill.start, bill.end) for bill in bills]

    def by_reference(self, sender: str, reference: str) -> list[Transmission]:
        sites = self._known[sender, reference].values()
        return sorted((record for own in sites for record in own.values()), key=lambda r: r.id)

    def same_as(self, record: Transmission) -> list[Transmission]:
        own = self._known[record.sender, record.reference].get(record.location_id, {})
        return [known for known in own.values() if known.digest == record.digest]

    def note(self, record: Transmission, **values: Any) -> None:
        self._remember(self.books.add(replace(record, **values)))

    def set_quantities(self, meter: Meter, quantities: Sequence[Quantity]) -> None:
        self.change_meter(meter, quantities=tuple(quantities) or None)

    def change_meter(self, meter: Meter, **values: Any) -> None:
        self.sites.meters[meter.id] = self.books.change(self.sites.meters[meter.id], **values)

    def take_back(self, record: Transmission) -> None:
        """Undo a transmission. Refuses, and changes nothing, if a bill rests on it."""
        record = self.books.get(Transmission, record.id)
        site = self.sites.at(record.location_id)
        stated = {
            meter: own
            for meter in site
            if (
                own := [
                    q
                    for q in meter.quantities or ()
                    if (q.digest, q.end) == (record.digest, record.end)
                ]
            )
        }
        if any(
            q.correction and self.sites.billed(m, q.start) for m, own in stated.items() for q in own
        ):
            raise _billed(record, "Die Korrektur")
        if record.reading_id:
            self._withdraw(record, self.books.get(Reading, record.reading_id))
        elif record.before:
            self._restore(record)
        for meter, own in stated.items():
            self.set_quantities(meter, [q for q in meter.quantities or () if q not in own])
        self._remember(cancelled := replace(record, cancelled=self.books.today, before=b""))
        curves.overwrite(self.books, [cancelled])

    def _remember(self, record: Transmission) -> None:
        sites = self._known[record.sender, record.reference]
        sites.setdefault(record.location_id, {})[record.id] = record

    def _withdraw(self, record: Transmission, reading: Reading) -> None:
        confirmed = self.books.count(Transmission, reading_id=reading.id, cancelled=None) > 1
        if confirmed or reading.status not in STANDING:
            return
        meter = self.sites.meters[reading.meter_id]
        if reading.status is Status.VALID and self.sites.billed(meter, reading.day):
            raise _billed(record, f"Der Stand vom {german.day(reading.day)}")
        self.sites.update(reading, status=Status.WITHDRAWN)
        self.sites.review(meter)

    def _restore(self, record: Transmission) -> None:
        site, later = record.location_id, curves.later_transmissions(self.books, record)
        before, *others = (Quarters.unpacked(t.start, t.before) for t in (record, *later))
        stored, billed = self.curves.get(site, record.start, record.end), self.billed(site)
        for quarter in take_back(stored, before, others):
            if any(quarter in period for period in billed):
                raise _billed(record, f"Der Lastgang vom {german.day(day_of(quarter))}")
        self.curves.put(site, stored)
        heirs = [
            replace(t, before=series.packed()) for t, series in zip(later, others, strict=True)
        ]
        curves.overwrite(self.books, heirs)


def _billed(record: Transmission, what: str) -> Refused:
    return Refused(
        f"{what} aus {record.reference} ist schon abgerechnet und lässt sich nicht zurücknehmen. "
        "Bitte zuerst die Rechnung stornieren."
    )


class Received(Struct, frozen=True):
    record: Transmission
    location: Location


def list_transmissions(office: Office) -> list[Received]:
    """The latest ones, newest first."""
    with office.reading() as books:
        records = curves.latest_transmissions(books, MOST_LISTED)
        sites = books.by_id(Location, (record.location_id for record in records))
    return [Received(record, sites[record.location_id]) for record in records]


def withdraw_transmission(office: Office, record: Transmission) -> None:
    with office.transaction("Messwerte zurückgenommen", record.reference) as books:
        if books.get(Transmission, record.id).cancelled:
            raise Refused("Diese Werte sind schon zurückgenommen.")
        inbox = Inbox(books, {record.location_id: (record.start, record.end)}, ())
        inbox.take_back(record)
        inbox.save()
