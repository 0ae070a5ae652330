"""The clerks' handbook, opened at a page's topic."""

from PySide6.QtWidgets import QTextBrowser, QWidget

from ewdesk import paths
from ewdesk.gui.kit.dialog import TALLEST, Dialog
from ewdesk.gui.kit.widgets import column


def show_handbook(parent: QWidget, topic: str) -> None:
    dialog, browser = Dialog(parent, "Handbuch"), QTextBrowser()
    browser.setMarkdown((paths.RESOURCES / "handbook" / "handbuch.md").read_text("utf-8"))
    column(browser, on=dialog).setContentsMargins(12, 12, 12, 12)
    dialog.resize(780, TALLEST)
    dialog.show()
    document = browser.document()
    for number in range(document.blockCount()):
        block = document.findBlockByNumber(number)
        if block.blockFormat().headingLevel() == 2 and block.text() == topic:
            top = document.documentLayout().blockBoundingRect(block).top()
            browser.verticalScrollBar().setValue(round(top))
