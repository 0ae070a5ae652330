"""Queries for mandates, debits, refunds and the counter."""

import zlib
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

import sqlalchemy as sa

from ewdesk.domain.base.money import ZERO
from ewdesk.domain.base.paging import Paging
from ewdesk.domain.customers.entries import Entry, Kind, Ledger
from ewdesk.domain.customers.mandates import Mandate, MandateState, MandateUse
from ewdesk.domain.payments.sepa import SepaPayment
from ewdesk.domain.payments.till import CashCount
from ewdesk.store.base import tables
from ewdesk.store.base.books import Books
from ewdesk.store.base.lists import containing, paged
from ewdesk.store.base.tables import (
    contract,
    cover,
    entry,
    mandate,
    mandate_use,
    open_item,
    sepa_file,
    sepa_payment,
)
from ewdesk.store.customers.contracts import UNBILLED


def _current_uses() -> Any:
    later = mandate_use.alias()
    newer = sa.exists().where(
        later.c.contract_id == mandate_use.c.contract_id, later.c.id > mandate_use.c.id
    )
    return ~newer


def uses_of(books: Books, mandate_ids: Iterable[int]) -> list[MandateUse]:
    """The contracts that pay under these mandates today."""
    return books.find_in(MandateUse, "mandate_id", mandate_ids, _current_uses())


def debit_candidates(books: Books) -> list[int]:
    """Contracts with a signed mandate that is not revoked, unless they are over and settled."""
    own = contract.c
    query = (
        sa.select(own.id)
        .select_from(contract.join(mandate_use).join(mandate))
        .where(_current_uses(), mandate.c.state.in_([MandateState.ACTIVE, MandateState.SUSPENDED]))
        .where(UNBILLED | own.id.in_(sa.select(open_item.c.contract_id)))
    )
    return books.column(query.order_by(own.number))


def lapsing(books: Books, unused_since: date) -> list[tuple[Mandate, int]]:
    """Mandates of running contracts that were last used before that day, each with a contract."""
    unused = sa.func.coalesce(mandate.c.last_collection, mandate.c.signed) < unused_since
    old = {m.id: m for m in books.find(Mandate, unused, state=MandateState.ACTIVE)}
    running = sa.select(contract.c.id).where(contract.c.last_day.is_(None))
    uses = books.find_in(
        MandateUse, "mandate_id", old, _current_uses(), mandate_use.c.contract_id.in_(running)
    )
    return [(old[use.mandate_id], use.contract_id) for use in uses if use.mandate_id]


def credits_to_pay_out(books: Books) -> dict[int, date]:
    """Each contract's day by which its credit is to be paid out."""
    over = contract.c.billed_until == contract.c.last_day
    query = (
        sa.select(contract.c.id, sa.func.min(entry.c.due))
        .select_from(
            open_item.join(entry, entry.c.id == open_item.c.id).join(
                contract, contract.c.id == open_item.c.contract_id
            )
        )
        .where(open_item.c.rest < 0, (entry.c.kind == Kind.PAYOUT) | over)
        .group_by(contract.c.id, contract.c.number)
        .order_by(contract.c.number)
    )
    return books.pairs(query)


def first_bill_to_collect(books: Books) -> date | None:
    tried = sa.exists().where(cover.c.entry_id == entry.c.id)
    unpaid = entry.c.id.in_(sa.select(open_item.c.id).where(open_item.c.rest > 0))
    query = sa.select(sa.func.min(entry.c.due)).where(
        unpaid, entry.c.collect, ~tried, entry.c.due >= books.today
    )
    day: date | None = books.execute(query).scalar()
    return day


def paid_twice(books: Books) -> list[int]:
    """Contracts with a debit under way, and a payment since its claim that has found no use."""
    spare = (
        sa.select(open_item.c.id)
        .join(entry, entry.c.id == open_item.c.id)
        .where(open_item.c.contract_id == cover.c.contract_id, open_item.c.rest < 0)
        .where(entry.c.kind == Kind.PAYMENT)
    )
    query = sa.select(cover.c.contract_id).where(cover.c.under_way, spare.exists())
    return books.column(query.distinct())


