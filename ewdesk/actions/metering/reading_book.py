"""The rules for entering a reading, over a location's meters and contracts."""

from collections.abc import Collection, Iterable
from datetime import date

from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.problems import Refused, refuse_any
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.meters import (
    COMPUTED,
    Meter,
    Reading,
    Status,
    check_meter,
    value_fault,
)
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.metering.plausibility import Verdict, below_computed, judge
from ewdesk.store.base.books import Books
from ewdesk.store.customers.supplies import load_rules, supplies_at

WAITING = (Status.DOUBTFUL, Status.LATE)
STANDING = (Status.VALID, *WAITING)


class ReadingBook:
    """Some locations' meters and readings, kept up to date as readings are entered."""

    def __init__(self, books: Books, rules: Rules, location_ids: Collection[int]) -> None:
        self.books, self.rules = books, rules
        self.supplies = supplies_at(books, location_ids)
        self.meters = {m.id: m for own in self.supplies.values() for m in own[0].meters}
        self.readings = {key: list(own[0].readings) for key, own in self.supplies.items()}

    @classmethod
    def of_meter(cls, books: Books, meter_id: int) -> "ReadingBook":
        return cls(books, load_rules(books), [books.get(Meter, meter_id).location_id])

    def supply(self, meter: Meter, day: date) -> Supply:
        """The contract whose consumption a reading of that day closes."""
        own = self.supplies[meter.location_id]
        supply = next((s for s in reversed(own) if s.contract.start <= day), own[0])
        return replace(supply, readings=self.readings[meter.location_id])

    def billed(self, meter: Meter, day: date) -> bool:
        bills = (bill for supply in self.supplies[meter.location_id] for bill in supply.bills)
        return any(b.start - DAY <= day <= b.end and meter.installed < b.end for b in bills)

    def verdict(self, reading: Reading) -> Verdict:
        """Refuses what cannot be a reading of this meter at all."""
        meter = self.meters[reading.meter_id]
        if fault := value_fault(meter, reading.value):
            raise Refused(fault, field=reading.register)
        if reading.day > self.books.today:
            raise Refused(
                f"Der {german.day(reading.day)} liegt in der Zukunft. Bitte das Datum prüfen.",
                field="day",
            )
        if not meter.stands_on(reading.day):
            when = (
                f"erst ab dem {german.day(meter.installed)}"
                if reading.day < meter.installed
                else f"nur bis zum {german.day(meter.removed or reading.day)}"
            )
            raise Refused(
                f"Der Zähler {meter.number} wird {when} geführt. Bitte das Datum prüfen.",
                field="day",
            )
        return judge(self.supply(meter, reading.day), self.rules, meter, reading)

    def same_day(self, reading: Reading) -> list[Reading]:
        site = self.readings[self.meters[reading.meter_id].location_id]
        key = reading.meter_id, reading.register, reading.day
        return [r for r in site if (r.meter_id, r.register, r.day) == key and r.id != reading.id]

    def rivals(self, reading: Reading, correct: bool) -> list[Reading] | None:
        """The readings that this one would supersede; none if it is known already."""
        meter = self.meters[reading.meter_id]
        earlier = [r for r in self.same_day(reading) if r.source not in COMPUTED]
        standing = [r for r in earlier if r.status in STANDING]
        if any(r.value == reading.value for r in (standing if correct else earlier)):
            return None
        day = german.day(reading.day)
        if any(r.status is Status.VALID for r in standing) and self.billed(meter, reading.day):
            raise Refused(
                f"Der Stand vom {day} ist schon abgerechnet. Zum Berichtigen bitte zuerst die "
                "Rechnung stornieren."
            )
        if standing and not correct:
            known = german.number(standing[-1].value)
            raise Refused(
                f"Für den {day} ist schon der Stand {known} erfasst. Soll der neue gelten, lesen "
                "Sie die Datei mit „Ersetzen“ (--replace) ein."
            )
        return standing

    def check_removal(self, reading: Reading, correct: bool) -> None:
        """Refuses before the meter is taken out. No later bill could make up for a difference."""
        self.verdict(reading)
        self.rivals(reading, correct)
        for billed in self.same_day(reading):
            computed = billed.source in COMPUTED and billed.status is Status.VALID
            if computed and billed.value != reading.value:
                text = (
                    f"Der {german.day(reading.day)} ist schon mit dem errechneten Stand "
                    f"{german.number(billed.value)} abgerechnet. Bitte vor dem Zählerwechsel die "
                    "Rechnung stornieren."
                )
                raise Refused(text, field="day")

    def enter(
        self, reading: Reading, correct: bool = False, confirmed: bool = False
    ) -> Reading | None:
        """The stored reading, which may have a finding; none if it is known already."""
        meter, verdict = self.meters[reading.meter_id], self.verdict(reading)
        if (standing := self.rivals(reading, correct)) is None:
            return None
        for old in standing:
            self.update(old, status=Status.SUPERSEDED)
        status, finding = self._standing_of(reading, verdict, confirmed)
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
        if reading.status not in STANDING:
            raise Refused("Dieser Stand ist schon berichtigt oder verworfen.")
        if reading.status is Status.VALID and self.billed(
            self.meters[reading.meter_id], reading.day
        ):
            raise Refused(
                "Dieser Stand ist schon abgerechnet. Bitte stornieren Sie zuerst die Rechnung, "
                "oder wählen Sie „Zähler › Rechnungen berichtigen“."
            )
        self.update(reading, status=status)

    def review(self, meter: Meter) -> None:
        """Judge the waiting readings again, after their neighbours have changed."""
        for reading in sorted(self.readings[meter.location_id], key=lambda r: r.day):
            if reading.meter_id == meter.id and reading.status in WAITING:
                verdict = judge(self.supply(meter, reading.day), self.rules, meter, reading)
                status, finding = self._standing_of(reading, verdict, False)
                self.update(reading, status=status, finding=finding)

    def _standing_of(
        self, reading: Reading, verdict: Verdict, confirmed: bool
    ) -> tuple[Status, str]:
        computed = next((r for r in self.same_day(reading) if r.status is Status.VALID), None)
        if computed and reading.value < computed.value:
            return Status.DOUBTFUL, below_computed(computed)
        if computed or self.billed(self.meters[reading.meter_id], reading.day):
            differs = (computed and computed.value != reading.value) or verdict.finding
            return Status.LATE, (
                "Dieser Tag ist schon abgerechnet. Der Unterschied geht in die nächste Rechnung "
                "ein; für eine Berichtigung bitte die Rechnung stornieren."
            ) if differs else ""
        if verdict.finding and not (confirmed and verdict.acceptable):
            return Status.DOUBTFUL, verdict.finding
        return Status.VALID, ""

    def exchange(self, old: Meter, new: Meter) -> Meter:
        """Take one meter out and put the other in, on the day on which `new` is installed."""
        refuse_any(check_meter(new))
        day = new.installed
        if old.removed:
            raise Refused(
                f"Der Zähler {old.number} wurde schon am {german.day(old.removed)} ausgebaut."
            )
        later = [
            r
            for r in self.readings[old.location_id]
            if r.meter_id == old.id and r.day > day and r.status in STANDING
        ]
        if later:
            text = (
                f"Für Zähler {old.number} gibt es einen späteren Stand vom "
                f"{german.day(later[-1].day)}. "
                "Bitte diesen verwerfen oder die Rechnung dazu stornieren."
            )
            raise Refused(text, field="day")
        if self.books.count(Meter, number=new.number, removed=None):
            raise Refused(
                f"Der Zähler {new.number} ist schon eingebaut. Bitte die Nummer prüfen.",
                field="meter",
            )
        self.meters[old.id] = self.books.change(old, removed=day)
        added = self.books.add(replace(new, id=0, location_id=old.location_id, removed=None))
        self.meters[added.id] = added
        return added


def withdraw_computed(
    sites: ReadingBook, contracts: Iterable[Contract], document_ids: Collection[int]
) -> None:
    """After a Storno. A reading that opens the next tenant's bill has to stay."""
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
