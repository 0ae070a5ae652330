"""Trouble with one customer's reading: objection, visit, refused access, substitute reading."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from msgspec import Struct

from ewdesk.actions.base.office import Office
from ewdesk.actions.customers.charges import enter_fee
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.metering.districts import stop_at
from ewdesk.actions.metering.reading_book import ReadingBook
from ewdesk.actions.metering.reading_letters import Appointment, announced, notice_of_visit
from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO, Money
from ewdesk.domain.base.problems import Refused, refuse_any
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.meters import Meter, Reading, Source
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.metering.campaigns import Campaign, Objection, Stop, Visit, check_visit_dates
from ewdesk.domain.utility.fees import FeeKind
from ewdesk.store.base.books import Books
from ewdesk.store.customers.supplies import load_supply
from ewdesk.store.metering import campaigns
from ewdesk.store.metering.campaigns import Pick

# Outside a campaign, what happens within so many days of a notice belongs to its visit.
SAME_VISIT_DAYS = 90


class Access(Struct, frozen=True):
    """What is on record about reading one contract's meter."""

    objection: Objection
    visit: Visit


def _visit(books: Books, contract: Contract) -> Visit:
    """The one that is under way; a new one has no id."""
    for campaign in books.find(Campaign, closed=None)[::-1]:
        if found := campaigns.campaign_places(books, campaign, Pick(), [contract.id]):
            return found[0].visit
    last = books.latest(Visit, contract_id=contract.id)
    if last and last.noticed and (books.today - last.noticed).days <= SAME_VISIT_DAYS:
        return last
    return Visit(location_id=contract.location_id, contract_id=contract.id)


def _stored_visit(books: Books, contract: Contract) -> Visit:
    visit = _visit(books, contract)
    return visit if visit.id else books.add(visit)


def objection_of(books: Books, contract: Contract) -> Objection:
    stop = books.latest(Stop, location_id=contract.location_id)
    return stop.objection_of(contract.id) if stop else Objection.NONE


def access_to(office: Office, contract: Contract) -> Access:
    with office.reading() as books:
        return Access(objection_of(books, contract), _visit(books, contract))


def record_objection(office: Office, contract_id: int, objection: Objection) -> Document | None:
    """Record and answer an objection. Its reason is not kept, since it is often health."""
    action = "Widerspruch gegen die Selbstablesung " + ("vermerkt" if objection else "aufgehoben")
    with office.transaction(action) as books:
        supply, rules = load_supply(books, contract_id), books.rules
        books.change(
            stop_at(books, supply.location.id),
            objection=objection,
            objected=books.today if objection else None,
            contract_id=contract_id if objection else None,
        )
        if not objection:
            return None
        desk, fee = Desk(books), rules.fee(FeeKind.SUBSTITUTE_READING, books.today).amount
        kind = (
            DocumentKind.SELBSTABLESUNG_ERLASSEN
            if objection is Objection.FOUNDED
            else DocumentKind.SELBSTABLESUNG_ZUMUTBAR
        )
        return desk.write(kind, supply, {} if fee else {"pauschale": ()}, betrag=german.euro(fee))


def announce_visit(
    office: Office, contract_id: int, meter: Meter, meeting: Appointment
) -> Document:
    with office.transaction("Besuch zur Ablesung angekündigt") as books:
        supply, desk = load_supply(books, contract_id), Desk(books)
        refuse_any(
            check_visit_dates(desk.rules.calendar, books.today, meeting.first, meeting.second)
        )
        visit = _stored_visit(books, supply.contract)
        books.save(visit, announced(visit, meeting, books.today))
        letter = notice_of_visit(desk, supply, meter, meeting)
        return desk.issue(DocumentKind.ABLESETERMIN, letter, supply)


def _on_site(books: Books, contract_id: int, day: date, event: str) -> Contract:
    """The visited contract. Refuses an event that is on record, so no fee comes twice."""
    contract = books.get(Contract, contract_id)
    if day > books.today or not contract.supplies_on(day):
        text = "Der Tag liegt in der Zukunft oder außerhalb der Lieferzeit. Bitte prüfen."
        raise Refused(text, field="day")
    if books.count(Visit, contract_id=contract_id, **{event: day}):
        raise Refused("Für diesen Tag ist das schon vermerkt.", field="day")
    return contract


def record_no_access(office: Office, contract_id: int, day: date) -> None:
    """Record that nobody was in, which costs nothing."""
    with office.transaction("Kein Zugang zum Zähler") as books:
        contract = _on_site(books, contract_id, day, "no_access")
        books.change(_stored_visit(books, contract), no_access=day)


def record_refusal(
    office: Office,
    contract_id: int,
    day: date,
    *,
    fee: Money = ZERO,
    after_hours: bool = False,
    posted_notice: bool = False,
) -> Document | None:
    """Record refused access. A fee needs a visit announced by letter or in the house."""
    with office.transaction("Zutritt zum Zähler verweigert") as books:
        visit = _stored_visit(books, _on_site(books, contract_id, day, "refused"))
        if fee and not (posted_notice or day in (visit.first_date, visit.second_date)):
            text = (
                "Für diesen Tag war kein Besuch angekündigt. Ohne Ankündigung darf der Kunde den "
                "Zutritt verweigern; bitte keine Gebühr berechnen."
            )
            raise Refused(text, field="fee")
        books.change(visit, refused=day)
        kind = FeeKind.ACCESS_REFUSED_AFTER_HOURS if after_hours else FeeKind.ACCESS_REFUSED
        return enter_fee(books, contract_id, kind, fee, day)


def record_substitute(
    office: Office,
    contract_id: int,
    meter_id: int,
    day: date,
    values: Mapping[str, Decimal],
    *,
    fee: Money = ZERO,
) -> tuple[Document | None, list[str]]:
    """Record a reading in the customer's place. Only an unfounded objection makes it cost.

    Returns the invoice, and what speaks against the values.
    """
    with office.transaction("Ersatzablesung") as books:
        contract = _on_site(books, contract_id, day, "substitute")
        if fee and objection_of(books, contract) is not Objection.UNFOUNDED:
            text = (
                "Die Ablesung kostet nur nach einem unberechtigten Widerspruch etwas "
                "(§ 40a Abs. 1 EnWG)."
            )
            raise Refused(text, field="fee")
        sites, findings = ReadingBook.of_meter(books, meter_id), []
        for register, value in values.items():
            reading = Reading(
                meter_id=meter_id, register=register, day=day, value=value, source=Source.READER
            )
            if (stored := sites.enter(reading, correct=True)) and stored.finding:
                findings.append(stored.finding)
        books.change(_stored_visit(books, contract), substitute=day)
        return enter_fee(books, contract_id, FeeKind.SUBSTITUTE_READING, fee, day), findings
