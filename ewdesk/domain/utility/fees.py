"""The dated table of fees."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal

from msgspec import Struct

from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.money import ZERO, Money, is_amount
from ewdesk.domain.base.problems import Problem

SINCE_EVER = date(2000, 1, 1)


class FeeKind(Labelled):
    FIRST_MAHNUNG = "first_mahnung", "Erste Mahnung"
    MAHNUNG = "mahnung", "Weitere Mahnung"
    ANDROHUNG = "androhung", "Sperrandrohung"
    ANKUENDIGUNG = "ankuendigung", "Sperrankündigung"
    COLLECTION = "collection", "Zahlungseinzug vor Ort"
    CUT = "cut", "Sperrung"
    CUT_AFTER_HOURS = "cut_after_hours", "Sperrung außerhalb der Geschäftszeit"
    FAILED_ATTEMPT = "failed_attempt", "Erfolgloser Versuch vor Ort"
    RESTORE = "restore", "Entsperrung"
    RESTORE_AFTER_HOURS = "restore_after_hours", "Entsperrung außerhalb der Geschäftszeit"
    ACCESS_REFUSED = "access_refused", "Verweigerter Zutritt"
    ACCESS_REFUSED_AFTER_HOURS = (
        "access_refused_after_hours",
        "Verweigerter Zutritt außerhalb der Geschäftszeit",
    )
    SUBSTITUTE_READING = "substitute_reading", "Ersatzablesung"
    METER_TEST = "meter_test", "Befundprüfung"
    INTERIM_BILL = "interim_bill", "Zwischenrechnung auf Wunsch"
    REPRINT = "reprint", "Rechnungsnachdruck auf Wunsch"
    RETURNED_DEBIT = "returned_debit", "Pauschale für eine Rücklastschrift"


# Services bear VAT; damages do not.
TAXED_BY_DEFAULT = frozenset(
    {
        FeeKind.RESTORE,
        FeeKind.RESTORE_AFTER_HOURS,
        FeeKind.SUBSTITUTE_READING,
        FeeKind.METER_TEST,
        FeeKind.INTERIM_BILL,
        FeeKind.REPRINT,
    }
)
# The Federal Court of Justice struck down this Mahnung fee (VIII ZR 95/18).
DOUBTFUL_MAHNUNG_FEE = Decimal("2.50")


class Fee(Struct, frozen=True, kw_only=True):
    """The final amount, VAT included if it is `taxed`, from `start` on."""

    kind: FeeKind
    start: date = SINCE_EVER
    amount: Money = ZERO
    taxed: bool = False


def fee_on(table: Iterable[Fee], kind: FeeKind, day: date) -> Fee:
    """The fee of that day. One with no figure is zero."""
    valid = [fee for fee in table if fee.kind is kind and fee.start <= day]
    unset = Fee(kind=kind, taxed=kind in TAXED_BY_DEFAULT)
    return max(valid, key=lambda fee: fee.start, default=unset)


def fee_warning(fee: Fee) -> str:
    letters = FeeKind.FIRST_MAHNUNG, FeeKind.MAHNUNG, FeeKind.ANDROHUNG, FeeKind.ANKUENDIGUNG
    if fee.kind in letters and fee.amount >= DOUBTFUL_MAHNUNG_FEE:
        return "Wohl zu hoch: Ansetzen dürfen Sie nur Druck, Umschlag und Porto."
    if fee.amount and fee.kind in (FeeKind.COLLECTION, FeeKind.RETURNED_DEBIT):
        return "Zweifelhaft: Eigener Aufwand ist in der Regel nicht zu ersetzen."
    if fee.amount and fee.kind.startswith(("cut", "restore", "failed")):
        return "Höchstens die tatsächlichen Kosten (§ 41f Abs. 7 EnWG)."
    return ""


def check_fees(fees: Iterable[Fee]) -> Iterator[Problem]:
    if not all(is_amount(fee.amount) and fee.amount >= 0 for fee in fees):
        yield Problem("Gebühren bitte in Euro und Cent, nicht negativ, angeben.", "amount")
