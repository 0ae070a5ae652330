"""Where the consumption comes from: readings, or a load curve, § 40 (2) Nr. 6 EnWG."""

from collections.abc import Iterator
from itertools import groupby

from ewdesk.documents.base.drawing import Box, Palette
from ewdesk.documents.base.fonts import NBSP
from ewdesk.documents.base.tables import Row, period_cell, table
from ewdesk.documents.base.text import footnote, heading
from ewdesk.documents.billing.statement import SIZE
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.german import number, percent
from ewdesk.domain.billing.bill import Bill, CurveSpan, Mark, Profile, Span
from ewdesk.domain.customers.meters import COMPUTED, Source


def _meter(span: Span | CurveSpan) -> str:
    return f"{span.meter} {span.register}".strip()


def _mark(mark: Mark) -> str:
    how = mark.source.label + ("*" if mark.source in COMPUTED else "")
    if given := mark.given:
        how += f"\nabgelesen: {number(given.value)}\nam {german.day(given.day)}"
    return how


def _reading_row(span: Span, converted: bool) -> Row:
    difference = span.closing.value - span.opening.value
    if span.rollover:
        difference = (span.kwh - span.correction) * 100 / (span.factor * (100 + span.loss))
    steps = [f"Wandlerfaktor{NBSP}{number(span.factor)}"] if span.factor != 1 else []
    steps += [f"{number(1 + span.loss / 100)}{NBSP}(Trafoverlust)"] if span.loss else []
    return (
        _meter(span),
        period_cell(span.opening.day + DAY, span.closing.day),
        f"{number(span.opening.value)}\n{_mark(span.opening)}",
        f"{number(span.closing.value)}\n{_mark(span.closing)}",
        *([f"\n×{NBSP}".join((number(difference), *steps))] if converted else ()),
        german.kwh(span.kwh - span.correction),
    )


def _span_rows(span: Span, converted: bool) -> Iterator[Row]:
    yield (row := _reading_row(span, converted))
    if span.correction:
        yield "Korrektur", row[1], *[""] * (len(row) - 3), german.kwh(span.correction)


def _reading_notes(bill: Bill) -> Iterator[str]:
    sources = {mark.source for span in bill.spans for mark in (span.opening, span.closing)}
    methods = {
        Source.INTERPOLATED: "„Rechnerisch ermittelt“ ist ein Stand zwischen zwei bekannten "
        "Ständen, etwa zu einer Preisänderung.",
        Source.PROJECTED: "„Hochgerechnet“ heißt: von Ihrer letzten Ablesung bis zum Stichtag "
        "fortgeschrieben.",
        Source.ESTIMATED: "„Geschätzt“ ist ein Stand nach dem erwarteten Verbrauch.",
    }
    if sources & COMPUTED:
        yield "* Nicht abgelesen, sondern berechnet."
        yield from (words for source, words in methods.items() if source in sources)
    for span in bill.spans:
        if span.rollover:
            yield (
                f"Zähler {span.meter} hat seinen Höchststand überschritten und wieder bei null "
                "begonnen (Überlauf); die Differenz zählt über die Null hinweg."
            )
    if any(span.correction for span in bill.spans):
        yield "Die Korrektur hat der Messstellenbetreiber gemeldet, etwa nach einem Messfehler."
    for loss in dict.fromkeys(span.loss for span in bill.spans if span.loss):
        yield f"Für Verluste im Transformator kommen {percent(loss)} zur Messung hinzu."


def by_readings(bill: Bill, palette: Palette) -> Iterator[Box]:
    if not bill.spans:
        return
    converted = any(span.factor != 1 or span.loss or span.rollover for span in bill.spans)
    extra = ["Differenz"] if converted else []
    header = "Zähler", "Zeitraum", "Anfangsstand", "Endstand", *extra, "Verbrauch"
    rows = [row for span in bill.spans for row in _span_rows(span, converted)]
    sums = [] if len(rows) == 1 or bill.profile else [len(rows)]
    if sums:
        rows.append(("Zusammen", *[""] * (len(header) - 2), german.kwh(bill.kwh)))
    yield heading("Zählerstände und Verbrauch", palette, gap=7)
    yield from table(header, rows, "llrrrr", palette, bold=sums, size=SIZE, gap=2)
    if notes := " ".join(dict.fromkeys(_reading_notes(bill))):
        yield from footnote(notes)


def _curve_notes(profile: Profile) -> Iterator[str]:
    yield "Ihr Messstellenbetreiber hat uns den Verbrauch jeder Viertelstunde übermittelt."
    if any(span.substitutes for span in profile.spans):
        yield "Wo eine Messung fehlte, hat er einen Ersatzwert gebildet."
    for loss in dict.fromkeys(span.loss for span in profile.spans if span.loss):
        yield f"Für Verluste im Transformator sind {percent(loss)} hinzugerechnet."
    yield from (f"{name}: {times} Uhr." for name, times in profile.times)
    for meter, marks in groupby(profile.marks, key=lambda pair: pair[0]):
        states = [f"{number(m.value)} am {german.day(m.day)}" for _, m in marks]
        yield f"Zähler {meter} zeigte {german.listing(states)}."
    yield "Alle Einzelwerte erhalten Sie von uns kostenlos als Tabelle."


def by_curve(bill: Bill, palette: Palette) -> Iterator[Box]:
    if not (profile := bill.profile):
        return
    rows = [
        (
            _meter(span),
            period_cell(span.start, span.end),
            number(span.quarters),
            number(span.substitutes) if span.substitutes else "keine",
            german.kwh(span.kwh),
        )
        for span in profile.spans
    ]
    sums = [len(rows)] if len(rows) + len(bill.spans) > 1 else []
    if sums:
        label = "Zusammen mit den Zählerständen" if bill.spans else "Zusammen"
        rows.append((label, "", "", "", german.kwh(bill.kwh)))
    header = "Zähler", "Zeitraum", "Viertelstunden", "davon Ersatzwerte", "Verbrauch"
    yield heading("Verbrauch nach Lastgang", palette, gap=7)
    yield from table(header, rows, "llrrr", palette, bold=sums, size=SIZE, gap=2)
    yield from footnote(" ".join(_curve_notes(profile)))
