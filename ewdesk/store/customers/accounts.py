"""Loading accounts, and storing what was posted to them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

import sqlalchemy as sa
from msgspec.structs import replace

from ewdesk.domain.base.money import ZERO, Money
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.entries import THIS_LETTER, Allocation, Entry, Kind
from ewdesk.domain.customers.invoices import Invoice
from ewdesk.domain.customers.mandates import DebitNotice
from ewdesk.domain.customers.ratenplan import PlanState, Ratenplan
from ewdesk.domain.customers.standing import Circumstances, Reopened
from ewdesk.domain.customers.supply import Supply
from ewdesk.domain.dunning.mahnungen import Mahnung
from ewdesk.domain.payments.sepa import Cover
from ewdesk.store.base.books import Books, Query, batches, from_row
from ewdesk.store.base.tables import allocation, contract, cover, entry, invoice, open_item
from ewdesk.store.customers.supplies import agreements
from ewdesk.store.letters.outbox import delayed


def _entries_at_hand(ids: Sequence[int], whole: bool) -> list[Query]:
    """Queries for the entries, each with its rest in front."""
    rows = sa.select(open_item.c.rest, entry).select_from(entry.outerjoin(open_item))
    if whole:
        return [rows.where(entry.c.contract_id.in_(ids))]
    still = open_item.alias()  # joined directly, SQLite would scan all entries
    unbilled = entry.c.kind == Kind.ABSCHLAG, entry.c.day > contract.c.billed_until
    return [
        rows.where(entry.c.id.in_(sa.select(still.c.id).where(still.c.contract_id.in_(ids)))),
        rows.join(contract, contract.c.id == entry.c.contract_id).where(
            contract.c.id.in_(ids), *unbilled, open_item.c.id.is_(None)
        ),
    ]


def load_accounts(
    books: Books,
    contract_ids: Collection[int],
    *,
    whole: bool = False,
    supplies: Sequence[Supply] = (),
) -> dict[int, Account]:
    """Load the open items and unbilled Abschläge; or with `whole`, all entries and allocations.

    `supplies` are these contracts', if the caller has them at hand.
    """
    entries: dict[int, dict[int, tuple[Entry, Decimal]]] = {key: {} for key in contract_ids}
    allocations: dict[int, list[Allocation]] = defaultdict(list)
    for part in batches(list(contract_ids)):
        for query in _entries_at_hand(part, whole):
            for rest, *values in books.execute(query).all():
                row = from_row(Entry, values)
                entries[row.contract_id][row.id] = row, rest or ZERO
    links = sa.select(entry.c.contract_id, allocation).where(entry.c.id == allocation.c.claim_id)
    for key, *values in books.selected(links, entry.c.contract_id, entries if whole else ()):
        allocations[key].append(from_row(Allocation, values))
    claims = [claim for own in entries.values() for claim, rest in own.values() if rest or whole]
    contracts = {s.contract.id: s.contract for s in supplies} or books.by_id(Contract, entries)
    facts = _circumstances(books, list(entries), claims, supplies)
    return {
        key: Account(
            contracts[key],
            books.today,
            books.rules.rates,
            facts[key],
            entries=(own[i] for i in sorted(own)),
            allocations=allocations.get(key, ()),
        )
        for key, own in entries.items()
    }


def _circumstances(
    books: Books, ids: Sequence[int], claims: Sequence[Entry], supplies: Sequence[Supply]
) -> dict[int, Circumstances]:
    known = {s.contract.id: (s.plans, s.holds, s.use, s.mandate) for s in supplies}
    agreed = known or agreements(books, ids)
    running = books.find_in(Ratenplan, "contract_id", ids, state=PlanState.RUNNING)
    notices = books.find_in(DebitNotice, "contract_id", ids)
    plans = (p for own, *_ in agreed.values() for p in own)
    uses = (use for _, _, use, _ in agreed.values() if use)
    sources: Iterable[Any] = (*claims, *running, *notices, *plans, *uses)
    letters = delayed(books, {each.document_id for each in sources if each.document_id})
    ratenplans, rules = {plan.contract_id: plan for plan in running}, books.rules
    common = Circumstances(
        calendar=rules.calendar,
        due_days=rules.terms.due_days,
        letters=letters,
        lenient=books.lenient,
    )
    facts = {
        key: replace(
            common,
            plans=own,
            holds=holds,
            use=use,
            mandate=mandate,
            ratenplan=ratenplans.get(key),
            under_way={},
            notices={},
            reopened={},
        )
        for key, (own, holds, use, mandate) in agreed.items()
    }
    for notice in notices:
        letter = letters.get(notice.document_id or 0)
        if not (letter and letter.withdrawn and letter.in_the_house):
            facts[notice.contract_id].notices[notice.entry_id] = notice
    for debit in books.find_in(Cover, "contract_id", ids, cover.c.under_way):
        facts[debit.contract_id].under_way[debit.entry_id] = debit.amount
    for key, claim, reopened in _reopened(books, ids):
        facts[key].reopened[claim] = reopened
    return facts


def paid_abschlaege(books: Books, ids: Sequence[int]) -> dict[int, list[tuple[int, date, Money]]]:
    """Each contract's unbilled Abschläge, with the day and the amount of what has paid them."""
    credit, found = entry.alias(), defaultdict(list)
    query = (
        sa.select(entry.c.contract_id, entry.c.id, credit.c.day, allocation.c.amount)
        .join(contract, contract.c.id == entry.c.contract_id)
        .join(allocation, allocation.c.claim_id == entry.c.id)
        .join(credit, credit.c.id == allocation.c.credit_id)
        .where(entry.c.kind == Kind.ABSCHLAG, entry.c.day > contract.c.billed_until)
    )
    for key, claim, day, amount in books.selected(query, contract.c.id, ids):
        found[key].append((claim, day, amount))
    return found


