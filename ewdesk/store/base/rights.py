"""Which tables each role may write, and which a meter reader may not read.

What is not listed is denied, so a new table is the administrator's until it is entered here.
"""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa
from sqlalchemy.sql import visitors

from ewdesk.domain.base.users import RIGHTS, Forbidden, Right, Role
from ewdesk.domain.letters.documents import Document
from ewdesk.store.base import tables, trail
from ewdesk.store.base.books import Books, Query, R, Row

_READER = {
    *(
        tables.reading,
        tables.meter,
        tables.visit,
        tables.tour,
        tables.field_entry,
        tables.district,
        tables.stop,
    ),
    *(
        tables.campaign,
        tables.document,
        tables.archive,
        tables.mail,
        tables.attachment,
        tables.attachment_file,
    ),
}
_COUNTER = _READER | {
    *(
        tables.partner,
        tables.location,
        tables.contract,
        tables.tariff_choice,
        tables.hold,
        tables.consent,
        tables.meter_test,
    ),
    *(
        tables.plan,
        tables.mandate,
        tables.mandate_use,
        tables.announcement,
        tables.ratenplan,
        tables.security,
    ),
    *(
        tables.entry,
        tables.allocation,
        tables.open_item,
        tables.cash_count,
        tables.invoice,
        tables.run,
        tables.einvoice,
    ),
    *(
        tables.supply_order,
        tables.termination,
        tables.wallbox,
        tables.market_notice,
        tables.amendment_notice,
    ),
    *(tables.complaint, tables.installation, tables.search_term),
    tables.sperrung,  # a Ratenplan ends one; the steps towards a cut take a right
}
_ACCOUNTS = _COUNTER | {
    *(
        tables.setting,
        tables.tariff,
        tables.amendment,
        tables.correction,
        tables.imported_file,
        tables.datev_export,
    ),
    *(tables.sepa_run, tables.sepa_file, tables.sepa_payment, tables.cover, tables.mahnung),
    *(
        tables.bank_statement,
        tables.bank_movement,
        tables.bank_item,
        tables.bank_posting,
        tables.payer,
    ),
    *(tables.curve_month, tables.price_month, tables.transmission),
}
WRITABLE: dict[Role, set[sa.Table]] = {
    Role.VIEWER: set(),
    Role.READER: _READER,
    Role.COUNTER: _COUNTER,
    Role.ACCOUNTS: _ACCOUNTS,
}
_MONEY = {
    *(
        tables.entry,
        tables.allocation,
        tables.open_item,
        tables.cash_count,
        tables.mahnung,
        tables.datev_export,
    ),
    *(tables.sepa_run, tables.sepa_file, tables.sepa_payment, tables.cover, tables.announcement),
    *(
        tables.bank_statement,
        tables.bank_movement,
        tables.bank_item,
        tables.bank_posting,
        tables.payer,
    ),
    *(tables.attachment_file, tables.einvoice, tables.mail, trail.change),
}
_ROLES = sa.select(tables.clerk.c.id, tables.clerk.c.role).where(tables.clerk.c.active)
_READERS_DOCUMENTS = "ablese", "selbstablesung"  # how their kinds begin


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
        if any(
            isinstance(d, Document) and not d.kind.startswith(_READERS_DOCUMENTS) for d in found
        ):
            raise Forbidden.to(Role.READER, Right.SEE_ACCOUNTS)
        return found


def books_for(role: Role) -> type[Books]:
    return Books if Right.SEE_ACCOUNTS in RIGHTS[role] else BooksWithoutAccounts


def active_roles(connection: sa.Connection) -> dict[int, Role]:
    """The role of each active user, by id."""
    return dict(connection.execute(_ROLES).all())
