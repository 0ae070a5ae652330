"""A finished PDF as PDF/A-3b, with its invoice's XML inside."""

import io
from functools import cache
from typing import Any

_NAME = "factur-x.xml"


class _Replaced(io.BytesIO):
    """factur-x writes into the file that it has read, and would leave the old PDF in front."""

    _is_old = True

    def write(self, data: Any) -> int:
        if self._is_old:
            self._is_old = False
            self.truncate(self.seek(0))
        return super().write(data)


@cache
def _srgb() -> bytes:
    from PIL import ImageCms

    return ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


def _with_colour_profile(pdf: bytes) -> bytes:
    """PDF/A has to say what its RGB means."""
    from pypdf import PdfWriter
    from pypdf.generic import (
        ArrayObject,
        DictionaryObject,
        NameObject,
        NumberObject,
        StreamObject,
        TextStringObject,
    )

    writer, profile, file = PdfWriter(clone_from=io.BytesIO(pdf)), StreamObject(), io.BytesIO()
    profile.set_data(_srgb())
    profile[NameObject("/N")] = NumberObject(3)
    intent = {
        NameObject("/Type"): NameObject("/OutputIntent"),
        NameObject("/S"): NameObject("/GTS_PDFA1"),
        NameObject("/OutputConditionIdentifier"): TextStringObject("sRGB"),
        NameObject("/DestOutputProfile"): writer._add_object(profile),
    }
    writer.root_object[NameObject("/OutputIntents")] = ArrayObject([DictionaryObject(intent)])
    writer.write(file)
    return file.getvalue()


def embed(pdf: bytes, xml: bytes, title: str, author: str) -> bytes:
    from facturx import generate_from_file

    file = _Replaced(_with_colour_profile(pdf))
    generate_from_file(
        file,
        xml,
        flavor="factur-x",
        level="en16931",
        check_xsd=False,
        check_schematron=False,  # it would post the invoice to a server
        pdf_metadata={"title": title, "subject": title, "author": author, "keywords": "Rechnung"},
        afrelationship="alternative",
        xmp_compression=False,
    )
    return file.getvalue()


def embedded(pdf: bytes) -> bytes:
    """The XML, or nothing from a plain PDF."""
    if b"/AFRelationship" not in pdf:
        return b""
    from pypdf import PdfReader

    return b"".join(PdfReader(io.BytesIO(pdf)).attachments.get(_NAME, ()))
