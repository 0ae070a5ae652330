"""Finding, entering and changing customers."""

import re
from collections.abc import Container
from difflib import SequenceMatcher

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.domain.base import german
from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.paging import EVERYTHING, Paging
from ewdesk.domain.base.problems import Refused, refuse_any
from ewdesk.domain.customers.contracts import Contract, Location
from ewdesk.domain.customers.meters import Meter
from ewdesk.domain.customers.partners import Partner, check_partner
from ewdesk.store.base import search
from ewdesk.store.base.books import Books

SIMILAR = 0.8


class SearchHit(Struct, frozen=True):
    partner: Partner
    contracts: tuple[Contract, ...]
    numbers: dict[int, tuple[str, ...]]
    exact: bool = True

    def contract_for(self, text: str) -> int:
        """The contract whose own number, MaLo-ID or meter was searched for; else 0."""
        typed = compact(text)
        return next((key for key, own in self.numbers.items() if any(typed in n for n in own)), 0)


def free_number(
    books: Books, record: type[Partner] | type[Contract], reserved: Container[str] = ()
) -> str:
    prefix = "K" if record is Partner else "V"
    serial = 100_000 + books.next_id(record)
    while f"{prefix}{serial}" in reserved or books.count(record, number=f"{prefix}{serial}"):
        serial += 1
    return f"{prefix}{serial}"


def find_customers(
    office: Office, text: str, paging: Paging = EVERYTHING, *, alike: bool = False
) -> list[SearchHit]:
    """Find customers by name, street or any number; with no text, everyone.

    With `alike`, names that sound the same fill what is left of the page.
    """
    with office.reading() as books:
        partners = search.list_partners(books, text, paging)
        exact = {partner.id for partner in partners}
        if alike and paging.limit and len(partners) < paging.limit:
            more = search.sounding_alike(books, text, paging.limit)
            partners = [*partners, *(p for p in more if p.id not in exact)][: paging.limit]
        contracts = books.grouped(Contract, "partner_id", [partner.id for partner in partners])
        sites = books.by_id(Location, (c.location_id for own in contracts.values() for c in own))
        meters = books.grouped(Meter, "location_id", sites)

    def numbers(contract: Contract) -> tuple[str, ...]:
        site = sites[contract.location_id]
        return contract.number, site.malo, *(meter.number for meter in meters[site.id])

    return [
        SearchHit(
            p, tuple(contracts[p.id]), {c.id: numbers(c) for c in contracts[p.id]}, p.id in exact
        )
        for p in partners
    ]


def partner_by_id(office: Office, key: int | None) -> Partner | None:
    with office.reading() as books:
        return books.get(Partner, key) if key else None


def standing_for(books: Books, partner: Partner) -> Partner:
    """The record itself, or the one that it was merged into."""
    return books.get(Partner, partner.merged_into_id) if partner.merged_into_id else partner


def partner_by_number(office: Office, number: str) -> Partner:
    with office.reading() as books:
        if partner := books.latest(Partner, number=compact(number)):
            return standing_for(books, partner)
    raise Refused(
        f"Die Kundennummer {number} gibt es nicht. Bitte prüfen oder den Kunden zuerst anlegen."
    )


def count_customers(office: Office, text: str = "") -> int:
    with office.reading() as books:
        return books.count(Partner, search.matching(books, text))


def likely_duplicates(office: Office, partner: Partner) -> list[Partner]:
    """The partners with the same full name, or a similar surname at the same address."""

    def plain(text: str) -> str:
        return " ".join(search.words(text)).replace("strasse", "str")

    if not search.words(partner.name):
        return []
    home = plain(partner.address.street_line)
    with office.reading() as books:
        namesakes = search.find_partners(books, f"{partner.first_name} {partner.name}")
        neighbours = search.find_partners(books, home, limit=200) if home else []
    alike = [p for p in namesakes if plain(p.full_name) == plain(partner.full_name)] + [
        other
        for other in neighbours
        if plain(other.address.street_line) == home
        and SequenceMatcher(None, plain(other.name), plain(partner.name)).ratio() >= SIMILAR
    ]
    return list({other.id: other for other in alike if other.id != partner.id}.values())


def enter_partner(books: Books, partner: Partner, before: Partner | None = None) -> Partner:
    partner = replace(partner, number=compact(partner.number) or free_number(books, Partner))
    refuse_any(check_partner(partner))
    if partner.born and partner.born > books.today:
        raise Refused("Das Geburtsdatum liegt in der Zukunft. Bitte prüfen.", field="born")
    other = books.latest(Partner, number=partner.number)
    if other and other.id != partner.id:
        text = f"Die Kundennummer {partner.number} hat schon {other.full_name}."
        raise Refused(text, field="number")
    return books.save(before, partner) if before else books.add(partner)


def save_partner(office: Office, partner: Partner, before: Partner | None = None) -> Partner:
    with office.transaction("Kundendaten geändert" if before else "Kunde angelegt") as books:
        return enter_partner(books, partner, before)


def same_person(one: Partner, other: Partner) -> bool:
    """By their names. A first name may be missing, cut short, or one of two."""
    shorter, longer = sorted(
        (german.folded(p.first_name).strip(". ") for p in (one, other)), key=len
    )
    alike = any(word.startswith(shorter) for word in (longer, *re.split(r"[ -]", longer)))
    return german.folded(one.name) == german.folded(other.name) and alike
