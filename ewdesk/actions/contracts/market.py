"""The registrations and deregistrations that are due, for whoever talks to the grid operators."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path

from ewdesk.actions.base.office import Office
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.contracts.market import CANCELLED_BY, MarketEvent, MarketNotice
from ewdesk.domain.contracts.orders import Order
from ewdesk.domain.customers.contracts import Contract, EndReason
from ewdesk.domain.customers.supply import Supply
from ewdesk.formats.base.files import write_file
from ewdesk.formats.base.tables import write_table
from ewdesk.store.base.books import Books
from ewdesk.store.contracts import last_made
from ewdesk.store.customers.supplies import supplies_by_id

ListedNotice = tuple[MarketNotice, Supply]
_HEADERS = (
    "Meldung",
    "Termin",
    "Grund",
    "MaLo-ID",
    "Zählernummer",
    "Netzbetreiber",
    "Codenummer",
    "Vertragsnummer",
    "Name",
    "Straße",
    "Hausnummer",
    "PLZ",
    "Ort",
    "Jahresverbrauch",
    "Bisheriger Lieferant",
    "Kundennummer dort",
    "Vollmacht",
)


def follow(books: Books, before: Contract | None, after: Contract) -> None:
    """A notice that is not out yet is dropped; one that is out is cancelled."""

    def days(contract: Contract | None) -> dict[MarketEvent, date | None]:
        if contract is None or (contract.last_day and contract.last_day < contract.start):
            return {}
        return {MarketEvent.REGISTER: contract.start, MarketEvent.DEREGISTER: contract.last_day}

    for event, cancelling in CANCELLED_BY.items():
        old, new = days(before).get(event), days(after).get(event)
        if old == new:
            continue
        if old and (
            waiting := books.latest(MarketNotice, contract_id=after.id, event=event, reported=None)
        ):
            books.remove(waiting)
        elif old:
            books.add(MarketNotice(contract_id=after.id, event=cancelling, day=old))
        if new:
            books.add(MarketNotice(contract_id=after.id, event=event, day=new))


def _rows(books: Books, notices: Sequence[MarketNotice]) -> list[ListedNotice]:
    return list(zip(notices, supplies_by_id(books, [n.contract_id for n in notices]), strict=True))


def list_notices(office: Office, recent: int = 100) -> list[ListedNotice]:
    """All that are due, then the latest that were handed on."""
    with office.reading() as books:
        due = sorted(books.find(MarketNotice, reported=None), key=lambda notice: notice.day)
        done = [each for each in last_made(books, MarketNotice, recent + len(due)) if each.reported]
        return _rows(books, [*due, *reversed(done)])


def export_due(office: Office, path: Path) -> int:
    with office.transaction("An- und Abmeldungen übergeben") as books:
        due = books.find(MarketNotice, reported=None)
        if not due:
            raise Refused("Es ist keine Meldung fällig.")
        orders = {
            o.contract_id: o
            for o in books.find_in(Order, "contract_id", (n.contract_id for n in due))
        }
        rows = [
            _cells(notice, supply, orders.get(notice.contract_id))
            for notice, supply in _rows(books, due)
        ]
        for notice in due:
            books.change(notice, reported=books.today)
        write_file(path, write_table("Meldungen", _HEADERS, rows, ".csv"))
    return len(due)


def _cells(notice: MarketNotice, supply: Supply, order: Order | None) -> tuple[object, ...]:
    contract, site, meter = supply.contract, supply.location, supply.meter_on(notice.day)
    switch = order if order and order.switch and notice.event is MarketEvent.REGISTER else None
    reasons = {
        MarketEvent.REGISTER: "Lieferantenwechsel" if switch else "Einzug",
        MarketEvent.DEREGISTER: EndReason.labels().get(contract.end_reason, ""),
    }
    return (
        notice.event.label,
        notice.day,
        reasons.get(notice.event, ""),
        site.malo,
        meter.number if meter else "",
        site.grid_operator.name,
        site.grid_operator.code,
        contract.number,
        supply.partner.full_name,
        site.address.street,
        site.address.house_number,
        site.address.postcode,
        site.address.city,
        contract.total_kwh,
        *(
            (switch.previous_supplier, switch.previous_number, "ja" if switch.vollmacht else "nein")
            if switch
            else ("", "", "")
        ),
    )
