"""What the meters counted in a period, with the readings that have to be computed for it."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise, product

from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import rounded, total
from ewdesk.domain.base.problems import Problem, Refused, collecting, refuse_any
from ewdesk.domain.base.quarter_hours import quarters
from ewdesk.domain.billing.bill import Line, Mark, Profile, Span
from ewdesk.domain.billing.intervals import CurveTrack, points
from ewdesk.domain.billing.lines import Stretch, line_for, needs_curve
from ewdesk.domain.customers.curves import Quarters
from ewdesk.domain.customers.meters import COMPUTED, Meter, Reading, Reason, Source, Status
from ewdesk.domain.customers.supply import Rules, Supply, advance, share_of
from ewdesk.domain.metering.plausibility import valid_readings
from ewdesk.domain.tariffs import hours
from ewdesk.domain.tariffs.units import Unit
from ewdesk.domain.utility.weights import Weights


class Track:
    """One register from the end of day `after` to the end of day `until`."""

    def __init__(
        self,
        meter: Meter,
        register: str,
        readings: Sequence[Reading],
        *,
        weights: Weights,
        after: date,
        until: date,
    ) -> None:
        self.meter, self.register, self.weights = meter, register, weights
        self.after, self.until = after, until
        # Values run on over a rollover, so that they can be subtracted.
        self.marks: list[Mark] = []
        for reading in readings:
            value = reading.value
            if self.marks:
                last = self.marks[-1].value
                value = last + advance(meter, last % meter.capacity, value)
            self.marks.append(Mark(reading.day, value, reading.source))
        self._real = [Mark(r.day, r.value, r.source) for r in readings if r.source not in COMPUTED]
        self.computed: list[Reading] = []
        self._found: dict[date, Mark] = {}

    def open(self) -> None:
        """Readings before the period only serve to find its opening one."""
        if not self.marks or self.marks[0].day > self.after:
            text = (
                f"Für Zähler {self.label} fehlt der Anfangsstand vom {german.day(self.after)}. "
                "Bitte erfassen."
            )
            lacks = [Problem(text, "opening")]
            if not self.marks or self.marks[-1].day < self.until:
                text = f"Für Zähler {self.label} fehlt auch der Stand zum {german.day(self.until)}."
                lacks.append(Problem(text, "reading"))
            raise Refused(*lacks)
        if self.marks[-1].day < self.after:
            raise self._missing(
                self.after, "Bitte einen Stand von diesem Tag oder danach erfassen."
            )
        self._keep(self.state(self.after))
        self.marks = [mark for mark in self.marks if mark.day >= self.after]

    def close(self, projection_days: int, annual_kwh: Fraction | None, estimate: bool) -> None:
        """A reading on the day, else interpolation, else projection, else an allowed estimate."""
        first, latest = self.marks[0], self.marks[-1]
        if latest.day >= self.until:
            self._keep(self.state(self.until))
            return
        if (self.until - latest.day).days <= projection_days and latest.day > first.day:
            share = self._weight(latest.day, self.until) / self._weight(first.day, latest.day)
            more, source = Fraction(latest.value - first.value) * share, Source.PROJECTED
        elif estimate and annual_kwh is not None:
            kwh = annual_kwh * self.weights.years(latest.day + DAY, self.until)
            more, source = kwh / Fraction(self.meter.multiplier), Source.ESTIMATED
        elif estimate:
            raise Refused(
                f"Für Zähler {self.label} gibt es keinen Jahresverbrauch, nach dem sich schätzen "
                "ließe. Bitte im Vertrag HT und NT eintragen oder einen Stand erfassen."
            )
        else:
            raise self._missing(
                self.until, "Bitte einen Stand erfassen oder das Schätzen erlauben."
            )
        value = max(self._round(Fraction(latest.value) + more), latest.value)
        self._keep(Mark(self.until, value, source))

    @property
    def label(self) -> str:
        return self.meter.label(self.register)

    def state(self, day: date) -> Mark:
        """The known reading of that day, or one interpolated between the nearest known ones."""
        if day not in self._found:
            later = next(mark for mark in self.marks if mark.day >= day)
            if later.day > day:
                earlier = next(mark for mark in reversed(self.marks) if mark.day < day)
                share = self._weight(earlier.day, day) / self._weight(earlier.day, later.day)
                exact = Fraction(earlier.value) + Fraction(later.value - earlier.value) * share
                value = min(max(self._round(exact), earlier.value), later.value)
                later = Mark(day, value, Source.INTERPOLATED)
            self._found[day] = later
        return self._found[day]

    def kwh(self, start: date, end: date) -> Decimal:
        after, until = max(start - DAY, self.after), min(end, self.until)
        if after >= until:
            return Decimal(0)
        counted = (self.state(until).value - self.state(after).value) * self.meter.multiplier
        return counted + self._corrected(until) - self._corrected(after)

    def check_quantities(self) -> None:
        """A Marktlokation's quantity is what is billed, so the readings must lead to it."""
        for told in self.meter.reported(self.register, correction=False):
            within = self.after < told.start and told.end <= self.until
            if (
                within
                and abs((kwh := self.kwh(told.start, told.end)) - told.kwh) > self.meter.multiplier
            ):
                raise Refused(
                    f"Für {german.period(told.start, told.end)} sind {german.kwh(told.kwh)} "
                    f"gemeldet; Zähler {self.label} ergibt {german.kwh(kwh)}. Bitte mit dem "
                    "Absender klären, und den Stand berichtigen oder die Nachricht zurücknehmen.",
                    field="doubt",
                )

    def _corrected(self, day: date) -> Decimal:
        """The corrections up to the end of that day, each spread over its period by weight."""
        kwh = Decimal(0)
        for each in self.meter.reported(self.register, correction=True):
            if day >= each.end:
                kwh += each.kwh
            elif day >= each.start:
                share = self.weights.of(each.start, day) / self.weights.of(each.start, each.end)
                kwh += rounded(Fraction(each.kwh) * share, 0)
        return kwh

    def spans(self, cuts: Iterable[date]) -> list[Span]:
        days = sorted({self.after, self.until, *(d for d in cuts if self.after < d < self.until)})
        meter, spans = self.meter, []
        for after, until in pairwise(days):
            opening, closing = (self._on_bill(day) for day in (after, until))
            spans.append(
                Span(
                    meter=meter.number,
                    register=self.register if len(meter.registers) > 1 else "",
                    opening=opening,
                    closing=closing,
                    factor=meter.factor,
                    loss=meter.loss,
                    rollover=closing.value < opening.value,
                    kwh=self.kwh(after + DAY, until),
                    correction=self._corrected(until) - self._corrected(after),
                )
            )
        return spans

    def _keep(self, mark: Mark) -> None:
        if mark not in self.marks:
            self.marks = sorted([*self.marks, mark], key=lambda known: known.day)
            self.computed.append(
                Reading(
                    meter_id=self.meter.id,
                    register=self.register,
                    day=mark.day,
                    value=self._as_shown(mark).value,
                    source=mark.source,
                    reason=Reason.REGULAR,
                )
            )

    def _on_bill(self, day: date) -> Mark:
        """A computed end of the period comes with the nearest real reading that is no other end."""
        mark, ends = self._as_shown(self.state(day)), (self.after, self.until)
        if mark.source not in COMPUTED or day not in ends:
            return mark
        nearest = min(self._real, key=lambda real: abs(real.day - day), default=None)
        return replace(mark, given=nearest) if nearest and nearest.day not in ends else mark

    def _as_shown(self, mark: Mark) -> Mark:
        return Mark(mark.day, mark.value % self.meter.capacity, mark.source)

    def _weight(self, after: date, until: date) -> Fraction:
        return self.weights.of(after + DAY, until)

    def _round(self, value: Fraction) -> Decimal:
        return rounded(value, 2 if self.meter.factor > 1 else 0)

    def _missing(self, day: date, remedy: str) -> Refused:
        text = (
            f"Für Zähler {self.label} fehlt ein Stand zum {german.day(day)}; der letzte ist vom "
            f"{german.day(self.marks[-1].day)}. {remedy}"
        )
        return Refused(text, field="reading")


