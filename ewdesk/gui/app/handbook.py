"""The clerks' handbook, opened at a page's topic."""

import re
from functools import cache

from msgspec import Struct
from PySide6.QtGui import QTextCursor
from PySide6.QtWidgets import QTextBrowser, QWidget

from ewdesk import paths
from ewdesk.actions.app.concerns import telling_words
from ewdesk.domain.base import german
from ewdesk.gui.app.pages import PAGES
from ewdesk.gui.base.dialog import TALLEST, Dialog
from ewdesk.gui.base.side_tabs import SideTabs
from ewdesk.gui.base.widgets import column

PARAGRAPH_GAP = 9


CHAPTERS = {"start": "Erste Schritte", **PAGES}


class HandbookSection(Struct, frozen=True):
    chapter: str
    heading: str
    text: str  # folded


def _markdown(name: str) -> str:
    return (paths.RESOURCES / "handbook" / f"{name}.md").read_text("utf-8")


@cache
def _sections() -> list[HandbookSection]:
    return [
        HandbookSection(name, re.split(r"\n|:?\*\*", part)[0], german.folded(part))
        for name in CHAPTERS
        for part in re.split(r"^#+ |^\*\*", _markdown(name), flags=re.MULTILINE)[1:]
    ]


def sections_about(text: str) -> list[HandbookSection]:
    """Those that hold every word, first by their heading and then by how often."""
    words = telling_words(text)
    found = (s for s in _sections() if words and all(word in s.text for word in words))
    return sorted(
        found, key=lambda s: (words[0] not in german.folded(s.heading), -s.text.count(words[0]))
    )


def show_handbook(parent: QWidget, topic: str, heading: str = "") -> None:
    """Show a page's chapter, which is the file of its name."""
    if earlier := parent.findChild(Dialog, "handbook"):
        earlier.close()
    dialog, tabs = Dialog(parent, "Handbuch"), SideTabs()
    dialog.setObjectName("handbook")
    chapters = {name: _chapter(name, title) for name, title in CHAPTERS.items()}
    for name, chapter in chapters.items():
        tabs.addTab(chapter, CHAPTERS[name])
    tabs.setCurrentWidget(browser := chapters[topic])
    column(tabs, on=dialog).setContentsMargins(12, 12, 12, 12)
    dialog.resize(920, TALLEST)
    dialog.show()
    browser.setFocus()
    document = browser.document()
    for block in map(document.findBlockByNumber, range(document.blockCount())):
        if heading and block.text().startswith(heading):
            top = document.documentLayout().blockBoundingRect(block).top()
            browser.verticalScrollBar().setValue(int(top))
            break


def _chapter(name: str, title: str) -> QTextBrowser:
    browser = QTextBrowser()
    browser.setAccessibleName(title)
    browser.setMarkdown(_markdown(name))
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
