"""Changing contracts, their locations, tariffs and holds."""

from datetime import date

from msgspec.structs import replace

from ewdesk.actions import abschlag
from ewdesk.actions.account import current_account, find_claim
from ewdesk.actions.contracts import market
from ewdesk.actions.contracts.intake import Application
from ewdesk.actions.office import Office
from ewdesk.domain import german, notice
from ewdesk.domain.account import Entry
from ewdesk.domain.billing import forecast
from ewdesk.domain.contracts import (
    Contract,
    Location,
    TariffChoice,
    check_contract,
    check_location,
    first_term_end,
)
from ewdesk.domain.holds import GROUNDS, STOPS, WHOLE_CONTRACT, Activity, Ground, Hold
from ewdesk.domain.identifiers import compact
from ewdesk.domain.meters import Meter
from ewdesk.domain.money import Money
from ewdesk.domain.problems import Problem, Refused, refuse_any
from ewdesk.domain.supply import Rules, Supply
from ewdesk.store import accounts
from ewdesk.store.books import Books
from ewdesk.store.supplies import load_rules, load_supply


def contract_id(office: Office, number: str) -> int:
    with office.reading() as books:
        return by_number(books, number).id


def by_number(books: Books, number: str, field: str = "") -> Contract:
    if contract := books.latest(Contract, number=compact(number)):
        return contract
    raise Refused(Problem(f"Den Vertrag „{number}“ gibt es nicht. Bitte die Nummer prüfen.", field))


def supply_of(office: Office, key: int) -> Supply:
    with office.reading() as books:
        return load_supply(books, key)


def known_site(office: Office, malo: str) -> tuple[Location, Meter | None] | None:
    """A location outlives its contracts, so the next one finds its address and meter."""
    with office.reading() as books:
        site = books.latest(Location, malo=malo)
        return (site, books.latest(Meter, location_id=site.id, removed=None)) if site else None


def prospect(application: Application) -> Supply:
    """The contract as it would be."""
    contract, tariff = application.contract, application.tariff
    choice = TariffChoice(
        start=contract.start,
        tariff_id=tariff.id,
        devices=application.devices,
        options=application.options,
        first_term_end=first_term_end(tariff, contract.start),
    )
    return Supply(
        contract=contract,
        partner=application.partner,
        location=application.location,
        choices=[choice],
        mandate=application.mandate,
    )


def preview(rules: Rules, application: Application) -> tuple[Money, Money, str]:
    """The first year's cost, the Abschlag for it, and a warning about the term."""
    supply, start = prospect(application), application.contract.first_unbilled
    annual = supply.expected_kwh(rules)
    return (
        forecast.annual_cost(supply, rules, annual, start),
        forecast.abschlag_for(supply, rules, annual, start),
        notice.term_warning(supply.contract, supply.choices[0]),
    )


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
        raise Refused(Problem(text, "last_day"))
    if after.second_to_id == after.id:
        raise Refused(
            Problem("Ein Vertrag kann nicht sein eigener Zweitzähler sein.", "second_to_id")
        )
    books.save(before, after)
    market.follow(books, before, after)
    if after.last_day != before.last_day:
        abschlag.follow_plans(books, load_rules(books), before.id)


def change_location(office: Office, before: Location, after: Location) -> None:
    refuse_any(check_location(after))
    with office.transaction("Lieferstelle geändert") as books:
        if after.malo != before.malo and books.count(Location, malo=after.malo):
            raise Refused(
                Problem("Diese MaLo-ID gehört schon zu einer anderen Lieferstelle.", "malo")
            )
        books.save(before, after)


def choose_tariff(
    office: Office,
    key: int,
    start: date,
    tariff_id: int,
    devices: tuple[str, ...],
    options: tuple[str, ...],
) -> None:
    with office.transaction("Tarif oder Messeinrichtung geändert") as books:
        enter_choice(books, load_supply(books, key), start, tariff_id, devices, options)


def new_choice(
    supply: Supply,
    rules: Rules,
    start: date,
    tariff_id: int,
    devices: tuple[str, ...],
    options: tuple[str, ...],
) -> TariffChoice:
    """Another tariff starts its own first term; other devices or options do not."""
    held, tariff = supply.choice(start), rules.tariffs[tariff_id]
    term = held.first_term_end if held.tariff_id == tariff_id else first_term_end(tariff, start)
    return replace(
        held,
        start=start,
        tariff_id=tariff_id,
        devices=devices,
        options=options,
        first_term_end=term,
    )


def enter_choice(
    books: Books,
    supply: Supply,
    start: date,
    tariff_id: int,
    devices: tuple[str, ...],
    options: tuple[str, ...],
) -> TariffChoice:
    contract, held = supply.contract, supply.choice(start)
    if start < contract.first_unbilled or not contract.supplies_on(start):
        first = german.day(contract.first_unbilled)
        text = (
            "Der Tag muss in der Lieferzeit liegen und darf nicht abgerechnet sein: frühestens "
            f"{first}."
        )
        raise Refused(Problem(text, "start"))
    choice = new_choice(supply, load_rules(books), start, tariff_id, devices, options)
    return books.save(held, choice) if held.start == start else books.add(replace(choice, id=0))


def place_hold(office: Office, hold: Hold, claim: Entry | None = None) -> Hold:
    """With a `claim`, the hold covers only that one."""
    stops = tuple(dict.fromkeys((*STOPS[hold.ground], *hold.stops)))
    if not stops:
        raise Refused(Problem("Bitte ankreuzen, was angehalten werden soll.", "stops"))
    if hold.end < office.today:
        raise Refused(Problem("Das Enddatum liegt in der Vergangenheit.", "end"))
    if hold.amount is not None and (hold.amount <= 0 or claim is None):
        raise Refused(
            Problem("Ein Teilbetrag braucht einen Posten und muss über null liegen.", "amount")
        )
    with office.transaction("Vorgang angehalten", GROUNDS[hold.ground]) as books:
        if claim:
            if hold.ground in WHOLE_CONTRACT or Activity.BILLING in stops:
                raise Refused(Problem("Das gilt immer für den ganzen Vertrag.", "claim"))
            _, account = current_account(books, load_rules(books), hold.contract_id)
            key = find_claim(account, claim).id
            hold = replace(
                hold, entry_id=accounts.post(books, [account]).get((hold.contract_id, key), key)
            )
        hold = replace(hold, stops=stops, author=books.author)
        for key in _also_concerned(books, hold):
            books.add(replace(hold, contract_id=key))
        return books.add(hold)


def _also_concerned(books: Books, hold: Hold) -> list[int]:
    """A death or insolvency covers all of a customer's contracts, a frail person their home's."""
    if hold.ground not in WHOLE_CONTRACT:
        return []
    own = books.get(Contract, hold.contract_id)
    contracts = books.find(Contract, partner_id=own.partner_id)
    sites = books.by_id(Location, (contract.location_id for contract in contracts))
    return [
        other.id
        for other in contracts
        if other.id != own.id
        and (
            hold.ground is not Ground.VULNERABLE
            or sites[other.location_id].address == sites[own.location_id].address
            or own.id == other.second_to_id
            or other.id == own.second_to_id
        )
    ]


def lift_hold(office: Office, hold: Hold) -> None:
    with office.transaction("Anhalten aufgehoben", GROUNDS[hold.ground]) as books:
        books.change(hold, lifted=True)
        for twin in books.find_in(Hold, "contract_id", _also_concerned(books, hold)):
            if replace(twin, id=hold.id, contract_id=hold.contract_id) == hold:
                books.change(twin, lifted=True)
