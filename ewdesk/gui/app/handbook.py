"""The clerks' handbook, opened at a page's topic."""

from collections.abc import Mapping

from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QTextBrowser, QWidget

from ewdesk import paths
from ewdesk.gui.base.dialog import TALLEST, Dialog
from ewdesk.gui.base.side_tabs import SideTabs
from ewdesk.gui.base.widgets import column

PARAGRAPH_GAP = 9


def show_handbook(parent: QWidget, pages: Mapping[str, str], topic: str) -> None:
    """Show a page's chapter, which is the file of its name."""
    if earlier := parent.findChild(Dialog, "handbook"):
        earlier.close()
    dialog, tabs = Dialog(parent, "Handbuch"), SideTabs()
    dialog.setObjectName("handbook")
    chapters = {"start": "Erste Schritte", **pages}
    for name, title in chapters.items():
        tabs.addTab(_chapter(name, title), title)
    tabs.setCurrentIndex(list(chapters).index(topic))
    column(tabs, on=dialog).setContentsMargins(12, 12, 12, 12)
    dialog.resize(920, TALLEST)
    dialog.show()
    tabs.currentWidget().setFocus()


def _chapter(name: str, title: str) -> QTextBrowser:
    browser = QTextBrowser()
    browser.setAccessibleName(title)
    browser.setMarkdown((paths.RESOURCES / "handbook" / f"{name}.md").read_text("utf-8"))
    document = browser.document()
    document.setIndentWidth(24)
    for number in range(document.blockCount()):
        cursor = QTextCursor(document.findBlockByNumber(number))
        if not (cursor.currentList() or cursor.currentTable()):
            spacing = cursor.blockFormat()
            spacing.setTopMargin(PARAGRAPH_GAP)
            spacing.setBottomMargin(PARAGRAPH_GAP)
            cursor.setBlockFormat(spacing)
    return browser
