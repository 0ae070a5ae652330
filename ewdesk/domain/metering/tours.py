"""A reader's tour, and what comes back from it.

`Route`, `Call` and `Finding` are the tour file's content, which docs/readings.md promises.
"""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct

from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.metering.typing_errors import Outlook, values_text

SHORTEST_PASSPHRASE = 10


class Found(Labelled):
    READ = "read", "Stand"
    NO_ACCESS = "no-access", "Kein Zugang"
    REFUSED = "refused", "Zutritt verweigert"
    EXCHANGED = "exchanged", "Zähler gewechselt"
    NOTE = "note", "Notiz"
    PHOTO = "photo", "Foto"


class Fate(StrEnum):
    """What the office has made of an entry."""

    MERGED = "merged"
    REPLACED = "replaced"  # by a later entry of the same tour
    CLASH = "clash"
    TO_DO = "to-do"
    SETTLED = "settled"
    DROPPED = "dropped"


WAITING = (Fate.CLASH, Fate.TO_DO)


class Call(Struct, frozen=True, kw_only=True):
    """All that a reader learns about one meter."""

    meter_id: int
    number: str
    name: str
    address: str
    hint: str = ""
    registers: tuple[Outlook, ...]


class Route(Struct, frozen=True, kw_only=True):
    token: str
    name: str
    day: date
    calls: tuple[Call, ...]


class Finding(Struct, frozen=True, kw_only=True, omit_defaults=True):
    """What a reader found. After an exchange, `values` are the old meter's last ones."""

    token: str = ""
    meter_id: int
    day: date
    kind: Found
    values: dict[str, Decimal] = {}
    note: str = ""
    new_number: str = ""
    new_values: dict[str, Decimal] = {}
    photo: bytes = b""

    def __str__(self) -> str:
        if self.kind is Found.READ:
            return f"Stand {values_text(self.values)}"
        if self.kind is Found.EXCHANGED:
            out = f", Ausbaustand {values_text(self.values)}" if self.values else ""
            return f"Neuer Zähler {self.new_number}, Stand {values_text(self.new_values)}{out}"
        return f"Notiz: {self.note}" if self.kind is Found.NOTE else self.kind.label


def results(findings: Iterable[Finding]) -> dict[int, Finding]:
    """What counts for each meter: the last thing entered, notes and photos aside."""
    return {f.meter_id: f for f in findings if f.kind not in (Found.NOTE, Found.PHOTO)}


class Tour(Struct, frozen=True, kw_only=True):
    """Readings with an id above `newest_reading` were entered after it went out."""

    id: int = 0
    token: str
    campaign_id: int
    name: str
    day: date
    calls: int
    newest_reading: int
    returned: date | None = None


class FieldEntry(Struct, frozen=True, kw_only=True):
    """A finding that has come back, without its photo. Its token keeps it from counting twice."""

    id: int = 0
    token: str
    tour_id: int
    meter_id: int
    contract_id: int
    finding: Finding
    fate: Fate
    remark: str = ""
