"""Self-reading cards, reminders and the notice of a visit."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.runs import Sheet
from ewdesk.actions.letters.bulk import LetterRun
from ewdesk.actions.letters.desk import Desk, Filing
from ewdesk.actions.metering.campaigns import running
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import Calendar
from ewdesk.domain.base.problems import Problem, refuse_any
from ewdesk.domain.base.runs import RunKind
from ewdesk.domain.customers.meters import Meter
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Block, Highlight, Letter, ReplyCard
from ewdesk.domain.metering.campaigns import (
    Campaign,
    Objection,
    ReadingState,
    Visit,
    check_visit_dates,
    letter_obstacle,
)
from ewdesk.domain.utility.fees import FeeKind
from ewdesk.store.base.books import Books
from ewdesk.store.customers.supplies import supplies_by_id
from ewdesk.store.metering.campaigns import MeterToRead, Pick, campaign_places


class Appointment(Struct, frozen=True):
    first: date
    second: date
    hours: str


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
        DocumentKind.ABLESETERMIN, supply, parts, zaehler=meter.number, pauschale=german.euro(fee)
    )


def announced(visit: Visit, meeting: Appointment, today: date) -> Visit:
    return replace(visit, noticed=today, first_date=meeting.first, second_date=meeting.second)


_Work = tuple[MeterToRead, Supply, Campaign]


@dataclass(kw_only=True)
class ReadingLetterRun(LetterRun[MeterToRead, _Work]):
    """Writes cards or reminders, which need `answer_by`, or the notices of an `appointment`.

    Nobody gets a letter twice, or after their reading has come in.
    """

    kind = RunKind.READING_LETTERS
    campaign_id: int
    mailing: DocumentKind
    district_id: int | None = None
    answer_by: date | None = None
    appointment: Appointment | None = None
    objectors_only: bool = False

    def _faults(self, campaign: Campaign, calendar: Calendar, today: date) -> Iterator[Problem]:
        if meeting := self.appointment:
            yield from check_visit_dates(calendar, today, meeting.first, meeting.second)
        field, day = ("first", meeting.first) if meeting else ("answer_by", self.answer_by)
        if not day or day <= calendar.received(today):
            yield Problem("Bis dahin ist der Brief kaum angekommen. Bitte mehr Zeit lassen.", field)
        elif day < campaign.opens:
            yield Problem(f"Stände zählen erst ab dem {german.day(campaign.opens)}.", field)

    def _lacking(self, books: Books, keys: Sequence[int] | None) -> list[MeterToRead]:
        campaign = running(books, self.campaign_id)
        refuse_any(self._faults(campaign, books.rules.calendar, books.today))
        pick = Pick(district_id=self.district_id, standing=ReadingState.MISSING)
        return [
            place
            for place in campaign_places(books, campaign, pick, keys)
            if not place.visit.has_had(self.mailing, books.today)
            and (place.objection is not Objection.NONE or not self.objectors_only)
        ]

    def candidates(self, books: Books) -> list[int]:
        return [place.contract.id for place in self._lacking(books, None)]

    def work_out(self, books: Books, keys: Sequence[int], sheet: Sheet[MeterToRead, _Work]) -> None:
        places, campaign = self._lacking(books, keys), books.get(Campaign, self.campaign_id)
        supplies = supplies_by_id(books, [place.contract.id for place in places], metering=False)
        for place, supply in zip(places, supplies, strict=True):
            if obstacle := letter_obstacle(self.mailing, place.visit, place.objection, books.today):
                sheet.hold(place.heading, Problem(obstacle, "reading"))
            else:
                shown = place.meter.number, supply.partner.recipient
                sheet.propose(place.heading, place, (place, supply, campaign), shown=shown)

    def write(self, desk: Desk, work: _Work) -> tuple[Filing, Letter]:
        (place, supply, campaign), werk = work, desk.rules.utility
        filing, meter = Filing.of(self.mailing, supply), place.meter
        if self.appointment:
            return filing, notice_of_visit(desk, supply, meter, self.appointment)
        reply_to = werk.name, werk.street, f"{werk.postcode} {werk.city}"
        lines = f"{supply.partner.full_name}, {supply.contract.number}", str(place.location.address)
        return filing, desk.compose(
            self.mailing,
            supply,
            {"karte": [ReplyCard(lines, reply_to, meter.number, meter.registers, meter.digits)]},
            zaehler=meter.number,
            stichtag=german.day(campaign.day),
            ab=german.day(max(campaign.opens, desk.books.today)),
            frist=german.day(self.answer_by or campaign.day),
        )

    def _sent(self, visit: Visit, today: date) -> Visit:
        if self.appointment:
            return announced(visit, self.appointment, today)
        field = "card" if self.mailing is DocumentKind.ABLESEKARTE else "reminded"
        return replace(visit, answer_by=self.answer_by, **{field: today})

    def store(self, books: Books, issued: Sequence[tuple[_Work, Document]]) -> None:
        visits = [place.visit for (place, _, _), _ in issued]
        for visit in (visit for visit in visits if not visit.id):
            books.add(self._sent(visit, books.today))
        books.save_all((visit, self._sent(visit, books.today)) for visit in visits if visit.id)
