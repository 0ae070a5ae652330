"""For Heute: the reading season and the meters."""

from collections.abc import Iterator
from datetime import date

from ewdesk.actions.base.tasks import Task, customer_names
from ewdesk.actions.metering.campaigns import usual_day
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.meters import Meter
from ewdesk.domain.metering.campaigns import Campaign
from ewdesk.domain.metering.meter_tests import MeterTest, Result
from ewdesk.domain.metering.tours import WAITING, FieldEntry, Tour
from ewdesk.store.base.books import Books
from ewdesk.store.metering import campaigns

PREPARE_DAYS = 28
CARD_DAYS = 14
TOUR_DAYS = 14
TEST_DAYS = 56
EXCHANGE_FROM_MONTH = 7


def reading_tasks(books: Books) -> Iterator[Task]:
    yield from _campaigns(books)
    yield from _tours(books)
    yield from _meters(books)


def _campaigns(books: Books) -> Iterator[Task]:
    today, day = books.today, usual_day(books.rules.terms.billing, books.today)
    near = not books.rules.terms.billing.rolling and 0 < (day - today).days <= PREPARE_DAYS
    if near and books.next_id(Contract) > 1 and not books.count(Campaign, day=day):
        text = f"Kampagne für die Ablesung zum {german.day(day)} beginnen"
        yield Task(max(today, day - CARD_DAYS * DAY), text, "readings/campaign")
    for campaign in books.find(Campaign, closed=None):
        due, step, tab = _next_step(books, campaign)
        yield Task(due, f"{campaign.name}: {step}", f"readings/{tab}")


def _next_step(books: Books, campaign: Campaign) -> tuple[date, str, str]:
    deadline, reminded = campaigns.progress_of(books, campaign.id)
    if reminded and deadline:
        return max(deadline + DAY, campaign.day), "Fehlendes schätzen und abschließen", "estimates"
    if deadline:
        return deadline + DAY, "an fehlende Stände erinnern", "letters"
    if books.count(Tour, campaign_id=campaign.id) or campaign.day < books.today:
        return campaign.day + CARD_DAYS * DAY, "fehlende Stände einholen", "campaign"
    return campaign.day - CARD_DAYS * DAY, "Karten senden oder Touren ausgeben", "campaign"


def _tours(books: Books) -> Iterator[Task]:
    if waiting := len(books.find_in(FieldEntry, "fate", WAITING)):
        text = german.count(waiting, "Rückmeldung", "Rückmeldungen")
        yield Task(books.today, f"{text} aus Touren klären", "readings/tours")
    out = books.find(Tour, returned=None)
    campaigns = books.by_id(Campaign, (tour.campaign_id for tour in out))
    for tour in (tour for tour in out if not campaigns[tour.campaign_id].closed):
        yield Task(tour.day + TOUR_DAYS * DAY, f"Tour „{tour.name}“ einlesen", "readings/tours")


def _meters(books: Books) -> Iterator[Task]:
    year = books.today.year
    expired = books.count(Meter, *campaigns.calibration_due(year - 1))
    if expired:
        text = f"{german.number(expired)} Zähler mit abgelaufener Eichfrist wechseln lassen"
        yield Task(date(year - 1, 12, 31), text, "readings/calibration")
    late_in_year = books.today.month >= EXCHANGE_FROM_MONTH
    if late_in_year and (ending := books.count(Meter, *campaigns.calibration_due(year)) - expired):
        text = f"{german.number(ending)} Zähler wechseln lassen: Die Eichfrist endet"
        yield Task(date(year, 12, 31), text, "readings/calibration")
    tests = books.find(MeterTest, closed=None)
    names = customer_names(books, (test.contract_id for test in tests))
    for test in tests:
        if test.result is Result.FAILED:
            due, text = test.decided or books.today, "Rechnungen nach der Befundprüfung berichtigen"
        else:
            due, text = test.requested + TEST_DAYS * DAY, "Ergebnis der Befundprüfung erfassen"
        yield Task(due, f"{text}: {names[test.contract_id]}", "readings/tests")
