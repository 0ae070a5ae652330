"""Scans and photos as pages for the printer."""

import io

from ewdesk.documents.letters.batches import merge

_A4_INCHES = 8.27, 11.69


def as_pdf(content: bytes) -> bytes | None:
    """A scan as a PDF; none if the file is damaged, locked or too large to be drawn."""
    from PIL import Image, ImageOps, ImageSequence

    try:
        if content.startswith(b"%PDF-"):
            return merge([content])
        with Image.open(io.BytesIO(content), formats=("JPEG", "PNG", "TIFF")) as image:
            pages = []
            for frame in ImageSequence.Iterator(image):
                page, file = ImageOps.exif_transpose(frame).convert("RGB"), io.BytesIO()
                dpi = max(side / inches for side, inches in zip(page.size, _A4_INCHES, strict=True))
                page.save(file, "PDF", resolution=dpi)
                pages.append(file.getvalue())
        return merge(pages)
    except Exception:  # Pillow raises many kinds for a damaged file
        return None
