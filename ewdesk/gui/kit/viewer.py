"""Looking at a PDF."""

from PySide6.QtCore import QPoint, QRect, QSize, Qt, Signal
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtPdf import QPdfDocument
from PySide6.QtWidgets import QAbstractScrollArea, QWidget

from ewdesk.actions import outbox
from ewdesk.actions.office import Office
from ewdesk.gui.kit import files, printing
from ewdesk.gui.kit.dialog import TALLEST, Dialog
from ewdesk.gui.kit.theme import colour
from ewdesk.gui.kit.widgets import button, column, label, row

GAP = 10
A4 = 297 / 210


class PdfPane(QAbstractScrollArea):
    """Pages one below the other, each drawn when it comes into view.

    QPdfView would read the PDF on a thread of its own, which can deadlock with Python's lock.
    """

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Vorschau")
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.verticalScrollBar().setSingleStep(40)
        self.pdf = b""
        self._document = QPdfDocument()
        self._images: dict[int, QImage] = {}

    def show_pdf(self, pdf: bytes) -> None:
        if pdf != self.pdf:
            self.pdf, self._document = pdf, printing.open_pdf(pdf)
            self._lay_out()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()

    def paintEvent(self, event: QPaintEvent) -> None:
        size, top, view = self._page_size(), self.verticalScrollBar().value(), self.viewport()
        step = size.height() + GAP
        pages = range(
            top // step, min(self._document.pageCount(), (top + view.height()) // step + 1)
        )
        dots = size * view.devicePixelRatioF()
        self._images = {p: self._images.get(p) or self._document.render(p, dots) for p in pages}
        with QPainter(view) as painter:
            painter.fillRect(view.rect(), colour("control"))
            for page, image in self._images.items():
                place = QRect(QPoint(GAP, GAP + page * step - top), size)
                painter.fillRect(place, Qt.GlobalColor.white)
                painter.drawImage(place, image)

    def _page_size(self) -> QSize:
        width = max(self.viewport().width() - 2 * GAP, GAP)
        return QSize(width, round(width * A4))

    def _lay_out(self) -> None:
        self._images = {}
        height = self._document.pageCount() * (self._page_size().height() + GAP) + GAP
        self.verticalScrollBar().setRange(0, max(0, height - self.viewport().height()))
        self.verticalScrollBar().setPageStep(self.viewport().height())
        self.viewport().update()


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
