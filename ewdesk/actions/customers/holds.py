"""Holding up a contract's bills, Mahnungen, debits or Sperrung."""

from datetime import date

from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.customers.account import current_account, find_claim
from ewdesk.domain.base.money import ZERO, Money, total
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.contracts import Contract, Location
from ewdesk.domain.customers.entries import Entry
from ewdesk.domain.customers.holds import STOPS, WHOLE_CONTRACT, Activity, Ground, Hold
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts


def place_hold(office: Office, hold: Hold, claim: Entry | None = None) -> Hold:
    """Hold a contract, or with a `claim`, only that claim."""
    stops = tuple(dict.fromkeys((*STOPS[hold.ground], *hold.stops)))
    if not stops:
        raise Refused("Bitte ankreuzen, was angehalten werden soll.", field="stops")
    _require_future(hold.end, office.today)
    if hold.amount is not None and (hold.amount <= 0 or claim is None):
        raise Refused(
            "Ein Teilbetrag braucht einen Posten und muss über null liegen.", field="amount"
        )
    with office.transaction("Vorgang angehalten", hold.ground.label) as books:
        if claim:
            if hold.ground in WHOLE_CONTRACT or Activity.BILLING in stops:
                raise Refused("Das gilt immer für den ganzen Vertrag.", field="claim")
            _, account = current_account(books, hold.contract_id)
            key = find_claim(account, claim).id
            hold = replace(hold, entry_id=accounts.post(books, [account])[hold.contract_id, key])
        hold = replace(hold, stops=stops, author=books.author)
        for key in _also_concerned(books, hold):
            books.add(replace(hold, contract_id=key))
        return books.add(hold)


def _also_concerned(books: Books, hold: Hold) -> list[int]:
    """A death or insolvency covers all of a customer's contracts, a frail person their home's."""
    if hold.ground not in WHOLE_CONTRACT:
        return []
    own = books.get(Contract, hold.contract_id)
    contracts = books.find(Contract, partner_id=own.partner_id)
    sites = books.by_id(Location, (contract.location_id for contract in contracts))
    return [
        other.id
        for other in contracts
        if other.id != own.id
        and (
            hold.ground is not Ground.VULNERABLE
            or sites[other.location_id].address == sites[own.location_id].address
            or own.id == other.second_to_id
            or other.id == own.second_to_id
        )
    ]


def lift_hold(office: Office, hold: Hold) -> None:
    with office.transaction("Anhalten aufgehoben", hold.ground.label) as books:
        books.change(hold, lifted=True)
        for twin in books.find_in(Hold, "contract_id", _also_concerned(books, hold)):
            if replace(twin, id=hold.id, contract_id=hold.contract_id) == hold:
                books.change(twin, lifted=True)


def dispute_latest_bill(office: Office, contract_id: int, end: date) -> Money:
    """Hold the latest bill as disputed. Returns what is open of it and not at the bank."""
    _require_future(end, office.today)
    ground = Ground.DISPUTED
    with office.transaction("Vorgang angehalten", ground.label) as books:
        supply, account = current_account(books, contract_id)
        latest = [bill.id for bill in supply.bills[-1:]]
        if not (claims := [claim for claim in account.claims() if claim.document_id in latest]):
            raise Refused("Dieser Vertrag hat keine Rechnung, von der noch etwas offen ist.")
        hold = Hold(
            contract_id=contract_id, ground=ground, stops=STOPS[ground], start=books.today, end=end
        )
        for claim in claims:
            books.add(replace(hold, entry_id=claim.id, author=books.author))
        return account.rest_of(claims) - total(account.under_way.get(c.id, ZERO) for c in claims)


def _require_future(end: date, today: date) -> None:
    if end < today:
        raise Refused("Das Enddatum liegt in der Vergangenheit.", field="end")
