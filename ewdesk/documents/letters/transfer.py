"""How to pay by transfer: the bank details, and the same as a GiroCode (EPC069-12)."""

import re

import segno

from ewdesk.documents.base.drawing import GREY, MM, WIDTH, Box, Pen, side_by_side, stacked
from ewdesk.documents.base.text import facts, paragraph
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money, rounded
from ewdesk.domain.letters.letter import Sender

_SIDE = 24 * MM
_LONGEST_PAYLOAD = 331
_DARK_RUN = re.compile(rb"\x01+")


def _payload(sender: Sender, amount: Money, reference: str) -> bytes:
    name, purpose = (" ".join(text.split()) for text in (sender.utility.payee, reference))
    account = sender.bic, name[:70], sender.utility.iban.replace(" ", "")
    fields = "BCD", "002", "1", "SCT", *account, f"EUR{rounded(amount)}", "", "", purpose[:140]
    whole = "\n".join(fields).rstrip("\n").encode()
    return whole[:_LONGEST_PAYLOAD].decode(errors="ignore").encode()


def _girocode(payload: bytes) -> Box:
    # Any mask gives a valid code, and trying all eight takes longer than the rest of a bill.
    matrix = segno.make_qr(payload, error="m", mode="byte", mask=2, boost_error=False).matrix
    runs = " ".join(
        f"{run.start()} {y} {len(run[0])} 1 re"
        for y, row in enumerate(matrix)
        for run in _DARK_RUN.finditer(bytes(row))
    )
    pen, module = Pen(), _SIDE / len(matrix)
    pen.literal(f"q {module:.4f} 0 0 {-module:.4f} 0 -2 cm 0 0 0 rg {runs} f Q")
    pen.text(
        _SIDE / 2, _SIDE + 14, "Mit Banking-App scannen", 5.6, bold=False, colour=GREY, align="c"
    )
    return pen.box(_SIDE + 15)


def transfer(
    sender: Sender, amount: Money, reference: str, request: str = "", gap: float = 10
) -> Box:
    """The bank details with a GiroCode, under the sentence `request`."""
    utility, width = sender.utility, WIDTH - _SIDE - 16
    bank = " · ".join(filter(None, (sender.bic, sender.bank)))
    rows = [
        ("Empfänger", utility.payee),
        ("IBAN", german.iban(utility.iban)),
        ("BIC" if sender.bic else "Bank", bank),
        ("Betrag", german.euro(amount) if amount > 0 else ""),
        ("Verwendungszweck", reference),
    ]
    details = [*paragraph(request, width=width)] if request else []
    details += facts([row for row in rows if row[1]], size=8.8, width=width, gap=4)
    parts = [(0.0, stacked(details))]
    if amount > 0 and utility.iban:
        parts.append((WIDTH - _SIDE, _girocode(_payload(sender, amount, reference))))
    return side_by_side(parts, gap)
