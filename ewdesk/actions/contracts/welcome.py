"""Opening a contract at the counter, and confirming what a customer has changed."""

from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions import abschlag
from ewdesk.actions.contracts import market
from ewdesk.actions.contracts.changes import enter_choice, new_choice, revise
from ewdesk.actions.contracts.enclosures import contract_papers, issue_with_agb, summary
from ewdesk.actions.contracts.intake import Application, Intake
from ewdesk.actions.customers import enter_partner
from ewdesk.actions.letters import Desk
from ewdesk.actions.office import Office
from ewdesk.domain import german, notice
from ewdesk.domain.billing import forecast
from ewdesk.domain.contracts import (
    Contract,
    EndReason,
    Location,
    TariffChoice,
    check_contract,
    first_term_end,
    latest_end,
)
from ewdesk.domain.dates import DAY
from ewdesk.domain.documents import Document
from ewdesk.domain.meters import Meter, Reason, Status
from ewdesk.domain.money import Money
from ewdesk.domain.partners import Partner
from ewdesk.domain.problems import Problem, Refused, refuse_any
from ewdesk.domain.supply import Rules, Supply
from ewdesk.store.books import Books
from ewdesk.store.supplies import load_rules, load_supply, supplies_at


class Opened(Struct, frozen=True):
    """The letters are in the order in which they were written."""

    contract: Contract
    documents: tuple[Document, ...]


def open_contract(office: Office, application: Application, amount: Money | None = None) -> Opened:
    with office.transaction("Vertrag angelegt") as books:
        return welcome(books, enrol(books, application), amount)


def _expiring(contract: Contract, limit: date) -> Contract:
    last_day = min(limit, contract.last_day or limit)
    return replace(contract, last_day=last_day, end_reason=EndReason.EXPIRED)


def enrol(books: Books, application: Application) -> Contract:
    """A Leerstand or an Ersatzversorgung makes way for any contract that begins after it."""
    rules, wanted = load_rules(books), application.contract
    if limit := latest_end(application.tariff, wanted.start):
        wanted = _expiring(wanted, limit)
    site = books.latest(Location, malo=application.location.malo)
    for supply in supplies_at(books, [site.id])[site.id] if site else ():
        held = supply.contract
        if (limit or wanted.vacancy) and wanted.start < held.start <= (held.last_day or date.max):
            wanted = _expiring(wanted, held.start - DAY)
        stopgap = held.vacancy or supply.tariff(rules, wanted.start).ersatzversorgung
        if stopgap and held.supplies_on(wanted.start):
            revise(
                books,
                held,
                replace(held, last_day=wanted.start - DAY, end_reason=EndReason.EXPIRED),
            )
    application = replace(application, contract=wanted)
    contract = Intake(books, rules, [application]).enrol(application)
    market.follow(books, None, contract)
    return contract


def welcome(
    books: Books, contract: Contract, amount: Money | None, revocable: bool = False
) -> Opened:
    """The confirmation, and with an Abschlag `amount` its plan."""
    rules = load_rules(books)
    letters = [_confirm(Desk(books, rules), load_supply(books, contract.id), revocable)]
    if amount:
        letters.append(abschlag.announce(books, rules, contract.id, amount))
    return Opened(contract, tuple(letters))


def _confirm(desk: Desk, supply: Supply, revocable: bool, changed: date | None = None) -> Document:
    contract = supply.contract
    day = changed or contract.start
    ersatz = supply.tariff(desk.rules, day).ersatzversorgung
    kind = "tarifwechsel" if changed else "ersatzversorgung" if ersatz else "vertragsbestaetigung"
    parts = {
        "zusammenfassung": summary(desk.rules, supply, day),
        "anlagen": contract_papers(desk, supply, day, revocable=revocable and not ersatz),
    }
    letter = desk.compose(
        kind, supply, parts, beginn=german.day(day), ende=german.day(contract.last_day or day)
    )
    return issue_with_agb(desk, kind, letter, supply)


def print_confirmation(office: Office, contract_id: int, revocable: bool) -> Document:
    with office.transaction("Vertrag bestätigt") as books:
        return _confirm(Desk(books, load_rules(books)), load_supply(books, contract_id), revocable)


def change_warning(supply: Supply, rules: Rules, start: date) -> str:
    end = notice.term_end(
        supply.contract, supply.choice(start), supply.tariff(rules, start), start - DAY
    )
    if end and end >= start:
        return (
            f"Die Laufzeit endet erst am {german.day(end)}. Ein früherer Wechsel braucht Ihre "
            "Zustimmung."
        )
    return ""


