"""Districts, their walking order, and the reading season."""

import re
from collections.abc import Iterator
from datetime import date
from enum import StrEnum

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, Calendar
from ewdesk.domain.base.problems import Problem
from ewdesk.domain.customers.partners import Address

NOTICE_DAYS = 7  # before a visit, § 9 StromGVV


class Objection(StrEnum):
    """To reading the meter oneself, § 40a (1) EnWG."""

    NONE = ""
    FOUNDED = "founded"
    UNFOUNDED = "unfounded"


class ReadingState(StrEnum):
    """Where a meter stands in a campaign. It follows from the readings, and is never stored."""

    MISSING = "missing"
    DOUBTFUL = "doubtful"
    IN = "in"
    ESTIMATED = "estimated"


class Mailing(StrEnum):
    """Each value names its letter's template."""

    CARD = "ablesekarte"
    REMINDER = "ableseerinnerung"
    NOTICE = "ablesetermin"


STANDINGS = {
    ReadingState.MISSING: "fehlt",
    ReadingState.DOUBTFUL: "auffällig",
    ReadingState.IN: "liegt vor",
    ReadingState.ESTIMATED: "geschätzt",
}
MAILINGS = {
    Mailing.CARD: "Ablesekarten",
    Mailing.REMINDER: "Erinnerungen",
    Mailing.NOTICE: "Ankündigungen eines Besuchs",
}
OBJECTIONS = {
    Objection.NONE: "kein Widerspruch",
    Objection.FOUNDED: "berechtigter Widerspruch",
    Objection.UNFOUNDED: "unberechtigter Widerspruch",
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
    """It wants a reading for `day`, and takes any from `opens` on.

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
    """A full week after the notice has arrived."""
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


def estimate_obstacle(visit: Visit, objection: Objection, today: date) -> str:
    """An estimate needs a customer who failed to report or to let a reader in, § 40a (2) EnWG."""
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
