"""Tables whose columns follow their content, and whose header repeats on every page."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date

from msgspec.structs import replace

from ewdesk.documents.base.drawing import GREY, INK, RULE, WIDTH, Box, Palette, Pen
from ewdesk.documents.base.fonts import NBSP, ems
from ewdesk.documents.base.text import TABLE
from ewdesk.documents.base.wrapping import wrap
from ewdesk.domain.base.german import day

Row = Sequence[str]

_SMALLEST = 6.0
_GUTTER = 1.2  # in ems
_ROOMY = 8  # in ems
_LONGEST_WORD = 18  # in ems; what is longer gets split before the type shrinks for it
_TALLEST_ROW = 20  # in lines; a taller row may break between pages


def period_cell(start: date, end: date) -> str:
    return f"{day(start)}{NBSP}–{NBSP}{day(end)}"


def _needs(header: Row, rows: Sequence[Row], bold: Collection[int]) -> list[tuple[float, float]]:
    """Each column's longest word and longest line, in ems."""
    needs = []
    for column, caption in enumerate(header):
        cells = {(row[column], index in bold) for index, row in enumerate(rows)} | {(caption, True)}
        least = most = 0.5
        for cell, heavy in cells:
            for line in cell.splitlines():
                length = ems(line, heavy)
                most = max(most, length)
                if length > least:
                    least = max(least, *(ems(word, heavy) for word in line.split(" ")))
        needs.append((min(least, _LONGEST_WORD), most))
    return needs


def _widths(needs: Sequence[tuple[float, float]], align: str, room: float) -> list[float]:
    """Spare room fills up the narrow columns, so that tables line up, and then the widest text.

    Where room is short, the widest columns wrap first.
    """
    least, most = [need[0] for need in needs], [need[1] for need in needs]
    if (spare := room - sum(most)) >= 0:
        lacks = [max(0.0, _ROOMY - width) for width in most]
        share = min(1.0, spare / (sum(lacks) or 1))
        widths = [width + lack * share for width, lack in zip(most, lacks, strict=True)]
        rest = max(0.0, room - sum(widths))
        if not (texts := [column for column, side in enumerate(align) if side == "l"]):
            return [width + rest / len(widths) for width in widths]
        widths[max(texts, key=most.__getitem__)] += rest
        return widths
    if sum(least) > room:
        least, most = [0.0] * len(least), least
    low, high = 0.0, max(most)
    for _ in range(24):
        limit = (low + high) / 2
        if sum(max(a, min(z, limit)) for a, z in zip(least, most, strict=True)) > room:
            high = limit
        else:
            low = limit
    return [max(a, min(z, low)) for a, z in zip(least, most, strict=True)]


class _Columns:
    def __init__(self, needs: Sequence[tuple[float, float]], align: str, size: float, width: float):
        gutters = _GUTTER * (len(needs) - 1)
        fitting = width / (sum(least for least, _ in needs) + gutters)
        self.size = size = max(_SMALLEST, min(size, int(fitting * 10) / 10))
        self.width, self.align = width, align
        gutter = min(_GUTTER * size, width / len(needs) / 4)
        room = (width - gutter * (len(needs) - 1)) / size
        self.widths = [each * size for each in _widths(needs, align, room)]
        self.anchors, x = [], 0.0
        for side, each in zip(align, self.widths, strict=True):
            self.anchors.append(x + each if side == "r" else x)
            x += each + gutter

    def row(self, cells: Row, bold: bool, colour: str, rule: str, keep: bool) -> Iterator[Box]:
        size, leading = self.size, self.size * 1.28
        wrapped = [wrap(c, w, size, bold) for c, w in zip(cells, self.widths, strict=True)]
        tallest = max(map(len, wrapped))
        for first in range(0, tallest, _TALLEST_ROW):
            pen, last = Pen(), min(tallest, first + _TALLEST_ROW)
            for lines, x, side in zip(wrapped, self.anchors, self.align, strict=True):
                for index, line in enumerate(lines[first:last]):
                    pen.text(
                        x,
                        size * 1.2 + index * leading,
                        line,
                        size,
                        bold=bold,
                        colour=colour,
                        align=side,
                    )
            height = (last - first) * leading + size * 0.42
            if last == tallest:
                pen.rule(0, height, self.width, rule, 0.35 if rule == RULE else 0.7)
            yield pen.box(height, keep=keep)


def table(
    header: Row,
    rows: Sequence[Row],
    align: str,
    palette: Palette,
    *,
    bold: Collection[int] = (),
    size: float = TABLE,
    width: float = WIDTH,
    gap: float = 5,
) -> list[Box]:
    """A table. The `bold` rows are sums: they are ruled off, and never open a page."""
    count = max(len(header), max(map(len, rows), default=0))
    if not count:
        return []
    header, *rows = [(*row, *[""] * (count - len(row))) for row in (header, *rows)]
    align = align[:count].ljust(count, "l")
    columns = _Columns(_needs(header, rows, bold), align, size, width)
    boxes = (
        [*columns.row(header, bold=True, colour=palette.dark, rule=palette.dark, keep=bool(rows))]
        if any(header)
        else []
    )
    repeated = boxes[0] if boxes else None
    for index, row in enumerate(rows):
        before_sum = index + 1 in bold
        keep = before_sum or (index in (0, len(rows) - 2) and index < len(rows) - 1)
        parts = columns.row(row, index in bold, INK, GREY if before_sum else RULE, keep)
        boxes += (replace(part, header=repeated) for part in parts)
    return [replace(boxes[0], gap=gap), *boxes[1:]] if boxes else []
