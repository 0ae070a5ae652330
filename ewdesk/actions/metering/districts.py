"""Districts and their walking order."""

from collections import defaultdict
from collections.abc import Collection, Sequence

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.contracts import Location
from ewdesk.domain.customers.partners import Address
from ewdesk.domain.metering.campaigns import District, Stop, house_order
from ewdesk.store.base.books import Books
from ewdesk.store.metering import campaigns
from ewdesk.store.metering.campaigns import UNASSIGNED as UNASSIGNED
from ewdesk.store.metering.campaigns import MeterToRead as MeterToRead
from ewdesk.store.metering.campaigns import Pick as Pick


class Street(Struct, frozen=True):
    """A street, with its locations that belong to no district."""

    name: str
    town: str
    houses: list[tuple[int, Address]]


def list_districts(office: Office) -> list[District]:
    with office.reading() as books:
        return sorted(books.find(District), key=lambda district: german.folded(district.name))


def walk(office: Office, pick: Pick) -> list[MeterToRead]:
    with office.reading() as books:
        return campaigns.walk(books, pick)


def save_district(office: Office, name: str, known: District | None = None) -> District:
    with office.transaction("Ablesebezirk gespeichert") as books:
        if not (name := name.strip()):
            raise Refused("Der Name fehlt.", field="name")
        if any(other != known for other in books.find(District, name=name)):
            raise Refused("Einen Bezirk dieses Namens gibt es schon.", field="name")
        return books.change(known, name=name) if known else books.add(District(name=name))


def dissolve(office: Office, district: District) -> None:
    """Hints and objections stay with their locations."""
    with office.transaction("Ablesebezirk aufgelöst") as books:
        stops = books.find(Stop, district_id=district.id)
        books.save_all((stop, replace(stop, district_id=None, position=0)) for stop in stops)
        books.remove(district)


def _street_of(address: Address) -> tuple[str, str]:
    return f"{address.postcode} {address.city}", address.street


def free_streets(office: Office) -> list[Street]:
    streets: dict[tuple[str, str], list[tuple[int, Address]]] = defaultdict(list)
    with office.reading() as books:
        for key, address in campaigns.unassigned(books):
            streets[_street_of(address)].append((key, address))
    names = sorted(streets, key=lambda name: (name[0], german.folded(name[1])))
    return [Street(street, town, streets[town, street]) for town, street in names]


def add_streets(
    office: Office, district_id: int, streets: Sequence[Street], by_sides: bool = False
) -> None:
    """New streets go to the end. A new house in a known street goes beside its neighbour."""
    if not streets:
        raise Refused("Bitte mindestens eine Straße markieren.")
    with office.transaction("Straßen in einen Ablesebezirk aufgenommen") as books:
        added = dict(house for street in streets for house in street.houses)
        order = [key for key in _order(books, district_id) if key not in added]
        addresses = {key: site.address for key, site in books.by_id(Location, order).items()}
        addresses |= added
        for street in streets:
            name = street.town, street.name
            known = [key for key in order if _street_of(addresses[key]) == name]
            for key, address in sorted(street.houses, key=lambda h: house_order(h[1], by_sides)):
                rank = house_order(address, by_sides)
                later = (k for k in known if house_order(addresses[k], by_sides) > rank)
                if (following := next(later, None)) is not None:
                    order.insert(order.index(following), key)
                elif known:
                    order.insert(order.index(known[-1]) + 1, key)
                    known.append(key)
                else:
                    order.append(key)
        _lay_out(books, district_id, order)


def move(
    office: Office, location_ids: Sequence[int], district_id: int, position: int | None = None
) -> None:
    """Move a stop to that place in the district's order, counted from 1, or to its end."""
    with office.transaction("Laufweg geändert") as books:
        if district_id == UNASSIGNED:
            _lay_out(books, None, location_ids)
            return
        order = [key for key in _order(books, district_id) if key not in location_ids]
        at = len(order) if position is None else max(0, position - 1)
        _lay_out(books, district_id, [*order[:at], *location_ids, *order[at:]])


def set_hint(office: Office, location_id: int, hint: str) -> None:
    with office.transaction("Hinweis für den Ableser geändert") as books:
        books.change(stop_at(books, location_id), hint=hint.strip())


def stop_at(books: Books, location_id: int) -> Stop:
    return books.latest(Stop, location_id=location_id) or books.add(Stop(location_id=location_id))


def _order(books: Books, district_id: int) -> list[int]:
    stops = books.find(Stop, district_id=books.get(District, district_id).id)
    return [stop.location_id for stop in sorted(stops, key=lambda stop: stop.position)]


def _lay_out(books: Books, district_id: int | None, order: Collection[int]) -> None:
    """The districts that lose a stop close the gap."""
    stops = {stop.location_id: stop for stop in books.find_in(Stop, "location_id", order)}
    changes = []
    for index, key in enumerate(order, 1):
        position = index if district_id else 0
        if stop := stops.get(key):
            changes.append((stop, replace(stop, district_id=district_id, position=position)))
        else:
            books.add(Stop(location_id=key, district_id=district_id, position=position))
    books.save_all(changes)
    for other in filter(None, {stop.district_id for stop in stops.values()} - {district_id}):
        _lay_out(books, other, _order(books, other))
