"""The charges, so that a pocket calculator can repeat each line."""

import calendar
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from ewdesk.documents.base.drawing import Box, Palette
from ewdesk.documents.base.fonts import NBSP
from ewdesk.documents.base.tables import Row, period_cell, table
from ewdesk.documents.base.text import footnote, heading
from ewdesk.domain.base.dates import days_in
from ewdesk.domain.base.german import day, euro, number, percent
from ewdesk.domain.base.money import total
from ewdesk.domain.billing.bill import Bill, Line
from ewdesk.domain.billing.einvoice import UnitCode
from ewdesk.domain.tariffs.units import Unit

SIZE = 8
# Above this, a business is told about relief from the Stromsteuer, § 4 (7) StromStV.
_RELIEF_NOTICE_KWH = 10_000


def _quantity(line: Line) -> str:
    if line.unit.row.code != UnitCode.DAY:
        return f"{number(line.quantity)}{NBSP}{line.unit.row.counts}"
    days: Counter[int] = Counter()
    for year in range(line.start.year, line.end.year + 1):
        first, last = max(line.start, date(year, 1, 1)), min(line.end, date(year, 12, 31))
        days[365 + calendar.isleap(year)] += days_in(first, last)
    return f"{NBSP}+ ".join(f"{some}/{year}" for year, some in days.items()) + f"{NBSP}Tage"


def _line_rows(lines: Sequence[Line], with_rate: bool) -> list[Row]:
    rows: list[Row] = []
    for line in lines:
        unit = line.unit.row
        price = f"{'' if unit.fixed else 'Ø '}{number(line.price, at_least=2)} {unit.symbol}"
        rate = [percent(line.vat_rate)] if with_rate else []
        cells = period_cell(line.start, line.end), _quantity(line), price.replace(" ", NBSP)
        rows.append((line.name, *cells, *rate, euro(line.net)))
    return rows


def charges(bill: Bill, palette: Palette) -> Iterator[Box]:
    lines, with_rate = [line for line in bill.lines if not line.included], len(bill.taxes) > 1
    rate = ["USt."] if with_rate else []
    header = "Position", "Zeitraum", "Menge", "Preis netto", *rate, "Betrag netto"
    rows = _line_rows(lines, with_rate)
    rows.append(("Summe netto", *[""] * (len(header) - 2), euro(bill.net)))
    yield heading("Kosten der Stromlieferung", palette, gap=14)
    yield from table(header, rows, "llrrrr", palette, bold=(len(rows) - 1,), size=SIZE, gap=2)
    note = "Betrag = Menge × Preis. Ein Jahrespreis zählt je Tag zu 1/365, im Schaltjahr zu 1/366."
    if any(line.unit is Unit.SPOT for line in lines):
        note += " Ø ist der Börsenpreis im Mittel, gewichtet mit Ihrem Verbrauch je Zeitintervall."
    yield from footnote(note)
    yield from _balance(bill, palette)
    if paid := [f"{euro(item.amount)}{NBSP}am{NBSP}{day(item.due)}" for item in bill.payments]:
        yield from footnote(f"Als Abschläge angerechnet: {', '.join(paid)}.")
    if bill.other_claims:
        claims = [(item.text, day(item.due), euro(item.amount)) for item in bill.other_claims]
        header = "Weiter offen, in dieser Rechnung nicht enthalten", "fällig am", "Betrag"
        yield from table(header, claims, "lrr", palette, bold=(), size=SIZE, gap=8)


def _balance(bill: Bill, palette: Palette) -> list[Box]:
    rows: list[Row] = [
        (f"Stromlieferung zu {percent(t.rate)} Umsatzsteuer", *map(euro, (t.net, t.vat, t.gross)))
        for t in bill.taxes
    ]
    sums = []
    if len(rows) != 1:
        sums.append(len(rows))
        rows.append(("Rechnungsbetrag", *map(euro, (bill.net, bill.vat, bill.gross))))
    for tax in bill.advances:
        label = f"Gezahlte Abschläge zu {percent(tax.rate)} Umsatzsteuer"
        rows.append((label, euro(-tax.net), euro(-tax.vat), euro(-tax.gross)))
    if bill.credit_used:
        rows.append(("Guthaben auf Ihrem Konto", "", "", euro(-bill.credit_used)))
    rows += [(item.text, "", "", euro(item.amount)) for item in bill.carried]
    for item in bill.offsets:
        rows.append(
            (f"Verrechnet: {item.text}, fällig am {day(item.due)}", "", "", euro(item.amount))
        )
    if bill.deferred:
        rows.append(("Bleibt in Ihrem Ratenplan", "", "", euro(-bill.deferred)))
    rows.append(("Guthaben" if bill.remainder < 0 else "Zu zahlen", "", "", euro(bill.remainder)))
    header = "Abrechnung", "Netto", "Umsatzsteuer", "Brutto"
    return table(header, rows, "lrrr", palette, bold=(*sums, len(rows) - 1), size=SIZE, gap=7)


def included(bill: Bill, palette: Palette) -> Iterator[Box]:
    """The items of § 40 (3) EnWG that are part of a price."""
    if lines := [line for line in bill.lines if line.included]:
        header = "Bestandteil", "Zeitraum", "Menge", "Preis netto", "Betrag netto"
        rows = _line_rows(lines, with_rate=False)
        rows.append(("Zusammen", "", "", "", euro(total(line.net for line in lines))))
        yield heading("In den Preisen bereits enthalten", palette, gap=14)
        yield from table(header, rows, "llrrr", palette, bold=(len(rows) - 1,), size=SIZE, gap=2)
    if not bill.contract.consumer and bill.annual_kwh > _RELIEF_NOTICE_KWH:
        yield from footnote(
            "Die Stromsteuer ist zum Regelsatz berechnet; eine Steuerbegünstigung nach "
            "§ 9 StromStG ist nicht angewendet."
        )
