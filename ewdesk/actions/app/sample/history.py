"""The sample's two years, lived through month by month."""

from collections.abc import Callable
from datetime import date

from ewdesk.actions.app.sample import (
    bank,
    billing,
    contracts,
    counter,
    dunning,
    founding,
    mail,
    meters,
    payments,
    privacy,
    season,
    smart,
)
from ewdesk.actions.app.sample.scene import Scene
from ewdesk.actions.app.sample.stories import PRESENT, Timeline, invent_stories
from ewdesk.actions.base.progress import Progress
from ewdesk.actions.operation.opening import open_office

# Every month's work, in order, each with its day. The present month's is all done today.
STEPS: tuple[tuple[int, Callable[[Scene], None]], ...] = (
    (1, founding.update_tables),
    (1, contracts.move_out),
    (3, meters.read),
    (3, contracts.move_in),
    (4, smart.play),
    (4, mail.play),
    (10, payments.pay),
    (10, bank.collect),
    (10, billing.bill),
    (11, billing.send),
    (18, meters.exchange),
    (19, season.play),
    (20, counter.play),
    (20, privacy.play),
    (25, dunning.play),
    (25, billing.send),
)


def build(address: str, today: date, size: int, progress: Progress) -> None:
    timeline = Timeline(today)
    founding.found(address, timeline)
    with open_office(address, today) as office:
        office.lenient = True  # the story posts its letters afterwards
        office.user = "Musterwerk"
        rules = office.rules()
        stories = invent_stories(rules, timeline, size)
        scene = Scene(office, rules, timeline, stories, progress, total=(PRESENT + 1) * len(STEPS))
        for month in range(PRESENT + 1):
            scene.month = month
            for day, step in STEPS:
                office.day = today if month == PRESENT else timeline.first(month).replace(day=day)
                scene.report()
                step(scene)
                scene.done += 1
