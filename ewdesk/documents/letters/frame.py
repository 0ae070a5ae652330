"""The one frame of all documents: DIN 5008 form B, and the flow of boxes over its pages."""

from collections.abc import Iterator, Sequence
from datetime import date

from ewdesk.documents.base import pdf
from ewdesk.documents.base.drawing import GREY, INK, MM, WIDTH, Box, Pen, palette_of, stacked
from ewdesk.documents.base.fonts import ems
from ewdesk.documents.base.text import SMALL, TABLE, facts, paragraph
from ewdesk.documents.base.wrapping import fitted, shortened
from ewdesk.documents.letters import stationery
from ewdesk.documents.letters.stationery import LEFT, RIGHT, WINDOW
from ewdesk.domain.base import german
from ewdesk.domain.letters.letter import Recipient, Sender

_INFORMATION = 125 * MM
_FOLLOWING_TOP, _FOLLOWING_BOTTOM = 25 * MM, 277 * MM
FOLLOWING_ROOM = _FOLLOWING_BOTTOM - _FOLLOWING_TOP
FOOT = 287 * MM
_WATERMARK = "q .7071 .7071 -.7071 .7071 310 -460 cm"
# More references than the information block holds go below it, across the page.
_TALLEST_INFORMATION = 75 * MM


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
    """A letter's frame. Without a recipient it has no window; without a number it is a draft.

    A reference without a value is left out.
    """

    def __init__(
        self,
        sender: Sender,
        subject: str,
        day: date,
        *,
        number: str,
        recipient: Recipient | None,
        references: Sequence[tuple[str, str]],
    ) -> None:
        self._sender, self._subject, self._day, self._number = sender, subject, day, number
        self.palette = palette_of(sender.letterhead.colour)
        self._head = pen = Pen()
        self._overflow: list[Box] = []
        self._top = 42 * MM
        pen.place(stationery.letterhead(sender), 0, 0)
        if recipient:
            pen.place(stationery.envelope_marks(sender), 0, 0)
            lines, size = fitted(recipient.lines, WINDOW, 26.5 * MM, 10)
            for index, line in enumerate(lines):
                pen.text(LEFT, 63 * MM + size * (1 + index * 1.25), line, size)
            self._top = 97 * MM
            references = [*references, ("Kundenservice", sender.utility.phone)]
        references = [row for row in references if row[1]]
        information = stacked(facts(references, size=8, width=RIGHT - _INFORMATION))
        if recipient and information.height <= _TALLEST_INFORMATION:
            pen.place(information, _INFORMATION, 50 * MM)
            self._top = max(self._top, 50 * MM + information.height + 14)
        else:
            line = " · ".join(f"{label}: {value}" for label, value in references)
            self._overflow = [*paragraph(line, TABLE, colour=GREY, gap=1)]
        self._bottom = FOOT - stationery.footer(sender).height - 19

    @property
    def first_room(self) -> float:
        return self._bottom - self._top - sum(box.gap + box.height for box in self._overflow)

    def render(self, boxes: Sequence[Box]) -> bytes:
        """Render the boxes, of which the first is the title."""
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
            pen.text(0, 30, "ENTWURF", 96, bold=True, colour=".93 .93 .93", align="c")
            pen.literal("Q")
        marks = ["ENTWURF"] * (not self._number) + ["Muster mit erfundenen Daten"] * utility.sample
        pen.text(
            RIGHT, 11 * MM, " · ".join(marks), SMALL, bold=not self._number, colour=GREY, align="r"
        )
        count = f"Seite {number} von {pages}"
        if number == 1:
            footer = stationery.footer(self._sender)
            pen.place(self._head.box(0), 0, 0)
            pen.place(body.box(0), 0, 0)
            pen.text(
                RIGHT, FOOT - footer.height - 5, count, SMALL, bold=False, colour=GREY, align="r"
            )
            pen.place(footer, LEFT, FOOT - footer.height)
        else:
            self._running_head(pen)
            pen.place(body.box(0), 0, 0)
            contact = " · ".join(filter(None, (utility.phone, utility.email, utility.website)))
            pen.rule(LEFT, FOOT - 14, WIDTH)
            pen.text(
                LEFT, FOOT - 3, shortened(contact, WIDTH - 80, 6.5), 6.5, bold=False, colour=GREY
            )
            pen.text(RIGHT, FOOT - 3, count, SMALL, bold=False, colour=GREY, align="r")
        return pen.box(0).operators

    def _running_head(self, pen: Pen) -> None:
        name = shortened(self._sender.utility.name, WIDTH * 0.42, 8, bold=True)
        dated = " · ".join(filter(None, (self._number, german.day(self._day))))
        room = WIDTH - (ems(name, bold=True) + ems(dated) + 3) * 8
        subject = shortened(self._subject, max(30, room), 8)
        pen.text(LEFT, 17 * MM, name, 8, bold=True, colour=self.palette.dark)
        pen.text(RIGHT, 17 * MM, f"{subject} · {dated}", 8, bold=False, colour=INK, align="r")
        pen.rule(LEFT, 19.2 * MM, WIDTH, self.palette.house, 0.8)
