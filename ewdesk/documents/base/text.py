"""Running text: paragraphs, headings, lists and boxes that stand out."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import zip_longest

from msgspec.structs import replace

from ewdesk.documents.base.drawing import GREY, INK, WIDTH, Box, Palette, Pen, height_of
from ewdesk.documents.base.fonts import ems
from ewdesk.documents.base.wrapping import wrap

BODY, TABLE, SMALL = 9.5, 8.3, 7.3
LEADING = 1.38
# Up to so many lines stay on one page.
_UNBROKEN = 5
_PADDING = 9


def lines_box(
    lines: Sequence[str], size: float, bold: bool = False, colour: str = INK, gap: float = 0
) -> Box:
    pen = Pen()
    for index, line in enumerate(lines):
        pen.text(0, size * (1.03 + index * LEADING), line, size, bold=bold, colour=colour)
    return pen.box(len(lines) * size * LEADING, gap)


@lru_cache(maxsize=1024)
def paragraph(
    text: str,
    size: float = BODY,
    *,
    bold: bool = False,
    colour: str = INK,
    gap: float = 7,
    width: float = WIDTH,
) -> tuple[Box, ...]:
    """A paragraph. A long one may break between pages, but leaves no line alone."""
    lines = wrap(text, width, size, bold)
    if len(lines) <= _UNBROKEN:
        return (lines_box(lines, size, bold, colour, gap),)
    middle = (lines_box([line], size, bold, colour) for line in lines[2:-2])
    first = lines_box(lines[:2], size, bold, colour, gap)
    return first, *middle, lines_box(lines[-2:], size, bold, colour)


def footnote(text: str, width: float = WIDTH) -> tuple[Box, ...]:
    return paragraph(text, SMALL, colour=GREY, gap=4, width=width)


@lru_cache(maxsize=256)
def heading(
    text: str, palette: Palette, size: float = 10.5, gap: float = 14, width: float = WIDTH
) -> Box:
    box = lines_box(
        wrap(text, width, size, bold=True), size, bold=True, colour=palette.dark, gap=gap
    )
    return replace(box, keep=True)


def title(text: str, palette: Palette) -> Box:
    return heading(text, palette, 15 if ems(text, bold=True) * 15 <= WIDTH else 12.5)


def bullets(items: Sequence[str], boxes: bool, palette: Palette) -> Iterator[Box]:
    indent = 17 if boxes else 12
    for number, item in enumerate(items):
        gap = 6 if boxes or not number else 2.5
        for index, part in enumerate(paragraph(item, gap=gap, width=WIDTH - indent)):
            pen = Pen()
            if not index and boxes:
                pen.outline(0.5, 1.8, 9, 9, GREY)
            elif not index:
                pen.rect(2, 5.4, 3, 3, palette.dark)
            pen.place(part, indent, 0)
            yield pen.box(part.height, part.gap)


def facts(
    rows: Sequence[tuple[str, str]],
    *,
    size: float = BODY,
    width: float = WIDTH,
    gap: float = 7,
    bold: bool = False,
    in_line_with: Sequence[tuple[str, str]] = (),
) -> list[Box]:
    """Grey labels, and their values in a column beside them. Long labels leave the values room."""
    measured = in_line_with or rows
    labels = max((ems(label) for label, _ in measured), default=0) * size
    if labels > width * 0.45:
        values = max(ems(value, bold) for _, value in measured) + 1.2
        labels = min(labels, max(width * 0.45, width - values * size))
    indent = labels + size * 1.2
    boxes: list[Box] = []
    for label, value in rows:
        pairs = zip_longest(wrap(label, labels, size), wrap(value, width - indent, size, bold))
        for index, (left, right) in enumerate(pairs):
            pen = Pen()
            pen.text(0, size * 1.03, left or "", size, bold=False, colour=GREY)
            pen.text(indent, size * 1.03, right or "", size, bold=bold)
            above = gap if not boxes else 0 if index else size * 0.15
            boxes.append(pen.box(size * LEADING, above, keep=len(boxes) < _UNBROKEN))
    return [*boxes[:-1], replace(boxes[-1], keep=False)] if boxes else []


def highlight(
    caption: str, text: str, rows: Sequence[tuple[str, str]], palette: Palette, size: float = BODY
) -> list[Box]:
    """A tinted box with a bar at its edge. It breaks only where it would fill half a page."""
    width = WIDTH - 2 * _PADDING - 3
    parts = (
        [*paragraph(caption, size + 1, bold=True, colour=palette.dark, gap=0, width=width)]
        if caption
        else []
    )
    parts += paragraph(text, size, gap=2, width=width) if text else ()
    parts += facts(rows, size=size, width=width, gap=3, bold=True)
    together, boxes = height_of(parts) < 350, []
    for index, part in enumerate(parts):
        last = index == len(parts) - 1
        above = part.gap if index else size * 0.7
        height = above + part.height + (size * 0.7 if last else 0)
        pen = Pen()
        # The strips overlap a little, so that no viewer shows a seam.
        pen.rect(0, 0, WIDTH, height + 0.6, palette.pale)
        pen.rect(0, 0, 3, height + 0.6, palette.dark)
        pen.place(part, _PADDING + 3, above)
        boxes.append(pen.box(height, 0 if index else 10, together and not last))
    return boxes


def blanks(rows: Sequence[tuple[str, str]]) -> Iterator[Box]:
    for caption, filled in rows:
        written = lines_box(wrap(filled, WIDTH, 10.5), 10.5)
        label = lines_box(wrap(caption, WIDTH, SMALL), SMALL, colour=GREY)
        line = 7 + written.height
        pen = Pen()
        pen.place(written, 0, 6)
        pen.rule(0, line, WIDTH, GREY, 0.5)
        pen.place(label, 0, line + 1)
        yield pen.box(line + 1 + label.height, gap=9)


def closing(name: str, size: float = BODY) -> tuple[Box, ...]:
    return paragraph(f"Mit freundlichen Grüßen\n{name}", size, gap=12)
