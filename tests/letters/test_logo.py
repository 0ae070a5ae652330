import io
import random
from contextlib import closing

import pypdfium2
import pytest
from msgspec.structs import replace
from PIL import Image

from ewdesk.documents.base.logo import LARGEST_LOGO, prepare_logo, sample_logo
from ewdesk.documents.billing import render_bill
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.utility.utility import Letterhead
from tests.support.builders import bill, sender


def saved(picture: Image.Image, kind: str = "PNG") -> bytes:
    file = io.BytesIO()
    picture.save(file, kind)
    return file.getvalue()


def test_a_photograph_is_shrunk_and_keeps_its_shape() -> None:
    noise = Image.frombytes("RGB", (900, 300), random.Random(1).randbytes(900 * 300 * 3))
    logo = prepare_logo(saved(noise, "JPEG"))
    width, height = Image.open(io.BytesIO(logo)).size
    assert len(logo) <= LARGEST_LOGO
    assert width / height == pytest.approx(3, abs=0.1)


def test_a_transparent_margin_is_cut_off() -> None:
    picture = Image.new("RGBA", (400, 400))
    picture.paste((200, 0, 0, 255), (100, 100, 300, 150))
    logo = Image.open(io.BytesIO(prepare_logo(saved(picture))))
    assert logo.size == (200, 50)
    assert logo.convert("RGB").getpixel((5, 5)) == (200, 0, 0)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"", "kein lesbares Bild"),
        (b"<svg/>", "kein lesbares Bild"),
        (sample_logo()[:900], "kein lesbares Bild"),
        (saved(Image.new("RGB", (9, 9), "white")), "ganz weiß"),
        (saved(Image.new("1", (8000, 8000))), "zu groß"),
    ],
    ids=["empty", "svg", "cut off", "white", "huge"],
)
def test_what_is_no_logo_is_refused(data: bytes, reason: str) -> None:
    with pytest.raises(Refused, match=reason):
        prepare_logo(data)


@pytest.mark.parametrize(("mode", "kind"), [("RGB", "JPEG"), ("P", "PNG"), ("RGBA", "PNG")])
def test_the_logo_stands_at_the_top_right(mode: str, kind: str) -> None:
    logo = saved(Image.new("RGB", (60, 30), (204, 0, 0)).convert(mode), kind)
    pdf = render_bill(bill(), replace(sender(), letterhead=Letterhead(logo=logo)))
    with closing(pypdfium2.PdfDocument(pdf)) as document:
        page = document[0].render(scale=25.4 / 72).to_pil().convert("RGB")
    assert page.getpixel((180, 23)) == pytest.approx((204, 0, 0), abs=4)
