"""The clerks' handbook, opened at a page's topic."""

from collections.abc import Iterable

from PySide6.QtWidgets import QTextBrowser, QWidget

from ewdesk import paths
from ewdesk.gui.kit.dialog import TALLEST, Dialog
from ewdesk.gui.kit.widgets import column


def show_handbook(parent: QWidget, chapters: Iterable[str], topic: str) -> None:
    """Each page has a chapter, in a file of its name."""
    files = (paths.RESOURCES / "handbook" / f"{name}.md" for name in ("start", *chapters))
    dialog, browser = Dialog(parent, "Handbuch"), QTextBrowser()
    browser.setMarkdown("\n".join(file.read_text("utf-8") for file in files))
    column(browser, on=dialog).setContentsMargins(12, 12, 12, 12)
    dialog.resize(780, TALLEST)
    dialog.show()
    document = browser.document()
    for number in range(document.blockCount()):
        block = document.findBlockByNumber(number)
        if block.blockFormat().headingLevel() == 2 and block.text() == topic:
            top = document.documentLayout().blockBoundingRect(block).top()
            browser.verticalScrollBar().setValue(round(top))
