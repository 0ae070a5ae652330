"""Consumption as columns and the day-ahead price as a line, by day or by quarter hour."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise

from msgspec import Struct
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QToolTip, QWidget

from ewdesk.domain.base import german
from ewdesk.domain.base.chart_axes import Scale
from ewdesk.domain.base.quarter_hours import clock, days, named, quarters
from ewdesk.domain.billing.intervals import mean_price
from ewdesk.domain.customers.curves import Quality, Quarters, figure
from ewdesk.gui.base.theme import colour

MARGIN, LINE = 46, 18
AMBER = QColor("#e0ad3c")  # reads on the light ground and on the dark one
_Align = Qt.AlignmentFlag


class Spot(Struct, frozen=True):
    """One column. `quality` is the worst among its quarter hours."""

    day: date
    name: str
    tick: str
    kwh: Decimal | None
    quality: int
    price: Decimal | None

    def __str__(self) -> str:
        kwh = "" if self.kwh is None else german.kwh(self.kwh)
        price = "" if self.price is None else f"{german.number(self.price, 2)} ct/kWh"
        return f"{self.name}: {', '.join(filter(None, (kwh, price))) or 'kein Wert'}"


def spots(curve: Quarters | None, prices: Quarters | None, start: date, end: date) -> list[Spot]:
    """A single day by quarter hour, and a longer period by day."""
    spans = (
        [range(q, q + 1) for q in quarters(start, end)]
        if start == end
        else [quarters(d, d) for d in days(start, end)]
    )
    found = []
    for span in spans:
        moment, part = clock(span.start), curve.part(span) if curve else Quarters.blank(span)
        hour = f"{moment.hour}:00" if not (moment.minute or moment.hour % 2) else ""
        found.append(
            Spot(
                moment.date(),
                named(span.start) if start == end else german.day(moment),
                hour if start == end else f"{moment.day}.",
                figure(sum(part.values)) if part.present else None,
                min(part.quality) if curve else Quality.MEASURED,
                mean_price(part.values, prices.part(span)) if prices else None,
            )
        )
    return found


class CurveChart(QWidget):
    chosen = Signal(object)

    def __init__(self, title: str, empty: str) -> None:
        super().__init__()
        self.setAccessibleName(title)
        self.setMinimumHeight(110)
        self.setMouseTracking(True)
        self.spots: Sequence[Spot] = ()
        self._empty = empty

    def show_spots(self, shown: Sequence[Spot]) -> None:
        self.spots = shown
        self.setAccessibleDescription("; ".join(map(str, shown)))
        self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        spot = self._at(event)
        QToolTip.showText(event.globalPosition().toPoint(), str(spot) if spot else "", self)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if spot := self._at(event):
            self.chosen.emit(spot.day)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(colour("muted"))
            if not self.spots:
                flags = _Align.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(40, 0, -40, 0), flags, self._empty)
                return
            font = painter.font()
            font.setPointSizeF(8.5)
            painter.setFont(font)
            self._paint_columns(painter)
            if any(spot.price is not None for spot in self.spots):
                self._paint_prices(painter)

    @property
    def _plot(self) -> QRectF:
        return QRectF(self.rect()).adjusted(MARGIN, LINE + 8, -MARGIN, -LINE)

    def _at(self, event: QMouseEvent) -> Spot | None:
        share = (event.position().x() - MARGIN) / self._plot.width()
        return self.spots[int(share * len(self.spots))] if self.spots and 0 <= share < 1 else None

    def _y(self, scale: Scale, value: Decimal) -> float:
        return self._plot.bottom() - scale.share(value) * self._plot.height()

    def _paint_axis(self, painter: QPainter, scale: Scale, caption: str, left: bool) -> None:
        x, side = (0, _Align.AlignRight) if left else (self._plot.right() + 6, _Align.AlignLeft)
        for tick in scale.ticks:
            box = QRectF(x, self._y(scale, tick) - LINE / 2, MARGIN - 6, LINE)
            painter.drawText(box, side | _Align.AlignVCenter, german.number(tick))
        painter.drawText(self.rect(), _Align.AlignLeft if left else _Align.AlignRight, caption)

    def _paint_columns(self, painter: QPainter) -> None:
        plot, scale = self._plot, Scale.of(spot.kwh for spot in self.spots)
        slot, worst = plot.width() / len(self.spots), {spot.quality for spot in self.spots}
        for tick in scale.ticks:
            painter.fillRect(
                QRectF(plot.left(), self._y(scale, tick), plot.width(), 1), colour("border")
            )
        if any(spot.kwh is not None for spot in self.spots):
            caption = "Säulen: Verbrauch in kWh"
            caption += " · gelb: mit Ersatzwert" if Quality.SUBSTITUTE in worst else ""
            caption += " · rot hinterlegt: Werte fehlen" if min(worst) < Quality.SUBSTITUTE else ""
            self._paint_axis(painter, scale, caption, left=True)
        for index, spot in enumerate(self.spots):
            x, top = plot.left() + slot * index, self._y(scale, spot.kwh or Decimal(0))
            if spot.quality < Quality.SUBSTITUTE:
                painter.fillRect(QRectF(x, plot.top(), slot, plot.height()), colour("bad_soft"))
            tone = AMBER if spot.quality == Quality.SUBSTITUTE else colour("control")
            painter.fillRect(QRectF(x + slot * 0.15, top, slot * 0.7, plot.bottom() - top), tone)
            painter.drawText(
                QRectF(x + slot / 2 - 30, plot.bottom(), 60, LINE), _Align.AlignCenter, spot.tick
            )

    def _paint_prices(self, painter: QPainter) -> None:
        plot, scale = self._plot, Scale.of(spot.price for spot in self.spots)
        painter.setPen(QPen(colour("accent"), 1.8))
        self._paint_axis(painter, scale, "Linie: Börsenpreis in ct/kWh, netto", left=False)
        slot = plot.width() / len(self.spots)
        line = [
            None
            if spot.price is None
            else QPointF(plot.left() + slot * (index + 0.5), self._y(scale, spot.price))
            for index, spot in enumerate(self.spots)
        ]
        for one, other in pairwise([*line, None]):
            if one is not None:
                painter.drawLine(one, one + QPointF(0.1, 0) if other is None else other)
