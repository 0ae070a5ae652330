"""Any letter, form or list as a PDF."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import assert_never

from msgspec.structs import replace

from ewdesk.documents.base import charts, text
from ewdesk.documents.base.drawing import WIDTH, Box, Palette, height_of, squeezed
from ewdesk.documents.base.tables import table
from ewdesk.documents.letters import meters
from ewdesk.documents.letters.frame import FOLLOWING_ROOM, Frame
from ewdesk.documents.letters.transfer import transfer
from ewdesk.domain.base import german
from ewdesk.domain.letters.kinds import Series
from ewdesk.domain.letters.letter import (
    Bars,
    Blanks,
    Block,
    Bullets,
    Closing,
    Facts,
    Grid,
    Heading,
    Highlight,
    Letter,
    ListedMeter,
    NewPage,
    Prose,
    ReplyCard,
    Sender,
    Transfer,
)

_CAPTIONS: dict[str, tuple[str, str]] = {
    Series.INVOICE: ("Rechnungsnummer", "Rechnungsdatum"),
    Series.LETTER: ("Briefnummer", "Datum"),
    Series.RECEIPT: ("Belegnummer", "Datum"),
    Series.LIST: ("Nummer", "Datum"),
}
# A section under a heading stays on one page up to this height, and a last page gets at least that.
_SHORT_SECTION, _LEAST_LAST_PAGE = 320, 120

Rows = Sequence[tuple[str, str]]


def render_letter(letter: Letter, sender: Sender) -> bytes:
    """The subject and the recipient's greeting come first, then the blocks."""
    # Papers that are not archived carry a remark in place of a number.
    number, day = _CAPTIONS.get(letter.number[:1], ("Vermerk", "Datum"))
    references = (number, letter.number), (day, german.day(letter.day)), *letter.references
    frame = Frame(
        sender,
        letter.subject,
        letter.day,
        number=letter.number,
        recipient=letter.recipient,
        references=references,
    )
    opening = [replace(text.title(letter.subject, frame.palette), keep=False)]
    if letter.recipient and letter.recipient.greeting:
        opening += text.paragraph(letter.recipient.greeting, gap=12)
    boxes: list[Box] = []
    for part in _split(letter.blocks, NewPage):
        room = FOLLOWING_ROOM if boxes else frame.first_room
        head: list[Box] = []
        if not boxes:
            part = _payment_first(part, sender, frame.palette, room - height_of(opening))
            paid = _payment_end(part)
            head = [*opening, *_sections(part[:paid], sender, frame.palette)] if paid else []
            part = part[paid:]
        own = [*([] if boxes or head else opening), *_sections(part, sender, frame.palette)]
        tail = 1
        while tail < len(own) and height_of(own[-tail:]) < _LEAST_LAST_PAGE:
            tail += 1
        boxes += squeezed([*head, *own[:-tail], *_together(own[-tail:])], room)
    return frame.render(boxes)


def _payment_end(blocks: Sequence[Block]) -> int:
    return next((n for n, block in enumerate(blocks, 1) if isinstance(block, Transfer)), 0)


def _payment_first(
    blocks: Sequence[Block], sender: Sender, palette: Palette, room: float
) -> Sequence[Block]:
    """Keep what to pay, and how, on page one: long tables give way to it, and then all else."""
    end = _payment_end(blocks)

    def fits(head: Sequence[Block]) -> bool:
        return sum(box.gap + box.height for box in _sections(head, sender, palette)) <= room

    if end < 2 or fits(blocks[:end]):
        return blocks
    start = end - 2 if isinstance(blocks[end - 2], Highlight | Prose) and end > 2 else end - 1
    payment, below = (
        blocks[start:end],
        Prose("Die Aufstellung steht unter den Angaben zur Zahlung."),
    )
    tables = [block for block in blocks[:start] if isinstance(block, Grid)]
    head = list(dict.fromkeys(below if block in tables else block for block in blocks[:start]))
    if fits([*head, *payment]):
        return [*head, *payment, *tables, *blocks[end:]]
    lead = [blocks[0], below] if _leads_to(blocks[0], blocks[1]) else [blocks[0]]
    return [*lead, *payment, *blocks[1:start], *blocks[end:]]


def _split(blocks: Sequence[Block], before: type[Block]) -> Iterator[Sequence[Block]]:
    """Split the blocks at each new page. The first piece may be empty."""
    starts = [index for index, block in enumerate(blocks) if isinstance(block, before)]
    return (blocks[start:end] for start, end in pairwise([0, *starts, len(blocks)]))


def _together(boxes: Sequence[Box]) -> list[Box]:
    return [*(replace(box, keep=True) for box in boxes[:-1]), *boxes[-1:]]


def _leads_to(block: Block, following: Block) -> bool:
    return (
        isinstance(following, Closing)
        or (isinstance(block, Prose) and block.text.endswith(":"))
        or (isinstance(block, Highlight) and isinstance(following, Transfer))
    )


def _sections(blocks: Sequence[Block], sender: Sender, palette: Palette) -> Iterator[Box]:
    facts = [row for block in blocks if isinstance(block, Facts) for row in block.rows]
    for index, section in enumerate(_split(blocks, Heading)):
        boxes: list[Box] = []
        for place, block in enumerate(section):
            if boxes and _leads_to(section[place - 1], block):
                boxes[-1] = replace(boxes[-1], keep=True)
            boxes += _boxes(block, sender, palette, facts)
        yield from _together(boxes) if index and height_of(boxes) <= _SHORT_SECTION else boxes


def _boxes(block: Block, sender: Sender, palette: Palette, facts: Rows) -> Iterable[Box]:
    match block:
        case Prose():
            return text.paragraph(block.text, 7.8 if block.small else text.BODY, bold=block.bold)
        case Heading():
            return [text.heading(block.text, palette)]
        case Bullets():
            return text.bullets(block.items, block.boxes, palette)
        case Facts():
            return text.facts(block.rows, in_line_with=facts)
        case Grid():
            sums = range(len(block.rows) - block.totals, len(block.rows))
            return table(block.header, block.rows, block.align, palette, bold=sums, gap=8)
        case Highlight():
            return text.highlight(block.title, block.text, block.rows, palette)
        case Transfer():
            return [transfer(sender, block.amount, block.reference)]
        case Blanks():
            return text.blanks(block.rows)
        case Bars():
            caption = f"{block.title} in {block.unit}" if block.unit else block.title
            values = [(label, value, palette.dark) for label, value in block.values]
            return [text.heading(caption, palette, text.BODY), charts.columns(values, WIDTH, 95)]
        case ReplyCard():
            return [meters.reply_card(block, palette)]
        case ListedMeter():
            return [meters.listed_meter(block)]
        case Closing():
            return text.closing(sender.utility.name)
        case NewPage():
            return [replace(text.title(block.title, palette), new_page=True)]
        case _:
            assert_never(block)
