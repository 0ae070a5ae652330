"""A meter on paper: its barcode, the boxes for its reading, the reply card and the list's row."""

from collections.abc import Sequence
from typing import Any

from ewdesk.documents.base.drawing import (
    GREY,
    INK,
    MM,
    WHITE,
    WIDTH,
    Box,
    Palette,
    Pen,
    colour,
    stacked,
)
from ewdesk.documents.base.text import SMALL, lines_box
from ewdesk.documents.base.wrapping import fitted, shortened, wrap
from ewdesk.domain.letters.letter import ListedMeter, ReplyCard

_QUIET = 10  # modules of white on either side
# A Postkarte is 140 to 235 mm long and 90 to 125 mm high.
_CARD_HEIGHT, _PADDING = 90 * MM, 3.5 * MM
_CARD_LEFT = WIDTH - 74 * MM - 2 * _PADDING
_RED = colour("#b8473d")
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


def _example(digits: int, palette: Palette) -> Box:
    """A meter's display, whose digits behind the comma are struck out."""
    pen, side, height = Pen(), 11.0, 15.0
    shown = ("0" * digits + "4711")[-min(digits, 7) :]
    for place, digit in enumerate([*shown, "8"]):
        decimal = place == len(shown)
        x = place * (side + 1) + 4 * decimal
        pen.rect(x, 0, side, height, _RED if decimal else INK)
        pen.text(x + side / 2, 11.5, digit, 10, bold=True, colour=WHITE, align="c")
    width = len(shown) * (side + 1) - 1
    pen.text(width + 1, height, ",", 11, bold=True)
    pen.literal(f"{INK} RG 1.2 w {width + 3} {-height - 2} m {width + side + 7} 2 l S")
    pen.rule(0, height + 3, width, palette.dark, 1.4)
    pen.text(0, height + 12, "diese Ziffern", SMALL, bold=True, colour=palette.dark)
    words = "So lesen Sie ab: nur die Ziffern vor dem Komma, keine roten."
    pen.place(lines_box(wrap(words, _CARD_LEFT - width - 28, SMALL), SMALL), width + 26, -1)
    return pen.box(height + 14)


def _to_fill_in(card: ReplyCard, palette: Palette) -> Box:
    pen = Pen()
    pen.text(0, 10, "Ablesekarte", 11, bold=True, colour=palette.dark)
    pen.place(lines_box(*fitted(card.lines, _CARD_LEFT, 24, 8)), 0, 14)
    pen.place(barcode(card.meter, _CARD_LEFT, 7.5 * MM), -_QUIET * _WIDEST_MODULE, 42)
    pen.place(_example(card.digits, palette), 0, 84)
    pen.text(0, 128, "Ihr Zählerstand", 8.5, bold=True)
    dials = _dials(card.registers, card.digits, _CARD_LEFT, 9 * MM)
    pen.place(dials, 0 if len(card.registers) > 1 else -17, 133)
    y = _CARD_HEIGHT - 15 * MM - 2 * _PADDING  # the post prints its code on the strip below
    for x, caption in ((0, "Abgelesen am"), (_CARD_LEFT / 2, "Unterschrift")):
        pen.rule(x, y + 12, _CARD_LEFT / 2 - 8, GREY, 0.5)
        pen.text(x, y + 20, caption, SMALL, colour=GREY)
    return pen.box(y)


def reply_card(card: ReplyCard, palette: Palette) -> Box:
    """A postcard to cut out: the reading on the left, stamp and address on the right."""
    pen, zone = Pen(), WIDTH - 74 * MM
    pen.text(
        WIDTH,
        6,
        "Ausschneiden und als Postkarte oder im Umschlag senden",
        SMALL,
        colour=GREY,
        align="r",
    )
    pen.literal("q [4 3] 0 d")
    pen.outline(0, 10, WIDTH, _CARD_HEIGHT, GREY)
    pen.literal("Q")
    pen.place(_to_fill_in(card, palette), _PADDING, 10 + _PADDING)
    pen.rect(zone, 10 + _PADDING, 1.2 * MM, _CARD_HEIGHT - 15 * MM - _PADDING, INK)
    stamp = WIDTH - _PADDING - 22 * MM
    pen.outline(stamp, 10 + _PADDING, 22 * MM, 26 * MM, GREY)
    for line, word in enumerate(("Bitte", "freimachen")):
        pen.text(stamp + 11 * MM, 54 + line * 9, word, SMALL, colour=GREY, align="c")
    pen.text(zone + 7 * MM, 10 + 46 * MM, "Antwort", 10, bold=True)
    pen.place(lines_box(*fitted(card.reply_to, 62 * MM, 24 * MM, 10)), zone + 7 * MM, 10 + 49 * MM)
    return pen.box(_CARD_HEIGHT + 10, gap=8)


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
