"""Everything about one customer, for one screen."""

from collections.abc import Iterator
from datetime import date

from msgspec import Struct

from ewdesk.actions.base.office import Office
from ewdesk.actions.customers.partners import standing_for
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.billing.abschlag_advice import Advice, advise
from ewdesk.domain.customers import meters
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.entries import Entry, Kind
from ewdesk.domain.customers.meters import Reading
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.operation.reversals import Reversal
from ewdesk.store.customers.accounts import load_accounts
from ewdesk.store.customers.supplies import load_supplies
from ewdesk.store.operation import history

# These leave a document, a posting or a reading, which the history shows in their place.
_SHOWN_OTHERWISE = {
    "Abrechnung",
    "Storno",
    "Abschlag geändert",
    "Lastschriften",
    "Zahlungen gebucht",
}


class Event(Struct, frozen=True):
    day: date
    text: str
    amount: Money | None = None
    source: Document | Entry | Reading | int | None = None  # a number is a step of the audit trail
    undone: bool = False

    @property
    def document_id(self) -> int | None:
        return self.source.id if isinstance(self.source, Document) else None


class ContractView(Struct, frozen=True):
    supply: Supply
    account: Account
    events: list[Event]
    advice: Advice | None


class Overview(Struct, frozen=True):
    """Running contracts come first."""

    partner: Partner
    contracts: list[ContractView]
    documents: list[Document]
    rules: Rules


def partner_of(office: Office, contract_id: int) -> int:
    with office.reading() as books:
        return books.get(Contract, contract_id).partner_id


def overview(office: Office, partner_id: int) -> Overview:
    with office.reading() as books:
        rules, partner = books.rules, standing_for(books, books.get(Partner, partner_id))
        twins = [twin.id for twin in books.find(Partner, merged_into_id=partner.id)]
        documents = books.find_in(Document, "partner_id", [partner.id, *twins])[::-1]
        contracts = books.find(Contract, partner_id=partner.id)
        contracts.sort(key=lambda c: (c.last_day or date.max) < books.today)
        views, loaded = [], load_accounts(books, [c.id for c in contracts], whole=True)
        for supply in load_supplies(books, contracts):
            (account := loaded[supply.contract.id]).accrue()
            actions = history.actions_on(books, _records(supply, twins))
            own = (None, supply.contract.id)
            undone = {
                r.step
                for r in books.find_in(Reversal, "step", (a.id for a in actions))
                if r.contract_id in own
            }
            events = [
                Event(
                    a.day,
                    f"{a.action}{f': {a.reason}' if a.reason else ''} ({a.author})",
                    None,
                    a.id,
                    a.id in undone,
                )
                for a in actions
                if a.action not in _SHOWN_OTHERWISE
            ]
            events += _events(supply, account, documents)
            views.append(
                ContractView(
                    supply,
                    account,
                    sorted(events, key=lambda e: e.day)[::-1],
                    _advice(supply, rules, account),
                )
            )
    return Overview(partner, views, documents, rules)


def contract_view(office: Office, contract_id: int) -> ContractView:
    views = overview(office, partner_of(office, contract_id)).contracts
    return next(view for view in views if view.supply.contract.id == contract_id)


def _advice(supply: Supply, rules: Rules, account: Account) -> Advice | None:
    try:
        return None if supply.contract.fully_billed else advise(supply, rules, account)
    except Refused:
        return None


def _records(supply: Supply, twins: list[int]) -> dict[str, list[int]]:
    return {
        "partner": [supply.partner.id, *twins],
        "contract": [supply.contract.id],
        "location": [supply.location.id],
        "meter": [meter.id for meter in supply.meters],
        "tariff_choice": [choice.id for choice in supply.choices],
        "mandate": [supply.mandate.id] if supply.mandate else [],
        "hold": [hold.id for hold in supply.holds],
    }


def _events(supply: Supply, account: Account, documents: list[Document]) -> Iterator[Event]:
    contract = supply.contract
    labels = {meter.id: meter for meter in supply.meters}
    for reading in supply.readings:
        own = contract.supplies_on(reading.day) or reading.day == contract.billed_until
        if own and reading.status in (meters.Status.VALID, meters.Status.DOUBTFUL):
            label = labels[reading.meter_id].label(reading.register)
            how = reading.source.label + (", zu prüfen" if reading.finding else "")
            yield Event(
                reading.day,
                f"Zählerstand {german.number(reading.value)}, Zähler {label} ({how})",
                None,
                reading,
            )
    reversed_ = {entry.reverses_id for entry in account.entries.values()}
    cancelled = {bill.id for bill in supply.invoices if bill.storno_id}
    for entry in account.entries.values():
        if (
            entry.kind in (Kind.PAYMENT, Kind.REFUND, Kind.TRANSFER, Kind.WRITE_OFF)
            and not entry.document_id
        ):
            yield Event(entry.day, entry.text, abs(entry.amount), entry, entry.id in reversed_)
    for document in reversed(documents):
        if document.contract_id in (None, contract.id):
            yield Event(
                document.day,
                f"{document.title} ({document.number})",
                document.amount,
                document,
                bool(document.withdrawn) or document.id in cancelled,
            )
