"""Remakes the README's pictures from the sample utility: python -m tests.screenshots"""

import os
import tempfile
from contextlib import closing
from datetime import date
from pathlib import Path

import pypdfium2
import pytest
from PIL import Image
from PySide6.QtWidgets import QApplication

from ewdesk.actions.app.sample import prepare_sample
from ewdesk.gui.app.application import prepare
from tests.support.clerk import Clerk

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"
TODAY = date(2026, 1, 12)


def save(picture, name):
    small = picture.convert("RGB").quantize(256, Image.Quantize.MEDIANCUT)
    small.save(IMAGES / name, optimize=True)


def photograph(clerk):
    clerk.go("Abrechnung")
    clerk.press("Entwurf rechnen")
    contract = next(
        row["Vertrag"]
        for row in clerk.rows()
        if row["Art"] == "Jahresrechnung" and not row["Zu zahlen"].startswith("-")
    )
    clerk.open_customer(contract)
    clerk.concern("Abrechnen")
    clerk.submit()
    with closing(pypdfium2.PdfDocument(clerk.pdf())) as bill:
        save(bill[0].render(scale=1.4).to_pil(), "bill.png")
    clerk.escape()
    clerk.window.resize(1280, 690)
    clerk.wait()
    clerk.window.grab().save(str(IMAGES / "window.png"))
    save(Image.open(IMAGES / "window.png"), "window.png")


def main():
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        os.environ.update(EWDESK_HOME=folder, QT_QPA_PLATFORM="offscreen")
        address = str(Path(folder) / "sample.db")
        prepare_sample(address, TODAY, 40, fresh=True, progress=lambda *_: True)
        application = QApplication([])
        prepare(application)
        clerk = Clerk(patch).start(address, TODAY)
        photograph(clerk)
        clerk.leave()


if __name__ == "__main__":
    main()
