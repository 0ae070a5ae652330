"""What the meters counted in a period, with the readings that have to be computed for it."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from ewdesk.domain import german
from ewdesk.domain.billing.bill import Mark, Span
from ewdesk.domain.dates import DAY
from ewdesk.domain.meters import COMPUTED, Meter, Reading, Reason, Source, Status
from ewdesk.domain.money import rounded
from ewdesk.domain.plausibility import valid_readings
from ewdesk.domain.problems import Problem, Refused
from ewdesk.domain.supply import Rules, Supply, advance, share_of
from ewdesk.domain.weights import Weights


class Track:
    """One register from the end of day `after` to the end of day `until`."""

    def __init__(
        self,
        meter: Meter,
        register: str,
        readings: Sequence[Reading],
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
        self.computed: list[Reading] = []
        self._found: dict[date, Mark] = {}

    def open(self) -> None:
        """Readings before the period only serve to find its opening one."""
        if not self.marks or self.marks[0].day > self.after:
            raise Refused(
                f"Für Zähler {self.label} fehlt der Anfangsstand vom {german.day(self.after)}. "
                "Bitte erfassen."
            )
        if self.marks[-1].day < self.after:
            raise self._missing(self.after)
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
            raise self._missing(self.until)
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
        return (self.state(until).value - self.state(after).value) * self.meter.multiplier

    def spans(self, cuts: Iterable[date]) -> list[Span]:
        days = sorted({self.after, self.until, *(d for d in cuts if self.after < d < self.until)})
        meter, spans = self.meter, []
        for after, until in pairwise(days):
            opening, closing = (self._as_shown(self.state(day)) for day in (after, until))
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

    def _as_shown(self, mark: Mark) -> Mark:
        return Mark(mark.day, mark.value % self.meter.capacity, mark.source)

    def _weight(self, after: date, until: date) -> Fraction:
        return self.weights.of(after + DAY, until)

    def _round(self, value: Fraction) -> Decimal:
        return rounded(value, 2 if self.meter.factor > 1 else 0)

    def _missing(self, day: date) -> Refused:
        text = (
            f"Für Zähler {self.label} fehlt ein Stand zum {german.day(day)}; der letzte ist vom "
            f"{german.day(self.marks[-1].day)}. Bitte einen Stand erfassen oder das Schätzen "
            "erlauben."
        )
        return Refused(Problem(text, "reading"))


class Usage:
    """A period's consumption over all meters and registers. Refuses if readings are lacking."""

    def __init__(
        self, supply: Supply, rules: Rules, start: date, end: date, estimate: bool
    ) -> None:
        weights, annual = supply.weights(rules, end), supply.expected_kwh(rules)
        self.tracks: list[Track] = []
        covered = start - DAY
        for meter in sorted(supply.meters, key=lambda meter: (meter.installed, meter.id)):
            after, until = max(start - DAY, meter.installed), min(end, meter.removed or end)
            if after >= until or after > covered:
                continue
            covered = until
            for register in meter.registers:
                readings = valid_readings(supply, meter, register)
                _refuse_doubts(supply, meter, register, readings, after, until)
                track = Track(meter, register, readings, weights, after, until)
                track.open()
                expected = share_of(annual, meter, register)
                track.close(rules.terms.billing.projection_days, expected, estimate)
                self.tracks.append(track)
        if covered < end:
            raise Refused(
                f"Ab dem {german.day(covered + DAY)} ist an der Lieferstelle kein Zähler erfasst. "
                "Bitte den Einbau nachtragen."
            )

    @property
    def registers(self) -> list[str]:
        return list(dict.fromkeys(track.register for track in self.tracks))

    @property
    def computed(self) -> list[Reading]:
        """The readings to be stored, so that the next period opens with them."""
        return [reading for track in self.tracks for reading in track.computed]

    @property
    def estimated(self) -> bool:
        return any(track.state(track.until).source is Source.ESTIMATED for track in self.tracks)

    def kwh(self, register: str, start: date, end: date) -> Decimal:
        """Of one register, or of all if none is named."""
        own = (track for track in self.tracks if register in ("", track.register))
        return sum((track.kwh(start, end) for track in own), Decimal(0))

    def spans(self, cuts: Sequence[date]) -> tuple[Span, ...]:
        return tuple(span for track in self.tracks for span in track.spans(cuts))


def _refuse_doubts(
    supply: Supply, meter: Meter, register: str, valid: Sequence[Reading], after: date, until: date
) -> None:
    """A doubtful reading holds the bill, unless a real one has closed the period before it."""
    closed = next((r.day for r in valid if r.day >= until and r.source not in COMPUTED), date.max)
    for reading in supply.readings:
        own = reading.meter_id == meter.id and reading.register == register
        if own and reading.status is Status.DOUBTFUL and after <= reading.day <= closed:
            text = (
                f"Der Stand {german.number(reading.value)} vom {german.day(reading.day)} "
                f"(Zähler {meter.label(register)}) wartet auf Prüfung. {reading.finding}"
            )
            raise Refused(Problem(text, "doubt"))
