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
State = QPrinter.PrinterState
_FAILED = (
    "Eine Seite ließ sich nicht drucken; nichts ist als versandt vermerkt. Bitte prüfen Sie den "
    "Drucker, und drucken Sie noch einmal."
)


def open_pdf(pdf: bytes) -> QPdfDocument:
    document = QPdfDocument()
    buffer = QBuffer(document)
    buffer.setData(QByteArray(pdf))
    buffer.open(QBuffer.OpenModeFlag.ReadOnly)
    document.load(buffer)
    return document


def choose_printer(parent: QWidget, *, duplex: bool | None = None) -> QPrinter | None:
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    printer.setFullPage(True)  # unscaled, or the address misses the envelope's window
    if duplex is not None:
        modes = QPrinter.DuplexMode
        printer.setDuplex(modes.DuplexLongSide if duplex else modes.DuplexNone)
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
            if not document.pageCount():
                raise Refused(_FAILED)
            if duplex and pages % 2:
                _turn(printer)
                pages += 1
            for page in range(document.pageCount()):
                if pages:
                    _turn(printer)
                size = document.pagePointSize(page)
                dots = QSize(
                    round(size.width() * DPI / POINTS_PER_INCH),
                    round(size.height() * DPI / POINTS_PER_INCH),
                )
                if (image := document.render(page, dots)).isNull():
                    raise Refused(_FAILED)
                place = QRectF(0, 0, size.width() * scale, size.height() * scale)
                painter.drawImage(place, _on_white(image))
                pages += 1
    except BaseException:
        printer.abort()
        raise
    finally:
        ended = painter.end()
    if not ended or printer.printerState() in (State.Error, State.Aborted):
        raise Refused(_FAILED)


def _turn(printer: QPrinter) -> None:
    if not printer.newPage():
        raise Refused(_FAILED)