def awaiting_bill(books: Books, ids: Collection[int] | None = None) -> list[Invoice]:
    """The cancelled bills whose period is not billed again, of all contracts or of these."""
    billed = sa.select(contract.c.billed_until).where(contract.c.id == invoice.c.contract_id)
    wanted = invoice.c.storno_id.is_not(None), invoice.c.end > billed.scalar_subquery()
    return (
        books.find(Invoice, *wanted)
        if ids is None
        else books.find_in(Invoice, "contract_id", ids, *wanted)
    )


def _reopened(books: Books, ids: Sequence[int]) -> Iterator[tuple[int, int | date, Reopened]]:
    """What the credit entries of those bills had settled, by contract and claim."""
    if not (bills := {bill.id: bill for bill in awaiting_bill(books, ids)}):
        return
    undone = (
        sa.select(entry.c.document_id, allocation.c.claim_id, sa.func.sum(allocation.c.amount))
        .join(allocation, allocation.c.credit_id == entry.c.id)
        .where(allocation.c.amount < ZERO)
        .group_by(entry.c.document_id, allocation.c.claim_id)
        .order_by(entry.c.document_id)
    )
    rows = list(books.selected(undone, entry.c.document_id, bills))
    claims = books.by_id(Entry, (claim_id for _, claim_id, _ in rows))
    sums: dict[tuple[int, int | date], Money] = defaultdict(lambda: ZERO)
    for document_id, claim_id, amount in rows:
        bill, key = bills[document_id], claims[claim_id].key
        sums[bill.contract_id, key] -= amount
        yield bill.contract_id, key, Reopened(sums[bill.contract_id, key], bill.start, bill.end)


def accrued(
    books: Books, contract_ids: Collection[int], supplies: Sequence[Supply] = ()
) -> dict[int, Account]:
    """Load accounts with the Abschläge up to today."""
    loaded = load_accounts(books, contract_ids, supplies=supplies)
    for account in loaded.values():
        account.accrue()
    return loaded


def load_account(books: Books, contract_id: int, whole: bool = False) -> Account:
    return load_accounts(books, [contract_id], whole=whole)[contract_id]


class StoredIds(dict[tuple[int, int], int]):
    """Entries' ids, by contract and the id in memory. One that was stored before keeps its own."""

    def __missing__(self, key: tuple[int, int]) -> int:
        if key[1] <= 0:
            raise KeyError(key)
        return key[1]


def post(books: Books, accounts: Iterable[Account]) -> StoredIds:
    """Store each account once."""
    accounts = list(accounts)
    stale = {
        key
        for a in accounts
        for link in a.new_allocations
        for key in (link.claim_id, link.credit_id)
        if key > 0
    }
    for part in batches(list(stale)):
        books.execute(open_item.delete().where(open_item.c.id.in_(part)))
    stored = StoredIds()
    for account in accounts:
        ids: dict[int, int] = {}
        books.posted_to.add(account.contract_id)
        for new in account.new_entries:
            if new.reverses_id:
                new = replace(new, reverses_id=ids.get(new.reverses_id, new.reverses_id))
            if new.arose_on:
                new = replace(new, arose_on=tuple(ids.get(key, key) for key in new.arose_on))
            ids[new.id] = stored[account.contract_id, new.id] = books.add(new).id
        for link in account.new_allocations:
            claim, credit = (ids.get(key, key) for key in (link.claim_id, link.credit_id))
            books.add(replace(link, claim_id=claim, credit_id=credit))
        for notice in account.new_notices:
            letter = None if notice.document_id == THIS_LETTER else notice.document_id
            claim = ids.get(notice.entry_id, notice.entry_id)
            books.add(replace(notice, entry_id=claim, document_id=letter))
        for key, rest in account.open.items():
            if rest and (key in ids or key in stale):
                row = {"id": ids.get(key, key), "contract_id": account.contract_id, "rest": rest}
                books.insert(open_item, row)
    moved = {old: (a.contract_id, new) for a in accounts for old, new in a.moved_debits.items()}
    covers = books.find_in(Cover, "entry_id", moved, cover.c.under_way)
    books.save_all((each, replace(each, entry_id=stored[moved[each.entry_id]])) for each in covers)
    return stored


def dunned_by_day(books: Books, ids: Sequence[int]) -> dict[int, dict[date, Sequence[int]]]:
    """The claims of each contract's Mahnungen."""
    found = books.grouped(Mahnung, "contract_id", ids)
    return {key: {mahnung.day: mahnung.claims for mahnung in found[key]} for key in ids}
