"""What each step of the sample's history works with."""

from collections.abc import Iterator, Sequence
from datetime import date

from msgspec import Struct

from ewdesk.actions.app.sample.stories import PRESENT, Story, Timeline
from ewdesk.actions.base.office import Office
from ewdesk.actions.base.progress import Progress, report
from ewdesk.domain.customers.supply import Rules
from ewdesk.store.base.books import batches

BATCH = 500


class Scene(Struct):
    office: Office
    rules: Rules
    timeline: Timeline
    stories: list[Story]
    progress: Progress
    total: int
    done: int = 0
    month: int = 0

    @property
    def is_present(self) -> bool:
        return self.month == PRESENT

    @property
    def eve(self) -> date:
        """The last day of the month before."""
        return self.timeline.eve(self.month)

    @property
    def abschlag_day(self) -> date:
        """The last day up to today on which Abschläge fell due."""
        day = self.rules.terms.abschlag.day
        months = (self.timeline.first(month) for month in (PRESENT - 1, PRESENT))
        days = (self.rules.calendar.on_or_after(first.replace(day=day)) for first in months)
        return max(due for due in days if due <= self.timeline.today)

    def enrolled(self) -> list[Story]:
        return [story for story in self.stories if story.contract.id]

    def to_bill(self) -> list[Story]:
        """The stories whose billing period has just ended."""
        eve, running = self.eve, (s for s in self.enrolled() if not s.contract.fully_billed)
        return [story for story in running if story.contract.next_regular_end() == eve]

    def report(self) -> None:
        report(self.progress, self.done, self.total)

    def in_batches(self, stories: Sequence[Story]) -> Iterator[Sequence[Story]]:
        """The stories in batches, with a chance to cancel before each."""
        for part in batches(stories, BATCH):
            self.report()
            yield part
