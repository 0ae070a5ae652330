"""A pile of envelopes as one print file, with marks for an inserter or without the letterhead."""

import io
from collections.abc import Iterator, Sequence

from pypdf import PdfWriter
from pypdf.generic import DecodedStreamObject

from ewdesk.documents.base.drawing import MM
from ewdesk.documents.letters import stationery
from ewdesk.documents.letters.batches import merge, page_count
from ewdesk.documents.letters.frame import FOOT
from ewdesk.domain.letters.batches import Finish, inserter_marks
from ewdesk.domain.letters.letter import Sender

_HEIGHT = 297 * MM
# The bars stand in the left margin, between the punch mark and the lower fold mark.
_MARKS_LEFT, _MARKS_TOP, _BAR, _PITCH = 8 * MM, 165 * MM, (10 * MM, 0.4 * MM), 4.233 * MM


def finished(envelopes: Sequence[Sequence[bytes]], finish: Finish, sender: Sender) -> bytes:
    """Each envelope's documents follow one another, each from a new sheet."""
    merged = merge((pdf for envelope in envelopes for pdf in envelope), finish.duplex)
    if not (finish.marks or finish.letterhead):
        return merged
    writer, out = PdfWriter(clone_from=io.BytesIO(merged)), io.BytesIO()
    for page, over in zip(writer.pages, _overlays(envelopes, finish, sender), strict=True):
        if over and (content := page.get_contents()) is not None:
            stream = DecodedStreamObject()
            stream.set_data(b"q\n%b\nQ\n%b" % (content.get_data(), over.encode()))
            page.replace_contents(stream.flate_encode())
    writer.write(out)
    return out.getvalue()


def _overlays(
    envelopes: Sequence[Sequence[bytes]], finish: Finish, sender: Sender
) -> Iterator[str]:
    """What is drawn over each page."""
    blank, count = _blank_letterhead(sender) if finish.letterhead else "", 0
    for envelope in envelopes:
        firsts = [not n for pdf in envelope for n in range(finish.sheets(page_count(pdf)))]
        for place, first in enumerate(firsts, 1):
            count += 1
            bars = inserter_marks(count, last=place == len(firsts)) if finish.marks else ()
            yield (blank if first else "") + _bars(bars)
            if finish.duplex:
                yield ""


def _box(left: float, top: float, width: float, height: float) -> str:
    return f"{left:.2f} {_HEIGHT - top - height:.2f} {width:.2f} {height:.2f} re f "


def _blank_letterhead(sender: Sender) -> str:
    footer = FOOT - stationery.footer(sender).height - 1
    return (
        "1 g " + _box(0, 12.5 * MM, 210 * MM, 26 * MM) + _box(0, footer, 210 * MM, _HEIGHT - footer)
    )


def _bars(bars: Sequence[bool]) -> str:
    tops = (_MARKS_TOP + place * _PITCH for place, bar in enumerate(bars) if bar)
    return "".join("0 g " + _box(_MARKS_LEFT, top, *_BAR) for top in tops)
