"""Loading accounts, and storing what was posted to them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal

import sqlalchemy as sa
from msgspec.structs import replace

from ewdesk.domain.base.money import ZERO
from ewdesk.domain.billing.settlement import THIS_BILL
from ewdesk.domain.customers.abschlag import Plan, accrue
from ewdesk.domain.customers.account import Account, Allocation, Entry, Kind
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.ratenplan import PlanState, Ratenplan
from ewdesk.domain.payments.sepa import Cover
from ewdesk.store.base.books import Books, Query, batches, from_row
from ewdesk.store.base.tables import allocation, contract, cover, entry, open_item, ratenplan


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
    books: Books, contract_ids: Collection[int], whole: bool = False
) -> dict[int, Account]:
    """The open items and unbilled Abschläge; or with `whole`, all entries and allocations."""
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
    loaded = {
        key: Account(key, books.today, (own[i] for i in sorted(own)), allocations.get(key, ()))
        for key, own in entries.items()
    }
    for debit in books.find_in(Cover, "contract_id", contract_ids, cover.c.under_way):
        loaded[debit.contract_id].under_way[debit.entry_id] = debit.amount
    running = ratenplan.c.state == PlanState.RUNNING
    for plan in books.find_in(Ratenplan, "contract_id", contract_ids, running):
        loaded[plan.contract_id].ratenplan = plan
    return loaded


class Accounts(dict[int, Account]):
    """Accounts with the Abschläge up to today, for runs that need nothing else."""

    def __init__(self, books: Books, contract_ids: Collection[int]) -> None:
        super().__init__(load_accounts(books, contract_ids))
        self._calendar, self._rates = books.rules.calendar, books.rules.rates
        self._contracts = books.by_id(Contract, contract_ids)
        self._plans = books.grouped(Plan, "contract_id", contract_ids)
        for key in contract_ids:
            self.accrue(key, books.today)

    def accrue(self, key: int, until: date) -> None:
        own = self[key], self._contracts[key], self._plans[key]
        accrue(*own, calendar=self._calendar, rates=self._rates, until=until)


def load_account(books: Books, contract_id: int, whole: bool = False) -> Account:
    return load_accounts(books, [contract_id], whole)[contract_id]


class StoredIds(dict[tuple[int, int], int]):
    """Entries' ids, by contract and the id in memory. One that was stored before keeps its own."""

    def __missing__(self, key: tuple[int, int]) -> int:
        if key[1] <= 0:
            raise KeyError(key)
        return key[1]


def post(
    books: Books, accounts: Iterable[Account], bills: Mapping[int, int] | None = None
) -> StoredIds:
    """Store each account once. `bills` gives the document of each contract's new bill."""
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
            if bills and new.document_id == THIS_BILL:
                new = replace(new, document_id=bills[account.contract_id])
            if new.reverses_id:
                new = replace(new, reverses_id=ids.get(new.reverses_id, new.reverses_id))
            ids[new.id] = stored[account.contract_id, new.id] = books.add(new).id
        for link in account.new_allocations:
            claim, credit = (ids.get(key, key) for key in (link.claim_id, link.credit_id))
            books.add(replace(link, claim_id=claim, credit_id=credit))
        for key, rest in account.open.items():
            if rest and (key in ids or key in stale):
                row = {"id": ids.get(key, key), "contract_id": account.contract_id, "rest": rest}
                books.insert(open_item, row)
    return stored
