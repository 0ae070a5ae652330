"""Moving the start of a supply that has no bill yet, or of a tariff that still lies ahead."""

from datetime import date

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.contracts import market
from ewdesk.actions.contracts.changes import revise
from ewdesk.actions.contracts.welcome import confirm, too_soon, welcome
from ewdesk.actions.customers import abschlag
from ewdesk.actions.customers.account import current_account, request_blocks
from ewdesk.actions.letters import dispatch
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.problems import Refused, refuse_any
from ewdesk.domain.contracts.orders import Order
from ewdesk.domain.customers.abschlag import latest_amount
from ewdesk.domain.customers.contracts import (
    Contract,
    EndReason,
    TariffChoice,
    agreed_term_end,
    billing_month,
    check_contract,
    earliest_supply,
)
from ewdesk.domain.customers.meters import Meter, Reason, Status
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Bullets
from ewdesk.domain.letters.templates import Parts
from ewdesk.store import dunning
from ewdesk.store.base.books import Books
from ewdesk.store.customers.supplies import load_supply
from ewdesk.store.letters import outbox

_NAME_THE_START = (
    DocumentKind.VERTRAGSBESTAETIGUNG,
    DocumentKind.ERSATZVERSORGUNG,
    DocumentKind.ABSCHLAGSPLAN,
)


def _shift(books: Books, supply: Supply, start: date) -> None:
    """A Leerstand before it and the Anfangsstand follow. No Abschlag comes before its notice."""
    contract, eve = supply.contract, start - DAY
    before = books.latest(
        Contract, location_id=contract.location_id, last_day=contract.billed_until
    )
    month = billing_month(books.rules.terms.billing, eve)
    usual = contract.billing_month == billing_month(
        books.rules.terms.billing, contract.billed_until
    )
    moved = replace(
        contract,
        start=start,
        billed_until=eve,
        billing_month=month if usual else contract.billing_month,
    )
    market.follow(books, contract, books.save(contract, moved))
    if before and before.vacancy and before.end_reason is EndReason.EXPIRED:
        revise(books, before, replace(before, last_day=eve))
    refuse_any(check_contract(moved, books.find(Contract, location_id=contract.location_id)))
    meter = books.latest(Meter, location_id=contract.location_id, removed=None)
    if meter and meter.installed >= start:
        books.change(meter, installed=eve)
    if supply.use and supply.use.start <= contract.start:
        books.change(supply.use, start=max(start, min(supply.use.start, books.today)))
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
    abschlag.follow_plans(books, contract.id, contract.billed_until)


def move_start(office: Office, choice: TariffChoice, start: date) -> tuple[Document, ...]:
    """Move a start, and the first term with it. Waiting letters about the old one are withdrawn."""
    with office.transaction("Lieferbeginn verschoben") as books:
        rules, supply = books.rules, load_supply(books, choice.contract_id)
        contract, first = supply.contract, choice.start == supply.contract.start
        if obstacle := start_obstacle(supply, choice, books.today):
            raise Refused(obstacle)
        if start == choice.start or (not first and start <= books.today):
            raise Refused(
                "Bitte einen anderen Tag angeben; beim Tarif einen künftigen.", field="start"
            )
        tariff = rules.tariffs[choice.tariff_id]
        if first and books.today < start < (earliest := earliest_supply(tariff, books.today)):
            raise Refused(too_soon(earliest), field="start")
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
            first_term_end=agreed_term_end(
                tariff, contract, start, contract.concluded if first else books.today
            ),
        )
        if not first:
            return (confirm(books, contract.id, revocable=False, changed=start),)
        told = books.find_in(
            Document, "kind", _NAME_THE_START, contract_id=contract.id, withdrawn=None
        )
        waiting = outbox.unsent(books, [letter.id for letter in told])
        dispatch.withdraw(books, waiting.values())
        amount = latest_amount(supply.plans)
        for plan in (plan for plan in supply.plans if plan.document_id in waiting):
            books.change(plan, withdrawn=True)
        _shift(books, load_supply(books, contract.id), start)
        replanned = any(plan.document_id for plan in supply.plans) or start < contract.start
        revocable = contract.consumer and any(
            d.kind is DocumentKind.VERTRAGSBESTAETIGUNG for d in waiting.values()
        )
        ordered = revocable and bool(books.count(Order, contract_id=contract.id))
        letters = welcome(books, contract, amount if replanned else None, ordered).documents
        return *letters, *_retract_mahnungen(books, contract.id)


def _retract_mahnungen(books: Books, contract_id: int) -> list[Document]:
    """Tell the customer who was dunned for Abschläge that are not owed now."""
    supply, account = current_account(books, contract_id, whole=True)
    owed = {entry.id for entry in account.in_force()}
    own = dunning.mahnungen_of(books, [contract_id])[contract_id]
    void = books.by_id(Document, (m.document_id for m in own if owed.isdisjoint(m.claims)))
    gone = [void[key] for key in dispatch.withdraw(books, void.values())]
    parts: Parts = {
        "folgen": [Bullets(tuple(map(dispatch.retraction, gone)))],
        "zahlung": request_blocks(account.request(), supply.contract.number),
        "plan": [],
    }
    reason = "Der Lieferbeginn war falsch erfasst."
    return [Desk(books).write(DocumentKind.RUECKNAHME, supply, parts, grund=reason)] if gone else []


def start_obstacle(supply: Supply, choice: TariffChoice, today: date) -> str:
    contract = supply.contract
    if choice.start != contract.start:
        return "Dieser Tarif gilt schon." if choice.start <= today else ""
    if contract.billed_until >= contract.start:
        return (
            f"Bis zum {german.day(contract.billed_until)} ist schon abgerechnet. Bitte zuerst "
            "die Rechnungen stornieren."
        )
    return ""
