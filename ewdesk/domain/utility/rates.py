"""The dated national tables: VAT, levies and the base rate; and the weights."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.problems import Problem
from ewdesk.domain.utility.weights import Weights

LEVIES = {
    "stromsteuer": "Stromsteuer",
    "kwkg": "KWKG-Umlage",
    "offshore": "Offshore-Netzumlage",
    "netznutzung": "Aufschlag für besondere Netznutzung (§ 19 StromNEV)",
    "eeg": "EEG-Umlage",
    "ablav": "Umlage für abschaltbare Lasten (AbLaV)",
}
FORMER_LEVIES = frozenset({"eeg", "ablav"})
LARGEST_LEVY = 50


class Percentage(Struct, frozen=True):
    """A rate in per cent that holds from `start` until the next one."""

    start: date
    percent: Decimal


class Levies(Struct, frozen=True, kw_only=True):
    """The national levies of a period, in net ct/kWh."""

    start: date
    end: date
    stromsteuer: Decimal
    kwkg: Decimal
    offshore: Decimal
    netznutzung: Decimal
    eeg: Decimal = Decimal(0)
    ablav: Decimal = Decimal(0)
    invented: bool = False


class Rates(Struct, frozen=True, kw_only=True):
    """The dated tables of rates, each in order of time."""

    vat: tuple[Percentage, ...]
    levies: tuple[Levies, ...]
    base_rate: tuple[Percentage, ...]
    weights: dict[str, Weights]

    def vat_on(self, day: date) -> Decimal:
        return rate_on(self.vat, day)

    def levies_on(self, day: date) -> Levies | None:
        return next((row for row in self.levies if row.start <= day <= row.end), None)

    def latest_levies(self, day: date) -> Levies | None:
        """The last known levies, which forecasts carry forward."""
        return next((row for row in reversed(self.levies) if row.start <= day), None)


def rate_on(table: tuple[Percentage, ...], day: date) -> Decimal:
    return next((rate for rate in reversed(table) if rate.start <= day), table[0]).percent


def with_rate(table: Iterable[Percentage], new: Percentage) -> tuple[Percentage, ...]:
    kept = [rate for rate in table if rate.start != new.start]
    return tuple(sorted([*kept, new], key=lambda rate: rate.start))


def with_levies(table: Iterable[Levies], new: Levies) -> tuple[Levies, ...]:
    """The table with a new row, which takes its days from the rows that had them."""
    rows = [new]
    for row in table:
        if row.start < new.start:
            rows.append(replace(row, end=min(row.end, new.start - DAY)))
        if row.end > new.end:
            rows.append(replace(row, start=max(row.start, new.end + DAY)))
    return tuple(sorted(rows, key=lambda row: row.start))


def check_levies(levies: Levies) -> Iterator[Problem]:
    if levies.end < levies.start:
        yield Problem("„Gültig bis“ liegt vor „Gültig ab“.", "end")
    for field, name in LEVIES.items():
        found = german.number(value := getattr(levies, field))
        if value < 0:
            yield Problem(f"{name}: {found} ist negativ. Bitte das Vorzeichen prüfen.", field)
        elif value > LARGEST_LEVY:
            yield Problem(f"{name}: {found} ist zu viel. Bitte in ct/kWh angeben.", field)
