"""Any letter, form or list as a PDF."""

from collections.abc import Iterable
from typing import assert_never

from msgspec.structs import replace

from ewdesk.documents import charts, meters, text
from ewdesk.documents.drawing import WIDTH, Box, Palette, squeezed
from ewdesk.documents.frame import Frame
from ewdesk.documents.tables import table
from ewdesk.documents.transfer import transfer
from ewdesk.domain import german
from ewdesk.domain.letter import (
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
    ReplyCard,
    Sender,
    Text,
    Transfer,
)


def render_letter(letter: Letter, sender: Sender) -> bytes:
    """The subject and the recipient's greeting come first, then the blocks."""
    references = [*letter.references, ("Datum", german.day(letter.day))]
    if letter.number:
        references.insert(-1, ("Nummer", letter.number))
    frame = Frame(sender, letter.subject, letter.day, letter.number, letter.recipient, references)
    boxes = [replace(text.title(letter.subject, frame.palette), keep=False)]
    if letter.recipient and letter.recipient.greeting:
        boxes += text.paragraph(letter.recipient.greeting, gap=12)
    for block in letter.blocks:
        if isinstance(block, Closing):
            boxes[-1] = replace(boxes[-1], keep=True)
        boxes += _boxes(block, sender, frame.palette)
    end = next((index for index, box in enumerate(boxes) if box.new_page), len(boxes))
    return frame.render([*squeezed(boxes[:end], frame.first_room), *boxes[end:]])


def _boxes(block: Block, sender: Sender, palette: Palette) -> Iterable[Box]:
    match block:
        case Text():
            return text.paragraph(block.text, 7.8 if block.small else text.BODY, block.bold)
        case Heading():
            return [text.heading(block.text, palette)]
        case Bullets():
            return text.bullets(block.items, block.boxes, palette)
        case Facts():
            return text.facts(block.rows)
        case Grid():
            sums = range(len(block.rows) - block.totals, len(block.rows))
            return table(block.header, block.rows, block.align, palette, sums, gap=8)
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