def compare_choice(
    supply: Supply,
    rules: Rules,
    start: date,
    tariff_id: int,
    devices: tuple[str, ...],
    options: tuple[str, ...],
) -> tuple[Money, Money, Money]:
    """A year's cost as it is and as it would be, and the Abschlag for that."""
    choice = new_choice(supply, rules, start, tariff_id, devices, options)
    changed, annual = replace(supply, choices=[choice]), supply.expected_kwh(rules)
    old, new = (forecast.annual_cost(each, rules, annual, start) for each in (supply, changed))
    return old, new, forecast.abschlag_for(changed, rules, annual, start)


def _lift_limit(books: Books, contract: Contract) -> None:
    """The three months go with the Ersatzversorgung; a later contract at the location stays."""
    if contract.end_reason is EndReason.EXPIRED:
        going_on = replace(contract, last_day=None, end_reason=EndReason.NONE)
        for other in books.find(Contract, location_id=contract.location_id):
            if other.id != contract.id and other.overlaps(going_on):
                going_on = _expiring(going_on, other.start - DAY)
        revise(books, contract, going_on)


def change_tariff(
    office: Office,
    contract_id: int,
    start: date,
    tariff_id: int,
    devices: tuple[str, ...],
    options: tuple[str, ...],
    amount: Money | None = None,
) -> tuple[Document, ...]:
    with office.transaction("Tarif gewechselt") as books:
        rules, supply = load_rules(books), load_supply(books, contract_id)
        held = supply.choice(start)
        if (held.tariff_id, held.devices, held.options) == (tariff_id, devices, options):
            raise Refused(Problem("Das ist der bisherige Tarif.", "tariff"))
        enter_choice(books, supply, start, tariff_id, devices, options)
        if (
            rules.tariffs[held.tariff_id].ersatzversorgung
            and not rules.tariffs[tariff_id].ersatzversorgung
        ):
            _lift_limit(books, supply.contract)
        letter = _confirm(Desk(books, rules), load_supply(books, contract_id), True, start)
        return (
            (letter, abschlag.announce(books, rules, contract_id, amount, start))
            if amount
            else (letter,)
        )


def change_name(office: Office, contract_id: int, before: Partner, after: Partner) -> Document:
    if after.full_name == before.full_name:
        raise Refused(Problem("Das ist der bisherige Name.", "name"))
    with office.transaction("Name geändert") as books:
        enter_partner(books, after, before)
        desk, supply = Desk(books, load_rules(books)), load_supply(books, contract_id)
        return desk.issue(
            "namensaenderung",
            desk.compose("namensaenderung", supply, bisher=before.full_name),
            supply,
        )


def _shift(books: Books, rules: Rules, supply: Supply, start: date) -> None:
    """A Leerstand before it and the Anfangsstand follow. No Abschlag comes before its notice."""
    contract, eve = supply.contract, start - DAY
    before = books.latest(
        Contract, location_id=contract.location_id, last_day=contract.billed_until
    )
    moved = replace(contract, start=start, billed_until=eve)
    market.follow(books, contract, books.save(contract, moved))
    if before and before.vacancy and before.end_reason is EndReason.EXPIRED:
        revise(books, before, replace(before, last_day=eve))
    refuse_any(check_contract(moved, books.find(Contract, location_id=contract.location_id)))
    meter = books.latest(Meter, location_id=contract.location_id, removed=None)
    if meter and meter.installed >= start:
        books.change(meter, installed=eve)
    if start < contract.start:
        for plan in supply.plans:
            books.change(plan, start=max(plan.start, contract.start))
    if before is None or before.vacancy:
        for reading in supply.readings:
            if reading.status is Status.VALID and (reading.day, reading.reason) == (
                contract.billed_until,
                Reason.START,
            ):
                books.change(reading, status=Status.SUPERSEDED)
                books.add(replace(reading, id=0, day=eve))
    abschlag.follow_plans(books, rules, contract.id)


def move_start(office: Office, choice: TariffChoice, start: date) -> Document:
    """While both days lie ahead, say to wait for a Wallbox. The first term moves with it."""
    with office.transaction("Lieferbeginn verschoben") as books:
        rules, supply = load_rules(books), load_supply(books, choice.contract_id)
        contract, first = supply.contract, choice.start == supply.contract.start
        if min(start, choice.start) <= books.today:
            raise Refused(
                Problem(
                    "Verschieben lässt sich nur ein künftiger Beginn auf einen künftigen Tag.",
                    "start",
                )
            )
        if any(
            min(start, choice.start) <= c.start <= max(start, choice.start)
            for c in supply.choices
            if c.id != choice.id
        ):
            raise Refused(
                Problem("Dazwischen liegt ein anderer Tarifbeginn dieses Vertrags.", "start")
            )
        books.change(
            choice,
            start=start,
            first_term_end=first_term_end(rules.tariffs[choice.tariff_id], start),
        )
        if first:
            _shift(books, rules, supply, start)
        return _confirm(
            Desk(books, rules), load_supply(books, contract.id), False, None if first else start
        )
