"""The Stromkennzeichnung as rings above a table, § 42 EnWG."""

from collections.abc import Sequence
from functools import lru_cache

from ewdesk.documents.base.drawing import GREY, WIDTH, Box, Palette, Pen, colour
from ewdesk.documents.base.text import SMALL, footnote, heading, lines_box, paragraph
from ewdesk.documents.base.wrapping import fitted, wrap
from ewdesk.domain.base import german
from ewdesk.domain.utility.utility import SOURCES, EnergyMix, Mix

Columns = tuple[tuple[str, Mix], ...]

# Neighbours differ in brightness too, for black-and-white printers.
_COLOURS = {
    "nuclear": colour("#b8473d"),
    "coal": colour("#33363b"),
    "gas": colour("#e8a33d"),
    "other_fossil": colour("#8a7968"),
    "mieterstrom": colour("#cfe3a0"),
    "eeg": colour("#2e7d4f"),
    "certified_renewable": colour("#86c5da"),
}
_RADIUS = 16
_LEADING = 9.3


def disclosure(mix: EnergyMix | None, product: str, palette: Palette) -> Sequence[Box]:
    if mix is None:
        words = "Die Stromkennzeichnung nach § 42 EnWG erhalten Sie bei unserem Kundenservice."
        return [heading("Stromkennzeichnung", palette), *paragraph(words, 8, gap=2)]
    columns = []
    if product in mix.products:
        columns.append((f"Ihr Produkt: {product}", mix.products[product]))
    if mix.residual:
        label = "Verbleibender Mix" if columns else "Ihr Strom: verbleibender Mix"
        columns.append((label, mix.residual))
    columns += ("Unser Mix insgesamt", mix.supplier), ("Deutschland", mix.germany)
    return _graphic(mix.year, tuple(columns), palette)


def _ring(pen: Pen, x: float, y: float, mix: Mix) -> None:
    shares = {source: float(getattr(mix, source)) for source in SOURCES}
    whole, turn = sum(shares.values()), 0.0
    for source, share in shares.items():
        if share > 0:
            pen.arc(x, y, _RADIUS, (turn, turn + share / whole), _COLOURS[source])
            turn += share / whole


@lru_cache(maxsize=32)
def _graphic(year: int, columns: Columns, palette: Palette) -> tuple[Box, ...]:
    pen, pitch = Pen(), min(84, 252 / len(columns))
    left = WIDTH - pitch * len(columns)
    middles = [left + pitch * (index + 0.5) for index in range(len(columns))]
    captions = [fitted([label], pitch - 3, 38, SMALL, bold=True) for label, _ in columns]
    y = 46 + max(len(lines) for lines, _ in captions) * _LEADING + 3
    for x, (_, mix), (lines, size) in zip(middles, columns, captions, strict=True):
        _ring(pen, x, 22, mix)
        for index, line in enumerate(lines):
            pen.text(
                x, 53 + index * size * 1.25, line, size, bold=True, colour=palette.dark, align="c"
            )
    words = f"Aus diesen Quellen stammte der Strom im Jahr {year} (Angaben nach § 42 EnWG)."
    pen.place(lines_box(wrap(words, min(left - 20, 190), 8), 8), 0, 0)
    pen.rule(0, y, WIDTH, palette.dark, 0.7)
    rows = [(source, label, "%", 1) for source, label in SOURCES.items()]
    rows += (
        ("co2", "CO₂-Emissionen in g/kWh", "", 0),
        ("nuclear_waste", "Radioaktiver Abfall in g/kWh", "", 4),
    )
    for field, label, unit, places in rows:
        if field in _COLOURS:
            pen.rect(0, y + 2.8, 6, 6, _COLOURS[field])
        labels = wrap(label, left - 14, SMALL)
        for index, line in enumerate(labels):
            pen.text(10, y + 8.4 + index * _LEADING, line, SMALL)
        for x, (_, mix) in zip(middles, columns, strict=True):
            figure = f"{german.number(getattr(mix, field), at_least=places)} {unit}".strip()
            pen.text(x + 14, y + 8.4, figure, SMALL, align="r")
        y += len(labels) * _LEADING + 2.2
        if field == "certified_renewable":
            pen.rule(0, y, WIDTH, GREY)
        else:
            pen.rule(0, y, WIDTH)
    origins = "; ".join(f"{mix.origin} ({label})" for label, mix in columns if mix.origin)
    note = footnote(f"Die Herkunftsnachweise stammen aus: {origins}.") if origins else ()
    return heading(f"Stromkennzeichnung {year}", palette), pen.box(y, gap=2), *note
