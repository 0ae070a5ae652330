"""Bringing a tour back. Nothing that the office has entered is overwritten without a clerk."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, report, silently
from ewdesk.actions.letters import attachments
from ewdesk.actions.metering.reading_book import ReadingBook
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.meters import COMPUTED, Meter, Reading, Reason, Source, Status
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.metering import tours
from ewdesk.domain.metering.campaigns import Objection, Stop, Visit
from ewdesk.domain.metering.reading_rules import STANDING
from ewdesk.domain.metering.tours import Fate, FieldEntry, Finding, Found, Route, Tour
from ewdesk.store.base.books import Books

_FOREIGN = (
    "Diese Tour stammt nicht aus dieser Datenbank. Bitte lesen Sie sie dort ein, wo sie ausgegeben "
    "wurde."
)
_TO_DO = {
    Found.NOTE: "Bitte lesen.",
    Found.REFUSED: "Bitte vermerken und über die Gebühr entscheiden.",
    Found.EXCHANGED: "Bitte den Zählerwechsel nachtragen.",
}


class Merged(Struct):
    """The result of a merge. `known` counts the findings that an earlier one brought in."""

    entries: list[FieldEntry] = []
    known: int = 0
    doubtful: int = 0


class Query(Struct, frozen=True):
    """An entry that waits for a clerk."""

    entry: FieldEntry
    tour: Tour
    meter: Meter
    supply: Supply


def _readings(meter: Meter, day: date, values: Mapping[str, Decimal]) -> list[Reading]:
    if values.keys() != set(meter.registers):
        raise Refused(f"Der Zähler {meter.number} wird mit anderen Zählwerken geführt.")
    return [
        Reading(meter_id=meter.id, register=name, day=day, value=values[name], source=Source.READER)
        for name in meter.registers
    ]


def _successor(sites: ReadingBook, finding: Finding) -> Meter | None:
    """The new meter that a reader has found, once the office knows it."""
    site = sites.meters[finding.meter_id].location_id
    own = (m for m in sites.meters.values() if m.location_id == site and m.id != finding.meter_id)
    return next((meter for meter in own if meter.number == finding.new_number), None)


def _on_new_meter(new: Meter, day: date, finding: Finding) -> list[Reading]:
    """The readings for the new meter. On the day of the exchange, that is the Einbaustand."""
    return [] if day == new.installed else _readings(new, day, finding.new_values)


def _standing(sites: ReadingBook, meter: Meter, register: str) -> list[Reading]:
    own = (r for r in sites.readings[meter.location_id] if r.meter_id == meter.id)
    return [r for r in own if r.register == register and r.status in STANDING]


class _Merge:
    def __init__(self, books: Books, tour: Tour, meters: Mapping[int, Meter]) -> None:
        self.books, self.tour, self.doubtful = books, tour, 0
        ids = {meter.location_id for meter in meters.values()}
        self.sites = ReadingBook(books, ids)
        self.stops = {stop.location_id: stop for stop in books.find_in(Stop, "location_id", ids)}
        self.visits = {v.contract_id: v for v in books.find(Visit, campaign_id=tour.campaign_id)}

    def apply(self, finding: Finding, supply: Supply) -> tuple[Fate, str]:
        """Store a finding. Refuses with the reason for a clash, before anything is written."""
        meter, contract = self.sites.meters[finding.meter_id], supply.contract
        if finding.kind is Found.PHOTO:
            title = f"Zähler {meter.number} am {german.day(finding.day)}"
            attachments.keep(self.books, title, finding.photo, contract.partner_id, contract.id)
            return Fate.MERGED, ""
        if finding.kind is Found.NOTE:
            return Fate.TO_DO, _TO_DO[finding.kind]
        if not self.tour.day <= finding.day <= self.books.today:
            raise Refused(
                f"Das Datum {german.day(finding.day)} kann nicht stimmen. Ging die Uhr des Laptops "
                "falsch?"
            )
        if finding.kind is Found.READ:
            self._enter(meter, _readings(meter, finding.day, finding.values))
            stop = self.stops.get(meter.location_id)
            if stop and stop.objection_of(contract.id) is Objection.UNFOUNDED:
                return Fate.TO_DO, "Der Stand ist übernommen. Ersatzablesung berechnen?"
        elif finding.kind is not Found.EXCHANGED:
            self._no_access(supply, finding.day)
        elif new := _successor(self.sites, finding):
            self._check_removal(meter, finding)
            self._enter(new, _on_new_meter(new, finding.day, finding))
            return Fate.MERGED, ""
        return (Fate.TO_DO, _TO_DO[finding.kind]) if finding.kind in _TO_DO else (Fate.MERGED, "")

    def _check_removal(self, old: Meter, finding: Finding) -> None:
        for register, value in finding.values.items():
            for other in _standing(self.sites, old, register):
                if other.day == old.removed and other.value != value:
                    raise Refused(_office_has(old, other))

    def _enter(self, meter: Meter, readings: Sequence[Reading]) -> None:
        for reading in readings:
            day, finding = reading.day, self.sites.verdict(reading).finding
            for other in _standing(self.sites, meter, reading.register):
                newer = other.id > self.tour.newest_reading
                if other.day == day and other.source not in COMPUTED:
                    clash = other.value != reading.value
                elif other.source in COMPUTED:
                    clash = other.day >= day and other.value != reading.value
                else:
                    clash = newer and bool(finding or other.finding)
                if clash:
                    raise Refused(_office_has(meter, other))
            self.sites.rivals(reading, correct=True)
        stored = [self.sites.enter(reading, correct=True) for reading in readings]
        self.doubtful += any(r and r.status is Status.DOUBTFUL for r in stored)

    def _no_access(self, supply: Supply, day: date) -> None:
        key = supply.contract.id
        visit = self.visits.get(key) or self.books.add(
            Visit(
                campaign_id=self.tour.campaign_id, location_id=supply.location.id, contract_id=key
            )
        )
        self.visits[key] = self.books.change(visit, no_access=max(day, visit.no_access or day))


def _office_has(meter: Meter, other: Reading) -> str:
    register = f"{other.register} " * (len(meter.registers) > 1)
    return (
        f"Im Büro steht {register}{german.number(other.value)} zum {german.day(other.day)} "
        f"({other.source.label})."
    )


def merge(
    office: Office, route: Route, findings: Sequence[Finding], progress: Progress = silently
) -> Merged:
    """All or nothing. A finding counts once, however often and from whichever copy it comes."""
    with office.transaction("Tour eingelesen") as books:
        tour = books.latest(Tour, token=route.token)
        meters = books.by_id(Meter, (finding.meter_id for finding in findings))
        on_route = {call.meter_id for call in route.calls} & meters.keys()
        if not tour or any(finding.meter_id not in on_route for finding in findings):
            raise Refused(_FOREIGN)
        fresh = {finding.token: finding for finding in findings}
        known = books.find_in(FieldEntry, "token", fresh)
        for entry in known:
            del fresh[entry.token]
        work, result = _Merge(books, tour, meters), Merged(known=len(known))
        last = tours.results(findings)

        def replaced(finding: Finding) -> bool:
            return bool(tours.results([finding])) and last[finding.meter_id].token != finding.token

        waiting = (entry for entry in known if entry.fate in tours.WAITING)
        books.save_all((e, replace(e, fate=Fate.REPLACED)) for e in waiting if replaced(e.finding))
        for index, finding in enumerate(fresh.values()):
            report(progress, index, len(fresh))
            day = min(max(finding.day, tour.day), books.today)
            supply = work.sites.supply(meters[finding.meter_id], day)
            try:
                fate, remark = (
                    (Fate.REPLACED, "") if replaced(finding) else work.apply(finding, supply)
                )
            except Refused as clash:
                fate, remark = Fate.CLASH, str(clash)
            entry = FieldEntry(
                token=finding.token,
                tour_id=tour.id,
                meter_id=finding.meter_id,
                contract_id=supply.contract.id,
                finding=replace(finding, photo=b""),
                fate=fate,
                remark=remark,
            )
            result.entries.append(books.add(entry))
        if fresh or not tour.returned:
            books.change(tour, returned=books.today)
        result.doubtful = work.doubtful
        return result


def queries(office: Office) -> list[Query]:
    """The clashes first."""
    with office.reading() as books:
        entries = books.find_in(FieldEntry, "fate", tours.WAITING)
        meters = books.by_id(Meter, (entry.meter_id for entry in entries))
        own = books.by_id(Tour, (entry.tour_id for entry in entries))
        sites = ReadingBook(books, {meter.location_id for meter in meters.values()})
    supplies = {s.contract.id: s for site in sites.supplies.values() for s in site}
    return [
        Query(entry, own[entry.tour_id], meters[entry.meter_id], supplies[entry.contract_id])
        for entry in sorted(entries, key=lambda entry: entry.fate is not Fate.CLASH)
    ]


def settle(office: Office, entry: FieldEntry, fate: Fate = Fate.SETTLED) -> None:
    """Tick a field entry off, and change nothing else."""
    with office.transaction("Rückmeldung aus einer Tour erledigt") as books:
        books.change(entry, fate=fate)


def take_reading(office: Office, entry: FieldEntry, day: date, removal: bool = True) -> list[str]:
    """The reader's values hold, and what the office entered against them is superseded.

    After an exchange that includes the Ausbaustand, unless `removal` is off. Returns what still
    speaks against the values.
    """
    with office.transaction("Stand aus einer Tour übernommen") as books:
        sites, finding = ReadingBook.of_meter(books, entry.meter_id), entry.finding
        meter = sites.meters[entry.meter_id]
        if finding.kind is Found.READ:
            readings = _readings(meter, day, finding.values)
        elif (new := _successor(sites, finding)) and meter.removed:
            readings = _on_new_meter(new, day, finding)
            if removal and finding.values:
                last = _readings(meter, meter.removed, finding.values)
                readings += (replace(reading, reason=Reason.REMOVED) for reading in last)
        else:
            raise Refused(f"Der Zähler {finding.new_number} ist hier nicht eingebaut.")
        newest, findings = books.get(Tour, entry.tour_id).newest_reading, []
        for reading in readings:
            for other in _against(sites, reading, newest):
                sites.set_aside(other, Status.SUPERSEDED)
            if (stored := sites.enter(reading, correct=True)) and stored.finding:
                findings.append(stored.finding)
        books.change(entry, fate=Fate.SETTLED)
        return findings


def _against(sites: ReadingBook, reading: Reading, newest: int) -> list[Reading]:
    """Other days' unbilled readings from the office, which cannot stand beside the reader's."""
    meter, doubted = sites.meters[reading.meter_id], bool(sites.verdict(reading).finding)
    return [
        other
        for other in _standing(sites, meter, reading.register)
        if other.id > newest
        and other.day not in (reading.day, meter.installed, meter.removed)
        and (doubted or other.finding)
        and not sites.billed(meter, other.day)
    ]
