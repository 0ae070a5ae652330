"""The run of estimated bills at the end of a reading campaign."""

from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, silently
from ewdesk.actions.base.runs import Outcome
from ewdesk.actions.billing import bills
from ewdesk.actions.metering.campaigns import held_at, running
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.metering.campaigns import ReadingState, estimate_obstacle
from ewdesk.store.letters import outbox
from ewdesk.store.metering import campaigns
from ewdesk.store.metering.campaigns import Pick


def draft_estimates(
    office: Office, campaign_id: int, progress: Progress = silently
) -> Outcome[bills.Row]:
    """Estimated bills for those whose reading is missing through no fault of the utility."""
    with office.reading() as books:
        campaign = running(books, campaign_id)
        missing = campaigns.campaign_places(books, campaign, Pick(standing=ReadingState.MISSING))
        unsent = outbox.contracts_waiting_for(books, ["ableseerinnerung", "ablesetermin"])
    if campaign.day > office.today:
        raise Refused(f"Geschätzt wird erst ab dem Stichtag, dem {german.day(campaign.day)}.")
    allowed, held = [], []
    for place in missing:
        if obstacle := estimate_obstacle(place.visit, place.objection, office.today):
            held.append(held_at(place, obstacle))
        elif place.contract.id in unsent:
            text = "Die Erinnerung oder die Ankündigung des Besuchs wartet noch im Postausgang."
            held.append(held_at(place, text))
        else:
            allowed.append(place.contract.id)
    selection = bills.Selection(contract_ids=tuple(allowed), estimate=True)
    outcome = bills.draft_run(office, selection, progress)
    outcome.held += held
    return outcome
