"""A campaign from its start to its estimates, and its reading lists."""

from datetime import date

from ewdesk.actions.base.office import Office
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, add_months, month_end
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Blanks, Block, ListedMeter, Prose
from ewdesk.domain.metering.campaigns import Campaign, District, ReadingState
from ewdesk.domain.utility.terms import BillingTerms
from ewdesk.store.base.books import Books
from ewdesk.store.metering import campaigns
from ewdesk.store.metering.campaigns import MeterToRead, Pick

LONGEST_LIST = 5000


def usual_day(terms: BillingTerms, today: date) -> date:
    """The end of a billing year that is nearest, or with rolling billing this month's end."""
    if terms.rolling:
        return month_end(today)
    ends = (month_end(date(today.year + shift, terms.month, 1)) for shift in (-1, 0, 1))
    return next(end for end in ends if end >= add_months(today, -3))


def list_campaigns(office: Office) -> list[Campaign]:
    """The running ones first, and the newest of them first."""
    with office.reading() as books:
        return sorted(books.find(Campaign), key=lambda each: (bool(each.closed), -each.id))


def start_campaign(office: Office, name: str, day: date, everyone: bool = False) -> Campaign:
    with office.transaction("Ablesekampagne begonnen") as books:
        if books.count(Campaign, day=day, closed=None):
            raise Refused("Zu diesem Stichtag läuft schon eine Kampagne.", field="day")
        opens = day - books.rules.terms.billing.projection_days * DAY
        campaign = Campaign(name=name.strip(), day=day, opens=opens, everyone=everyone)
        if not campaigns.campaign_places(books, campaign, Pick(limit=1)):
            text = (
                "Zu diesem Stichtag ist kein Zähler abzulesen. Bitte den Monat wählen, mit dem die "
                "Abrechnung endet, oder alle Verträge aufnehmen."
            )
            raise Refused(text, field="day")
        return books.add(campaign)


def close_campaign(office: Office, campaign: Campaign, closed: bool = True) -> None:
    action = "Ablesekampagne abgeschlossen" if closed else "Ablesekampagne wieder geöffnet"
    with office.transaction(action) as books:
        books.change(campaign, closed=books.today if closed else None)


def running(books: Books, campaign_id: int) -> Campaign:
    if (campaign := books.get(Campaign, campaign_id)).closed:
        raise Refused("Diese Kampagne ist abgeschlossen. Bitte öffnen Sie sie zuerst wieder.")
    return campaign


def places(office: Office, campaign: Campaign, pick: Pick) -> list[MeterToRead]:
    with office.reading() as books:
        return campaigns.campaign_places(books, campaign, pick)


def tally(
    office: Office, campaign: Campaign, district_id: int | None = None
) -> dict[ReadingState, int]:
    with office.reading() as books:
        return campaigns.tally(books, campaign, district_id)


def to_be_read(books: Books, campaign: Campaign, district_id: int | None) -> list[MeterToRead]:
    """The meters whose reading is missing or in doubt, in walking order."""
    found = campaigns.campaign_places(books, campaign, Pick(district_id=district_id))
    wanted = [p for p in found if p.standing in (ReadingState.MISSING, ReadingState.DOUBTFUL)]
    if not wanted:
        raise Refused("Hier fehlt kein Stand mehr.", field="district")
    if len(wanted) > LONGEST_LIST:
        text = f"Das sind über {german.number(LONGEST_LIST)} Zähler. Bitte einen Bezirk wählen."
        raise Refused(text, field="district")
    return wanted


def area_name(books: Books, district_id: int | None) -> str:
    if district_id:
        return books.get(District, district_id).name
    return "alle Bezirke" if district_id is None else "ohne Bezirk"


def door(place: MeterToRead) -> str:
    return str(place.location.address)


def reader_hint(place: MeterToRead) -> str:
    dates = [german.day(d) for d in (place.visit.first_date, place.visit.second_date) if d]
    announced = f"angekündigt für {' und '.join(dates)}" if dates else ""
    return "; ".join(filter(None, (place.stop.hint, announced)))


def print_list(office: Office, campaign_id: int, district_id: int | None) -> Document:
    """Issue a reading list. It shows no earlier reading, so that none is copied."""
    with office.transaction("Ableseliste gedruckt") as books:
        campaign = running(books, campaign_id)
        wanted = to_be_read(books, campaign, district_id)
        blocks: list[Block] = [
            Prose(
                f"{campaign.name}, Stichtag {german.day(campaign.day)}: "
                f"{german.count(len(wanted), 'Zähler', 'Zähler')} in der Reihenfolge des Laufwegs. "
                "Bitte ohne Nachkommastellen eintragen."
            )
        ]
        for number, place in enumerate(wanted, 1):
            meter = place.meter
            lines = f"{number}. {door(place)}", place.partner.full_name, reader_hint(place)
            blocks.append(
                ListedMeter(tuple(filter(None, lines)), meter.number, meter.registers, meter.digits)
            )
        blocks.append(Blanks((("Abgelesen von, am", ""),)))
        title = f"Ableseliste, {area_name(books, district_id)}"
        return Desk(books).issue_list(DocumentKind.ABLESELISTE, title, blocks)
