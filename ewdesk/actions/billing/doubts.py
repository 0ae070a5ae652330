"""Doubts about a reading that make a bill wait: a clash, or an estimate that is our own fault."""

from collections.abc import Sequence
from datetime import date

from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.letters.kinds import Effect
from ewdesk.domain.metering.campaigns import Objection, Stop, Visit, estimate_obstacle
from ewdesk.domain.metering.tours import Fate, FieldEntry
from ewdesk.store.base.books import Books
from ewdesk.store.letters import outbox

# A finding so many days from a period's end may decide its closing reading.
NEAR_DAYS = 45


def clashes(books: Books, due: Sequence[tuple[Supply, date]]) -> dict[int, Problem]:
    ends = {supply.contract.id: end for supply, end in due}
    text = "Zum Zählerstand ist ein Widerspruch aus der Ablesung offen. Bitte zuerst klären."
    return {
        entry.contract_id: Problem(text, "reading")
        for entry in books.find_in(FieldEntry, "contract_id", ends, fate=Fate.CLASH)
        if abs(entry.finding.day - ends[entry.contract_id]) <= NEAR_DAYS * DAY
    }


class EstimateGuard:
    """An estimate needs a missing reading that is not our fault, § 40a (2) EnWG."""

    def __init__(self, books: Books, keys: Sequence[int]) -> None:
        self._books, self._unsent = (
            books,
            outbox.contracts_waiting_for(books, Effect.HOLDS_ESTIMATE),
        )
        stops = books.find_in(Stop, "contract_id", keys, objection=Objection.FOUNDED)
        self._objected = {stop.contract_id for stop in stops}

    def check(self, contract: Contract) -> Problem | None:
        """Refuses, or gives a reason to wait."""
        books = self._books
        if contract.id in self._objected:
            visit = books.latest(Visit, contract_id=contract.id)
            last = visit and (visit.refused or visit.no_access)
            if not (visit and last and last > contract.billed_until):
                visit = Visit(location_id=contract.location_id, contract_id=contract.id)
            if obstacle := estimate_obstacle(visit, Objection.FOUNDED, books.today):
                raise Refused(obstacle, field="reading")
        if contract.id not in self._unsent:
            return None
        unsent = Problem("Unsere Bitte um den Zählerstand wartet noch im Postausgang.", "documents")
        if books.lenient:
            return unsent
        raise Refused(unsent)
