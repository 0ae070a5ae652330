"""Queries for Mahnungen and Sperrungen."""

from collections.abc import Mapping, Sequence
from datetime import date

import sqlalchemy as sa

from ewdesk.domain.base.money import Money
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.entries import Entry, Kind
from ewdesk.domain.customers.holds import Hold
from ewdesk.domain.customers.ratenplan import Ratenplan
from ewdesk.domain.customers.standing import overdue_in
from ewdesk.domain.dunning.mahnungen import Mahnung
from ewdesk.domain.dunning.sperrung import CLOSED, Case, Sperrung, Stage
from ewdesk.domain.letters.documents import Document
from ewdesk.store.base import tables
from ewdesk.store.base.books import Books
from ewdesk.store.base.tables import contract, entry, open_item
from ewdesk.store.customers import accounts
from ewdesk.store.customers.contracts import UNBILLED, ids_where
from ewdesk.store.customers.supplies import supplies_by_id
from ewdesk.store.letters import outbox

OPEN = tables.sperrung.c.stage.not_in(CLOSED)


def _relied_on(
    own: Sperrung,
    letters: Mapping[int, Document],
    offers: Mapping[int, Ratenplan],
    mahnungen: Sequence[Mahnung],
) -> list[int]:
    """The letters that must have gone out before an order."""
    warning, offer = letters.get(own.warning_id or 0), offers.get(own.ratenplan_id or 0)
    dunned = [m.document_id for m in mahnungen if warning and m.day <= warning.day]
    keys = *dunned[-1:], own.warning_id, own.announcement_id, offer.document_id if offer else None
    return [key for key in keys if key]


def mahnungen_of(books: Books, ids: Sequence[int]) -> dict[int, list[Mahnung]]:
    """Each contract's Mahnungen, but for those that were taken back."""
    return books.grouped(Mahnung, "contract_id", ids, outbox.still_holds(tables.mahnung))


def last_mahnung(books: Books) -> Mahnung | None:
    query = sa.select(tables.mahnung).where(outbox.still_holds(tables.mahnung))
    return next(
        iter(books.records(Mahnung, query.order_by(tables.mahnung.c.id.desc()).limit(1))), None
    )


def load_cases(books: Books, ids: Sequence[int], whole: bool = False) -> list[Case]:
    supplies = supplies_by_id(books, ids, metering=False)
    loaded = accounts.load_accounts(books, ids, whole=whole, supplies=supplies)
    owned = books.grouped(Contract, "partner_id", {supply.partner.id for supply in supplies})
    beside = accounts.accrued(books, [c.id for own in owned.values() if own[1:] for c in own])
    mahnungen = mahnungen_of(books, ids)
    cases = {case.contract_id: case for case in books.find_in(Sperrung, "contract_id", ids, OPEN)}
    offers = books.by_id(Ratenplan, (case.ratenplan_id for case in cases.values()))
    letters = books.by_id(
        Document, (key for c in cases.values() for key in (c.warning_id, c.announcement_id))
    )
    relied_on = {
        key: _relied_on(own, letters, offers, mahnungen[key]) for key, own in cases.items()
    }
    unsent = outbox.unsent(books, [key for own in relied_on.values() for key in own])
    late = outbox.delayed(books, [m.document_id for own in mahnungen.values() for m in own])
    found = []
    for supply in supplies:
        key = supply.contract.id
        loaded[key].accrue()
        own = cases.get(key)
        found.append(
            Case(
                supply=supply,
                rules=books.rules,
                account=loaded[key],
                mahnungen=mahnungen[key],
                sperrung=own,
                warning=letters.get(own.warning_id or 0) if own else None,
                announcement=letters.get(own.announcement_id or 0) if own else None,
                offer=offers.get(own.ratenplan_id or 0) if own else None,
                unsent=[unsent[letter] for letter in relied_on.get(key, ()) if letter in unsent],
                late_letters=late,
                others=[beside[c.id] for c in owned[supply.partner.id] if c.id != key],
            )
        )
    return found


def load_case(books: Books, contract_id: int, whole: bool = False) -> Case:
    return load_cases(books, [contract_id], whole)[0]


def may_owe(books: Books) -> list[int]:
    """All contracts but those that are over and settled."""
    owing = contract.c.id.in_(sa.select(open_item.c.contract_id).where(open_item.c.rest > 0))
    return ids_where(books, UNBILLED | owing)


def likely_late(books: Books, limit: int) -> list[int]:
    """Some of the contracts that have an overdue claim posted, or have never had a mandate."""
    late = sa.select(open_item.c.contract_id).join(entry, entry.c.id == open_item.c.id)
    late = late.where(open_item.c.rest > 0, entry.c.due < books.today)
    use = tables.mandate_use.c
    paying = sa.select(contract.c.id).where(
        UNBILLED, ~sa.exists().where(use.contract_id == contract.c.id)
    )
    return sorted({key for query in (late, paying) for key in books.column(query.limit(limit))})


def in_arrears(books: Books, ids: Sequence[int]) -> list[int]:
    """The contracts with something overdue, held or not. Only they are worth loading in full."""
    return [
        key for key, own in accounts.accrued(books, ids).items() if overdue_in(own.unhindered())
    ]


def old_claims(books: Books, due_by: date) -> list[tuple[int, date, Money]]:
    """Each contract's oldest due day, and the sum of its open claims due by then."""
    query = (
        sa.select(open_item.c.contract_id, sa.func.min(entry.c.due), sa.func.sum(open_item.c.rest))
        .select_from(open_item.join(entry, entry.c.id == open_item.c.id))
        .where(open_item.c.rest > 0, entry.c.due <= due_by, entry.c.kind != Kind.ABSCHLAG)
        .group_by(open_item.c.contract_id)
    )
    return [(key, due, rest) for key, due, rest in books.execute(query)]


def open_cases(books: Books, **values: object) -> list[Sperrung]:
    return books.find(Sperrung, OPEN, **values)


def stopped_since(books: Books, day: date) -> list[Sperrung]:
    return books.find(Sperrung, tables.sperrung.c.since >= day, stage=Stage.STOPPED)


def holds_ending(books: Books, by: date) -> list[Hold]:
    """The holds in force that end by that day."""
    return books.find(Hold, tables.hold.c.end.between(books.today, by), lifted=False)


def concerned(books: Books) -> set[int]:
    """The contracts whose account, holds or Ratenplan this transaction has changed."""
    holds = books.by_id(Hold, books.touched[tables.hold]).values()
    plans = books.by_id(Ratenplan, books.touched[tables.ratenplan]).values()
    ids = {hold.contract_id for hold in holds} | {plan.contract_id for plan in plans}
    return ids | books.posted_to | books.touched[tables.contract]


def voided_plans(books: Books, since: date) -> list[Ratenplan]:
    """Each contract's latest Ratenplan, if the Storno of a bill has ended it since that day."""
    plans = books.find(Ratenplan, tables.ratenplan.c.ended >= since)
    ids = [plan.contract_id for plan in plans]
    latest = {plan.contract_id: plan for plan in books.find_in(Ratenplan, "contract_id", ids)}
    cancelled = {
        (e.reverses_id, e.day) for e in books.find_in(Entry, "contract_id", ids, kind=Kind.BILL)
    }
    return [
        p
        for p in plans
        if p == latest[p.contract_id] and any((key, p.ended) in cancelled for key in p.claims)
    ]
