"""The dated table of fees."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct

from ewdesk.domain.base.money import ZERO, Money, is_amount
from ewdesk.domain.base.problems import Problem

SINCE_EVER = date(2000, 1, 1)


class FeeKind(StrEnum):
    FIRST_MAHNUNG = "first_mahnung"
    MAHNUNG = "mahnung"
    ANDROHUNG = "androhung"
    ANKUENDIGUNG = "ankuendigung"
    COLLECTION = "collection"
    CUT = "cut"
    CUT_AFTER_HOURS = "cut_after_hours"
    FAILED_ATTEMPT = "failed_attempt"
    RESTORE = "restore"
    RESTORE_AFTER_HOURS = "restore_after_hours"
    ACCESS_REFUSED = "access_refused"
    ACCESS_REFUSED_AFTER_HOURS = "access_refused_after_hours"
    SUBSTITUTE_READING = "substitute_reading"
    METER_TEST = "meter_test"
    INTERIM_BILL = "interim_bill"
    REPRINT = "reprint"
    RETURNED_DEBIT = "returned_debit"


FEES = {
    FeeKind.FIRST_MAHNUNG: "Erste Mahnung",
    FeeKind.MAHNUNG: "Weitere Mahnung",
    FeeKind.ANDROHUNG: "Sperrandrohung",
    FeeKind.ANKUENDIGUNG: "Sperrankündigung",
    FeeKind.COLLECTION: "Zahlungseinzug vor Ort",
    FeeKind.CUT: "Sperrung",
    FeeKind.CUT_AFTER_HOURS: "Sperrung außerhalb der Geschäftszeit",
    FeeKind.FAILED_ATTEMPT: "Erfolgloser Versuch vor Ort",
    FeeKind.RESTORE: "Entsperrung",
    FeeKind.RESTORE_AFTER_HOURS: "Entsperrung außerhalb der Geschäftszeit",
    FeeKind.ACCESS_REFUSED: "Verweigerter Zutritt",
    FeeKind.ACCESS_REFUSED_AFTER_HOURS: "Verweigerter Zutritt außerhalb der Geschäftszeit",
    FeeKind.SUBSTITUTE_READING: "Ersatzablesung",
    FeeKind.METER_TEST: "Befundprüfung",
    FeeKind.INTERIM_BILL: "Zwischenrechnung auf Wunsch",
    FeeKind.REPRINT: "Rechnungsnachdruck auf Wunsch",
    FeeKind.RETURNED_DEBIT: "Pauschale für eine Rücklastschrift",
}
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
    """A fee with no figure is zero."""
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
