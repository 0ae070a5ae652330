"""One run of the simulation. It stops at the first step that breaks a rule."""

from datetime import timedelta

from ewdesk.domain.base.dates import DAY, add_months
from tests.simulation import rules
from tests.simulation.clerk import Clerk
from tests.simulation.town import Town

# The clerk is back within days, or stays away for weeks.
PAUSES = (1, 9), (25, 60)


def play(folder, seed, months):
    town = Town(folder, seed)
    clerk, day = Clerk(town), town.today
    visit, end = day, add_months(day, months)
    with town.office:
        while day < end and not town.faults:
            town.live(day)
            if day == visit:
                clerk.work()
                visit += timedelta(town.random.randint(*town.random.choice(PAUSES)))
            day += DAY
        if not town.faults:
            rules.check_books(town)
    return town, clerk
