"""The sample's arrears: Mahnungen, a threatened Sperrung and a Ratenplan."""

from contextlib import suppress

from ewdesk.actions.app.sample.scene import Scene
from ewdesk.actions.app.sample.stories import PRESENT
from ewdesk.actions.dunning import mahnlauf, ratenplan, sperrung
from ewdesk.domain.base.problems import Refused

MOST_CASES = 20


def play(scene: Scene) -> None:
    """Dun and threaten the sample's debtors. The present month's Mahnlauf is left to the clerk."""
    office = scene.office
    stopped = [s.contract.id for s in scene.enrolled() if s.case.payer == "stopped"][:MOST_CASES]
    if PRESENT - 3 <= scene.month < PRESENT:
        mahnlauf.Mahnlauf(only=stopped).issue(office)
    if scene.month == PRESENT - 1:
        for index, key in enumerate(stopped):
            with suppress(Refused):  # whether the threshold is reached depends on the bills
                if index % 2:
                    first = ratenplan.first_rate_day(scene.rules, office.today)
                    ratenplan.agree(office, key, 6, first, collect=False)
                else:
                    sperrung.warn(office, key)
