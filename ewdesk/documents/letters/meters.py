"""A meter on paper: its barcode, the boxes for its reading, the reply card and the list's row."""

from collections.abc import Sequence
from typing import Any

from ewdesk.documents.base.drawing import GREY, MM, WIDTH, Box, Palette, Pen, stacked
from ewdesk.documents.base.text import SMALL, lines_box, paragraph
from ewdesk.documents.base.wrapping import fitted, shortened
from ewdesk.domain.letters.letter import ListedMeter, ReplyCard

_QUIET = 10  # modules of white on either side
_WIDEST_MODULE, _NARROWEST_MODULE = 0.34 * MM, 0.19 * MM


def barcode(text: str, room: float, height: float) -> Box:
    """Code 128 above its text. Only the text, if no scanner could read the bars."""
    from reportlab.graphics.barcode.code128 import Code128

    pen, x, bars = Pen(), _QUIET, []
    if text.isascii() and text.isprintable():
        code: Any = Code128(text)
        code.validate()
        code.encode()
        # A capital is a bar and a small letter a gap; A is one module wide, B two.
        for mark in code.decompose():
            width = ord(mark.upper()) - ord("A") + 1
            if mark.isupper():
                bars.append(f"{x} 0 {width} -1 re")
            x += width
    module = min(_WIDEST_MODULE, room / (x + _QUIET))
    if bars and module >= _NARROWEST_MODULE:
        pen.literal(f"q {module:.4f} 0 0 {height:.1f} 0 0 cm 0 0 0 rg {' '.join(bars)} f Q")
    indent = _QUIET * module
    pen.text(indent, height + 9.5, shortened(text, room - indent, 8.5, bold=True), 8.5, bold=True)
    return pen.box(height + 12)


def _dials(registers: Sequence[str], digits: int, room: float, height: float) -> Box:
    """A box for each digit before the comma, and none for those behind it."""
    pen, indent = Pen(), 17
    side = min(height * 0.8, (room - indent) / digits)
    for line, register in enumerate(registers):
        top = line * (height + 3)
        pen.text(0, top + height / 2 + 3, register * (len(registers) > 1), 8.5, bold=True)
        for place in range(digits):
            pen.outline(indent + place * side, top, side, height, GREY)
    return pen.box(len(registers) * (height + 3) - 3)


def reply_card(card: ReplyCard, palette: Palette) -> Box:
    pen, half = Pen(), WIDTH / 2
    pen.literal("q [4 3] 0 d")
    pen.rule(0, 0, WIDTH, GREY, 0.6)
    pen.literal("Q")
    pen.text(WIDTH, 9, "Hier abtrennen", SMALL, bold=False, colour=GREY, align="r")
    pen.text(0, 22, "Ablesekarte", 12, bold=True, colour=palette.dark)
    about = stacked([*paragraph("\n".join(card.lines), 8.5, width=half - 14)])
    left = stacked(
        [
            about,
            *paragraph(
                "\n".join(card.reply_to), 8.5, bold=False, colour=GREY, gap=6, width=half - 14
            ),
        ]
    )
    pen.place(left, 0, 28)
    pen.place(barcode(card.meter, half, 10 * MM), -_QUIET * _WIDEST_MODULE, 38 + left.height)
    dials = _dials(card.registers, card.digits, half, 9.5 * MM)
    pen.text(half + 17, 36, "Zählerstand ohne Nachkommastellen", 8.5, bold=True)
    pen.place(dials, half, 42)
    y = 42 + dials.height
    for caption in ("Abgelesen am", "Unterschrift"):
        pen.rule(half + 17, y + 23, half - 17, GREY, 0.5)
        pen.text(half + 17, y + 32, caption, SMALL, bold=False, colour=GREY)
        y += 30
    return pen.box(max(y + 4, 50 + left.height + 10 * MM), gap=18)


def listed_meter(row: ListedMeter) -> Box:
    pen, words, code = Pen(), 60 * MM, 62 * MM
    dials = _dials(row.registers, row.digits, WIDTH - words - code, 7 * MM)
    head = lines_box(*fitted(row.lines[:1], words, 23, 8.8, bold=True), bold=True)
    about = stacked([head, lines_box(*fitted(row.lines[1:], words, 60, 7.8))])
    bars = barcode(row.meter, code, 7 * MM)
    for box, x, y in ((about, 0, 3), (bars, words, 6), (dials, words + code, 6)):
        pen.place(box, x, y)
    height = max(about.height, bars.height + 2, dials.height + 5) + 7
    pen.rule(0, height, WIDTH)
    return pen.box(height)
