"""Storing readings and meter exchanges by the rules."""

from collections.abc import Collection, Iterable

from msgspec.structs import replace

from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.meters import Meter, Reading, Status
from ewdesk.domain.metering.plausibility import judge
from ewdesk.domain.metering.reading_rules import WAITING, ReadingRules
from ewdesk.store.base.books import Books
from ewdesk.store.customers.supplies import supplies_at


class ReadingBook(ReadingRules):
    """Some locations' meters and readings, kept up to date as readings are entered."""

    def __init__(self, books: Books, location_ids: Collection[int]) -> None:
        super().__init__(books.rules, books.today, supplies_at(books, location_ids))
        self.books = books

    @classmethod
    def of_meter(cls, books: Books, meter_id: int) -> "ReadingBook":
        return cls(books, [books.get(Meter, meter_id).location_id])

    def enter(
        self, reading: Reading, correct: bool = False, confirmed: bool = False
    ) -> Reading | None:
        """The stored reading, which may have a finding; none if it is known already."""
        meter, verdict = self.meters[reading.meter_id], self.verdict(reading)
        if (standing := self.rivals(reading, correct)) is None:
            return None
        for old in standing:
            self.update(old, status=Status.SUPERSEDED)
        status, finding = self.status_of(reading, verdict, confirmed=confirmed)
        stored = self.books.add(replace(reading, status=status, finding=finding))
        self.readings[meter.location_id].append(stored)
        if standing:
            self.review(meter)
        return stored

    def update(self, reading: Reading, **values: object) -> Reading:
        site = self.readings[self.meters[reading.meter_id].location_id]
        changed = site[site.index(reading)] = self.books.change(reading, **values)
        return changed

    def set_aside(self, reading: Reading, status: Status) -> None:
        self.check_setting_aside(reading)
        self.update(reading, status=status)

    def review(self, meter: Meter) -> None:
        """Judge the waiting readings again, after their neighbours have changed."""
        for reading in sorted(self.readings[meter.location_id], key=lambda r: r.day):
            if reading.meter_id == meter.id and reading.status in WAITING:
                verdict = judge(self.supply(meter, reading.day), self.rules, meter, reading)
                status, finding = self.status_of(reading, verdict, confirmed=False)
                self.update(reading, status=status, finding=finding)

    def exchange(self, old: Meter, new: Meter) -> Meter:
        """Take one meter out and put the other in, on the day on which `new` is installed."""
        self.check_exchange(old, new)
        if self.books.count(Meter, number=new.number, removed=None):
            raise Refused(
                f"Der Zähler {new.number} ist schon eingebaut. Bitte die Nummer prüfen.",
                field="meter",
            )
        self.meters[old.id] = self.books.change(old, removed=new.installed)
        fresh = replace(new, id=0, location_id=old.location_id, removed=None, quantities=None)
        added = self.books.add(fresh)
        self.meters[added.id] = added
        self._ids[added.location_id].append(added.id)
        return added


def withdraw_computed(
    sites: ReadingBook, contracts: Iterable[Contract], document_ids: Collection[int]
) -> None:
    """Withdraw cancelled bills' computed readings, unless they open the next tenant's bill."""
    locations, changes = dict.fromkeys(contract.location_id for contract in contracts), []
    for own in (sites.readings[key] for key in locations):
        for index, reading in enumerate(own):
            meter = sites.meters[reading.meter_id]
            if reading.document_id in document_ids and not sites.billed(meter, reading.day):
                own[index] = replace(reading, status=Status.WITHDRAWN)
                changes.append((reading, own[index]))
    sites.books.save_all(changes)
    for key in locations:
        for meter in sites.supplies[key][0].meters:
            sites.review(meter)
