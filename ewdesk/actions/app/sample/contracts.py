"""The sample's customers come and go."""

from msgspec.structs import replace

from ewdesk.actions.app.sample.scene import Scene
from ewdesk.actions.app.sample.stories import Story
from ewdesk.actions.contracts import changes
from ewdesk.actions.contracts.intake import Application, Intake, preview
from ewdesk.actions.customers import abschlag
from ewdesk.domain.customers.contracts import EndReason
from ewdesk.domain.customers.meters import Meter
from ewdesk.domain.customers.partners import Address, Partner


def move_in(scene: Scene) -> None:
    """Enrol the month's customers: new ones get a plan by letter, taken-over ones have one."""
    for part in scene.in_batches([s for s in scene.stories if s.enters == scene.month]):
        applications = [_application(story) for story in part]
        action = "Vertrag angelegt" if part[0].case.begins else "Verträge übernommen"
        with scene.office.transaction(action) as books:
            intake = Intake(books, applications)
            for story, application in zip(part, applications, strict=True):
                _, amount, _ = preview(scene.rules, application)
                if story.case.begins:
                    story.contract = intake.enrol(application)
                    abschlag.announce(books, story.contract.id, amount)
                else:
                    story.contract = intake.enrol(replace(application, running_abschlag=amount))
            meters = books.find_in(Meter, "location_id", (s.contract.location_id for s in part))
        by_site = {meter.location_id: meter for meter in meters}
        for story in part:
            story.counter.meter = by_site[story.contract.location_id]


def move_out(scene: Scene) -> None:
    for part in scene.in_batches([s for s in scene.stories if s.case.ends == scene.month]):
        with scene.office.transaction("Vertrag geändert", "Auszug") as books:
            for story in part:
                ended = replace(story.contract, last_day=scene.eve, end_reason=EndReason.MOVE)
                changes.revise(books, story.contract, ended)
                story.contract = ended
                away = Address(
                    street="Dorfstraße",
                    house_number=str(story.random.randint(1, 60)),
                    postcode="83791",
                    city="Niederlinden",
                )
                books.change(books.get(Partner, ended.partner_id), address=away)


def _application(story: Story) -> Application:
    contract = replace(story.contract, second_to_id=story.main.contract.id if story.main else None)
    return replace(story.application, contract=contract, opening=dict(story.counter.values))
