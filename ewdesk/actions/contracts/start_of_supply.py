"""Moving a start of supply, or of a tariff, that still lies ahead."""

from datetime import date

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.contracts import market
from ewdesk.actions.contracts.changes import revise
from ewdesk.actions.contracts.welcome import confirm
from ewdesk.actions.customers import abschlag
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.problems import Refused, refuse_any
from ewdesk.domain.customers.contracts import (
    Contract,
    EndReason,
    TariffChoice,
    check_contract,
    first_term_end,
)
from ewdesk.domain.customers.meters import Meter, Reason, Status
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.store.base.books import Books
from ewdesk.store.customers.supplies import load_supply


def _shift(books: Books, supply: Supply, start: date) -> None:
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
    abschlag.follow_plans(books, contract.id)


def move_start(office: Office, choice: TariffChoice, start: date) -> Document:
    """Move the Lieferbeginn, and the first term with it, while both days lie ahead."""
    with office.transaction("Lieferbeginn verschoben") as books:
        rules, supply = books.rules, load_supply(books, choice.contract_id)
        contract, first = supply.contract, choice.start == supply.contract.start
        if min(start, choice.start) <= books.today:
            raise Refused(
                "Verschieben lässt sich nur ein künftiger Beginn auf einen künftigen Tag.",
                field="start",
            )
        if any(
            min(start, choice.start) <= c.start <= max(start, choice.start)
            for c in supply.choices
            if c.id != choice.id
        ):
            raise Refused(
                "Dazwischen liegt ein anderer Tarifbeginn dieses Vertrags.", field="start"
            )
        books.change(
            choice,
            start=start,
            first_term_end=first_term_end(rules.tariffs[choice.tariff_id], start),
        )
        if first:
            _shift(books, supply, start)
        return confirm(books, contract.id, revocable=False, changed=None if first else start)
