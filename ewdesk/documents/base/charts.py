"""Column and bar charts. Each starts at zero and writes its figures beside the bars."""

from collections.abc import Sequence
from decimal import Decimal

from ewdesk.documents.base.drawing import GREY, INK, MUTED, Box, Palette, Pen
from ewdesk.documents.base.fonts import ems
from ewdesk.documents.base.text import LEADING, SMALL
from ewdesk.documents.base.wrapping import shortened, wrap
from ewdesk.domain.base import german


def columns(
    values: Sequence[tuple[str, Decimal | None, str]], width: float, height: float, unit: str = ""
) -> Box:
    """A column chart. Each value has a label and a colour; None is an unknown figure."""
    pen = Pen()
    known = [float(value) for _, value, _ in values if value is not None]
    top, bottom = max([0, *known]), min([0, *known])
    scale = (height - 12 - (12 if bottom else 0)) / (top - bottom or 1)
    zero = 12 + top * scale if top or bottom else height
    slot = width / max(len(values), 1)
    figures = [
        "kein Wert" if value is None else f"{german.number(value)} {unit}".strip()
        for _, value, _ in values
    ]
    widest = max([1, *(ems(figure, bold=True) for figure in figures)])
    size = round(max(5.5, min(8, (slot - 2) / widest)), 1)
    words = [ems(word) for label, _, _ in values for word in label.split()]
    # Where the columns stand too close for every text, only each so many gets one.
    figure_step = int(widest * size / slot) + 1
    label_step = int((min(max(words, default=0), 12) * SMALL + 3) / slot) + 1
    bar, label_lines = min(slot * 0.62, 46), 1
    for index, ((label, value, colour), figure) in enumerate(zip(values, figures, strict=True)):
        middle, length = slot * (index + 0.5), float(value or 0) * scale
        pen.rect(middle - bar / 2, zero - length, bar, length, colour)
        if index % figure_step == figure_step // 2:
            y = zero - length + (9 if length < 0 else -3.5)
            pen.text(middle, y, figure, size, bold=value is not None, colour=INK, align="c")
        if index % label_step == label_step // 2:
            room = min(slot * label_step - 3, 2 * middle, 2 * (width - middle))
            lines = wrap(label, room, SMALL)[:4]
            label_lines = max(label_lines, len(lines))
            for row, line in enumerate(lines):
                pen.text(
                    middle,
                    height + 10 + row * SMALL * LEADING,
                    line,
                    SMALL,
                    bold=False,
                    colour=GREY,
                    align="c",
                )
    pen.rule(0, zero, width, GREY, 0.5)
    return pen.box(height + 3 + label_lines * SMALL * LEADING, gap=5)


def bars(
    values: Sequence[tuple[str, Decimal]], own: int, marked: int, width: float, palette: Palette
) -> Box:
    """Lying bars in kWh. The bar `own` has the house colour; its label and `marked` are bold."""
    pen, pitch = Pen(), 13.5
    figures = [german.kwh(value) for _, value in values]
    left = min(max(ems(label, bold=True) for label, _ in values) * SMALL + 14, width * 0.55)
    room = width - left - max(ems(figure, bold=True) for figure in figures) * SMALL - 4
    scale = room / float(max(value for _, value in values) or 1)
    for index, ((label, value), figure) in enumerate(zip(values, figures, strict=True)):
        y, length, bold = index * pitch, max(0, float(value) * scale), index in (own, marked)
        colour = palette.dark if index == own else GREY if bold else MUTED
        pen.text(0, y + 9.3, shortened(label, left - 4, SMALL, bold), SMALL, bold=bold)
        pen.rect(left, y + 2.2, length, 9, colour)
        pen.text(left + length + 4, y + 9.3, figure, SMALL, bold=bold)
    pen.rect(left - 0.5, 0, 0.5, len(values) * pitch, GREY)
    return pen.box(len(values) * pitch, gap=5)
