"""The sample's past bills are issued and sent. The present month's are left waiting."""

from msgspec.structs import replace

from ewdesk.actions.app.sample.scene import Scene
from ewdesk.actions.base.progress import Cancelled
from ewdesk.actions.billing.bills import BillRun
from ewdesk.actions.letters import dispatch, outbox
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.letters.documents import Tray


def bill(scene: Scene) -> None:
    if scene.is_present or not (stories := scene.to_bill()):
        return
    outcome = BillRun(contract_ids=[story.contract.id for story in stories]).issue(
        scene.office, progress=lambda *_: scene.progress(scene.done, scene.total)
    )
    if outcome.stopped:
        raise Cancelled
    if outcome.held:
        raise Refused(*(held.problem for held in outcome.held))
    for story in stories:
        story.contract = replace(story.contract, billed_until=scene.eve)


def send(scene: Scene) -> None:
    if not scene.is_present and (ids := outbox.document_ids(scene.office, Tray.WAITING)):
        dispatch.mark_posted(scene.office, ids)
