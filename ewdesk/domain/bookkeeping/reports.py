"""A report as plain values, the same on screen, on paper and in Excel."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from enum import Enum

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.money import rounded, total
from ewdesk.domain.letters.letter import Bars, Block, Facts, Grid, Heading, Prose

Cell = str | date | Decimal | int | None
MOST_PRINTED_ROWS = 2000


class Shows(Enum):
    TEXT = "text"
    DAY = "day"
    COUNT = "count"
    EURO = "euro"
    KWH = "kwh"
    PRICE = "price"


class Measure(Struct, frozen=True):
    """A column. The title of a figure names its unit."""

    title: str
    shows: Shows = Shows.TEXT

    @property
    def is_figure(self) -> bool:
        return self.shows not in (Shows.TEXT, Shows.DAY)

    def text(self, cell: Cell) -> str:
        if cell is None or isinstance(cell, str):
            return cell or ""
        if isinstance(cell, date):
            return german.day(cell)
        return german.number(cell, {Shows.EURO: 2, Shows.PRICE: 3}.get(self.shows, 0))


def euros(*titles: str) -> list[Measure]:
    return [Measure(f"{title} €", Shows.EURO) for title in titles]


class Listing(Struct, frozen=True):
    """A table. The last row of a `summed` one holds the totals. Some are too wide for paper."""

    title: str
    columns: Sequence[Measure]
    rows: Sequence[Sequence[Cell]]
    summed: bool = False
    printed: bool = True

    @classmethod
    def with_totals(
        cls, title: str, columns: Sequence[Measure], rows: Sequence[Sequence[Cell]]
    ) -> "Listing":
        sums: list[Cell] = ["Zusammen"]
        for index, column in enumerate(columns[1:], 1):
            cells = [cell for row in rows if isinstance(cell := row[index], Decimal | int)]
            if column.shows is Shows.COUNT:
                sums.append(sum(cells))
            else:
                adds_up = column.shows in (Shows.EURO, Shows.KWH)
                sums.append(total(map(Decimal, cells)) if adds_up else None)
        return cls(title, columns, [*rows, sums] if rows else [], bool(rows))


class Report(Struct, frozen=True, kw_only=True):
    title: str
    facts: dict[str, str]
    chart: Bars
    listings: Sequence[Listing]
    notes: Sequence[str] = ()


def largest(
    values: Iterable[tuple[str, Decimal]], most: int = 6
) -> tuple[tuple[str, Decimal], ...]:
    """The largest values, as many as a chart can name. The last one gathers the rest."""
    ranked = sorted(values, key=lambda column: -column[1])
    if len(ranked) > most:
        ranked[most - 1 :] = [("übrige", total(value for _, value in ranked[most - 1 :]))]
    return tuple(ranked)


def paper_blocks(report: Report) -> list[Block]:
    blocks: list[Block] = [Facts(tuple(report.facts.items()))]
    if whole := tuple((name, rounded(value, 0)) for name, value in report.chart.values):
        blocks.append(replace(report.chart, values=whole))
    blocks += (Prose(note, small=True) for note in report.notes)
    for listing in (listing for listing in report.listings if listing.printed):
        columns, rows = listing.columns, listing.rows
        blocks.append(Heading(listing.title))
        if len(rows) > MOST_PRINTED_ROWS:
            size = german.number(len(rows))
            blocks.append(Prose(f"Diese Liste hat {size} Zeilen. Es gibt sie als Excel-Datei."))
        elif not rows:
            blocks.append(Prose("Keine."))
        else:
            blocks.append(
                Grid(
                    tuple(column.title for column in columns),
                    tuple(tuple(map(Measure.text, columns, row)) for row in rows),
                    "".join("r" if column.is_figure else "l" for column in columns),
                    totals=int(listing.summed),
                )
            )
    return blocks
