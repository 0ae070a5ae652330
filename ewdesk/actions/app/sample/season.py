"""The sample's reading season: districts, a campaign near its end, and a returned tour."""

from msgspec.structs import replace

from ewdesk.actions.app.sample.scene import Scene
from ewdesk.actions.app.sample.stories import PRESENT, Story
from ewdesk.actions.letters import dispatch, outbox
from ewdesk.actions.metering import (
    campaigns,
    districts,
    meter_tests,
    reading_letters,
    tour_return,
    visits,
)
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.customers.meters import Reading
from ewdesk.domain.letters.documents import Tray
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.metering.campaigns import Campaign, Objection
from ewdesk.domain.metering.tours import Call, Finding, Found, Route, Tour

DISTRICTS = ("Altstadt", "Am See", "Oberfeld")
HINTS = (
    "Keller links, Schlüssel beim Nachbarn",
    "Zähler in der Garage",
    "Hund im Hof, bitte läuten",
)
# Only so many locations are laid out and so many cards are sent, which keeps a large sample quick.
WALKED, CARDS = 1000, 30


def play(scene: Scene) -> None:
    if scene.month == PRESENT - 1:
        _lay_out(scene)
        _begin(scene)
    elif scene.is_present:
        _bring_back(scene)


def _lay_out(scene: Scene) -> None:
    office = scene.office
    streets = [
        replace(street, houses=[house for house in street.houses if house[0] <= WALKED])
        for street in districts.free_streets(office)
    ]
    for index, name in enumerate(DISTRICTS):
        if own := streets[index :: len(DISTRICTS)]:
            districts.add_streets(
                office, districts.save_district(office, name).id, own, by_sides=True
            )
    for story, hint in zip(scene.enrolled()[::3], HINTS, strict=False):
        districts.set_hint(office, story.contract.location_id, hint)
    ending = [story.counter.meter for story in scene.enrolled()[24:27]]
    meter_tests.set_calibration(office, ending, scene.timeline.today.year)


def _missing(scene: Scene) -> list[Story]:
    return [story for story in scene.enrolled()[:CARDS] if story.case.reading == "missing"]


def _begin(scene: Scene) -> None:
    office, day = scene.office, scene.timeline.eve(PRESENT)
    campaign = campaigns.start_campaign(office, f"Ablesung zum {german.day(day)}", day)
    waiting = set(outbox.document_ids(office, Tray.WAITING))
    for story in _missing(scene)[1:2]:
        visits.record_objection(office, story.contract.id, Objection.FOUNDED)
    for story in scene.enrolled()[11:12]:
        meter_tests.request_test(office, story.contract.id, story.counter.meter.id, office.today)
    answer_by = max(day, scene.rules.calendar.received(office.today) + DAY)
    run = reading_letters.ReadingLetterRun(
        campaign_id=campaign.id, mailing=DocumentKind.ABLESEKARTE, answer_by=answer_by
    )
    run.issue(office, sorted(run.draft(office).rows, key=lambda row: row.contract)[:CARDS])
    dispatch.mark_posted(office, sorted({*outbox.document_ids(office, Tray.WAITING)} - waiting))


def _bring_back(scene: Scene) -> None:
    """Merge a tour in which one reading differs from the card, and one door stayed shut."""
    day, first = scene.eve, scene.stories[0].counter
    values = {name: value + 90 for name, value in first.values.items()}
    findings = [Finding(meter_id=first.meter.id, day=day, kind=Found.READ, values=values)]
    for story in _missing(scene)[:1]:
        shut = Finding(meter_id=story.counter.meter.id, day=day, kind=Found.NO_ACCESS)
        findings += [shut, replace(shut, kind=Found.NOTE, note="Laut Nachbarin verreist")]
    calls = tuple(
        Call(meter_id=key, number="", name="", address="", registers=())
        for key in dict.fromkeys(finding.meter_id for finding in findings)
    )
    with scene.office.transaction("Tour ausgegeben") as books:
        tour = books.add(
            Tour(
                token="muster",
                campaign_id=books.next_id(Campaign) - 1,
                name="alle Bezirke, Frau Brandl",
                day=day,
                calls=len(calls),
                newest_reading=books.next_id(Reading) - 1,
            )
        )
    tour_return.merge(
        scene.office,
        Route(token=tour.token, name=tour.name, day=day, calls=calls),
        [replace(finding, token=f"muster-{index}") for index, finding in enumerate(findings)],
    )
