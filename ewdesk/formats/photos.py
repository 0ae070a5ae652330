"""A camera's picture, made small enough to keep."""

import io
import warnings

from ewdesk.domain.problems import Refused

LONGEST_SIDE = 1600
MOST_PIXELS = 120_000_000


def small_jpeg(data: bytes) -> bytes:
    """Upright, and without the place and the other data that a camera adds."""
    from PIL import Image, ImageOps

    try:
        with warnings.catch_warnings(action="ignore"):
            image = Image.open(io.BytesIO(data), formats=("JPEG", "PNG"))
            if image.width * image.height > MOST_PIXELS:
                raise Image.DecompressionBombError
            image.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
            upright, small = ImageOps.exif_transpose(image).convert("RGB"), io.BytesIO()
        upright.save(small, "JPEG", quality=80, comment=b"")
    except Image.DecompressionBombError:
        raise Refused("Das Bild hat über 120 Megapixel. Bitte kleiner aufnehmen.") from None
    except Exception:  # Pillow raises many kinds for a damaged file
        raise Refused(
            "Das ist kein lesbares Foto. Bitte eine JPEG- oder PNG-Datei wählen."
        ) from None
    return small.getvalue()
