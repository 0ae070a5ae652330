"""Sending PDFs to a printer."""

from collections.abc import Iterable

from PySide6.QtCore import QBuffer, QByteArray, QRectF, QSize, Qt
from PySide6.QtGui import QImage, QPageSize, QPainter
from PySide6.QtPdf import QPdfDocument
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QWidget

from ewdesk.domain.base.problems import Refused

DPI = 300
POINTS_PER_INCH = 72


def open_pdf(pdf: bytes) -> QPdfDocument:
    document = QPdfDocument()
    buffer = QBuffer(document)
    buffer.setData(QByteArray(pdf))
    buffer.open(QBuffer.OpenModeFlag.ReadOnly)
    document.load(buffer)
    return document


def choose_printer(parent: QWidget) -> QPrinter | None:
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    printer.setFullPage(True)  # unscaled, or the address misses the envelope's window
    dialog = QPrintDialog(printer, parent)
    dialog.setOption(QPrintDialog.PrintDialogOption.PrintPageRange, on=False)
    return printer if dialog.exec() else None


def _on_white(page: QImage) -> QImage:
    """The page on white. A transparent one would be sent twice, as picture and as mask."""
    paper = QImage(page.size(), QImage.Format.Format_RGB32)
    paper.fill(Qt.GlobalColor.white)
    with QPainter(paper) as painter:
        painter.drawImage(0, 0, page)
    return paper


def print_pdfs(printer: QPrinter, pdfs: Iterable[bytes]) -> None:
    """Print PDFs as one job. On both sides of the paper, each starts its own sheet."""
    painter, pages = QPainter(), 0
    if not painter.begin(printer):
        raise Refused("Der Drucker nimmt den Auftrag nicht an. Bitte prüfen Sie, ob er bereit ist.")
    painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
    duplex = printer.duplex() is not QPrinter.DuplexMode.DuplexNone
    scale = printer.resolution() / POINTS_PER_INCH
    try:
        for pdf in pdfs:
            document = open_pdf(pdf)
            if duplex and pages % 2:
                pages += printer.newPage()
            for page in range(document.pageCount()):
                if pages:
                    printer.newPage()
                size = document.pagePointSize(page)
                dots = QSize(
                    round(size.width() * DPI / POINTS_PER_INCH),
                    round(size.height() * DPI / POINTS_PER_INCH),
                )
                painter.drawImage(
                    QRectF(0, 0, size.width() * scale, size.height() * scale),
                    _on_white(document.render(page, dots)),
                )
                pages += 1
    except BaseException:
        printer.abort()
        raise
    finally:
        painter.end()
