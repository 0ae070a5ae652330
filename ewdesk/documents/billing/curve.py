"""The chart of a load curve."""

from collections.abc import Iterator
from itertools import pairwise

from ewdesk.documents.base.drawing import GREY, INK, MUTED, WIDTH, Box, Palette, Pen, stacked
from ewdesk.documents.base.text import SMALL, heading
from ewdesk.domain.base import german
from ewdesk.domain.base.chart_axes import Scale
from ewdesk.domain.billing.bill import Bill
from ewdesk.domain.tariffs.hours import MONTHS

_MARGIN, _TOP, _PLOT = 30, 16, 62


def chart(bill: Bill, palette: Palette) -> Iterator[Box]:
    """Columns for the consumption, and a line for what it cost on the exchange."""
    if not (profile := bill.profile):
        return
    pen, points = Pen(), profile.points
    kwh, cents = Scale.of(p.kwh for p in points), Scale.of(p.price for p in points)
    priced = any(point.price is not None for point in points)
    width, base = WIDTH - _MARGIN * (1 + priced), _TOP + _PLOT
    slot = width / len(points)
    for left, right in zip(kwh.ticks, cents.ticks, strict=True):
        y = base - kwh.share(left) * _PLOT
        pen.rule(_MARGIN, y, width)
        pen.text(
            _MARGIN - 4, y + 2.4, german.number(left), SMALL, bold=False, colour=GREY, align="r"
        )
        if priced:
            pen.text(
                _MARGIN + width + 4,
                y + 2.4,
                german.number(right),
                SMALL,
                bold=False,
                colour=palette.dark,
            )
    pen.text(0, 8, "Säulen: Verbrauch in kWh", SMALL, bold=False, colour=GREY)
    if priced:
        legend = "Linie: Ihr mittlerer Börsenpreis in ct/kWh, netto"
        pen.text(WIDTH, 8, legend, SMALL, bold=False, colour=palette.dark, align="r")
    bar = min(slot * 0.7, 30)
    line: list[tuple[float, float] | None] = []
    for index, point in enumerate(points):
        x, height = _MARGIN + slot * (index + 0.5), kwh.share(point.kwh) * _PLOT
        pen.rect(x - bar / 2, base - height, bar, height, MUTED if priced else palette.dark)
        if index % (1 + len(points) // 32) == 0:
            label = MONTHS[point.day.month] if profile.monthly else f"{point.day.day}."
            pen.text(x, base + 10, label, SMALL, bold=False, colour=INK, align="c")
        line.append(None if point.price is None else (x, cents.share(point.price) * _PLOT - base))
    for one, other in pairwise(line):
        if one and other:
            path = f"{one[0]:.1f} {one[1]:.1f} m {other[0]:.1f} {other[1]:.1f} l"
            pen.literal(f"q 1 J {palette.dark} RG 1.3 w {path} S Q")
    for x, y in filter(None, line):
        pen.rect(x - 1.2, -y - 1.2, 2.4, 2.4, palette.dark)
    title = f"Ihr Verbrauch je {'Monat' if profile.monthly else 'Tag'}"
    yield stacked([heading(title, palette), pen.box(base + 13, gap=3)], gap=14)
