"""The page that takes an erased document's place. It is stored often, so it embeds no font."""

import io
from datetime import date

from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas

from ewdesk.domain.base import german


def render_notice(day: date) -> bytes:
    file = io.BytesIO()
    canvas = Canvas(file, pagesize=A4, invariant=1)
    canvas.setTitle("Gelöschtes Dokument")
    canvas.setFont("Helvetica", 11)
    text = f"Der Inhalt dieses Dokuments wurde am {german.day(day)} nach Art. 17 DSGVO gelöscht."
    canvas.drawCentredString(A4[0] / 2, A4[1] * 0.8, text)
    canvas.save()
    return file.getvalue()
