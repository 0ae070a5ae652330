"""Queries for Wallboxes."""

from collections.abc import Collection, Sequence

import sqlalchemy as sa

from ewdesk.domain.base.money import ZERO, Money
from ewdesk.domain.customers.entries import Kind
from ewdesk.domain.wallbox import Wallbox
from ewdesk.store.base.books import Books, batches
from ewdesk.store.base.tables import (
    allocation,
    contract,
    entry,
    market_notice,
    open_item,
    supply_order,
    tariff_choice,
    wallbox,
)


def installer_ids(books: Books) -> list[int]:
    return books.column(
        sa.union(sa.select(wallbox.c.installer_id), sa.select(supply_order.c.installer_id))
    )


def unpaid(books: Books, claim_ids: Sequence[int]) -> dict[int, Money]:
    """What is open of each claim, or was written off."""
    found = dict.fromkeys(claim_ids, ZERO)
    for part in batches(claim_ids):
        rest = sa.select(open_item.c.id, open_item.c.rest).where(open_item.c.id.in_(part))
        lost = (
            sa.select(allocation.c.claim_id, allocation.c.amount)
            .join(entry, entry.c.id == allocation.c.credit_id)
            .where(allocation.c.claim_id.in_(part), entry.c.kind == Kind.WRITE_OFF)
        )
        for key, amount in (*books.execute(rest), *books.execute(lost)):
            found[key] += amount
    return found


def without_payoff(books: Books, ids: Collection[int] | None) -> list[Wallbox]:
    """The Wallboxes of ending contracts whose Einmalzahlung is neither invoiced nor waived."""
    own = wallbox.c
    ending = sa.exists().where(contract.c.id == own.contract_id, contract.c.last_day.is_not(None))
    due = ending, own.payoff_id.is_(None), own.unwound.is_(None), own.waiver == ""
    return (
        books.find(Wallbox, *due)
        if ids is None
        else books.find_in(Wallbox, "contract_id", ids, *due)
    )


def to_be_fetched(books: Books) -> list[Wallbox]:
    return books.find(Wallbox, wallbox.c.unwound.is_not(None), returned=None)


def open_einmalzahlungen(books: Books) -> list[tuple[int, Money]]:
    sold = entry.c.contract_id.in_(sa.select(wallbox.c.contract_id))
    query = sa.select(open_item.c.contract_id, open_item.c.rest).join(
        entry, entry.c.id == open_item.c.id
    )
    own = sold, entry.c.kind == Kind.EINMALZAHLUNG, open_item.c.rest > 0
    return [(key, rest) for key, rest in books.execute(query.where(*own))]


def without_wallbox(books: Books, tariff_ids: Collection[int]) -> list[int]:
    """The running contracts whose latest tariff is one of these, though no Wallbox is sold.

    One that was taken over may have had its Wallbox for years, and is left out.
    """
    choice, later = tariff_choice.c, tariff_choice.alias().c
    replaced = sa.exists().where(
        later.contract_id == choice.contract_id, later.start > choice.start
    )
    ours = (choice.start > contract.c.start) | sa.exists().where(
        market_notice.c.contract_id == contract.c.id
    )
    sold = sa.exists().where(wallbox.c.contract_id == contract.c.id, wallbox.c.unwound.is_(None))
    query = sa.select(contract.c.id).join(tariff_choice).where(choice.tariff_id.in_(tariff_ids))
    return books.column(query.where(contract.c.last_day.is_(None), ~replaced, ours, ~sold))
