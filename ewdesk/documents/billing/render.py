"""The order of a bill's parts."""

from msgspec.structs import replace

from ewdesk.documents.base.drawing import height_of, squeezed
from ewdesk.documents.base.text import heading
from ewdesk.documents.billing import (
    consumption,
    contract,
    cover,
    curve,
    mix,
    notices,
    readings,
    statement,
)
from ewdesk.documents.letters.frame import FOLLOWING_ROOM, Frame
from ewdesk.domain.base import german
from ewdesk.domain.billing.bill import Bill
from ewdesk.domain.letters.letter import Sender

_LONGEST_ADDRESS = 80


def render_bill(bill: Bill, sender: Sender) -> bytes:
    frame = Frame(
        sender,
        bill.title,
        bill.day,
        number=bill.number,
        recipient=bill.recipient,
        references=_references(bill),
    )
    palette = frame.palette
    first = cover.cover(bill, sender, palette, frame.first_room)
    # Without Abschläge to list, page one has room for the chart.
    drawn = list(curve.chart(bill, palette))
    roomy = height_of([*first, *drawn]) <= frame.first_room
    first = list(squeezed([*first, *drawn] if roomy else first, frame.first_room))
    # Where page one runs over, the details follow on at once instead of leaving a page near empty.
    fits = height_of(first) <= frame.first_room
    details = [
        replace(heading("Ihre Rechnung im Einzelnen", palette, 13, 22), new_page=fits),
        *readings.by_readings(bill, palette),
        *readings.by_curve(bill, palette),
        *statement.charges(bill, palette),
        *statement.included(bill, palette),
        *([] if roomy else drawn),
    ]
    charts, glossary = [consumption.comparisons(bill, palette)], notices.glossary(palette)
    rest = [
        *contract.contract(bill, palette),
        *mix.disclosure(bill.mix, bill.mix_product, palette),
        *notices.notices(bill, sender.utility, palette),
    ]
    # Page two ends with the charts or else the glossary, whichever saves a fourth page.
    for filler, third in ((charts, rest + glossary), (glossary, charts + rest)):
        pages = [squeezed(page, FOLLOWING_ROOM) for page in (details + filler, third)]
        if fits and all(height_of(page) <= FOLLOWING_ROOM for page in pages):
            return frame.render([*first, *pages[0], *pages[1]])
    return frame.render([*first, *details, *charts, *rest, *glossary])


def _references(bill: Bill) -> list[tuple[str, str]]:
    address = bill.site.address
    # A very long one would crowd page one; it stands with the contract in any case.
    address = address.replace(", ", "\n") if len(address) <= _LONGEST_ADDRESS else ""
    return [
        ("Rechnungsnummer", bill.number),
        ("Rechnungsdatum", german.day(bill.day)),
        ("Kundennummer", bill.contract.customer_number),
        ("Vertragsnummer", bill.contract.number),
        ("Marktlokations-ID", bill.site.malo),
        ("Lieferstelle", address),
    ]
