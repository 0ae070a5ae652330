"""What a load curve shows for a period, and what its quarter hours cost on the exchange."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from operator import mul, not_

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, days_in, month_end
from ewdesk.domain.base.money import rounded
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.quarter_hours import days, months, named, overlap, quarters
from ewdesk.domain.billing.bill import CurveSpan, Mark, Point
from ewdesk.domain.customers.curves import PLACES, Quality, Quarters, figure, joined
from ewdesk.domain.customers.meters import HT, NT, Meter
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.metering.plausibility import valid_readings
from ewdesk.domain.tariffs import hours
from ewdesk.domain.tariffs.tariff import Tariff

MOST_DAYS_DRAWN = 62
# Millionths of a kWh times millionths of a EUR/MWh.
PER_EURO = 10 ** (2 * PLACES + 3)


def off_peak_of(tariff: Tariff, rules: Rules) -> hours.Times:
    if not tariff.has_off_peak_price:
        return ()
    return tariff.off_peak or rules.terms.contract.off_peak


def gaps(series: Quarters) -> str:
    """How many quarter hours cannot be billed, and the first of them."""
    first = next(q for q in series.span if series[q][1] < Quality.SUBSTITUTE)
    count = german.count(len(series.span) - series.firm, "Viertelstunde", "Viertelstunden")
    return f"{count}, zuerst am {named(first)}"


class CurveTrack:
    """One meter's days under one tariff. A curve is in kWh, so no Wandlerfaktor applies."""

    def __init__(self, supply: Supply, rules: Rules, meter: Meter, start: date, end: date) -> None:
        self.meter, self.start, self.end = meter, start, end
        self.tariff = supply.tariff(rules, start)
        self.off_peak = off_peak_of(self.tariff, rules)
        self.registers = (HT, NT) if self.off_peak else (HT,)
        self.series = joined(supply.curve, start, end)
        self._supply = supply
        self._surcharge = (100 + meter.curve_loss) / 100

    @property
    def complete(self) -> bool:
        return self.series.firm == len(self.series.span)

    @cached_property
    def prices(self) -> Quarters:
        return joined(self._supply.spot, self.start, self.end)

    def check(self) -> None:
        if not self.complete:
            what = "endgültige Werte" if self.series.firm < self.series.present else "Werte"
            text = (
                f"Im Lastgang fehlen {what} für {gaps(self.series)}. Bitte beim "
                "Messstellenbetreiber anfordern und unter „Smart Meter“ einlesen."
            )
            raise Refused(text, field="curve")
        if self.tariff.has_off_peak_price and NT in self.meter.registers and not self.off_peak:
            text = (
                f"Um den Lastgang in HT und NT zu teilen, braucht der Tarif „{self.tariff.name}“ "
                "Schwachlastzeiten. Bitte unter „Tarife“ eintragen."
            )
            raise Refused(text, field="tariff")

    def kwh(self, register: str, start: date, end: date, times: hours.Times = ()) -> Decimal:
        return figure(sum(self._values(register, start, end, times))) * self._surcharge

    def spot_cost(self, register: str, start: date, end: date) -> Fraction:
        """The spot cost in euros, not rounded. Refuses if a price is lacking."""
        prices = self.prices.part(overlap(self.series.span, quarters(start, end)))
        if prices.firm < len(prices.span):
            text = f"Es fehlen Börsenpreise für {gaps(prices)}. Bitte unter „Smart Meter“ einlesen."
            raise Refused(text, field="prices")
        cost = sum(map(mul, self._values(register, start, end), prices.values))
        return Fraction(cost, PER_EURO) * Fraction(self._surcharge)

    def spans(self) -> Iterator[CurveSpan]:
        for register in self.registers:
            quality = self._within(self.series.quality, register, self.start, self.end)
            yield CurveSpan(
                meter=self.meter.number,
                register=register if self.off_peak else "",
                start=self.start,
                end=self.end,
                quarters=len(quality) - quality.count(Quality.MISSING),
                substitutes=quality.count(Quality.SUBSTITUTE),
                loss=self.meter.curve_loss,
                kwh=self.kwh(register, self.start, self.end),
            )

    def marks(self) -> Iterator[tuple[str, Mark]]:
        for register in self.meter.registers:
            for reading in valid_readings(self._supply, self.meter, register):
                if reading.day in (self.start - DAY, self.end):
                    yield (
                        self.meter.label(register),
                        Mark(reading.day, reading.value, reading.source),
                    )

    def _values(self, register: str, start: date, end: date, times: hours.Times = ()) -> list[int]:
        start, end = max(start, self.start), min(end, self.end)
        if start > end:
            return []
        values = list(self.series.part(quarters(start, end)).values)
        if times:
            values = list(map(mul, values, hours.mask(times, start, end)))
        return self._within(values, register, start, end)

    def _within(self, values: Sequence[int], register: str, start: date, end: date) -> list[int]:
        """The values, with a zero for each quarter hour of the other register."""
        if not register:
            return list(values)
        night = hours.mask(self.off_peak, start, end)
        return list(map(mul, values, night if register == NT else map(not_, night)))


def points(curve: Quarters, prices: Quarters | None) -> tuple[bool, tuple[Point, ...]]:
    """A chart's points by day, or else by month, which the flag then says."""
    start, end = curve.period
    monthly = days_in(start, end) > MOST_DAYS_DRAWN
    firsts = [max(month, start) for month in months(start, end)] if monthly else days(start, end)
    found = []
    for first in firsts:
        span = quarters(first, min(month_end(first), end) if monthly else first)
        values = curve.part(span).values
        price = mean_price(values, prices.part(span)) if prices else None
        found.append(Point(first, figure(sum(values)), price))
    return monthly, tuple(found)


def mean_price(weights: Sequence[int], prices: Quarters) -> Decimal | None:
    """The mean price in ct/kWh, by consumption if there is any. None if one is lacking."""
    if prices.firm < len(prices.span):
        return None
    weights = weights if any(weights) else [1] * len(weights)
    return rounded(
        Fraction(sum(map(mul, weights, prices.values)), sum(weights) * 10 ** (PLACES + 1))
    )
