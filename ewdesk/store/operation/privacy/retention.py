"""Whose retention periods have ended, and what is still open for them."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from typing import Any

import sqlalchemy as sa

from ewdesk.domain.contracts.orders import OrderState
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.customers.ratenplan import PlanState
from ewdesk.domain.letters.kinds import DocumentKind, Series
from ewdesk.domain.operation.retention import BOOKS, LETTERS, Retention, expired_through, kept_until
from ewdesk.domain.payments.statements import BankState
from ewdesk.store import dunning
from ewdesk.store.base import tables
from ewdesk.store.base.books import Books, Query
from ewdesk.store.base.search import LISTED
from ewdesk.store.base.trail import audit, change
from ewdesk.store.operation.privacy import rows_of_person

_contract, _partner = tables.contract.c, tables.partner.c


def _dated() -> Iterator[tuple[int, Any, Any, tuple[Any, ...]]]:
    """The years that a record is kept, its partner, its day, and the conditions."""
    document = tables.document.c
    yield LETTERS, _contract.partner_id, _contract.last_day, ()
    yield LETTERS, tables.attachment.c.partner_id, tables.attachment.c.day, ()
    yield LETTERS, tables.supply_order.c.partner_id, tables.supply_order.c.received, ()
    # Asking for an Auskunft must not put off one's erasure.
    yield LETTERS, document.partner_id, document.day, (document.kind != DocumentKind.AUSKUNFT,)
    yield BOOKS, document.partner_id, document.day, (document.series != Series.LETTER,)
    own = _contract.partner_id
    yield BOOKS, own, tables.entry.c.day, (tables.entry.c.contract_id == _contract.id,)
    payment = tables.sepa_payment.c
    paid = payment.contract_id == _contract.id, payment.sepa_run_id == tables.sepa_run.c.id
    yield BOOKS, own, tables.sepa_run.c.due, paid


def _open(today: date) -> Iterator[tuple[str, Any, tuple[Any, ...]]]:
    """What is in the way, whose it is, and the conditions."""
    running = sa.or_(_contract.last_day.is_(None), _contract.last_day >= today)
    unbilled = _contract.billed_until < _contract.last_day
    own = _contract.partner_id
    yield "Ein Vertrag läuft noch.", own, (running,)
    yield "Die Schlussrechnung fehlt.", own, (~running, unbilled)
    order = tables.supply_order.c
    yield "Ein Auftrag ist noch offen.", order.partner_id, (order.state == OrderState.OPEN,)
    item, hold = tables.bank_item.c, tables.hold.c
    unclear = sa.exists().where(
        item.sepa_payment_id == tables.sepa_payment.c.id, item.state == BankState.OPEN
    )
    cases: tuple[tuple[str, sa.Table, Any], ...] = (
        ("Auf dem Konto ist noch etwas offen.", tables.open_item, sa.true()),
        ("Ein Bankumsatz ist noch zu klären.", tables.sepa_payment, unclear),
        (
            "Eine Sicherheit ist nicht zurückgegeben.",
            tables.security,
            tables.security.c.ended.is_(None),
        ),
        (
            "Ein Ratenplan läuft noch.",
            tables.ratenplan,
            tables.ratenplan.c.state == PlanState.RUNNING,
        ),
        ("Eine Sperrung ist nicht abgeschlossen.", tables.sperrung, dunning.OPEN),
        (
            "Eine Beschwerde ist nicht beantwortet.",
            tables.complaint,
            tables.complaint.c.answered.is_(None),
        ),
        ("Der Vertrag ist angehalten.", tables.hold, ~hold.lifted & (hold.end >= today)),
    )
    for text, table, condition in cases:
        yield text, own, (table.c.contract_id == _contract.id, condition)
    owner = tables.location.c.owner_id
    yield "Die Person ist als Eigentümer einer Lieferstelle eingetragen.", owner, ()


def _expired(today: date) -> Query:
    running = sa.exists().where(_contract.partner_id == _partner.id, _contract.last_day.is_(None))
    kept = (
        sa.exists().where(owner == _partner.id, day > expired_through(today, years), *conditions)
        for years, owner, day, conditions in _dated()
    )
    return sa.select(_partner.id).where(LISTED, ~running, *(~k for k in kept))


def count_due(books: Books) -> int:
    """Quickly, and so only of former customers whose supply ended before the longest period."""
    ended = tables.contract.alias().c
    early = sa.select(ended.partner_id).where(ended.last_day <= expired_through(books.today, BOOKS))
    query = _expired(books.today).where(_partner.id.in_(early))
    return int(books.execute(sa.select(sa.func.count()).select_from(query.subquery())).scalar_one())


def due(books: Books, today: date) -> list[int]:
    """The partners due for erasure; one without a contract after long without any activity."""
    worked_on = sa.exists().where(
        change.c.subject == tables.partner.name,
        change.c.record_id == _partner.id,
        audit.c.id == change.c.audit_id,
        audit.c.day > expired_through(today, LETTERS),
    )
    was_customer = sa.exists().where(_contract.partner_id == _partner.id)
    in_a_role = sa.or_(*(sa.exists().where(role == _partner.id) for role in rows_of_person.roles()))
    query = _expired(today).where(was_customer | ~(worked_on | in_a_role))
    return books.column(query.order_by(_partner.number))


def retentions(books: Books, ids: Collection[int]) -> list[Retention]:
    ends: dict[int, list[date]] = defaultdict(list)
    for years, owner, day, conditions in _dated():
        query = sa.select(owner, sa.func.max(day)).where(day.is_not(None), *conditions)
        for key, last in books.selected(query.group_by(owner), owner, ids):
            ends[key].append(kept_until(last, years))
    obstacles: dict[int, list[str]] = defaultdict(list)
    for text, owner, conditions in _open(books.today):
        for (key,) in books.selected(sa.select(owner).where(*conditions).distinct(), owner, ids):
            obstacles[key].append(text)
    partners, contracts = books.by_id(Partner, ids), books.grouped(Contract, "partner_id", ids)
    found = []
    for key in ids:
        latest = max(contracts[key], key=lambda c: c.last_day or date.max, default=None)
        found.append(
            Retention(
                partner_id=key,
                number=partners[key].number,
                name=partners[key].full_name,
                contract_id=latest.id if latest else None,
                last_day=latest.last_day if latest else None,
                until=max(ends[key], default=None),
                open=tuple(obstacles[key]),
            )
        )
    return found
