"""Which tables each role may write, and which a meter reader may not read.

What is not listed is denied, so a new table is the administrator's until it is entered here.
"""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa
from sqlalchemy.sql import visitors

from ewdesk.domain.documents import Document
from ewdesk.domain.users import RIGHTS, Forbidden, Right, Role
from ewdesk.store import tables as t
from ewdesk.store import trail
from ewdesk.store.books import Books, Query, R, Row

_READER = {
    *(t.reading, t.meter, t.visit, t.tour, t.field_entry, t.district, t.stop),
    *(t.campaign, t.document, t.archive, t.mail, t.attachment, t.attachment_file),
}
_COUNTER = _READER | {
    *(t.partner, t.location, t.contract, t.tariff_choice, t.hold, t.consent, t.meter_test),
    *(t.plan, t.mandate, t.mandate_use, t.announcement, t.ratenplan, t.security),
    *(t.entry, t.allocation, t.open_item, t.cash_count, t.invoice, t.run, t.einvoice),
    *(t.supply_order, t.termination, t.wallbox, t.market_notice, t.amendment_notice),
    *(t.complaint, t.installation, t.search_term),
    t.sperrung,  # a Ratenplan ends one; the steps towards a cut take a right
}
_ACCOUNTS = _COUNTER | {
    *(t.setting, t.tariff, t.amendment, t.correction, t.imported_file, t.datev_export),
    *(t.sepa_run, t.sepa_file, t.sepa_payment, t.cover, t.mahnung),
    *(t.bank_statement, t.bank_movement, t.bank_item, t.bank_posting, t.payer),
    *(t.curve_month, t.price_month, t.transmission),
}
WRITABLE: dict[Role, set[sa.Table]] = {
    Role.VIEWER: set(),
    Role.READER: _READER,
    Role.COUNTER: _COUNTER,
    Role.ACCOUNTS: _ACCOUNTS,
}
_MONEY = {
    *(t.entry, t.allocation, t.open_item, t.cash_count, t.mahnung, t.datev_export),
    *(t.sepa_run, t.sepa_file, t.sepa_payment, t.cover, t.announcement),
    *(t.bank_statement, t.bank_movement, t.bank_item, t.bank_posting, t.payer),
    *(t.attachment_file, t.einvoice, t.mail, trail.change),
}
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
