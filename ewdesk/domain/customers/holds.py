"""Holds on billing, dunning and debiting."""

from collections.abc import Iterable
from datetime import date

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.money import Money


class Ground(Labelled):
    DISPUTED = "disputed", "Forderung bestritten"
    SCHLICHTUNG = "schlichtung", "Schlichtung läuft"
    METER_TEST = "meter-test", "Befundprüfung nach verdoppeltem Verbrauch"
    STUNDUNG = "stundung", "Stundung"
    DEATH = "death", "Todesfall"
    INSOLVENCY = "insolvency", "Insolvenz"
    VULNERABLE = "vulnerable", "Härtefall, schutzbedürftiger Haushalt"
    COLLECTION = "collection", "Beim Inkasso"
    OTHER = "other", "Anderer Grund"


class Activity(Labelled):
    BILLING = "billing", "Abrechnung"
    DUNNING = "dunning", "Mahnung"
    DEBIT = "debit", "Lastschrift"
    SPERRUNG = "sperrung", "Sperrung"


_COLLECTING = (Activity.DUNNING, Activity.DEBIT, Activity.SPERRUNG)
# What a ground stops at the least. A clerk may add more.
STOPS: dict[Ground, tuple[Activity, ...]] = {
    **dict.fromkeys(Ground, _COLLECTING),
    Ground.VULNERABLE: (Activity.SPERRUNG,),
    Ground.COLLECTION: (Activity.DUNNING, Activity.DEBIT),
    Ground.OTHER: (),
}
WHOLE_CONTRACT = (Ground.DEATH, Ground.INSOLVENCY, Ground.VULNERABLE)


class Hold(Struct, frozen=True, kw_only=True):
    """A stop on the claim `entry_id`, on only `amount` of it, or on the whole contract."""

    id: int = 0
    contract_id: int
    ground: Ground
    stops: tuple[Activity, ...]
    entry_id: int | None = None
    amount: Money | None = None
    note: str = ""
    author: str = ""
    start: date
    end: date
    lifted: bool = False

    def holds_on(self, day: date) -> bool:
        return not self.lifted and day <= self.end

    @property
    def stops_collecting(self) -> bool:
        """Whether it takes a claim out of debits, Mahnungen and arrears alike."""
        return set(_COLLECTING) <= set(self.stops)

    def __str__(self) -> str:
        note = f" ({self.note})" if self.note else ""
        return f"{self.ground.label}{note}, bis {german.day(self.end)}"


def stopping(holds: Iterable[Hold], activity: Activity, day: date) -> Hold | None:
    """A hold that stops this activity for the whole contract."""
    whole = (hold for hold in holds if hold.entry_id is None and activity in hold.stops)
    return next((hold for hold in whole if hold.holds_on(day)), None)
