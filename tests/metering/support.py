from contextlib import closing

import pypdfium2
import zxingcpp

from ewdesk.actions.letters import outbox
from ewdesk.actions.metering import campaigns, reading_letters, tours
from ewdesk.actions.metering.districts import Pick
from ewdesk.actions.utility import settings
from ewdesk.domain.customers.meters import HT, Status
from ewdesk.domain.letters.documents import Tray
from ewdesk.domain.metering.tours import Finding, Found
from ewdesk.domain.utility.fees import Fee
from tests.support.werk import day, euro, exact

PASSPHRASE = "Kellertür am Seeweg"


def begin(werk, on="2025-12-01", **options):
    werk.go_to(on)
    return campaigns.start_campaign(werk.office, "Turnus 2025", day("2025-12-31"), **options)


def standings(werk, campaign):
    return [place.standing.value for place in campaigns.places(werk.office, campaign, Pick())]


def send(werk, campaign, mailing, on=None, answer_by=None, **more):
    """The draft, after its letters have been issued."""
    werk.go_to(on)
    run = reading_letters.ReadingLetterRun(
        campaign_id=campaign.id, mailing=mailing, answer_by=day(answer_by), **more
    )
    draft = run.draft(werk.office)
    run.issue(werk.office, draft.rows)
    return draft


def numbers(places):
    return [place.contract.number for place in places]


def newest_pdf(werk):
    return outbox.pdf_of(werk.office, max(outbox.document_ids(werk.office, Tray.ALL)))


def barcodes(pdf, dpi=200):
    """Of the first page, from the top down."""
    with closing(pypdfium2.PdfDocument(pdf)) as document:
        picture = document[0].render(scale=dpi / 72).to_pil()
    found = zxingcpp.read_barcodes(picture, formats=zxingcpp.BarcodeFormat.Code128)
    return [code.text for code in sorted(found, key=lambda code: code.position.top_left.y)]


def set_fee(werk, kind, amount, taxed=False):
    settings.save_fee(werk.office, Fee(kind=kind, amount=euro(amount), taxed=taxed))


def send_out(werk, campaign, name="tour.ewtour"):
    """The file, as a laptop opens it."""
    tours.send_out(
        werk.office,
        campaign.id,
        None,
        reader="Frau Brandl",
        path=werk.folder / name,
        passphrase=PASSPHRASE,
    )
    return tours.open_tour(werk.folder / name, PASSPHRASE)


def note_down(file, stop, on, value=None, kind=Found.READ, **more):
    values = {} if value is None else {HT: exact(value)}
    key = file.route.calls[stop].meter_id
    tours.note_down(file, Finding(meter_id=key, day=day(on), kind=kind, values=values, **more))


def values_of(werk, contract, status=Status.VALID):
    """Without the Anfangsstand."""
    readings = werk.supply(contract).readings[1:]
    return [r.value for r in sorted(readings, key=lambda r: r.day) if r.status is status]
