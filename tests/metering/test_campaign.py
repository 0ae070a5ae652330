import pytest

from ewdesk.actions.app import today
from ewdesk.actions.billing.estimates import EstimateRun
from ewdesk.actions.letters import outbox
from ewdesk.actions.metering import campaigns, districts, visits
from ewdesk.actions.metering.districts import Pick
from ewdesk.actions.metering.reading_letters import Appointment
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.meters import HT, NT
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.metering.campaigns import Objection, ReadingState
from ewdesk.domain.utility.fees import FeeKind
from tests.metering.support import barcodes, begin, newest_pdf, numbers, send, set_fee, standings
from tests.support import pdf as reading
from tests.support.werk import day, euro, exact


def reasons(outcome):
    return {held.problem.contract: held.problem.reason for held in outcome.held}


def meeting(first, second):
    return Appointment(day(first), day(second), "8 bis 12 Uhr")


def test_a_campaign_shows_what_is_in_missing_and_implausible(werk):
    good, odd, early, _ = werk.contracts(4)
    two = werk.contract(tariff="nacht", annual_kwh_nt=2000)
    werk.contract(billing_month=6)
    werk.end(werk.contract(), "2025-10-31")
    campaign = begin(werk)
    werk.read(early, "2025-10-01", 3200)
    werk.read(good, "2025-12-10", 3900)
    werk.read(odd, "2025-12-10", 39000)
    werk.read(two, "2025-12-10", 3900)
    assert standings(werk, campaign) == ["in", "doubtful", "missing", "missing", "missing"]
    werk.read(two, "2025-12-10", 2400, NT)
    assert list(campaigns.tally(werk.office, campaign).values()) == [2, 1, 2, 0]
    assert numbers(werk_places(werk, campaign, standing=ReadingState.MISSING)) == ["V0003", "V0004"]
    assert numbers(werk_places(werk, campaign, text="z0002 seeweg")) == ["V0002"]
    assert len(werk.run(on="2026-01-05").rows) == 2
    assert standings(werk, campaign) == ["in", "doubtful", "missing", "missing", "in"]


def werk_places(werk, campaign, **pick):
    return campaigns.places(werk.office, campaign, Pick(**pick))


def test_a_new_tenants_opening_reading_does_not_close_the_year(werk):
    first = werk.contract()
    werk.end(first, "2025-12-09")
    werk.contract("2025-12-10", after=first, opening=3800)
    assert standings(werk, begin(werk, "2025-12-12")) == ["missing"]


def test_cards_then_reminders_then_estimates(werk):
    prompt, late, silent, frail = werk.contracts(4)
    campaign = begin(werk)
    visits.record_objection(werk.office, frail.id, Objection.FOUNDED)
    cards = send(werk, campaign, DocumentKind.ABLESEKARTE, answer_by="2025-12-22")
    assert [row.contract for row in cards.rows] == ["V0001", "V0002", "V0003"]
    assert "widersprochen" in reasons(cards)["V0004"]
    assert not send(werk, campaign, DocumentKind.ABLESEKARTE, answer_by="2025-12-22").rows

    werk.read(prompt, "2025-12-15", 3900)
    too_soon = send(werk, campaign, DocumentKind.ABLESEERINNERUNG, "2025-12-22", "2026-01-12")
    assert "läuft noch bis zum 22.12.2025" in reasons(too_soon)["V0002"]
    assert "Turnus 2025: an fehlende Stände erinnern" in [t.text for t in today.tasks(werk.office)]
    reminders = send(werk, campaign, DocumentKind.ABLESEERINNERUNG, "2025-12-23", "2026-01-12")
    assert [row.contract for row in reminders.rows] == ["V0002", "V0003"]
    assert "müssen wir den Verbrauch schätzen" in reading.text(newest_pdf(werk))

    werk.read(late, "2026-01-12", 4100)
    assert not EstimateRun(campaign_id=campaign.id).draft(werk.office).rows
    werk.go_to("2026-01-13")
    werk.office.lenient = False
    unsent = EstimateRun(campaign_id=campaign.id).draft(werk.office)
    assert "wartet noch im Postausgang" in reasons(unsent)["V0003"]
    werk.post()
    draft = EstimateRun(campaign_id=campaign.id).draft(werk.office)
    assert list(reasons(draft)) == ["V0004"]
    [row] = EstimateRun(campaign_id=campaign.id).issue(werk.office, draft.rows).rows
    assert (row.figures.contract_id, row.figures.estimated, row.figures.kwh) == (
        silent.id,
        True,
        3000,
    )
    assert standings(werk, campaign) == ["in", "in", "estimated", "missing"]


@pytest.mark.parametrize("number", ["7", "00471123", "1EWA0012345678", "A-12/3.B", "1" * 33])
def test_a_scanner_reads_the_cards_barcode(werk, number):
    werk.contract(tariff="nacht", annual_kwh_nt=2000, meter={"number": number})
    send(werk, begin(werk), DocumentKind.ABLESEKARTE, answer_by="2025-12-22")
    pdf = newest_pdf(werk)
    assert barcodes(pdf) == [number]
    assert len(reading.pages(pdf)) == 1
    assert not reading.layout_faults(pdf)


