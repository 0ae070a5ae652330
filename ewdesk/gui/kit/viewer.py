"""Looking at a PDF."""

from PySide6.QtCore import Signal
from PySide6.QtPdfWidgets import QPdfView
from PySide6.QtWidgets import QWidget

from ewdesk.actions import outbox
from ewdesk.actions.office import Office
from ewdesk.gui.kit import files, printing
from ewdesk.gui.kit.dialog import TALLEST, Dialog
from ewdesk.gui.kit.widgets import button, column, label, row


class PdfPane(QPdfView):
    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Vorschau")
        self.setPageMode(QPdfView.PageMode.MultiPage)
        self.setZoomMode(QPdfView.ZoomMode.FitToWidth)
        self.pdf = b""

    def show_pdf(self, pdf: bytes) -> None:
        if pdf != self.pdf:
            shown, self.pdf = self.document(), pdf
            self.setDocument(printing.open_pdf(pdf, self))
            if shown:
                shown.deleteLater()


class PdfViewer(Dialog):
    def __init__(self, parent: QWidget, title: str, pdf: bytes) -> None:
        super().__init__(parent, title)
        self.view = PdfPane()
        self.view.show_pdf(pdf)
        self.buttons = row(
            label(title, "heading"),
            button("Speichern …", self._save, key="Ctrl+S"),
            button("Schließen", self.accept),
            grow=0,
        )
        column(self.buttons, self.view, on=self, grow=1).setContentsMargins(14, 12, 14, 14)
        self.resize(880, max(TALLEST, parent.window().height() - 60))
        self.view.setFocus()

    def _save(self) -> None:
        if path := files.ask_save(self, "PDF speichern", f"{self.windowTitle()}.pdf", files.PDF):
            outbox.save_bytes(path, self.view.pdf)


class DocumentViewer(PdfViewer):
    """An archived document, which can be printed."""

    printed = Signal()

    def __init__(self, parent: QWidget, office: Office, document_id: int) -> None:
        document, pdf = next(outbox.archived(office, [document_id]))
        super().__init__(parent, f"{document.number} {document.title}", pdf)
        self._office, self._id = office, document_id
        self.buttons.insertWidget(1, button("Drucken", self._print, primary=True, key="Ctrl+P"))

    def _print(self) -> None:
        if printer := printing.choose_printer(self):
            printing.print_pdfs(printer, [self.view.pdf])
            outbox.mark_printed(self._office, [self._id])
            self.accept()
            self.printed.emit()
