"""Consumption beside last year's and beside that of similar customers, § 40 (2) Nr. 7, 8 EnWG."""

from ewdesk.documents.base import charts
from ewdesk.documents.base.drawing import MUTED, WIDTH, Box, Palette, side_by_side, stacked
from ewdesk.documents.base.text import footnote, heading
from ewdesk.documents.billing.wording import wording
from ewdesk.domain.base import german
from ewdesk.domain.base.money import Money, rounded
from ewdesk.domain.billing.bill import Bill

_LEFT, _GUTTER = 212, 24
_RIGHT = WIDTH - _LEFT - _GUTTER


def _more_or_less(amount: Money) -> str:
    return f"{german.euro(abs(amount))} {'weniger' if amount < 0 else 'mehr'}"


def change_sentence(bill: Bill) -> str:
    """How much of the change since last year is consumption, and how much is price."""
    before = bill.comparison
    if before is None:
        return ""
    about = "rund " if before.scaled else ""
    if before.gross is None:
        return f"Im Vorjahreszeitraum lag Ihr Verbrauch bei {about}{german.kwh(before.kwh)}."
    if not (before.by_consumption or before.by_price or before.by_days):
        return "Ihr Strom kostet so viel wie im Vorjahreszeitraum."
    change = bill.gross - before.gross
    overall = f"{about}{_more_or_less(change)} als" if change else "so viel wie"
    consumption, price = (
        _more_or_less(part) if part else "keine Änderung"
        for part in (before.by_consumption, before.by_price)
    )
    same = bill.kwh == before.kwh
    used = "" if same else f" ({german.number(bill.kwh)} statt {german.kwh(before.kwh)})"
    leap = f", {_more_or_less(before.by_days)} durch das Schaltjahr" if before.by_days else ""
    return (
        f"Ihr Strom kostet {overall} im Vorjahreszeitraum: {consumption} durch den "
        f"Verbrauch{used}{leap} und {price} durch die Preise."
    )


def _last_year(bill: Bill, palette: Palette) -> Box:
    before = bill.comparison
    values = (
        ("Vorjahr", before.kwh if before else None, MUTED),
        ("Diese Rechnung", bill.kwh, palette.dark),
    )
    if before is None:
        note = "Für das Vorjahr liegt uns kein Verbrauch vor."
    else:
        note = f"Vorjahr: {german.period(before.start, before.end)}"
        note += ", auf diesen Zeitraum umgerechnet." if before.scaled else "."
        if before.kwh and (change := rounded((bill.kwh / before.kwh - 1) * 100, 1)):
            trend = "gestiegen" if change > 0 else "gesunken"
            note += f" Ihr Verbrauch ist um {german.percent(abs(change))} {trend}."
    caption = heading("Ihr Verbrauch und das Vorjahr", palette, width=_LEFT)
    return stacked([caption, charts.columns(values, _LEFT, 68, "kWh"), *footnote(note, _LEFT)])


def _others(bill: Bill, palette: Palette) -> Box:
    groups = wording().groups[bill.contract.profile]
    size = bill.contract.household_size
    fitting = [n for n, group in enumerate(groups, start=1) if 0 < group.persons <= size]
    values = [("Ihr Jahresverbrauch", bill.annual_kwh), *((g.label, g.kwh) for g in groups)]
    chart = charts.bars(values, 0, max(fitting, default=0), _RIGHT, palette)
    note = wording().groups_note
    if bill.annual_kwh != rounded(bill.kwh, 0):
        note += " Ihr Verbrauch ist auf ein Jahr umgerechnet."
    caption = heading("Ihr Verbrauch und der anderer Kunden", palette, width=_RIGHT)
    return stacked([caption, chart, *footnote(note, _RIGHT)])


def comparisons(bill: Bill, palette: Palette) -> Box:
    both = (0, _last_year(bill, palette)), (_LEFT + _GUTTER, _others(bill, palette))
    return side_by_side(both, gap=16)