class Usage:
    """A period's consumption over all meters and registers. Refuses if values are lacking."""

    def __init__(
        self, supply: Supply, rules: Rules, start: date, end: date, estimate: bool
    ) -> None:
        weights, annual = supply.weights(rules, end), supply.expected_kwh(rules)
        self.tracks: list[Track] = []
        self.curves: list[CurveTrack] = []
        covered, lacks = start - DAY, list[Problem]()
        for meter in sorted(supply.meters, key=lambda meter: (meter.installed, meter.id)):
            after, until = max(start - DAY, meter.installed), min(end, meter.removed or end)
            if after >= until or after > covered:
                continue
            covered = until
            curves = list(_curve_tracks(supply, rules, meter, after + DAY, until))
            self.curves += curves
            edges = [after, *(day for c in curves for day in (c.start - DAY, c.end)), until]
            read = [(a, z) for a, z in zip(edges[::2], edges[1::2], strict=True) if a < z]
            for (first, last), register in product(read, meter.registers):
                readings = _with_start(supply, valid_readings(supply, meter, register))
                track = Track(meter, register, readings, weights=weights, after=first, until=last)
                with collecting(lacks):
                    _refuse_doubts(supply, meter, register, valid=readings, after=first, until=last)
                    track.open()
                    expected = share_of(annual, meter, register)
                    track.close(rules.terms.billing.projection_days, expected, estimate)
                    track.check_quantities()
                self.tracks.append(track)
        refuse_any(lacks)
        if covered < end:
            raise Refused(
                f"Ab dem {german.day(covered + DAY)} ist an der Lieferstelle kein Zähler erfasst. "
                "Bitte den Einbau nachtragen."
            )

    @property
    def registers(self) -> list[str]:
        by_curve = (register for curve in self.curves for register in curve.registers)
        return list(dict.fromkeys((*(track.register for track in self.tracks), *by_curve)))

    @property
    def computed(self) -> list[Reading]:
        """The readings to be stored, so that the next period opens with them."""
        return [reading for track in self.tracks for reading in track.computed]

    @property
    def estimated(self) -> bool:
        return any(track.state(track.until).source is Source.ESTIMATED for track in self.tracks)

    def kwh(self, register: str, start: date, end: date) -> Decimal:
        """The kWh of one register, or of all if none is named."""
        own = (track for track in self.tracks if register in ("", track.register))
        by_curve = (curve.kwh(register, start, end) for curve in self.curves)
        return sum((*(track.kwh(start, end) for track in own), *by_curve), Decimal(0))

    def line(self, stretch: Stretch) -> Line:
        """A stretch's line. A spot price is summed over the quarter hours and rounded once."""
        charge, start, end = stretch.charge, stretch.start, stretch.end
        if charge.hours:
            kwh = total(c.kwh(charge.register, start, end, charge.hours) for c in self.curves)
            return line_for(stretch, lambda *_: kwh)
        line = line_for(stretch, self.kwh)
        if charge.unit is not Unit.SPOT:
            return line
        cost = sum((c.spot_cost(charge.register, start, end) for c in self.curves), Fraction(0))
        mean = 100 * cost / Fraction(line.quantity) if line.quantity else 0
        return replace(line, price=rounded(mean, 4), net=rounded(cost))

    def spans(self, cuts: Sequence[date]) -> tuple[Span, ...]:
        return tuple(span for track in self.tracks for span in track.spans(cuts))

    def profile(self, priced: Sequence[Stretch]) -> Profile | None:
        if not self.curves:
            return None
        span = quarters(self.curves[0].start, self.curves[-1].end)
        curve, prices = Quarters.blank(span), Quarters.blank(span)
        for track in self.curves:
            curve.put(track.series)
            if track.tariff.dynamic:
                prices.put(track.prices)
        monthly, drawn = points(curve, prices)
        times = [("NT", track.off_peak) for track in self.curves]
        times += ((s.charge.name.partition(" (")[0], s.charge.hours) for s in priced)
        return Profile(
            spans=tuple(span for track in self.curves for span in track.spans()),
            points=drawn,
            monthly=monthly,
            marks=tuple(dict.fromkeys(mark for track in self.curves for mark in track.marks())),
            times=tuple(dict.fromkeys((name, hours.written(t)) for name, t in times if t)),
        )


