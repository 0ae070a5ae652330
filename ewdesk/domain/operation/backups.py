"""Why a backup is made, and which ones are kept."""

from collections.abc import Callable, Iterable
from datetime import datetime
from enum import StrEnum

from msgspec import Struct


class Occasion(StrEnum):
    """The values end the files' names."""

    DAILY = "taeglich"
    BILLING = "vor-abrechnung"
    MANUAL = "von-hand"
    UPGRADE = "vor-update"
    REPLACED = "ersetzt"


OCCASIONS = {
    Occasion.DAILY: "täglich",
    Occasion.BILLING: "vor der Abrechnung",
    Occasion.MANUAL: "von Hand",
    Occasion.UPGRADE: "vor dem Update",
    Occasion.REPLACED: "ersetzter Stand, ungeprüft",
}
KEPT_FOR_GOOD = {Occasion.UPGRADE, Occasion.REPLACED}


class Seal(Struct, frozen=True):
    """What it takes to encrypt for a passphrase. It cannot decrypt."""

    salt: bytes
    public_key: bytes


class BackupSettings(Struct, frozen=True, kw_only=True):
    second_folder: str = ""
    seal: Seal | None = None


# The newest backup is kept of so many moments, days, weeks and months that have one.
_PERIODS: tuple[tuple[int, Callable[[datetime], object]], ...] = (
    (3, lambda time: time),
    (7, lambda time: time.date()),
    (4, lambda time: time.isocalendar()[:2]),
    (12, lambda time: (time.year, time.month)),
)


def worth_keeping(times: Iterable[datetime]) -> set[datetime]:
    """It counts backups and not their age, so neither a holiday nor a wrong clock empties it."""
    ordered, kept = sorted(times), set[datetime]()
    for count, period in _PERIODS:
        kept.update(list({period(time): time for time in ordered}.values())[-count:])
    return kept
