"""Looking at a PDF."""

from collections.abc import Sequence

from PySide6.QtCore import QPoint, QRect, QSize, Qt, Signal
from PySide6.QtGui import QImage, QPainter, QPaintEvent, QPixmap, QResizeEvent
from PySide6.QtPdf import QPdfDocument
from PySide6.QtWidgets import QAbstractScrollArea, QComboBox, QWidget

from ewdesk.actions.base.office import Office
from ewdesk.actions.letters import dispatch, outbox
from ewdesk.domain.base.problems import Refused
from ewdesk.gui.base import files, printing
from ewdesk.gui.base.dialog import TALLEST, Dialog, MessageBox
from ewdesk.gui.base.preferences import preferences
from ewdesk.gui.base.theme import colour
from ewdesk.gui.base.widgets import button, column, label, row, scrolling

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
        self.view, self.heading = PdfPane(), label(title, "heading")
        self.view.show_pdf(pdf)
        self.buttons = row(
            self.heading,
            button("Speichern …", self._save, key="Ctrl+S"),
            button("Schließen", self.accept),
            grow=0,
        )
        column(self.buttons, self.view, on=self, grow=1).setContentsMargins(14, 12, 14, 14)
        size = preferences().value("viewer")
        self.resize(
            size
            if isinstance(size, QSize)
            else QSize(880, max(TALLEST, parent.window().height() - 60))
        )
        self.finished.connect(lambda _: preferences().setValue("viewer", self.size()))
        self.view.setFocus()

    def _save(self) -> None:
        if path := files.ask_save(self, "PDF speichern", f"{self.windowTitle()}.pdf", files.PDF):
            outbox.save_bytes(path, self.view.pdf)


class DocumentViewer(PdfViewer):
    """Archived documents, one at a time. Printing prints them all."""

    printed = Signal()

    def __init__(self, parent: QWidget, office: Office, ids: Sequence[int]) -> None:
        self._office, self._ids, found = office, ids, list(outbox.archived(office, ids))
        self._titles = [
            f"{d.number} {d.title}{' (zurückgenommen)' * bool(d.withdrawn)}" for d, _ in found
        ]
        self._pdfs = [pdf for _, pdf in found]
        super().__init__(parent, self._titles[0], self._pdfs[0])
        text = f"Alle {len(ids)} drucken" if len(ids) > 1 else "Drucken"
        self.buttons.insertWidget(1, button(text, self._print, primary=True, key="Ctrl+P"))
        if len(ids) > 1:
            self.heading.hide()
            chooser = QComboBox()
            chooser.setAccessibleName("Dokument")
            chooser.addItems(
                [f"{n} von {len(ids)}: {title}" for n, title in enumerate(self._titles, 1)]
            )
            chooser.currentIndexChanged.connect(self._turn)
            self.buttons.insertWidget(0, chooser, 1)

    def _turn(self, index: int) -> None:
        self.setWindowTitle(self._titles[index])
        self.view.show_pdf(self._pdfs[index])
        self.view.verticalScrollBar().setValue(0)

    def _print(self) -> None:
        if printer := printing.choose_printer(self):
            try:
                printing.print_pdfs(printer, self._pdfs)
                dispatch.mark_posted(self._office, self._ids)
            except Refused as refusal:
                MessageBox(self, "Nicht gedruckt", str(refusal)).open()
                return
            self.accept()
            self.printed.emit()


class ImageViewer(Dialog):
    def __init__(self, parent: QWidget, title: str, content: bytes) -> None:
        super().__init__(parent, title)
        picture, image = label(), QImage.fromData(content)
        if image.isNull():
            picture.setText("Dieses Bild lässt sich hier nicht zeigen. Bitte speichern Sie es.")
        else:
            picture.setPixmap(
                QPixmap(
                    image.scaledToWidth(
                        min(820, image.width()), Qt.TransformationMode.SmoothTransformation
                    )
                )
            )
        head = row(label(title, "heading"), button("Schließen", self.accept), grow=0)
        column(head, scrolling(picture), on=self, grow=1).setContentsMargins(14, 12, 14, 14)
        self.resize(880, TALLEST)
