"""Which tables each role may write, and which a meter reader may not read.

What is not listed is denied, so a new table is the administrator's until it is entered here.
"""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa
from sqlalchemy.sql import visitors

from ewdesk.domain.base.users import RIGHTS, Forbidden, Right, Role
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import Effect
from ewdesk.store.base import tables, trail
from ewdesk.store.base.books import Books, Query, R, Row

_READER = tables.named(
    "reading meter visit tour field_entry district stop campaign document archive mail "
    "attachment attachment_file run_batch"
)
# A Ratenplan ends a Sperrung; the steps towards a cut take a right.
_COUNTER = _READER | tables.named(
    "partner location contract tariff_choice hold consent meter_test plan mandate mandate_use "
    "announcement ratenplan security entry allocation open_item cash_count invoice run einvoice "
    "supply_order termination wallbox market_notice amendment_notice complaint installation "
    "search_term sperrung cover print_batch reversal follow_up"
)
_BANK = tables.named(
    "sepa_run sepa_file sepa_payment cover bank_statement bank_movement bank_item "
    "bank_posting payer"
)
_ACCOUNTS = (
    _COUNTER
    | _BANK
    | tables.named(
        "setting tariff amendment correction imported_file datev_export mahnung curve_month "
        "price_month transmission"
    )
)
WRITABLE: dict[Role, set[sa.Table]] = {
    Role.VIEWER: set(),
    Role.READER: _READER,
    Role.COUNTER: _COUNTER,
    Role.ACCOUNTS: _ACCOUNTS,
}
_MONEY = (
    {trail.change}
    | _BANK
    | tables.named(
        "entry allocation open_item cash_count mahnung datev_export announcement "
        "attachment_file einvoice mail"
    )
)
_ROLES = sa.select(tables.clerk.c.id, tables.clerk.c.role).where(tables.clerk.c.active)


class BooksWithoutAccounts(Books):
    """What a meter reader works through."""

    def execute(
        self, statement: sa.Executable, rows: Sequence[Row] | None = None
    ) -> sa.CursorResult[*tuple[Any, ...]]:
        parts = visitors.iterate(statement) if isinstance(statement, sa.SelectBase) else ()
        if any(getattr(part, "table", part) in _MONEY for part in parts):
            raise Forbidden.to(Role.READER, Right.SEE_ACCOUNTS)
        return super().execute(statement, rows)

    def records(self, record: type[R], query: Query, **parameters: object) -> list[R]:
        found = super().records(record, query, **parameters)
        if any(isinstance(d, Document) and Effect.FOR_READERS not in d.kind.effect for d in found):
            raise Forbidden.to(Role.READER, Right.SEE_ACCOUNTS)
        return found


def books_for(role: Role) -> type[Books]:
    return Books if Right.SEE_ACCOUNTS in RIGHTS[role] else BooksWithoutAccounts


def active_roles(connection: sa.Connection) -> dict[int, Role]:
    """The role of each active user, by id."""
    return dict(connection.execute(_ROLES).all())
