"""The utility's logo: made small once, since every document carries a copy."""

import io
import warnings
import zlib
from collections.abc import Iterator
from functools import lru_cache

from msgspec import Struct
from PIL import Image, ImageChops, ImageDraw, ImageOps

from ewdesk.domain.base.problems import Refused

LARGEST_LOGO = 12_000
_LARGEST_UPLOAD = 30 * 2**20
_MOST_PIXELS = 50_000_000
# The letterhead's field of 55 x 19 mm at 300 dpi.
_FIELD = 650, 225
_FORMATS = "PNG", "JPEG", "GIF", "BMP", "WEBP", "TIFF"


class Raster(Struct, frozen=True):
    """A picture as a PDF holds it. With a palette, the data are indexes into its RGB triples."""

    width: int
    height: int
    filter: str
    data: bytes
    palette: bytes = b""


def _on_white(picture: Image.Image) -> Image.Image:
    if picture.mode.startswith("I"):
        picture = picture.convert("I").point(lambda value: value / 256).convert("L")
    white = Image.new("RGBA", picture.size, "white")
    return Image.alpha_composite(white, picture.convert("RGBA")).convert("RGB")


def _read(data: bytes) -> Image.Image:
    too_large = (
        "Das Bild ist zu groß: Möglich sind 30 MB und 50 Megapixel. Bitte eine kleinere Fassung "
        "des Logos wählen."
    )
    if len(data) > _LARGEST_UPLOAD:
        raise Refused(too_large)
    try:
        with warnings.catch_warnings(action="ignore"):
            picture = Image.open(io.BytesIO(data), formats=_FORMATS)
            if picture.width * picture.height > _MOST_PIXELS:
                raise Image.DecompressionBombError
            return _on_white(ImageOps.exif_transpose(picture))
    except Image.DecompressionBombError:
        raise Refused(too_large) from None
    except Exception:  # Pillow raises many kinds for a damaged file
        text = "Die Datei ist kein lesbares Bild. Bitte das Logo als PNG oder JPEG wählen."
        raise Refused(text) from None


def _encodings(picture: Image.Image) -> Iterator[bytes]:
    """The logo's encodings, best to smallest: few colours suit a drawing, JPEG a photograph."""
    while True:
        for colours in (128, 32):
            file = io.BytesIO()
            picture.quantize(colours, Image.Quantize.MAXCOVERAGE).save(file, "PNG", optimize=True)
            yield file.getvalue()
        file = io.BytesIO()
        picture.save(file, "JPEG", quality=80, optimize=True)
        yield file.getvalue()
        smaller = max(1, picture.width * 4 // 5), max(1, picture.height * 4 // 5)
        picture = picture.resize(smaller, Image.Resampling.LANCZOS)


def prepare_logo(data: bytes) -> bytes:
    """The picture on white, without its empty margin, as a PNG or JPEG of 12 KB at most."""
    picture = _read(data)
    drawn = ImageChops.invert(picture).point(lambda value: value > 8).getbbox()
    if drawn is None:
        raise Refused(
            "Das Bild ist leer oder ganz weiß. Bitte ein Logo wählen, das auf Papier zu sehen ist."
        )
    picture = picture.crop(drawn)
    picture.thumbnail(_FIELD, Image.Resampling.LANCZOS)
    return next(file for file in _encodings(picture) if len(file) <= LARGEST_LOGO)


def sample_logo() -> bytes:
    """A sun over water."""
    picture = Image.new("RGB", (900, 900), "#14587a")
    draw = ImageDraw.Draw(picture)
    draw.ellipse((270, 190, 630, 550), "#f4b942")
    for y, colour in ((500, "#ffffff"), (545, "#3d8fb5"), (670, "#ffffff"), (715, "#14587a")):
        draw.rectangle((0, y + 60, 900, 900), colour)
        above = picture.copy()
        draw.rectangle((0, y, 900, y + 60), colour)
        troughs = Image.new("1", picture.size)
        for x in range(0, 900, 225):
            ImageDraw.Draw(troughs).ellipse((x - 20, y - 120, x + 245, y + 55), 1)
        picture.paste(above, mask=troughs)
    disc = Image.new("1", picture.size)
    ImageDraw.Draw(disc).ellipse((10, 10, 890, 890), 1)
    file = io.BytesIO()
    Image.composite(picture, Image.new("RGB", picture.size, "white"), disc).save(file, "BMP")
    return prepare_logo(file.getvalue())


@lru_cache(maxsize=8)
def raster(logo: bytes) -> Raster | None:
    if not logo:
        return None
    picture = Image.open(io.BytesIO(logo), formats=_FORMATS)
    if picture.format == "JPEG" and picture.mode == "RGB":
        return Raster(*picture.size, "DCTDecode", logo)
    if picture.mode == "P" and not picture.has_transparency_data:
        palette = bytes(picture.getpalette() or ())
        return Raster(*picture.size, "FlateDecode", zlib.compress(picture.tobytes(), 9), palette)
    return Raster(*picture.size, "FlateDecode", zlib.compress(_on_white(picture).tobytes(), 9))
