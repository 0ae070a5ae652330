"""Taking back what a step did to the records: changed fields return, and new records end."""

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.labels import table_label
from ewdesk.actions.contracts import market
from ewdesk.actions.contracts.changes import revise
from ewdesk.actions.operation.undo.scope import fields, made_in
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.contracts.market import MarketNotice
from ewdesk.domain.contracts.orders import OrderState
from ewdesk.domain.customers.contracts import Contract, EndReason
from ewdesk.domain.customers.mandates import Mandate, MandateState
from ewdesk.domain.customers.meters import Meter, Status
from ewdesk.domain.customers.ratenplan import PlanState
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.metering.campaigns import Visit
from ewdesk.domain.wallbox import Wallbox
from ewdesk.store.base.books import Books
from ewdesk.store.base.schema import RECORDS
from ewdesk.store.operation.history import Change
from ewdesk.store.operation.steps import Written

# These follow from others, or are their own record.
_LEFT = frozenset({"cover", "document", "mahnung", "mail", "market_notice", "sperrung", "visit"})
# New records that stay on record, and how each is ended. Any other is removed.
_ENDED: dict[str, dict[str, object]] = {
    "hold": {"lifted": True},
    "location": {},
    "partner": {},
    "plan": {},  # it depends on what the customer knows
    "ratenplan": {"state": PlanState.DROPPED},
    "reading": {"status": Status.WITHDRAWN},
    "supply_order": {"state": OrderState.WITHDRAWN},
    "termination": {"revoked": True},
}
_ASKED = {
    DocumentKind.ABLESEKARTE: ("card", "answer_by"),
    DocumentKind.ABLESEERINNERUNG: ("reminded",),
    DocumentKind.ABLESETERMIN: ("noticed", "first_date", "second_date"),
}


def restore(books: Books, step: Written) -> None:
    voided = made_in(step, "contract")
    for change in reversed(step.changes):
        if change.subject in _LEFT or not (
            record := books.latest(RECORDS[change.subject], id=change.record_id)
        ):
            continue
        if change.before:
            _change_back(books, change, record)
        elif isinstance(record, Contract):
            _void(books, record)
        elif isinstance(record, Wallbox):
            books.remove(record)
        elif isinstance(record, Meter):
            books.change(record, removed=record.installed)
        elif isinstance(record, Mandate) and voided:
            books.change(record, state=MandateState.REVOKED, note="Irrtümlich angelegt")
        elif change.subject in _ENDED:
            books.change(record, **_ENDED[change.subject])
        elif change.contract_id not in voided:
            books.remove(record)
    for letter in (d for d in step.documents if d.kind in _ASKED):
        if visit := books.latest(
            Visit, contract_id=letter.contract_id, **{_ASKED[letter.kind][0]: letter.day}
        ):
            books.change(visit, **dict.fromkeys(_ASKED[letter.kind]))


def _change_back(books: Books, change: Change, record: Struct) -> None:
    before, after = fields(change)
    if any(getattr(record, name) != value for name, value in after.items()):
        raise Refused(
            f"{table_label(change.subject)}: Das wurde seither noch einmal geändert. Bitte nehmen "
            "Sie zuerst die spätere Änderung zurück."
        )
    if isinstance(record, Contract):
        revise(books, record, replace(record, **before))
    else:
        books.change(record, **before)


def _void(books: Books, contract: Contract) -> None:
    """A contract made by mistake stays on record, and supplies on no day."""
    eve = contract.start - DAY
    void = books.change(contract, last_day=eve, billed_until=eve, end_reason=EndReason.MISTAKE)
    if books.count(MarketNotice, contract_id=contract.id):
        market.follow(books, contract, void)
