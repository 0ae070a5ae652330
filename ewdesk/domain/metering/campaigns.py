"""Districts, their walking order, and the reading season."""

import re
from collections.abc import Iterator
from datetime import date

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.dates import DAY, Calendar
from ewdesk.domain.base.problems import Problem
from ewdesk.domain.customers.partners import Address
from ewdesk.domain.letters.kinds import DocumentKind

NOTICE_DAYS = 7  # before a visit, § 9 StromGVV


class Objection(Labelled):
    """A customer's objection to reading the meter, § 40a (1) EnWG."""

    NONE = "", "kein Widerspruch"
    FOUNDED = "founded", "berechtigter Widerspruch"
    UNFOUNDED = "unfounded", "unberechtigter Widerspruch"


class ReadingState(Labelled):
    """Where a meter stands in a campaign. It follows from the readings, and is never stored."""

    MISSING = "missing", "fehlt"
    DOUBTFUL = "doubtful", "auffällig"
    IN = "in", "liegt vor"
    ESTIMATED = "estimated", "geschätzt"


MAILINGS = {
    DocumentKind.ABLESEKARTE: "Ablesekarten",
    DocumentKind.ABLESEERINNERUNG: "Erinnerungen",
    DocumentKind.ABLESETERMIN: "Ankündigungen eines Besuchs",
}


class District(Struct, frozen=True, kw_only=True):
    id: int = 0
    name: str


class Stop(Struct, frozen=True, kw_only=True):
    """A location on a reader's way. The objection is that of `contract_id`, and ends with it."""

    id: int = 0
    location_id: int
    district_id: int | None = None
    position: int = 0
    hint: str = ""
    objection: Objection = Objection.NONE
    objected: date | None = None
    contract_id: int | None = None

    def objection_of(self, contract_id: int) -> Objection:
        return self.objection if self.contract_id == contract_id else Objection.NONE


class Campaign(Struct, frozen=True, kw_only=True):
    """A campaign, which wants a reading for `day` and takes any from `opens` on.

    Unless it is for `everyone`, it covers the contracts whose billing period ends in that month.
    """

    id: int = 0
    name: str
    day: date
    opens: date
    everyone: bool = False
    closed: date | None = None


class Visit(Struct, frozen=True, kw_only=True):
    """What was sent to one contract's location and what happened there, in a campaign or not."""

    id: int = 0
    campaign_id: int | None = None
    location_id: int
    contract_id: int
    card: date | None = None
    reminded: date | None = None
    answer_by: date | None = None
    noticed: date | None = None
    first_date: date | None = None
    second_date: date | None = None
    no_access: date | None = None
    refused: date | None = None
    substitute: date | None = None

    def has_had(self, letter: DocumentKind, today: date) -> bool:
        """Whether such a letter was written; a notice counts until its second date."""
        if letter is DocumentKind.ABLESETERMIN:
            return bool(self.second_date and self.second_date >= today)
        return bool(self.card if letter is DocumentKind.ABLESEKARTE else self.reminded)

    def __str__(self) -> str:
        """The latest thing that happened."""
        dates = (german.day(day) for day in (self.first_date, self.second_date) if day)
        by = f", Frist {german.day(self.answer_by)}" if self.answer_by else ""
        events = (
            (self.card, f"Karte am {{}}{by}"),
            (self.reminded, f"erinnert am {{}}{by}"),
            (self.noticed, f"Besuch am {' oder '.join(dates)}"),
            (self.no_access, "kein Zugang am {}"),
            (self.refused, "Zutritt verweigert am {}"),
            (self.substitute, "Ersatzablesung am {}"),
        )
        past = sorted(((day, text) for day, text in events if day), key=lambda event: event[0])
        return past[-1][1].format(german.day(past[-1][0])) if past else ""


def house_order(address: Address, by_sides: bool = False) -> tuple[int, int, str]:
    """2 before 10. `by_sides` goes up the odd numbers, and back down the even ones."""
    found = re.search(r"[0-9]{1,6}", address.house_number)
    number, rest = int(found[0]) if found else 0, f"{address.house_number} {address.addition}"
    even = by_sides and number % 2 == 0
    return even, -number if even else number, rest


def earliest_visit(calendar: Calendar, sent: date) -> date:
    """The first day for a visit: a full week after the notice has arrived."""
    return calendar.on_or_after(calendar.received(sent) + NOTICE_DAYS * DAY)


def check_visit_dates(
    calendar: Calendar, sent: date, first: date, second: date
) -> Iterator[Problem]:
    if first < calendar.received(sent) + NOTICE_DAYS * DAY:
        yield Problem(
            "Die Ankündigung muss eine Woche vorher zugehen. Frühester Termin: "
            f"{german.day(earliest_visit(calendar, sent))}.",
            "first",
        )
    if second <= first:
        yield Problem("Der Ersatztermin muss nach dem ersten Termin liegen.", "second")


def letter_obstacle(letter: DocumentKind, visit: Visit, objection: Objection, today: date) -> str:
    """Why this customer may not be asked to read the meter today; empty if they may."""
    if letter is DocumentKind.ABLESETERMIN:
        return ""
    if objection is not Objection.NONE:
        return "Der Kunde hat der Selbstablesung widersprochen. Bitte einen Besuch ankündigen."
    if letter is DocumentKind.ABLESEERINNERUNG and not visit.answer_by:
        return "Der Kunde hat noch keine Ablesekarte erhalten. Bitte zuerst diese senden."
    if visit.answer_by and visit.answer_by >= today:
        return f"Die Frist der Karte läuft noch bis zum {german.day(visit.answer_by)}."
    return ""


def estimate_obstacle(visit: Visit, objection: Objection, today: date) -> str:
    """Why no estimate is allowed yet. It needs a customer who failed us, § 40a (2) EnWG."""
    tried = visit.no_access and visit.second_date and visit.no_access >= visit.second_date
    if visit.refused or tried:
        return ""
    if visit.second_date and today <= visit.second_date:
        return f"Der Ersatztermin am {german.day(visit.second_date)} steht noch aus."
    if objection is not Objection.NONE:
        return (
            "Der Kunde hat der Selbstablesung widersprochen. Bitte einen Besuch ankündigen und "
            "ablesen, auch am Ersatztermin."
        )
    if not (visit.reminded and visit.answer_by):
        return "Der Kunde wurde noch nicht erinnert. Bitte zuerst Karte und Erinnerung senden."
    if today <= visit.answer_by:
        return f"Die Frist der Erinnerung läuft noch bis zum {german.day(visit.answer_by)}."
    return ""
