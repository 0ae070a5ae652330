"""The Vertragsstrafe, for six months at most, with its working."""

from datetime import date
from decimal import Decimal

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, add_months, days_in
from ewdesk.domain.base.money import Money, rounded
from ewdesk.domain.base.problems import Refused

LONGEST_MONTHS, MOST_HOURS = 6, 10


class Penalty(Struct, frozen=True):
    reason: str
    amount: Money
    working: tuple[tuple[str, str], ...]


def _counted(start: date, end: date) -> tuple[date, int]:
    if end < start:
        raise Refused("Das Ende liegt vor dem Beginn.", field="end")
    first = max(start, add_months(end + DAY, -LONGEST_MONTHS))
    return first, days_in(first, end)


def for_theft(
    start: date, end: date, kilowatts: Decimal, hours: Decimal, cents: Decimal
) -> Penalty:
    """The devices' power, times the hours a day, times the price."""
    if not 0 < hours <= MOST_HOURS:
        raise Refused("Ansetzen lassen sich höchstens zehn Stunden am Tag.", field="hours")
    if kilowatts <= 0 or cents <= 0:
        raise Refused("Leistung und Preis müssen über null liegen.")
    first, days = _counted(start, end)
    kwh = kilowatts * hours * days
    working = (
        (
            "Zeitraum (höchstens sechs Monate)",
            f"{german.period(first, end)}, {german.count(days, 'Tag', 'Tage')}",
        ),
        (
            "Angesetzte Menge",
            f"{german.number(kilowatts)} kW × {german.number(hours)} Stunden × {days} = "
            f"{german.kwh(kwh)}",
        ),
        ("Preis", f"{german.number(cents, at_least=2)} ct/kWh"),
    )
    return Penalty(
        "Sie haben Strom unter Umgehung oder Beeinflussung der Messung entnommen.",
        rounded(kwh * cents / 100),
        working,
    )


def for_withheld_details(start: date, end: date, paid: Money, owed: Money) -> Penalty:
    """Twice what the true details would have cost more."""
    if not 0 <= paid < owed:
        raise Refused("Der richtige Betrag muss über dem berechneten liegen.", field="owed")
    first, days = _counted(start, end)
    difference = rounded((owed - paid) * days / days_in(start, end))
    working = (
        ("Zeitraum", german.period(start, end)),
        ("Richtig wären gewesen", f"{german.euro(owed)} statt {german.euro(paid)}"),
        (
            "Angesetzt (höchstens sechs Monate)",
            f"{days} von {days_in(start, end)} Tagen, ab {german.day(first)}: "
            f"{german.euro(difference)}",
        ),
        ("Das Doppelte", german.euro(2 * difference)),
    )
    return Penalty(
        "Sie haben Angaben nicht gemacht, von denen Ihr Preis abhängt.", 2 * difference, working
    )
