"""Plain values for tests of the rules, with no database. A day such as "03-16" lies in 2026."""

from datetime import date

from ewdesk.domain.base.dates import Calendar
from ewdesk.domain.customers.entries import Entry, Kind, Ledger
from ewdesk.domain.customers.holds import STOPS, Hold
from ewdesk.domain.customers.ratenplan import PlanState, Ratenplan
from ewdesk.domain.letters.documents import Dispatch
from tests.support.werk import euro

BAVARIA = Calendar("BY", catholic=True)


def on(text):
    return text and date.fromisoformat(text if len(text) > 5 else f"2026-{text}")


def claim(key, amount, due, kind=Kind.BILL, day=None, **fields):
    """An entry, dated on its due day unless it has a `day`."""
    fields |= {"day": on(day or due), "due": on(due), "amount": euro(amount)}
    return Entry(id=key, kind=kind, ledger=Ledger.ENERGY, text=kind, **fields)


def unpaid(*claims):
    return [(each, each.amount) for each in claims]


def hold(ground, key=None, amount=None, end="12-31", **fields):
    """On the claim `key`, or on the whole contract."""
    fields = {"stops": STOPS[ground], "start": on("01-01"), "end": on(end)} | fields
    return Hold(
        contract_id=1, ground=ground, entry_id=key, amount=amount and euro(amount), **fields
    )


def letter(day, posted=None, received=None):
    return Dispatch(f"B-{day}", on(day), on(posted), on(received))


def ratenplan(claims, rates, collect=False):
    """Of 2 February, in the letter 70. It takes amounts by claim, and by day."""
    return Ratenplan(
        contract_id=1,
        day=on("02-02"),
        state=PlanState.RUNNING,
        abwendung=False,
        claims={key: euro(amount) for key, amount in claims.items()},
        rates=tuple((on(due), euro(amount)) for due, amount in rates.items()),
        collect=collect,
        document_id=70,
    )
