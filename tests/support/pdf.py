"""Reading a PDF back."""

from contextlib import closing

import pypdfium2
import zxingcpp

MM = 72 / 25.4


def pages(pdf: bytes) -> list[str]:
    with closing(pypdfium2.PdfDocument(pdf)) as document:
        return [" ".join(page.get_textpage().get_text_range().split()) for page in document]


def text(pdf: bytes) -> str:
    return " ".join(pages(pdf))


def text_within(pdf: bytes, left: float, top: float, right: float, bottom: float) -> str:
    """Of the first page, in millimetres from its top left corner."""
    with closing(pypdfium2.PdfDocument(pdf)) as document:
        area = left * MM, (297 - bottom) * MM, right * MM, (297 - top) * MM
        return " ".join(document[0].get_textpage().get_text_bounded(*area).split())


def girocodes(pdf: bytes, dpi: int = 150) -> list[list[str]]:
    with closing(pypdfium2.PdfDocument(pdf)) as document:
        picture = document[0].render(scale=dpi / 72).to_pil()
        return [code.bytes.decode().split("\n") for code in zxingcpp.read_barcodes(picture)]


def layout_faults(pdf: bytes) -> list[str]:
    """Text that leaves the margins, or is printed over other text."""
    faults = []
    with closing(pypdfium2.PdfDocument(pdf)) as document:
        for number, page in enumerate(document, start=1):
            areas = sorted(
                (item.get_bounds() for item in page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_TEXT])),
                key=lambda area: area[1],
            )
            areas = [area for area in areas if area[3] - area[1] < 100]  # not the watermark
            for index, (left, bottom, right, top) in enumerate(areas):
                place = f"page {number}, {left / MM:.0f} mm across, {297 - top / MM:.0f} mm down"
                if left < 24.6 * MM or right > 190.4 * MM or bottom < 8 * MM or top > 290 * MM:
                    faults.append(f"outside the margins: {place}")
                for other in areas[index + 1 :]:
                    if other[1] > top - 1:
                        break
                    if min(right, other[2]) - max(left, other[0]) > 1:
                        faults.append(f"overprinted: {place}")
    return faults
