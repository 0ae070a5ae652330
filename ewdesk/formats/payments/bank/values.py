"""Days, amounts and identifiers as banks write them. A ValueError is a German clause."""

import re
from calendar import monthrange
from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from ewdesk.domain.base.german import EARLIEST_YEAR, LATEST_YEAR
from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.money import ZERO, Money
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.payments.bank import Movement

FETCH_AGAIN = "Bitte den Auszug neu bei der Bank abrufen und unverändert einlesen."
_FIGURE = re.compile(r"\+?(?=[.,]?[0-9])0*([0-9]{0,13})(?:[.,]([0-9]{0,2})0*)?")
_IBAN = re.compile(r"[A-Z]{2}[0-9]{2}[A-Z0-9]{8,30}")
_NO_REFERENCE = frozenset({"NOTPROVIDED", "NONREF", "NICHTANGEGEBEN", "KREF+"})
_CUT_BY_EXCEL = re.compile(r"[0-9](?:[.,][0-9]+)?E\+[0-9]+")


class NotAStatement(Refused):
    """The file is of another kind, as opposed to a damaged statement."""

    def __init__(self, what: str = "kein Kontoauszug in einem bekannten Format") -> None:
        super().__init__(
            f"Die Datei ist {what}. Bitte die Umsätze im Online-Banking als camt, MT940 oder "
            "CSV (Sparkasse, Volksbank, Commerzbank, DKB, ING, Postbank) exportieren."
        )


def quoted(text: str) -> str:
    return f"„{text}“" if len(text) <= 40 else f"„{text[:40]}…“"


def tidy(text: str) -> str:
    return " ".join(text.split())


def unsigned(text: str) -> Money:
    """An amount without thousands marks, as camt and MT940 have it."""
    if not (found := _FIGURE.fullmatch(text)):
        raise ValueError(f"{quoted(text)} ist kein Betrag in Euro und Cent.")
    return Decimal(f"0{found[1]}.{found[2] or '':0<2}")


def signed(amount: Money, debit: bool) -> Money:
    return ZERO - amount if debit else amount


def bank_day(year: int, month: int, day: int) -> date:
    """A bank's date. Banks count 30 days a month, so 30 February is the last of February."""
    if not (EARLIEST_YEAR <= year <= LATEST_YEAR and 1 <= month <= 12 and 1 <= day <= 31):
        raise ValueError(f"Den {day:02}.{month:02}.{year} gibt es als Buchungsdatum nicht.")
    return date(year, month, day if day <= 28 else min(day, monthrange(year, month)[1]))


def reference(text: str) -> str:
    """The reference, or nothing for a placeholder."""
    empty = compact(text) in _NO_REFERENCE or _CUT_BY_EXCEL.fullmatch(text)
    return "" if empty else tidy(text)


def references(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, map(reference, texts))))


def iban_or_nothing(text: str) -> str:
    """Old account numbers are dropped, since each format writes them differently."""
    iban = compact(text)
    return iban if _IBAN.fullmatch(iban) else ""


def foreign_or_euro(currencies: Iterable[str]) -> str:
    """A single amount in another currency makes the whole statement a foreign one."""
    return next((c.upper() for c in currencies if c.upper() not in ("", "EUR", "€", "EURO")), "EUR")


def statement_number(text: str) -> str:
    """A statement's number without its page. Banks that do not count write zero."""
    return text.partition("/")[0].strip().lstrip("0")


def in_order_of_time(movements: Sequence[Movement]) -> tuple[Movement, ...]:
    if movements and movements[0].booked > movements[-1].booked:
        movements = movements[::-1]
    return tuple(sorted(movements, key=lambda movement: movement.booked))
