"""How large a scan is once it is unpacked, told from its headers."""

import io
import warnings

from ewdesk.formats.base import limits


def check_scan(content: bytes) -> None:
    """A damaged picture passes: it is kept as it is, and cannot be drawn anyway."""
    from PIL import Image, ImageSequence

    try:
        with warnings.catch_warnings(action="ignore"):
            image = Image.open(io.BytesIO(content), formats=("JPEG", "PNG", "TIFF"))
            # Stepping through an animated PNG would unpack it.
            if image.format == "TIFF":
                sizes = (page.size for page in ImageSequence.Iterator(image))
            else:
                sizes = (image.size for _ in range(getattr(image, "n_frames", 1)))
            budget = limits.Budget(limits.SCAN_PIXELS)
            for number, (width, height) in enumerate(sizes, 1):
                limits.SCAN_PAGES.check(number)
                limits.PAGE_PIXELS.check(width * height)
                budget.spend(width * height)
    except Image.DecompressionBombError:
        raise limits.PAGE_PIXELS.refusal() from None
    except limits.TooLarge:
        raise
    except Exception:  # Pillow raises many kinds for a damaged file
        return
