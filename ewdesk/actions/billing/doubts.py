"""What a clerk should know about a bill: a clash, an unfair estimate, old prices, no own mix."""

from collections.abc import Iterator, Sequence
from datetime import date

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.billing.bill import Bill
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.supply import Rules, Supply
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


def missed_prices(supply: Supply, end: date) -> Iterator[Problem]:
    days = {price.start for prices in supply.missed.values() for price in prices}
    for day in sorted(day for day in days if supply.contract.first_unbilled <= day <= end):
        text = (
            f"Der Brief zu den Preisen ab dem {german.day(day)} ging nicht rechtzeitig hinaus; die "
            "Erhöhung gilt hier nicht. Kam er doch rechtzeitig an, vermerken Sie seinen Zugang."
        )
        yield Problem(text, "documents")


def lacking_mix(supply: Supply, rules: Rules, bill: Bill) -> Problem | None:
    """A product with a mix of its own must show it, § 42 (3) EnWG."""
    product = supply.tariff(rules, bill.end).mix
    green = (o for o in supply.choice(bill.end).options if "öko" in o.casefold())
    if bill.mix_product or not (product := product or next(green, "")):
        return None
    text = (
        f"Für „{product}“ fehlt die eigene Stromkennzeichnung; die Rechnung zeigte den allgemeinen "
        "Mix. Bitte unter Einstellungen › Jahreswerte › Strommix eintragen."
    )
    return Problem(text, "mix")
