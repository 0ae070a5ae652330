"""The run of estimated bills at the end of a reading campaign."""

from collections.abc import Sequence
from dataclasses import dataclass

from ewdesk.actions.billing.bills import BillRun, BillSheet
from ewdesk.actions.metering.campaigns import running
from ewdesk.domain.base import german
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.base.runs import RunKind
from ewdesk.domain.metering.campaigns import ReadingState, estimate_obstacle
from ewdesk.store.base.books import Books
from ewdesk.store.metering.campaigns import MeterToRead, Pick, campaign_places


@dataclass(kw_only=True)
class EstimateRun(BillRun):
    """Bills those whose reading is missing through no fault of the utility."""

    kind = RunKind.ESTIMATES
    campaign_id: int
    estimate: bool = True

    def _missing(self, books: Books, keys: Sequence[int] | None) -> list[MeterToRead]:
        if (campaign := running(books, self.campaign_id)).day > books.today:
            raise Refused(f"Geschätzt wird erst ab dem Stichtag, dem {german.day(campaign.day)}.")
        return campaign_places(books, campaign, Pick(standing=ReadingState.MISSING), keys)

    def candidates(self, books: Books) -> list[int]:
        return [place.contract.id for place in self._missing(books, None)]

    def work_out(self, books: Books, keys: Sequence[int], sheet: BillSheet) -> None:
        allowed = []
        for place in self._missing(books, keys):
            if obstacle := estimate_obstacle(place.visit, place.objection, books.today):
                sheet.hold(place.heading, Problem(obstacle, "reading"))
            else:
                allowed.append(place.contract.id)
        super().work_out(books, allowed, sheet)
