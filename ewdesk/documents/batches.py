"""Many documents as one file for the printer."""

import io
import threading
from collections.abc import Iterable
from contextlib import closing

# PDFium must not be entered from two threads at once.
_PDFIUM = threading.Lock()


def merge(pdfs: Iterable[bytes], duplex: bool = False) -> bytes:
    """With `duplex`, a blank page follows each odd document, so that the next gets a new sheet."""
    import pypdfium2

    merged = io.BytesIO()
    with _PDFIUM, closing(pypdfium2.PdfDocument.new()) as batch:
        for data in pdfs:
            with closing(pypdfium2.PdfDocument(data)) as document:
                batch.import_pages(document)
                if duplex and len(document) % 2:
                    batch.new_page(*document.get_page_size(len(document) - 1)).close()
        batch.save(merged)
    return merged.getvalue()
