"""Finished pages as a PDF file.

This uses reportlab's document model without its canvas, which would subset and compress the
fonts and the logo anew for each document.
"""

import zlib
from collections.abc import Sequence
from datetime import date
from functools import cache
from typing import Any

from reportlab.pdfbase import pdfdoc

from ewdesk.documents.base import fonts
from ewdesk.documents.base.logo import Raster, raster

LOGO = "Logo"
_A4 = 595.276, 841.89
_SYMBOLIC = 4


class _Stream(pdfdoc.PDFObject):
    """Data that is already encoded. PDF/A wants the line break before `endstream`."""

    def __init__(self, data: bytes, entries: str = "", encoding: str = "FlateDecode") -> None:
        head = f"<< /Filter /{encoding} /Length {len(data)} {entries} >>\nstream\n"
        self._formatted = head.encode() + data + b"\nendstream\n"

    def format(self, document: object) -> bytes:
        return self._formatted


def _text(value: str) -> str:
    return f"<feff{value.encode('utf-16-be', 'replace').hex()}>"


def _unicode_map(chars: Sequence[int]) -> bytes:
    pairs = [f"<{code:02X}> <{char:04X}>" for code, char in enumerate(chars) if char]
    hundreds = (pairs[start : start + 100] for start in range(0, len(pairs), 100))
    lines = (
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
        "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def",
        "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
        "1 begincodespacerange <00> <FF> endcodespacerange",
        *("\n".join((f"{len(part)} beginbfchar", *part, "endbfchar")) for part in hundreds),
        "endcmap CMapName currentdict /CMap defineresource pop end end",
    )
    return "\n".join(lines).encode()


@cache
def _font_parts(name: str) -> tuple[dict[str, Any], dict[str, Any], bytes, int, bytes]:
    face, chars, file = fonts.subset(name)
    tag = "".join(chr(ord("A") + int(digit)) for digit in name[1:].zfill(6))
    base = f"/{tag}+{face.name.decode()}"
    widths = " ".join(f"{face.charWidths.get(char, face.defaultWidth):.0f}" for char in chars)
    font = {
        "Type": "/Font",
        "Subtype": "/TrueType",
        "BaseFont": base,
        "FirstChar": 0,
        "LastChar": len(chars) - 1,
        "Widths": f"[{widths}]".encode(),
    }
    descriptor = {
        "Type": "/FontDescriptor",
        "FontName": base,
        "Flags": _SYMBOLIC,
        "FontBBox": f"[{' '.join(f'{edge:.0f}' for edge in face.bbox)}]",
        "ItalicAngle": 0,
        "Ascent": face.ascent,
        "Descent": face.descent,
        "CapHeight": face.capHeight,
        "StemV": face.stemV,
    }
    return font, descriptor, zlib.compress(file, 9), len(file), zlib.compress(_unicode_map(chars))


def _font(document: Any, name: str) -> object:
    font, descriptor, file, length, unicode_map = _font_parts(name)
    embedded = document.Reference(_Stream(file, f"/Length1 {length}"))
    described = pdfdoc.PDFDictionary({**descriptor, "FontFile2": embedded})
    references = {
        "FontDescriptor": document.Reference(described),
        "ToUnicode": document.Reference(_Stream(unicode_map)),
    }
    return document.Reference(pdfdoc.PDFDictionary({**font, **references}))


def _image(picture: Raster) -> _Stream:
    space = "/DeviceRGB"
    if picture.palette:
        space = f"[/Indexed {space} {len(picture.palette) // 3 - 1} <{picture.palette.hex()}>]"
    entries = (
        f"/Type /XObject /Subtype /Image /Width {picture.width} /Height {picture.height} "
        f"/BitsPerComponent 8 /ColorSpace {space}"
    )
    return _Stream(picture.data, entries, picture.filter)


def assemble(pages: Sequence[str], title: str, author: str, day: date, logo: bytes) -> bytes:
    """Make a PDF of pages that draw from their top left corner. The first has the logo."""
    document: Any = pdfdoc.PDFDocument(invariant=1, pdfVersion=(1, 7), lang="de-DE")
    used = [sorted(fonts.subsets_in(page)) for page in pages]
    embedded = {name: _font(document, name) for name in sorted(set().union(*used))}
    for index, (operators, names) in enumerate(zip(pages, used, strict=True)):
        resources = {"Font": pdfdoc.PDFDictionary({name: embedded[name] for name in names})}
        if index == 0 and (picture := raster(logo)):
            resources["XObject"] = pdfdoc.PDFDictionary({LOGO: document.Reference(_image(picture))})
        content = zlib.compress(f"1 0 0 1 0 {_A4[1]} cm\n{operators}".encode("latin-1"), 5)
        document.updateSignature(content)
        page: Any = pdfdoc.PDFPage()
        page.pagewidth, page.pageheight = _A4
        page.Contents = document.Reference(_Stream(content))
        page.Resources = pdfdoc.PDFDictionary(resources)
        document.addPage(page)
    document.info = pdfdoc.PDFDictionary(
        {
            "Title": _text(title),
            "Author": _text(author),
            "Producer": "(ewdesk)",
            "CreationDate": f"(D:{day:%Y%m%d}120000Z)",
        }
    )
    document.Catalog.Outlines = None
    # Printed to fit, the address would leave the envelope's window.
    document.Catalog.ViewerPreferences = pdfdoc.PDFDictionary({"PrintScaling": "/None"})
    document.Reference(document.Catalog)
    document.Reference(document.info)
    return bytes(document.format())
