"""The Befundprüfung of a meter."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial

from msgspec import Struct

from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.money import Money
from ewdesk.domain.customers.invoices import Invoice
from ewdesk.domain.customers.supply import Rules, Supply


class Result(Labelled):
    PENDING = "pending", "läuft"
    PASSED = "passed", "Zähler in Ordnung"
    FAILED = "failed", "Zähler fehlerhaft"
    WITHDRAWN = "withdrawn", "zurückgezogen"


class MeterTest(Struct, frozen=True, kw_only=True):
    """A Befundprüfung. Payment of `invoice_id` may be withheld; `error` is in per cent.

    `closed` is the day on which nothing was left to do, the correction included.
    """

    id: int = 0
    contract_id: int
    meter_id: int
    requested: date
    by_customer: bool = True
    invoice_id: int | None = None
    result: Result = Result.PENDING
    decided: date | None = None
    error: Decimal | None = None
    cost: Money | None = None
    certificate: str = ""
    closed: date | None = None

    @property
    def customer_pays(self) -> bool:
        """Whether the customer pays: they asked for it, and the meter is within tolerance."""
        return self.by_customer and self.result is Result.PASSED


def doubled_bill(supply: Supply, rules: Rules) -> Invoice | None:
    """The latest bill, if it shows over twice the use of the period before, § 17 (1) StromGVV.

    Both periods are scaled to a year by weight.
    """

    annual = partial(supply.yearly_kwh, rules)
    bills, taken_over = supply.bills, supply.contract.previous_kwh
    if len(bills) > 1:
        before = annual(bills[-2])
    elif bills and taken_over is not None:
        before = Fraction(taken_over)
    else:
        return None
    return bills[-1] if annual(bills[-1]) > 2 * before else None
