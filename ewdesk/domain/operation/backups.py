"""Why a backup is made, and which ones are kept."""

from collections.abc import Callable, Iterable
from datetime import datetime

from msgspec import Struct

from ewdesk.domain.base.choices import Labelled


class Occasion(Labelled):
    """The values end the files' names."""

    DAILY = "taeglich", "täglich"
    BILLING = "vor-abrechnung", "vor der Abrechnung"
    TAKEOVER = "vor-uebernahme", "vor der Übernahme"
    MANUAL = "von-hand", "von Hand"
    UPGRADE = "vor-update", "vor dem Update"
    REPLACED = "ersetzt", "ersetzter Stand, ungeprüft"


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
    """The backups to keep, by count and not age: no holiday or wrong clock empties it."""
    ordered, kept = sorted(times), set[datetime]()
    for count, period in _PERIODS:
        kept.update(list({period(time): time for time in ordered}.values())[-count:])
    return kept
