"""Finding, exchanging and correcting meters."""

from decimal import Decimal

from msgspec import Struct

from ewdesk.actions.base.office import Office
from ewdesk.actions.metering.reading_book import ReadingBook
from ewdesk.domain.base.problems import Refused, refuse_any
from ewdesk.domain.customers.meters import (
    Meter,
    Reading,
    Reason,
    Source,
    Status,
    check_meter,
    value_fault,
)
from ewdesk.domain.customers.supply import Supply
from ewdesk.store.customers.supplies import meter_sites


class Exchange(Struct, frozen=True):
    """The new meter, and what speaks against the readings, which then wait for a clerk."""

    meter: Meter
    findings: list[str]


def find_meter(office: Office, number: str) -> tuple[Supply, Meter]:
    with office.reading() as books:
        meters = meter_sites(books, [number]).get(number, [])
        if not meters or len({meter.number for meter in meters}) > 1:
            raise Refused("Diesen Zähler gibt es nicht. Bitte die Nummer prüfen.", field="meter")
        return ReadingBook.of_meter(books, meters[-1].id).supply(meters[-1], books.today), meters[
            -1
        ]


def exchange_meter(
    office: Office,
    old_id: int,
    new: Meter,
    removed: dict[str, Decimal],
    installed: dict[str, Decimal],
    *,
    source: Source = Source.OPERATOR,
) -> Exchange:
    """Two readings on one day: old meter out, new meter in."""
    with office.transaction("Zähler gewechselt") as books:
        sites = ReadingBook.of_meter(books, old_id)
        added, findings = sites.exchange(sites.meters[old_id], new), []
        for meter_id, values, reason in (
            (old_id, removed, Reason.REMOVED),
            (added.id, installed, Reason.INSTALLED),
        ):
            for register in sites.meters[meter_id].registers:
                reading = Reading(
                    meter_id=meter_id,
                    register=register,
                    day=new.installed,
                    value=values[register],
                    source=source,
                    reason=reason,
                )
                if reason is Reason.REMOVED:
                    sites.check_removal(reading, correct=True)
                if (stored := sites.enter(reading, correct=True)) and stored.finding:
                    findings.append(stored.finding)
        return Exchange(added, findings)


def change_meter(office: Office, before: Meter, after: Meter) -> None:
    """Put a meter's record right. A different device is an exchange."""
    refuse_any(check_meter(after))
    with office.transaction("Zählerdaten geändert") as books:
        readings = books.find(Reading, meter_id=before.id, status=Status.VALID)
        if any(value_fault(after, reading.value) for reading in readings):
            raise Refused("Ein erfasster Stand hat mehr Stellen als angegeben.", field="digits")
        if any(reading.register not in after.registers for reading in readings):
            raise Refused("Für das NT-Zählwerk sind schon Stände erfasst.", field="registers")
        if after.number != before.number and books.count(Meter, number=after.number, removed=None):
            raise Refused("Ein anderer Zähler hat schon diese Nummer.", field="meter")
        books.save(before, after)
