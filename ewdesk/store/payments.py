"""Queries for debit runs, refunds, statements and the counter."""

import zlib
from collections.abc import Collection, Iterable
from datetime import date
from typing import Any

import sqlalchemy as sa

from ewdesk.domain.account import Entry, Kind, Ledger
from ewdesk.domain.mandates import Mandate, MandateState, MandateUse
from ewdesk.domain.money import Money
from ewdesk.domain.sepa import Announcement, SepaPayment
from ewdesk.domain.statements import BankItem, BankMovement, BankState, BankStatement
from ewdesk.domain.till import payment_text
from ewdesk.store.books import Books, batches
from ewdesk.store.tables import (
    allocation,
    bank_item,
    bank_movement,
    bank_posting,
    bank_statement,
    contract,
    cover,
    entry,
    mandate,
    mandate_use,
    open_item,
    sepa_file,
    sepa_payment,
)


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
    alive = own.last_day.is_(None) | (own.billed_until < own.last_day)
    query = (
        sa.select(own.id)
        .select_from(contract.join(mandate_use).join(mandate))
        .where(_current_uses(), mandate.c.state.in_([MandateState.ACTIVE, MandateState.SUSPENDED]))
        .where(alive | own.id.in_(sa.select(open_item.c.contract_id)))
    )
    return list(books.execute(query.order_by(own.number)).scalars())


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
    """By contract, the day by which its credit is to be paid out."""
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
    return dict(tuple(row) for row in books.execute(query))


def first_bill_to_collect(books: Books) -> date | None:
    tried = sa.exists().where(cover.c.entry_id == entry.c.id)
    unpaid = entry.c.id.in_(sa.select(open_item.c.id).where(open_item.c.rest > 0))
    query = sa.select(sa.func.min(entry.c.due)).where(unpaid, entry.c.collect, ~tried)
    day: date | None = books.execute(query).scalar()
    return day


def paid_twice(books: Books) -> list[int]:
    """Contracts whose debit is under way for a claim that a payment has settled since."""
    rest = sa.select(open_item.c.rest).where(open_item.c.id == cover.c.entry_id).scalar_subquery()
    paid = sa.exists().where(
        allocation.c.claim_id == cover.c.entry_id,
        allocation.c.credit_id == entry.c.id,
        entry.c.kind == Kind.PAYMENT,
    )
    query = sa.select(cover.c.contract_id).where(
        cover.c.under_way, sa.func.coalesce(rest, 0) < cover.c.amount, paid
    )
    return list(books.execute(query.distinct()).scalars())


def announcements(books: Books, contract_ids: Collection[int]) -> dict[int, date | None]:
    return {a.entry_id: a.day for a in books.find_in(Announcement, "contract_id", contract_ids)}


def keep_file(books: Books, run_id: int, content: bytes) -> None:
    books.insert(sepa_file, {"id": run_id, "content": zlib.compress(content, 3)})


def file_of(books: Books, run_id: int) -> bytes:
    return zlib.decompress(
        books.execute(sa.select(sepa_file.c.content).filter_by(id=run_id)).scalar_one()
    )


def of_run(
    books: Books,
    run_id: int,
    text: str,
    order: str,
    descending: bool,
    offset: int,
    limit: int | None,
) -> list[SepaPayment]:
    """With all the words in the contract's number, the holder, the IBAN or the reference."""
    own, names = sepa_payment.c, {"contract": contract.c.number, "holder": mandate.c.holder}
    searched = *names.values(), own.iban, own.end_to_end
    column = names[order] if order in names else own[order or "id"]
    query = (
        sa.select(sepa_payment)
        .join(contract, contract.c.id == own.contract_id)
        .join(mandate, mandate.c.id == own.mandate_id)
        .where(own.sepa_run_id == run_id)
        .where(
            *(sa.or_(*(c.icontains(w, autoescape=True) for c in searched)) for w in text.split())
        )
        .order_by(column.desc() if descending else column, own.id)
    )
    return books.records(SepaPayment, query.offset(offset).limit(limit))


def last_statement(books: Books, account: str | None = None) -> BankStatement | None:
    """Of one account, the latest with a closing balance; else the latest of all."""
    own = bank_statement.c
    query = sa.select(bank_statement).order_by(own.until.desc(), own.id.desc()).limit(1)
    if account:
        query = query.where(own.account == account, own.closing.is_not(None))
    return next(iter(books.records(BankStatement, query)), None)


def movements(
    books: Books, account: str, first: date, last: date
) -> list[tuple[BankMovement, BankStatement]]:
    found = books.find(BankMovement, bank_movement.c.booked.between(first, last))
    origins = books.by_id(BankStatement, (movement.bank_statement_id for movement in found))
    return [
        (m, origins[m.bank_statement_id])
        for m in found
        if origins[m.bank_statement_id].account == account
    ]


def earlier_contracts(books: Books, ibans: Collection[str]) -> dict[str, set[int]]:
    """The contracts that each account has paid for so far."""
    found: dict[str, set[int]] = {}
    for part in batches(list(ibans)):
        query = sa.select(bank_item.c.iban, bank_posting.c.contract_id).select_from(
            bank_item.join(bank_posting)
        )
        for iban, key in books.execute(
            query.where(bank_item.c.iban.in_(part), ~bank_posting.c.undone).distinct()
        ):
            found.setdefault(iban, set()).add(key)
    return found


def entered_by_hand(books: Books, first: date, last: date) -> dict[tuple[int, Money], list[date]]:
    """The days of the transfers that clerks have entered, by contract and amount."""
    undoing = entry.alias()
    standing = ~sa.exists().where(
        undoing.c.contract_id == entry.c.contract_id, undoing.c.reverses_id == entry.c.id
    )
    found: dict[tuple[int, Money], list[date]] = {}
    text = payment_text(Ledger.BANK)
    for row in books.find(
        Entry, entry.c.day.between(first, last), standing, ledger=Ledger.BANK, text=text
    ):
        found.setdefault((row.contract_id, -row.amount), []).append(row.day)
    return found


def owing(books: Books, contract_ids: Collection[int]) -> set[int]:
    """Those with an open claim."""
    query = sa.select(open_item.c.contract_id).where(open_item.c.rest > 0)
    return {
        key
        for part in batches(list(contract_ids))
        for key in books.execute(query.where(open_item.c.contract_id.in_(part))).scalars()
    }


def bank_items(
    books: Books, text: str, order: str, descending: bool, offset: int, limit: int
) -> list[BankItem]:
    own = bank_item.c
    words = (
        sa.or_(
            sa.cast(own.detail, sa.Text).icontains(w, autoescape=True),
            own.note.icontains(w, autoescape=True),
        )
        for w in text.split()
    )
    column = own[order or "booked"]
    query = (
        sa.select(bank_item)
        .where(*words)
        .order_by(column.desc() if descending or not order else column, own.id.desc())
    )
    return books.records(BankItem, query.offset(offset).limit(limit))


def counter_entries(books: Books, day: date | None = None, after: int = 0) -> list[Entry]:
    conditions = [entry.c.ledger.in_([Ledger.CASH, Ledger.CARD]), entry.c.id > after]
    return books.find(Entry, *conditions, *([entry.c.day == day] if day else []))


def waiting_credits(books: Books) -> int:
    return books.count(BankItem, bank_item.c.amount > 0, state=BankState.OPEN)
