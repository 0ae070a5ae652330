"""What is the same on every first page of a utility: letterhead, return line, marks and footer."""

from functools import lru_cache

from ewdesk.documents.base import pdf
from ewdesk.documents.base.drawing import GREY, MM, WIDTH, Box, Pen, palette_of, stacked
from ewdesk.documents.base.fonts import ems
from ewdesk.documents.base.logo import raster
from ewdesk.documents.base.text import lines_box
from ewdesk.documents.base.wrapping import fitted, wrap
from ewdesk.domain.base import german
from ewdesk.domain.letters.letter import Sender

LEFT = 25 * MM
RIGHT = LEFT + WIDTH
WINDOW = 78 * MM


@lru_cache(maxsize=8)
def letterhead(sender: Sender) -> Box:
    pen, palette, room = Pen(), palette_of(sender.letterhead.colour), WIDTH
    if logo := raster(sender.letterhead.logo):
        scale = min(55 * MM / logo.width, 19 * MM / logo.height)
        width, height = logo.width * scale, logo.height * scale
        corner = f"{RIGHT - width:.1f} {-23.5 * MM - height / 2:.1f}"
        pen.literal(f"q {width:.1f} 0 0 {height:.1f} {corner} cm /{pdf.LOGO} Do Q")
        room -= width + 14
    names, size = fitted([sender.utility.name], room, 34, 17, bold=True)
    parts = [lines_box(names, size, bold=True, colour=palette.dark)]
    if sender.letterhead.slogan:
        parts.append(lines_box(*fitted([sender.letterhead.slogan], room, 19, 9), colour=GREY))
    name = stacked(parts)
    pen.place(name, LEFT, 23.5 * MM - name.height / 2)
    pen.rule(LEFT, 36.5 * MM, WIDTH, palette.house, 1.2)
    return pen.box(0)


@lru_cache(maxsize=8)
def footer(sender: Sender) -> Box:
    utility = sender.utility

    def named(label: str, value: str) -> str:
        return f"{label} {value}" if value else ""

    groups = (
        (utility.name, utility.street, f"{utility.postcode} {utility.city}", utility.opening_hours),
        (named("Telefon", utility.phone), utility.email, utility.website),
        (
            utility.register,
            utility.management,
            named("USt-IdNr.", utility.vat_id),
            named("Steuernummer", utility.tax_number),
        ),
        (
            sender.bank,
            named("IBAN", german.iban(utility.iban)),
            named("BIC", sender.bic),
            named("Gläubiger-ID", utility.creditor_id),
        ),
    )
    size, gutter = 6.5, 10
    needs = [min(max(2, *map(ems, group)) * size, 150) for group in groups]
    stretch = (WIDTH - 3 * gutter) / sum(needs)
    if stretch < 1:
        size = round(max(5.6, size * stretch - 0.05), 1)
    pen, x, height = Pen(), 0.0, 0.0
    pen.rule(0, 0, WIDTH)
    for group, need in zip(groups, needs, strict=True):
        lines = [
            line for text in group if text.strip() for line in wrap(text, need * stretch, size)
        ]
        column = lines_box(lines, size, colour=GREY)
        pen.place(column, x, 4)
        x, height = x + need * stretch + gutter, max(height, column.height)
    return pen.box(height + 4)


@lru_cache(maxsize=8)
def envelope_marks(sender: Sender) -> Box:
    """The return line, the two fold marks and the punch mark between them."""
    pen, utility = Pen(), sender.utility
    parts = utility.name, utility.street, f"{utility.postcode} {utility.city}".strip()
    text = " · ".join(filter(None, parts))
    size = max(5.5, min(7, int(WINDOW / (ems(text) or 1) * 10) / 10))
    line = lines_box(*fitted([text], WINDOW, 28, size), colour=GREY)
    pen.place(line, LEFT, 61 * MM - line.height)
    pen.rule(LEFT, 61.3 * MM, WINDOW)
    for y, length in ((105, 4), (148.5, 6), (210, 4)):
        pen.rule(5 * MM, y * MM, length * MM, GREY)
    return pen.box(0)
