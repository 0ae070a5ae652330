"""Looking contracts up, and changing their data and their locations."""

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.contracts import market
from ewdesk.actions.customers import abschlag
from ewdesk.actions.customers.partners import enter_partner, standing_for
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.problems import Refused, refuse_any
from ewdesk.domain.customers.contracts import Contract, Location, check_contract, check_location
from ewdesk.domain.customers.meters import Meter
from ewdesk.domain.customers.partners import Address, Partner
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.store.base.books import Books
from ewdesk.store.customers.supplies import load_supply


def contract_id(office: Office, number: str) -> int:
    with office.reading() as books:
        return by_number(books, number).id


def by_number(books: Books, number: str, field: str = "") -> Contract:
    if contract := books.latest(Contract, number=compact(number)):
        return contract
    raise Refused(f"Den Vertrag „{number}“ gibt es nicht. Bitte die Nummer prüfen.", field=field)


def supply_of(office: Office, key: int) -> Supply:
    with office.reading() as books:
        return load_supply(books, key)


def known_site(office: Office, malo: str) -> tuple[Location, Meter | None] | None:
    """A location outlives its contracts, so the next one finds its address and meter."""
    with office.reading() as books:
        site = books.latest(Location, malo=malo)
        return (site, books.latest(Meter, location_id=site.id, removed=None)) if site else None


def change_contract(office: Office, before: Contract, after: Contract) -> None:
    with office.transaction("Vertrag geändert") as books:
        revise(books, before, after)


def revise(books: Books, before: Contract, after: Contract) -> None:
    """Abschläge follow a changed end of supply."""
    current = books.get(Contract, before.id)
    neighbours = books.find(Contract, location_id=before.location_id)
    refuse_any(check_contract(replace(after, billed_until=current.billed_until), neighbours))
    if (
        after.last_day != before.last_day
        and current.fully_billed
        and current.billed_until >= current.start
    ):
        text = "Die Schlussrechnung ist schon gestellt. Bitte stornieren Sie diese zuerst."
        raise Refused(text, field="last_day")
    if after.second_to_id == after.id:
        raise Refused("Ein Vertrag kann nicht sein eigener Zweitzähler sein.", field="second_to_id")
    books.save(before, after)
    market.follow(books, before, after)
    if after.last_day != before.last_day:
        abschlag.follow_plans(books, before.id)


def change_location(office: Office, before: Location, after: Location) -> None:
    refuse_any(check_location(after))
    with office.transaction("Lieferstelle geändert") as books:
        if after.malo != before.malo and books.count(Location, malo=after.malo):
            raise Refused("Diese MaLo-ID gehört schon zu einer anderen Lieferstelle.", field="malo")
        books.save(before, after)


def change_name(office: Office, contract_id: int, before: Partner, after: Partner) -> Document:
    if after.full_name == before.full_name:
        raise Refused("Das ist der bisherige Name.", field="name")
    with office.transaction("Name geändert") as books:
        enter_partner(books, after, before)
        desk, supply = Desk(books), load_supply(books, contract_id)
        return desk.write(DocumentKind.NAMENSAENDERUNG, supply, bisher=before.full_name)


def first_contract_of(office: Office, customer_number: str) -> int:
    with office.reading() as books:
        partner = books.latest(Partner, number=compact(customer_number))
        if not (
            own := books.find(Contract, partner_id=standing_for(books, partner).id)
            if partner
            else []
        ):
            raise Refused(
                f"Den Kunden „{customer_number}“ gibt es nicht, oder er hat keinen Vertrag."
            )
        return own[0].id


def change_address(office: Office, contract_id: int, before: Partner, address: Address) -> Document:
    """Change where the post goes, and confirm it there."""
    after = (
        replace(before, bill_address=address)
        if before.bill_address
        else replace(before, address=address)
    )
    if after == before:
        raise Refused("Das ist die bisherige Anschrift.", field="street")
    with office.transaction("Anschrift geändert") as books:
        enter_partner(books, after, before)
        return Desk(books).write(DocumentKind.ANSCHRIFT, load_supply(books, contract_id))
