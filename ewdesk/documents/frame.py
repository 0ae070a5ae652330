"""The one frame of all documents: DIN 5008 form B, and the flow of boxes over its pages."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import lru_cache

from ewdesk.documents import pdf
from ewdesk.documents.drawing import GREY, INK, MM, WIDTH, Box, Pen, palette_of, stacked
from ewdesk.documents.fonts import NBSP, ems
from ewdesk.documents.logo import raster
from ewdesk.documents.text import SMALL, facts, fitted, lines_box, shortened, wrap
from ewdesk.domain import german
from ewdesk.domain.letter import Recipient, Sender

LEFT = 25 * MM
RIGHT = LEFT + WIDTH
_WINDOW = 78 * MM
_INFORMATION = 125 * MM
_FOLLOWING_TOP, _FOLLOWING_BOTTOM = 25 * MM, 277 * MM
FOLLOWING_ROOM = _FOLLOWING_BOTTOM - _FOLLOWING_TOP
_FOOT = 287 * MM
_WATERMARK = "q .7071 .7071 -.7071 .7071 310 -460 cm"
# More references than the information block holds go below it, across the page.
_TALLEST_INFORMATION = 75 * MM


@lru_cache(maxsize=8)
def _letterhead(sender: Sender) -> Box:
    pen, palette, room = Pen(), palette_of(sender.letterhead.colour), WIDTH
    if logo := raster(sender.letterhead.logo):
        scale = min(55 * MM / logo.width, 19 * MM / logo.height)
        width, height = logo.width * scale, logo.height * scale
        corner = f"{RIGHT - width:.1f} {-23.5 * MM - height / 2:.1f}"
        pen.literal(f"q {width:.1f} 0 0 {height:.1f} {corner} cm /{pdf.LOGO} Do Q")
        room -= width + 14
    names, size = fitted([sender.utility.name], room, 34, 17, True)
    parts = [lines_box(names, size, True, palette.dark)]
    if sender.letterhead.slogan:
        parts.append(lines_box(*fitted([sender.letterhead.slogan], room, 19, 9), colour=GREY))
    name = stacked(parts)
    pen.place(name, LEFT, 23.5 * MM - name.height / 2)
    pen.rule(LEFT, 36.5 * MM, WIDTH, palette.house, 1.2)
    return pen.box(0)


@lru_cache(maxsize=8)
def _footer(sender: Sender) -> Box:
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
            named("IBAN", german.iban(utility.iban).replace(" ", NBSP)),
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
def _envelope_marks(sender: Sender) -> Box:
    """The return line, the two fold marks and the punch mark between them."""
    pen, utility = Pen(), sender.utility
    parts = utility.name, utility.street, f"{utility.postcode} {utility.city}".strip()
    text = " · ".join(filter(None, parts))
    size = max(5.5, min(7, int(_WINDOW / (ems(text) or 1) * 10) / 10))
    line = lines_box(*fitted([text], _WINDOW, 28, size), colour=GREY)
    pen.place(line, LEFT, 61 * MM - line.height)
    pen.rule(LEFT, 61.3 * MM, _WINDOW)
    for y, length in ((105, 4), (148.5, 6), (210, 4)):
        pen.rule(5 * MM, y * MM, length * MM, GREY)
    return pen.box(0)


def _runs(boxes: Sequence[Box]) -> Iterator[list[Box]]:
    """The boxes that want to share a page."""
    run: list[Box] = []
    for box in boxes:
        if run and (box.new_page or not run[-1].keep):
            yield run
            run = []
        run.append(box)
    if run:
        yield run


class Frame:
    """Without a recipient there is no address window. Without a number it is a draft."""

    def __init__(
        self,
        sender: Sender,
        subject: str,
        day: date,
        number: str,
        recipient: Recipient | None,
        references: Sequence[tuple[str, str]],
    ) -> None:
        self._sender, self._subject, self._day, self._number = sender, subject, day, number
        self.palette = palette_of(sender.letterhead.colour)
        self._head = pen = Pen()
        self._overflow: list[Box] = []
        self._top = 42 * MM
        pen.place(_letterhead(sender), 0, 0)
        if recipient:
            pen.place(_envelope_marks(sender), 0, 0)
            lines, size = fitted(recipient.lines, _WINDOW, 26.5 * MM, 10)
            for index, line in enumerate(lines):
                pen.text(LEFT, 63 * MM + size * (1 + index * 1.25), line, size)
            self._top = 97 * MM
        information = stacked(facts(references, 8, RIGHT - _INFORMATION))
        if recipient and information.height <= _TALLEST_INFORMATION:
            pen.place(information, _INFORMATION, 50 * MM)
            self._top = max(self._top, 50 * MM + information.height + 14)
        else:
            self._overflow = facts(references, 8.3, gap=4)
        self._bottom = _FOOT - _footer(sender).height - 19

    @property
    def first_room(self) -> float:
        return self._bottom - self._top

    def render(self, boxes: Sequence[Box]) -> bytes:
        """The first box is the title."""
        bodies = self._flow([boxes[0], *self._overflow, *boxes[1:]])
        pages = [self._page(body, n, len(bodies)) for n, body in enumerate(bodies, start=1)]
        title = f"{self._subject} {self._number}".strip()
        logo = self._sender.letterhead.logo
        return pdf.assemble(pages, title, self._sender.utility.name, self._day, logo)

    def _flow(self, boxes: Sequence[Box]) -> list[Pen]:
        pens, y, bottom, empty = [Pen()], self._top, self._bottom, True
        for run in _runs(boxes):
            together = sum(box.gap + box.height for box in run)
            if together > FOLLOWING_ROOM:
                together = 0
            for box in run:
                needed, together = max(together, box.gap + box.height), 0
                if not empty and (box.new_page or y + needed > bottom):
                    pens.append(Pen())
                    y, bottom, empty = _FOLLOWING_TOP, _FOLLOWING_BOTTOM, True
                    if box.header:
                        pens[-1].place(box.header, LEFT, y)
                        y += box.header.height
                y += 0 if empty else box.gap
                pens[-1].place(box, LEFT, y)
                y, empty = y + box.height, False
        return pens

    def _page(self, body: Pen, number: int, pages: int) -> str:
        pen, utility = Pen(), self._sender.utility
        if not self._number:
            pen.literal(_WATERMARK)
            pen.text(0, 30, "ENTWURF", 96, True, ".93 .93 .93", "c")
            pen.literal("Q")
        marks = ["ENTWURF"] * (not self._number) + ["Muster mit erfundenen Daten"] * utility.sample
        pen.text(RIGHT, 11 * MM, " · ".join(marks), SMALL, not self._number, GREY, "r")
        count = f"Seite {number} von {pages}"
        if number == 1:
            footer = _footer(self._sender)
            pen.place(self._head.box(0), 0, 0)
            pen.place(body.box(0), 0, 0)
            pen.text(RIGHT, _FOOT - footer.height - 5, count, SMALL, False, GREY, "r")
            pen.place(footer, LEFT, _FOOT - footer.height)
        else:
            self._running_head(pen)
            pen.place(body.box(0), 0, 0)
            contact = " · ".join(filter(None, (utility.phone, utility.email, utility.website)))
            pen.rule(LEFT, _FOOT - 14, WIDTH)
            pen.text(LEFT, _FOOT - 3, shortened(contact, WIDTH - 80, 6.5), 6.5, False, GREY)
            pen.text(RIGHT, _FOOT - 3, count, SMALL, False, GREY, "r")
        return pen.box(0).operators

    def _running_head(self, pen: Pen) -> None:
        name = shortened(self._sender.utility.name, WIDTH * 0.42, 8, True)
        dated = f"{self._number} vom {german.day(self._day)}".strip()
        subject = shortened(self._subject, max(30, WIDTH * 0.55 - ems(dated) * 8), 8)
        pen.text(LEFT, 17 * MM, name, 8, True, self.palette.dark)
        pen.text(RIGHT, 17 * MM, f"{subject} · {dated}", 8, False, INK, "r")
        pen.rule(LEFT, 19.2 * MM, WIDTH, self.palette.house, 0.8)
