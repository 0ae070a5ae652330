"""Self-reading cards, reminders and the notice of a visit."""

from collections.abc import Iterator, Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, silently
from ewdesk.actions.base.runs import STALE, Outcome
from ewdesk.actions.letters import bulk
from ewdesk.actions.letters.desk import Desk
from ewdesk.actions.metering.campaigns import held_at, running
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Problem, refuse_any
from ewdesk.domain.customers.meters import Meter
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.letters.letter import Block, Highlight, Letter, ReplyCard
from ewdesk.domain.metering.campaigns import (
    Campaign,
    Mailing,
    Objection,
    ReadingState,
    Visit,
    check_visit_dates,
)
from ewdesk.domain.utility.fees import FeeKind
from ewdesk.store.base.books import Books
from ewdesk.store.customers.supplies import load_rules, supplies_by_id
from ewdesk.store.metering import campaigns
from ewdesk.store.metering.campaigns import MeterToRead, Pick


class Appointment(Struct, frozen=True):
    first: date
    second: date
    hours: str


class Order(Struct, frozen=True, kw_only=True):
    """A card or a reminder needs `answer_by`, and a notice its `appointment`."""

    campaign_id: int
    mailing: Mailing
    district_id: int | None = None
    answer_by: date | None = None
    appointment: Appointment | None = None
    objectors_only: bool = False


def _check(order: Order, campaign: Campaign, rules: Rules, today: date) -> Iterator[Problem]:
    if meeting := order.appointment:
        yield from check_visit_dates(rules.calendar, today, meeting.first, meeting.second)
    field, day = ("first", meeting.first) if meeting else ("answer_by", order.answer_by)
    if not day or day <= rules.calendar.received(today):
        yield Problem("Bis dahin ist der Brief kaum angekommen. Bitte mehr Zeit lassen.", field)
    elif day < campaign.opens:
        yield Problem(f"Stände zählen erst ab dem {german.day(campaign.opens)}.", field)


def _wanted(order: Order, place: MeterToRead, today: date) -> bool:
    visit, objects = place.visit, place.objection is not Objection.NONE
    if order.mailing is Mailing.NOTICE:
        announced = visit.second_date and visit.second_date >= today
        return not announced and (objects or not order.objectors_only)
    return not (visit.card if order.mailing is Mailing.CARD else visit.reminded)


def _obstacle(order: Order, place: MeterToRead, today: date) -> str:
    visit = place.visit
    if order.mailing is Mailing.NOTICE:
        return ""
    if place.objection is not Objection.NONE:
        return "Der Kunde hat der Selbstablesung widersprochen. Bitte einen Besuch ankündigen."
    if order.mailing is Mailing.REMINDER and not visit.answer_by:
        return "Der Kunde hat noch keine Ablesekarte erhalten. Bitte zuerst diese senden."
    if visit.answer_by and visit.answer_by >= today:
        return f"Die Frist der Karte läuft noch bis zum {german.day(visit.answer_by)}."
    return ""


def _sift(books: Books, order: Order, ids: Sequence[int] | None = None) -> Outcome[MeterToRead]:
    campaign, outcome = running(books, order.campaign_id), Outcome[MeterToRead](stamp=books.stamp())
    refuse_any(_check(order, campaign, load_rules(books), books.today))
    pick = Pick(district_id=order.district_id, standing=ReadingState.MISSING)
    for place in campaigns.campaign_places(books, campaign, pick, ids):
        if _wanted(order, place, books.today):
            if obstacle := _obstacle(order, place, books.today):
                outcome.held.append(held_at(place, obstacle))
            else:
                outcome.rows.append(place)
    return outcome


def draft_letters(office: Office, order: Order) -> Outcome[MeterToRead]:
    """Nobody gets a letter twice, or after their reading has come in."""
    with office.reading() as books:
        return _sift(books, order)


def notice_of_visit(desk: Desk, supply: Supply, meter: Meter, meeting: Appointment) -> Letter:
    fee = desk.rules.fee(FeeKind.ACCESS_REFUSED, meeting.first).amount
    dates = (
        ("Termin", f"{german.long_day(meeting.first)}, {meeting.hours}"),
        ("Ersatztermin", f"{german.long_day(meeting.second)}, {meeting.hours}"),
    )
    parts: dict[str, Sequence[Block]] = {"termine": [Highlight("Wir kommen zu Ihnen", "", dates)]}
    if not fee:
        parts["kosten"] = ()
    return desk.compose(
        Mailing.NOTICE, supply, parts, zaehler=meter.number, pauschale=german.euro(fee)
    )


def announced(visit: Visit, meeting: Appointment, today: date) -> Visit:
    return replace(visit, noticed=today, first_date=meeting.first, second_date=meeting.second)


def _write(
    desk: Desk, order: Order, places: Sequence[MeterToRead]
) -> Iterator[tuple[Supply, Letter]]:
    campaign, utility = desk.books.get(Campaign, order.campaign_id), desk.rules.utility
    reply_to = (
        "Bitte zurück an:",
        utility.name,
        utility.street,
        f"{utility.postcode} {utility.city}",
    )
    supplies = supplies_by_id(desk.books, [place.contract.id for place in places], metering=False)
    for supply, place in zip(supplies, places, strict=True):
        meter = place.meter
        if order.appointment:
            yield supply, notice_of_visit(desk, supply, meter, order.appointment)
            continue
        lines = f"{supply.partner.full_name}, {supply.contract.number}", str(place.location.address)
        letter = desk.compose(
            order.mailing,
            supply,
            {"karte": [ReplyCard(lines, reply_to, meter.number, meter.registers, meter.digits)]},
            zaehler=meter.number,
            stichtag=german.day(campaign.day),
            ab=german.day(max(campaign.opens, desk.books.today)),
            frist=german.day(order.answer_by or campaign.day),
        )
        yield supply, letter


def preview(office: Office, order: Order, place: MeterToRead) -> bytes:
    with office.reading() as books:
        desk = Desk(books)
        [(_, letter)] = _write(desk, order, [place])
        return desk.render(letter)


def _sent(order: Order, visit: Visit, today: date) -> Visit:
    if order.appointment:
        return announced(visit, order.appointment, today)
    if order.mailing is Mailing.CARD:
        return replace(visit, card=today, answer_by=order.answer_by)
    return replace(visit, reminded=today, answer_by=order.answer_by)


def _note_sent(books: Books, order: Order, visits: Sequence[Visit]) -> None:
    for visit in visits:
        if not visit.id:
            books.add(_sent(order, visit, books.today))
    books.save_all((visit, _sent(order, visit, books.today)) for visit in visits if visit.id)


def issue_letters(
    office: Office, order: Order, approved: Sequence[MeterToRead], progress: Progress = silently
) -> Outcome[MeterToRead]:
    """A batch is a transaction, so a run that is stopped can be continued."""
    outcome, wanted = Outcome[MeterToRead](), {place.contract.id: place for place in approved}

    def write(desk: Desk, ids: Sequence[int]) -> Iterator[bulk.LetterDraft]:
        places, kind = _sift(desk.books, order, ids).rows, order.mailing.value
        due = {place.contract.id for place in places}
        outcome.rows += places
        outcome.held += (held_at(wanted[key], STALE) for key in ids if key not in due)
        for supply, letter in _write(desk, order, places):
            yield bulk.LetterDraft(supply, kind, desk.texts[kind].title, letter)
        _note_sent(desk.books, order, [place.visit for place in places])

    action = "Briefe zur Ablesung erstellt"
    outcome.stopped = not bulk.issue_letters(office, action, list(wanted), write, progress)
    return outcome
