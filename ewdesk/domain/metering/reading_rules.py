"""The rules for entering a reading, over a location's meters and contracts."""

from collections.abc import Mapping, Sequence
from datetime import date

from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.problems import Refused, refuse_any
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

WAITING = (Status.DOUBTFUL, Status.LATE)
STANDING = (Status.VALID, *WAITING)


class ReadingRules:
    """Judges readings at some locations. `supplies` has each one's contracts in order of time."""

    def __init__(self, rules: Rules, today: date, supplies: Mapping[int, Sequence[Supply]]) -> None:
        self.rules, self.today, self.supplies = rules, today, supplies
        self.meters = {m.id: m for own in supplies.values() for m in own[0].meters}
        self.readings = {key: list(own[0].readings) for key, own in supplies.items()}
        self._ids = {key: [meter.id for meter in own[0].meters] for key, own in supplies.items()}

    def at(self, location_id: int) -> list[Meter]:
        return [self.meters[key] for key in self._ids.get(location_id, ())]

    def supply(self, meter: Meter, day: date) -> Supply:
        """The contract whose consumption a reading of that day closes."""
        own = self.supplies[meter.location_id]
        supply = next((s for s in reversed(own) if s.contract.start <= day), own[0])
        return replace(supply, readings=self.readings[meter.location_id])

    def billed(self, meter: Meter, day: date) -> bool:
        bills = (bill for supply in self.supplies[meter.location_id] for bill in supply.bills)
        return any(b.start - DAY <= day <= b.end and meter.installed < b.end for b in bills)

    def verdict(self, reading: Reading) -> Verdict:
        """Judge a reading. Refuses what cannot be a reading of this meter at all."""
        meter = self.meters[reading.meter_id]
        if fault := value_fault(meter, reading.value):
            raise Refused(fault, field=reading.register)
        if reading.day > self.today:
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
        """Refuse a last reading that differs from a billed one: no later bill could mend it."""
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

    def status_of(
        self, reading: Reading, verdict: Verdict, *, confirmed: bool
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

    def check_setting_aside(self, reading: Reading) -> None:
        if reading.status not in STANDING:
            raise Refused("Dieser Stand ist schon berichtigt oder verworfen.")
        meter = self.meters[reading.meter_id]
        if reading.status is Status.VALID and self.billed(meter, reading.day):
            raise Refused(
                "Dieser Stand ist schon abgerechnet. Bitte stornieren Sie zuerst die Rechnung, "
                "oder wählen Sie das Anliegen „Rechnungen berichtigen“."
            )

    def check_exchange(self, old: Meter, new: Meter) -> None:
        refuse_any(check_meter(new))
        if old.removed:
            day = german.day(old.removed)
            raise Refused(f"Der Zähler {old.number} wurde schon am {day} ausgebaut.")
        own = (r for r in self.readings[old.location_id] if r.meter_id == old.id)
        if later := [r.day for r in own if r.day > new.installed and r.status in STANDING]:
            text = (
                f"Für Zähler {old.number} gibt es einen späteren Stand vom "
                f"{german.day(later[-1])}. Bitte diesen verwerfen oder die Rechnung dazu "
                "stornieren."
            )
            raise Refused(text, field="day")
