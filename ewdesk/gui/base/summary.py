"""The last look before a document is issued or something is taken back."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QComboBox, QWidget

from ewdesk.gui.base.dialog import COLUMN_WIDTH, TALLEST, Dialog
from ewdesk.gui.base.viewer import PdfPane
from ewdesk.gui.base.widgets import button, column, label, row, scrolling

if TYPE_CHECKING:
    from ewdesk.actions.operation.summary import Summary

PREVIEW_WIDTH = 600


class SummaryDialog(Dialog):
    def __init__(self, parent: QWidget, title: str, summary: "Summary", confirm: str) -> None:
        super().__init__(parent, title)
        facts, self.next = QWidget(), button(confirm, self.accept, primary=True)
        self.next.setDefault(True)
        listed = column(on=facts)
        listed.setSpacing(3)
        for heading, lines in summary.lines.items():
            listed.addWidget(label(heading, "heading"))
            for line in lines:
                listed.addWidget(label(line))
            listed.addSpacing(8)
        listed.addStretch(1)
        body = row(scrolling(facts), grow=0)
        note = label("Bitte prüfen. Noch ist nichts gespeichert.", "muted")
        buttons = row(None, self.next, button("Zurück", self.reject))
        layout = column(label(title, "title"), note, body, buttons, on=self, grow=2)
        layout.setContentsMargins(20, 14, 20, 16)
        self.resize(COLUMN_WIDTH + 40, min(TALLEST, facts.heightForWidth(COLUMN_WIDTH) + 170))
        if summary.documents:
            body.addWidget(self._preview(summary))
            self.resize(COLUMN_WIDTH + PREVIEW_WIDTH - 40, TALLEST)
        self.next.setFocus()

    @staticmethod
    def _preview(summary: "Summary") -> QWidget:
        holder, view, chooser = QWidget(), PdfPane(), QComboBox()
        chooser.setAccessibleName("Dokument")
        chooser.currentIndexChanged.connect(lambda at: view.show_pdf(summary.documents[at][1]))
        chooser.addItems([f"Vorschau: {title}" for title, _ in summary.documents])
        column(chooser, view, on=holder, grow=1)
        holder.setFixedWidth(PREVIEW_WIDTH)
        return holder
