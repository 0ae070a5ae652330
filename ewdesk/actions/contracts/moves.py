"""An Umzug or a change of holder: out and in together, with one handover reading."""

from datetime import date
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.billing import bills
from ewdesk.actions.contracts import intake, welcome
from ewdesk.actions.contracts.continuation import check_offer
from ewdesk.actions.contracts.intake import Application
from ewdesk.actions.contracts.terminations import (
    Ending,
    Request,
    earliest_end,
    end_contract,
    work_out,
)
from ewdesk.actions.customers.partners import enter_partner
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.metering.reading_book import ReadingBook
from ewdesk.actions.wallbox import einmalzahlung
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import rounded
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers import notice
from ewdesk.domain.customers.contracts import Contract, EndReason, billing_month
from ewdesk.domain.customers.meters import Reading, Reason, Source, Status
from ewdesk.domain.customers.partners import Address, Partner
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.wallbox import payoff
from ewdesk.store.base.books import Books
from ewdesk.store.customers.supplies import load_supply

VACANCY_KWH = Decimal(100)


class Successor(Struct, frozen=True, kw_only=True):
    """Who moves in. By default from the next day, and with the same `annual_kwh`."""

    partner: Partner
    tariff_id: int
    start: date | None = None
    annual_kwh: Decimal | None = None
    business: bool = False


class Move(Struct, frozen=True, kw_only=True):
    """The days that no successor takes fall to the owner, if there is a `gap_tariff_id`."""

    received: date
    handover: date
    agreed: bool = False  # the utility does without the notice period
    outside_grid: bool = False
    waiver: str = ""
    readings: dict[str, Decimal] = {}
    confirmed: bool = False
    forwarding: Address | None = None
    owner: Partner | None = None
    successor: Successor | None = None
    gap_tariff_id: int | None = None
    offer: bool = False


class Moved(Struct, frozen=True):
    """The result of a move. `waiting` says why there is no final bill yet."""

    last_day: date
    document_ids: list[int]
    waiting: str


def _ending(books: Books, supply: Supply, move: Move) -> tuple[Request | None, Ending]:
    """Supply cannot be deregistered for the past, whenever the keys were handed over.

    There is no request where an earlier notice ends the contract as soon, or sooner.
    """
    wished = max(move.handover, books.today if books.lenient else earliest_end(books, supply))
    reason = EndReason.EARLY if move.agreed or move.offer else EndReason.MOVE
    request = Request(
        reason=reason,
        received=move.received,
        wished=wished,
        outside_grid=move.outside_grid,
        waiver=move.waiver,
    )
    if move.offer:
        check_offer(move.received, books.today, move.forwarding)
        request = replace(request, reason=EndReason.CONTINUED)
    rules, contract = books.rules, supply.contract
    end = notice.last_day(
        supply, rules, request.reason, move.received, wished, outside_grid=move.outside_grid
    )
    if contract.last_day and contract.last_day <= end and not move.offer:
        box, start = einmalzahlung.sold(books, contract)
        owed = payoff(box, start, contract.last_day, contract.end_reason)
        text = (
            f"Der Vertrag ist schon zum {german.day(contract.last_day)} beendet; dabei bleibt es."
        )
        return None, Ending(contract.last_day, owed, (text,))
    return request, work_out(books, supply, request)


def preview(office: Office, contract_id: int, move: Move) -> Ending:
    with office.reading() as books:
        return _ending(books, load_supply(books, contract_id), move)[1]


def forwarding_note(office: Office, contract: Contract) -> str:
    """The warning that a forwarding address is the customer's, not the contract's."""
    with office.reading() as books:
        running = books.find(Contract, partner_id=contract.partner_id, last_day=None)
    others = [other.number for other in running if other.id != contract.id]
    also = f" Das gilt auch für {german.listing(others)}; dort endet nichts." if others else ""
    return f"Alle Briefe gehen ab sofort dorthin, auch vor der Übergabe.{also}"


def move_out(office: Office, contract_id: int, move: Move) -> Moved:
    with office.transaction("Umzug oder Inhaberwechsel") as books:
        last_day, documents = carry_out(books, contract_id, move)
    return with_final_bill(office, contract_id, last_day, documents)


def carry_out(books: Books, contract_id: int, move: Move) -> tuple[date, list[Document]]:
    """Returns the last day of supply, and the letters."""
    supply = load_supply(books, contract_id)
    request, ending = _ending(books, supply, move)
    if move.forwarding:
        _forward(books, supply, move.forwarding)
    owner = move.owner and (move.owner if move.owner.id else enter_partner(books, move.owner))
    if owner:
        books.change(supply.location, owner_id=owner.id)
    reading = _hand_over(books, supply, move, ending.last_day)
    documents: list[Document] = []
    if request:
        documents += end_contract(books, contract_id, request, move.handover, reading).documents
    elif move.waiver and (box := einmalzahlung.sold(books, supply.contract)[0]):
        documents += einmalzahlung.retract(Desk(books), box, move.waiver, waiver=move.waiver)
    documents += _move_in(books, supply, replace(move, owner=owner), ending.last_day + DAY)
    return ending.last_day, documents


