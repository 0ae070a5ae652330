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
from ewdesk.domain.contracts.orders import Order, OrderState
from ewdesk.domain.customers import meters
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.entries import Entry, Kind
from ewdesk.domain.customers.meters import Reading
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import Series
from ewdesk.domain.operation.reversals import Reversal
from ewdesk.domain.wallbox import Wallbox
from ewdesk.store.base.books import Books
from ewdesk.store.customers.accounts import load_accounts
from ewdesk.store.customers.supplies import load_supplies
from ewdesk.store.operation import history, steps

# These leave a document, a posting or a reading, which the history shows in their place.
_SHOWN_OTHERWISE = {
    "Abrechnung",
    "Storno",
    "Abschlag geändert",
    "Lastschriften",
    "Zahlungen gebucht",
}
_POSTED = Kind.PAYMENT, Kind.REFUND, Kind.TRANSFER, Kind.WRITE_OFF


class Event(Struct, frozen=True, kw_only=True):
    """A row of the Verlauf. A negative `claim` is a credit, and a negative `payment` went out."""

    day: date
    step: int  # of the audit trail
    text: str
    claim: Money | None = None
    payment: Money | None = None
    source: Document | Entry | Reading | int  # a number is the step itself
    undone: bool = False

    @property
    def order(self) -> tuple[date, int, int]:
        return self.day, self.step, 0 if isinstance(self.source, int) else self.source.id

    @property
    def document_id(self) -> int | None:
        return self.source.id if isinstance(self.source, Document) else None


class ContractView(Struct, frozen=True):
    supply: Supply
    account: Account
    events: list[Event]
    advice: Advice | None
    wallbox: Wallbox | None


class Overview(Struct, frozen=True):
    """Running contracts come first."""

    partner: Partner
    contracts: list[ContractView]
    documents: list[Document]
    rules: Rules
    orders: list[Order]  # those that wait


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
        touched = {
            c.id: {a.id for a in history.actions_on(books, {"contract": [c.id]})}
            for c in (contracts if len(contracts) > 1 else ())
        }
        for supply in load_supplies(books, contracts):
            others = set[int]().union(*touched.values()) - touched.get(supply.contract.id, set())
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
                    day=a.day,
                    step=a.id,
                    text=f"{a.action}{f': {a.reason}' if a.reason else ''} ({a.author})",
                    source=a.id,
                    undone=a.id in undone,
                )
                for a in actions
                if a.action not in _SHOWN_OTHERWISE and a.id not in others
            ]
            events += (*_readings(books, supply), *_money(books, supply, account, documents))
            events.sort(key=lambda event: event.order, reverse=True)
            box = books.latest(Wallbox, contract_id=supply.contract.id)
            views.append(
                ContractView(supply, account, events, _advice(supply, rules, account), box)
            )
        orders = books.find(Order, partner_id=partner.id, state=OrderState.OPEN)
    return Overview(partner, views, documents, rules, orders)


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


def _readings(books: Books, supply: Supply) -> Iterator[Event]:
    contract, labels = supply.contract, {meter.id: meter for meter in supply.meters}
    own = [
        reading
        for reading in supply.readings
        if contract.supplies_on(reading.day) or reading.day == contract.billed_until
        if reading.status in (meters.Status.VALID, meters.Status.DOUBTFUL)
    ]
    made = steps.origins(books, Reading, [reading.id for reading in own])
    for reading in own:
        label = labels[reading.meter_id].label(reading.register)
        how = reading.source.label + (", zu prüfen" if reading.finding else "")
        text = f"Zählerstand {german.number(reading.value)}, Zähler {label} ({how})"
        yield Event(day=reading.day, step=made.get(reading.id, 0), text=text, source=reading)


def _money(
    books: Books, supply: Supply, account: Account, documents: list[Document]
) -> Iterator[Event]:
    """The documents, and the postings that have none."""
    reversed_ = {entry.reverses_id for entry in account.entries.values()}
    entries = [e for e in account.entries.values() if e.kind in _POSTED and not e.document_id]
    made = steps.origins(books, Entry, [entry.id for entry in entries])
    for entry in entries:
        written_off = entry.kind is Kind.WRITE_OFF
        yield Event(
            day=entry.day,
            step=made.get(entry.id, 0),
            text=entry.text,
            claim=entry.amount if written_off else None,
            payment=None if written_off else -entry.amount,
            source=entry,
            undone=entry.id in reversed_,
        )
    bills = {bill.id: bill for bill in supply.invoices}
    claims = {key: bill.balance for key, bill in bills.items()}
    claims |= {bill.storno_id: -bill.balance for bill in bills.values() if bill.storno_id}
    own = [d for d in documents if d.contract_id in (None, supply.contract.id)]
    made = steps.origins(books, Document, [document.id for document in own])
    for document in own:
        amount, series = document.amount, document.series
        named = f", {german.euro(amount)}" if amount and series is Series.LETTER else ""
        cancelled = document.id in bills and bills[document.id].storno_id
        yield Event(
            day=document.day,
            step=made.get(document.id, 0),
            text=f"{document.title} ({document.number}){named}",
            claim=claims.get(document.id, amount) if series is Series.INVOICE else None,
            payment=amount if series is Series.RECEIPT else None,
            source=document,
            undone=bool(document.withdrawn or cancelled),
        )
