"""Opening a contract, and confirming it to the customer."""

from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.contracts import market
from ewdesk.actions.contracts.agb import issue_with_agb
from ewdesk.actions.contracts.changes import revise
from ewdesk.actions.contracts.enclosures import contract_papers, summary
from ewdesk.actions.contracts.intake import Application, Intake
from ewdesk.actions.customers import abschlag
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.wallbox import sales
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import Money
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.contracts import (
    Contract,
    EndReason,
    Location,
    earliest_supply,
    latest_end,
)
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.store.base.books import Books
from ewdesk.store.customers.supplies import load_supply, supplies_at


class Opened(Struct, frozen=True):
    """The letters are in the order in which they were written."""

    contract: Contract
    documents: tuple[Document, ...]


def open_contract(office: Office, application: Application, amount: Money | None = None) -> Opened:
    with office.transaction("Vertrag angelegt") as books:
        start, earliest = (
            application.contract.start,
            earliest_supply(application.tariff, books.today),
        )
        if books.today < start < earliest:
            raise Refused(too_soon(earliest), field="start")
        contract = enrol(books, application)
        sales.order_with_tariff(books, contract.id)
        return welcome(books, contract, amount)


def too_soon(earliest: date) -> str:
    return f"Der Netzbetreiber nimmt die Anmeldung frühestens zum {german.day(earliest)} an."


def expiring(contract: Contract, limit: date) -> Contract:
    last_day = min(limit, contract.last_day or limit)
    return replace(contract, last_day=last_day, end_reason=EndReason.EXPIRED)


def enrol(books: Books, application: Application) -> Contract:
    """A Leerstand or an Ersatzversorgung makes way for any contract that begins after it."""
    rules, wanted = books.rules, application.contract
    if limit := latest_end(application.tariff, wanted.start):
        wanted = expiring(wanted, limit)
    site = books.latest(Location, malo=application.location.malo)
    for supply in supplies_at(books, [site.id])[site.id] if site else ():
        held = supply.contract
        if (limit or wanted.vacancy) and wanted.start < held.start <= (held.last_day or date.max):
            wanted = expiring(wanted, held.start - DAY)
        stopgap = held.vacancy or supply.tariff(rules, wanted.start).ersatzversorgung
        if stopgap and held.supplies_on(wanted.start):
            revise(
                books,
                held,
                replace(held, last_day=wanted.start - DAY, end_reason=EndReason.EXPIRED),
            )
    application = replace(application, contract=wanted, agreed_here=True)
    contract = Intake(books, [application]).enrol(application)
    market.follow(books, None, contract)
    return contract


def welcome(
    books: Books, contract: Contract, amount: Money | None, revocable: bool = False
) -> Opened:
    """The confirmation, and with an Abschlag `amount` its plan."""
    letters = [confirm(books, contract.id, revocable)]
    if amount:
        letters.append(abschlag.announce(books, contract.id, amount))
    return Opened(contract, tuple(letters))


def confirm(
    books: Books, contract_id: int, revocable: bool, changed: date | None = None
) -> Document:
    """Write the confirmation of a new contract, or of its tariff from the day `changed`."""
    desk, supply = Desk(books), load_supply(books, contract_id)
    contract = supply.contract
    day = changed or contract.start
    ersatz = supply.tariff(desk.rules, day).ersatzversorgung
    kind = (
        DocumentKind.TARIFWECHSEL
        if changed
        else DocumentKind.ERSATZVERSORGUNG
        if ersatz
        else DocumentKind.VERTRAGSBESTAETIGUNG
    )
    parts = {
        "zusammenfassung": summary(desk.rules, supply, day),
        "anlagen": contract_papers(desk, supply, day, revocable=revocable and not ersatz),
    }
    since = "seit" if day <= books.today else "voraussichtlich ab"
    letter = desk.compose(
        kind,
        supply,
        parts,
        beginn=german.day(day),
        ab_wann=f"{since} dem {german.day(day)}",
        ende=german.day(contract.last_day or day),
    )
    return issue_with_agb(desk, kind, letter, supply)


def print_confirmation(office: Office, contract_id: int, revocable: bool) -> Document:
    with office.transaction("Vertrag bestätigt") as books:
        return confirm(books, contract_id, revocable)