def maybe_not_collected(books: Books, abschlag_day: date) -> list[int]:
    """Contracts with a mandate, and a past claim that is in no debit or an unposted Abschlag."""
    own, plan, notice = entry.c, tables.plan.c, tables.announcement.c
    told = sa.exists().where(notice.entry_id == own.id, notice.day.is_not(None))
    tried = sa.exists().where(cover.c.entry_id == own.id, cover.c.under_way)
    late = (
        sa.select(own.contract_id)
        .where(own.id.in_(sa.select(open_item.c.id).where(open_item.c.rest > 0)))
        .where(own.due < books.today, ~tried)
        .where(own.collect | (own.kind == Kind.ABSCHLAG) | told)
    )
    month = abschlag_day.replace(day=1)
    posted = sa.exists().where(
        own.contract_id == contract.c.id, own.kind == Kind.ABSCHLAG, own.day >= month
    )
    planned = sa.exists().where(
        plan.contract_id == contract.c.id,
        plan.start <= abschlag_day,
        plan.free_month != month.month,
        plan.amount > ZERO,
    )
    unposted = UNBILLED & (contract.c.billed_until < abschlag_day) & planned & ~posted
    query = (
        sa.select(contract.c.id)
        .select_from(contract.join(mandate_use).join(mandate))
        .where(_current_uses(), mandate.c.state == MandateState.ACTIVE)
        .where(contract.c.id.in_(late) | unposted)
    )
    return books.column(query.order_by(contract.c.id))


def keep_file(books: Books, run_id: int, content: bytes) -> None:
    books.insert(sepa_file, {"id": run_id, "content": zlib.compress(content, 3)})


def file_of(books: Books, run_id: int) -> bytes:
    return zlib.decompress(
        books.execute(sa.select(sepa_file.c.content).filter_by(id=run_id)).scalar_one()
    )


def of_run(books: Books, run_id: int, text: str, paging: Paging) -> list[SepaPayment]:
    """A run's payments with all the words in number, holder, IBAN or reference."""
    own, names = sepa_payment.c, {"contract": contract.c.number, "holder": mandate.c.holder}
    query = (
        sa.select(sepa_payment)
        .join(contract, contract.c.id == own.contract_id)
        .join(mandate, mandate.c.id == own.mandate_id)
        .where(own.sepa_run_id == run_id)
        .where(*containing(text, *names.values(), own.iban, own.end_to_end))
    )
    return books.records(SepaPayment, paged(query, paging, {**own, **names}, own.id))


def counter_entries(books: Books, day: date | None = None, after: int = 0) -> list[Entry]:
    conditions = [entry.c.ledger.in_([Ledger.CASH, Ledger.CARD]), entry.c.id > after]
    return books.find(Entry, *conditions, *([entry.c.day == day] if day else []))


def uncounted_since(books: Books) -> date | None:
    """The day of the first cash entry after the last count."""
    own, last = entry.c, books.latest(CashCount)
    since = (own.day >= last.day, own.id > last.last_entry) if last else ()
    query = sa.select(own.day).where(own.ledger == Ledger.CASH, *since).order_by(own.day)
    return books.execute(query.limit(1)).scalar()


def imported_on(books: Books, sha256: str) -> date | None:
    query = sa.select(tables.imported_file.c.day).filter_by(sha256=sha256)
    return books.execute(query).scalar()


def mark_imported(books: Books, sha256: str) -> None:
    books.insert(tables.imported_file, {"sha256": sha256, "day": books.today})


def with_shares(books: Books, payments: Sequence[SepaPayment]) -> list[SepaPayment]:
    """These payments, and all others that went to the bank as one with them."""
    leads = {p.lead_id or p.id for p in payments if p.lead_id or p.whole}
    own = [*books.by_id(SepaPayment, leads).values(), *books.find_in(SepaPayment, "lead_id", leads)]
    return list({payment.id: payment for payment in (*own, *payments)}.values())
