"""Rows with unreadable cells are checked all the same, so that one pass lists every fault."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from ewdesk.actions.base.table_import import OpenedTable
from ewdesk.domain.base.problems import Problem
from ewdesk.formats.base.tables import CellKind, ParsedRow

_STAND_INS = {
    CellKind.DATE: date(1900, 1, 1),
    CellKind.NUMBER: Decimal(0),
    CellKind.POSTCODE: "83000",
}
# The findings that mean nothing while this column of the contracts table is unknown.
_DEPENDENT = {
    "name": ("customer",),
    "customer": ("reference",),
    "malo": ("meter",),
    "start": ("concluded", "billed_until", "last_day"),
    "billed_until": ("opening", "opening_nt"),
    "last_day": ("start",),
    "digits": ("opening", "opening_nt"),
    "devices": ("opening", "opening_nt"),
    "tariff": ("opening", "opening_nt"),
    "iban": ("mandate",),
    "mandate_signed": ("mandate",),
}


class DamagedRows:
    """The rows that `problems` kept out, with stand-ins for unreadable required cells."""

    def __init__(self, table: OpenedTable, problems: Sequence[Problem]) -> None:
        self._unread: dict[int | None, set[str]] = defaultdict(set)
        for problem in problems:
            if problem.field:
                self._unread[problem.row].add(problem.field)
        self.rows = list(self._read_again(table)) if self._unread else []

    def telling(self, problems: Iterable[Problem]) -> Iterator[Problem]:
        """The problems, without those that only follow from an unreadable cell."""
        for problem in problems:
            unread = self._unread.get(problem.row, ())
            if not any(problem.field in (key, *_DEPENDENT.get(key, ())) for key in unread):
                yield problem

    def _read_again(self, table: OpenedTable) -> Iterator[ParsedRow]:
        layout, pages = table.layout, list(table.sheet.pages)
        lines = list(pages[layout.page].rows)
        for number, keys in self._unread.items():
            if number:
                blank = {layout.positions[key] for key in keys}
                lines[number - 1] = tuple(
                    "" if i in blank else cell for i, cell in enumerate(lines[number - 1])
                )
        pages[layout.page] = replace(pages[layout.page], rows=tuple(lines))
        optional = [replace(column, required=False) for column in table.columns]
        stand_ins = {c.key: _STAND_INS.get(c.kind, "?") for c in table.columns if c.required}
        for row in OpenedTable(optional, replace(table.sheet, pages=tuple(pages)), layout).parse()[
            0
        ]:
            if row.number in self._unread:
                yield ParsedRow(row.number, stand_ins | row.values)