def _with_start(supply: Supply, readings: list[Reading]) -> list[Reading]:
    """A first reading on the first day of supply is the start reading, which stands on its eve."""
    if readings and readings[0].day == supply.contract.start:
        return [replace(readings[0], day=readings[0].day - DAY), *readings[1:]]
    return readings


def _curve_tracks(
    supply: Supply, rules: Rules, meter: Meter, start: date, end: date
) -> Iterator[CurveTrack]:
    """The days that are billed by the curve. Some tariffs need it. Otherwise a complete curve
    comes first for a meter that is read by curve, and readings come first for any other."""
    turns = sorted(choice.start for choice in supply.choices if start < choice.start <= end)
    for first, following in pairwise((start, *turns, end + DAY)):
        needed = needs_curve(supply.tariff(rules, first), supply.choice(first))
        if not (needed or meter.load_curve or supply.curve):
            continue
        track = CurveTrack(supply, rules, meter, first, following - DAY)
        unread = not all(
            (own := valid_readings(supply, meter, register))
            and own[0].day < first
            and own[-1].day >= track.end
            for register in meter.registers
        )
        wanted = (track.complete or unread) if meter.load_curve else (track.complete and unread)
        if needed or wanted:
            track.check()
            yield track


def _refuse_doubts(
    supply: Supply,
    meter: Meter,
    register: str,
    *,
    valid: Sequence[Reading],
    after: date,
    until: date,
) -> None:
    """Refuse for a doubtful reading, unless a real one has closed the period before it."""
    closed = next((r.day for r in valid if r.day >= until and r.source not in COMPUTED), date.max)
    for reading in supply.readings:
        own = reading.meter_id == meter.id and reading.register == register
        if own and reading.status is Status.DOUBTFUL and after <= reading.day <= closed:
            text = (
                f"Der Stand {german.number(reading.value)} vom {german.day(reading.day)} "
                f"(Zähler {meter.label(register)}) wartet auf Prüfung. {reading.finding}"
            )
            raise Refused(text, field="doubt")