def test_the_reading_list_follows_the_walk(werk):
    werk.contracts(4)
    werk.contract(street="Ahornweg")
    office, campaign = werk.office, begin(werk)
    district = districts.save_district(office, "Am See")
    ahornweg, seeweg = districts.free_streets(office)
    districts.add_streets(office, district.id, [seeweg], by_sides=True)
    districts.add_streets(office, district.id, [ahornweg])
    werk.contract()
    districts.add_streets(office, district.id, districts.free_streets(office), by_sides=True)
    districts.move(office, [5], district.id, 1)
    districts.set_hint(office, 3, "Schlüssel <beim> Nachbarn")
    pdf = outbox.pdf_of(office, campaigns.print_list(office, campaign.id, district.id).id)
    assert barcodes(pdf) == [f"Z000{n}" for n in (5, 1, 3, 6, 4, 2)]
    assert "Schlüssel <beim> Nachbarn" in reading.text(pdf)
    assert not reading.layout_faults(pdf)

    districts.move(office, [1], districts.save_district(office, "Oberfeld").id)
    walk = districts.walk(office, Pick(district_id=district.id))
    assert [place.stop.position for place in walk] == [1, 2, 3, 4, 5]
    districts.dissolve(office, district)
    assert len(districts.walk(office, Pick(district_id=districts.UNASSIGNED))) == 5


def test_a_visit_is_announced_a_week_after_receipt_with_a_second_date(werk):
    contract, _ = werk.contracts(2)
    campaign = begin(werk)
    visits.record_objection(werk.office, contract.id, Objection.FOUNDED)
    with pytest.raises(Refused, match=r"Frühester Termin: 12\.12\.2025"):
        send(
            werk,
            campaign,
            DocumentKind.ABLESETERMIN,
            appointment=meeting("2025-12-11", "2025-12-16"),
        )
    with pytest.raises(Refused, match="Ersatztermin"):
        send(
            werk,
            campaign,
            DocumentKind.ABLESETERMIN,
            appointment=meeting("2025-12-12", "2025-12-12"),
        )
    dates = meeting("2025-12-12", "2025-12-16")
    sent = send(werk, campaign, DocumentKind.ABLESETERMIN, appointment=dates, objectors_only=True)
    assert [row.contract for row in sent.rows] == ["V0001"]
    assert "Ersatztermin Dienstag, 16. Dezember 2025, 8 bis 12 Uhr" in reading.text(
        newest_pdf(werk)
    )

    werk.post()
    werk.go_to("2026-01-02")
    visits.record_no_access(werk.office, contract.id, dates.first)
    assert not EstimateRun(campaign_id=campaign.id).draft(werk.office).rows
    visits.record_no_access(werk.office, contract.id, dates.second)
    assert [
        row.contract for row in EstimateRun(campaign_id=campaign.id).draft(werk.office).rows
    ] == ["V0001"]


def test_refused_access_costs_its_fee_once_and_only_after_a_notice(werk):
    contract, office = werk.contract(), werk.office
    set_fee(werk, FeeKind.ACCESS_REFUSED, 30)
    with pytest.raises(Refused, match="kein Besuch angekündigt"):
        visits.record_refusal(office, contract.id, office.today, fee=euro(30))
    dates = meeting("2026-01-26", "2026-01-29")
    assert "30,00 €" in werk.text(
        visits.announce_visit(office, contract.id, werk.meter(contract), dates)
    )
    werk.go_to("2026-01-27")
    assert "Verweigerter Zutritt" in werk.text(
        visits.record_refusal(office, contract.id, dates.first, fee=euro(30))
    )
    with pytest.raises(Refused, match="schon vermerkt"):
        visits.record_refusal(office, contract.id, dates.first, fee=euro(30))
    assert werk.balance(contract) == 30


def test_a_substitute_reading_costs_only_after_an_unfounded_objection(werk):
    contract, office = werk.contract(), werk.office
    set_fee(werk, FeeKind.SUBSTITUTE_READING, "23.80", taxed=True)
    reading = contract.id, werk.meter(contract).id, office.today, {HT: exact(4100)}
    assert "kostet Sie nichts" in werk.text(
        visits.record_objection(office, contract.id, Objection.FOUNDED)
    )
    with pytest.raises(Refused, match="§ 40a"):
        visits.record_substitute(office, *reading, fee=euro("23.80"))
    assert "23,80 €" in werk.text(visits.record_objection(office, contract.id, Objection.UNFOUNDED))
    invoice, findings = visits.record_substitute(office, *reading, fee=euro("23.80"))
    assert "3,80 €" in werk.text(invoice)
    assert (werk.balance(contract), findings) == (euro("23.80"), [])
    assert werk.supply(contract).readings[-1].value == 4100


def test_an_objection_ends_with_its_tenant(werk):
    first = werk.contract()
    visits.record_objection(werk.office, first.id, Objection.FOUNDED)
    werk.end(first, "2025-06-30")
    werk.contract("2025-07-01", after=first, opening=2500)
    cards = send(werk, begin(werk), DocumentKind.ABLESEKARTE, answer_by="2025-12-22")
    assert [row.contract for row in cards.rows] == ["V0002"]
