"""Many documents as one file for the printer."""

import io
import re
import threading
from collections.abc import Iterable
from contextlib import closing

# PDFium must not be entered from two threads at once.
_PDFIUM = threading.Lock()
_CREATED = re.compile(rb"/CreationDate\(D:[^)]*\)")
_FILE_ID = re.compile(rb"/ID\[<\w+><\w+>\](?=[^\[]{0,200}\Z)")


def merge(pdfs: Iterable[bytes], duplex: bool = False) -> bytes:
    """Join PDFs. With `duplex`, each document starts a new sheet."""
    import pypdfium2

    merged = io.BytesIO()
    with _PDFIUM, closing(pypdfium2.PdfDocument.new()) as batch:
        for data in pdfs:
            with closing(pypdfium2.PdfDocument(data)) as document:
                batch.import_pages(document)
                if duplex and len(document) % 2:
                    batch.new_page(*document.get_page_size(len(document) - 1)).close()
        batch.save(merged)
    # PDFium stamps the time and a random ID. Blanks in their place keep every offset right.
    stamped = merged.getvalue()
    for stamp in (_CREATED, _FILE_ID):
        stamped = stamp.sub(lambda found: b" " * len(found[0]), stamped, count=1)
    return stamped


def page_count(pdf: bytes) -> int:
    import pypdfium2

    with _PDFIUM, closing(pypdfium2.PdfDocument(pdf)) as document:
        return len(document)