def with_final_bill(
    office: Office, contract_id: int, last_day: date, documents: list[Document]
) -> Moved:
    ids = [document.id for document in documents]
    if last_day > office.today:
        return Moved(last_day, ids, "Die Schlussrechnung folgt nach dem Lieferende.")
    run = bills.BillRun(until=last_day, contract_ids=(contract_id,))
    while (outcome := run.issue(office)).rows:  # a year at a time
        ids += outcome.documents
    return Moved(last_day, ids, " ".join(held.problem.reason for held in outcome.held))


def _forward(books: Books, supply: Supply, address: Address) -> None:
    """Store the forwarding address. A bill address stays, unless it is the old home."""
    partner = supply.partner
    left = partner.bill_address == supply.location.address
    enter_partner(
        books,
        replace(partner, address=address, bill_address=None if left else partner.bill_address),
        partner,
    )


def _hand_over(books: Books, supply: Supply, move: Move, last_day: date) -> str:
    """Store the closing reading. It is judged on its own day, and stands for the last one."""
    meter = supply.meter_on(last_day)
    if not move.readings or meter is None:
        return ""
    if move.handover > books.today:
        raise Refused(
            "Die Übergabe steht noch bevor; den Stand gibt es erst dann.", field="handover"
        )
    sites = ReadingBook(books, [supply.location.id])
    for register in meter.registers:
        if register not in move.readings:
            raise Refused("Bitte beide Stände angeben.", field=register)
        read = Reading(
            meter_id=meter.id,
            register=register,
            day=move.handover,
            value=move.readings[register],
            source=Source.CUSTOMER,
            reason=Reason.END,
            note=f"Übergabe am {german.day(move.handover)}",
        )
        verdict, closing = sites.verdict(read), replace(read, day=last_day)
        if verdict.finding and not (move.confirmed and verdict.acceptable):
            raise Refused(verdict.finding, field=register)
        later = (
            r
            for r in supply.readings
            if (r.meter_id, r.register, r.status) == (meter.id, register, Status.VALID)
            and r.day >= move.handover
        )
        if other := next(
            (r for r in later if r.day > move.handover and r.value != read.value), None
        ):
            raise Refused(
                f"Es gibt schon einen späteren Stand vom {german.day(other.day)}. Bitte "
                "verwerfen Sie ihn zuerst.",
                field=register,
            )
        if (rivals := sites.rivals(closing, correct=True)) is not None:
            for rival in rivals:
                sites.update(rival, status=Status.SUPERSEDED)
            books.add(closing)
    values = " und ".join(german.number(value) for value in move.readings.values())
    return (
        f"Wir rechnen mit dem Zählerstand {values} ab, der bei der Übergabe am "
        f"{german.day(move.handover)} abgelesen wurde."
    )


def _move_in(books: Books, supply: Supply, move: Move, first: date) -> list[Document]:
    following, successor = [], move.successor
    start = successor and (successor.start or first)
    if start and start < first:
        raise Refused(
            f"Der Nachfolger kann frühestens am {german.day(first)} beginnen.", field="start"
        )
    if move.gap_tariff_id and start != first:
        if move.owner is None:
            raise Refused("Für die Zeit ohne Nachfolger fehlt der Eigentümer.")
        gap = Successor(partner=move.owner, tariff_id=move.gap_tariff_id, annual_kwh=VACANCY_KWH)
        following.append(_application(books, supply, gap, first, vacancy=True))
    if successor and start:
        following.append(_application(books, supply, successor, start))
    documents: list[Document] = []
    for application in following:
        contract = welcome.enrol(books, application)
        amount = None if contract.vacancy else intake.preview(books.rules, application)[1]
        documents += welcome.welcome(
            books, contract, amount, revocable=not contract.vacancy
        ).documents
    return documents


def _application(
    books: Books, supply: Supply, successor: Successor, start: date, *, vacancy: bool = False
) -> Application:
    old, meter = supply.contract, supply.meter_on(start)
    if meter is None:
        raise Refused("An dieser Lieferstelle ist kein Zähler eingebaut.")
    total = old.total_kwh if successor.annual_kwh is None else successor.annual_kwh
    night = (
        None
        if old.annual_kwh_nt is None
        else rounded(total * old.annual_kwh_nt / (old.total_kwh or 1), 0)
    )
    contract = Contract(
        concluded=books.today,
        start=start,
        billed_until=start - DAY,
        business=successor.business,
        annual_kwh=total - (night or 0),
        annual_kwh_nt=night,
        heat_pump=old.heat_pump,
        vacancy=vacancy,
        billing_month=billing_month(books.rules.terms.billing, start - DAY),
    )
    return Application(
        partner=successor.partner,
        location=supply.location,
        contract=contract,
        tariff=books.rules.tariffs[successor.tariff_id],
        devices=supply.choice(start).devices,
        meter=meter,
        opening={},
    )
