"""A camera's picture, made small enough to keep."""

import io
import warnings

from ewdesk.domain.base.problems import Refused
from ewdesk.formats.base.limits import PAGE_PIXELS

LONGEST_SIDE = 1600


def small_jpeg(data: bytes) -> bytes:
    """A small, upright JPEG, without the place and other data that a camera adds."""
    from PIL import Image, ImageOps

    try:
        with warnings.catch_warnings(action="ignore"):
            image = Image.open(io.BytesIO(data), formats=("JPEG", "PNG"))
            if image.width * image.height > PAGE_PIXELS.most * PAGE_PIXELS.unit:
                raise Image.DecompressionBombError
            image.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
            upright, small = ImageOps.exif_transpose(image).convert("RGB"), io.BytesIO()
        upright.save(small, "JPEG", quality=80, comment=b"")
    except Image.DecompressionBombError:
        text = f"Das Bild hat über {PAGE_PIXELS.most} Megapixel. Bitte kleiner aufnehmen."
        raise Refused(text) from None
    except Exception:  # Pillow raises many kinds for a damaged file
        raise Refused(
            "Das ist kein lesbares Foto. Bitte eine JPEG- oder PNG-Datei wählen."
        ) from None
    return small.getvalue()
