"""A finished bill: all that its PDF shows, as frozen values."""

from datetime import date
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO, Money, Tax, total
from ewdesk.domain.customers.invoices import BillKind
from ewdesk.domain.customers.meters import Source
from ewdesk.domain.customers.request import PaymentRequest
from ewdesk.domain.letters.letter import Recipient
from ewdesk.domain.tariffs.tariff import PriceKind
from ewdesk.domain.tariffs.units import Unit
from ewdesk.domain.utility.utility import EnergyMix, Operator


class Settlement(StrEnum):
    """What happens to `Bill.remainder`."""

    NOTHING = "nothing"
    TRANSFER = "transfer"  # the customer transfers it by `due`
    DEBIT = "debit"  # it is collected on `due` under the mandate
    OFFSET = "offset"  # the credit lowers the next Abschlag
    PAYOUT = "payout"  # the credit is paid by `due`; without a mandate, ask for an account


class Mark(Struct, frozen=True):
    """A register's state at the end of a day, and how it was obtained.

    A computed one rests on the real reading `given`.
    """

    day: date
    value: Decimal
    source: Source
    given: "Mark | None" = None


class Span(Struct, frozen=True, kw_only=True):
    """What one register counted from the day after `opening` to `closing`."""

    meter: str
    register: str  # HT or NT; empty on a meter with one register
    opening: Mark
    closing: Mark
    factor: Decimal
    loss: Decimal  # transformer loss in per cent
    rollover: bool
    kwh: Decimal
    correction: Decimal = Decimal(0)  # the metering operator's, which is part of `kwh`


class CurveSpan(Struct, frozen=True, kw_only=True):
    """What a load curve shows for one register's hours."""

    meter: str
    register: str
    start: date
    end: date
    quarters: int
    substitutes: int
    loss: Decimal
    kwh: Decimal


class Point(Struct, frozen=True):
    """A day's or a month's kWh from `day` on, and their mean spot price in ct/kWh."""

    day: date
    kwh: Decimal
    price: Decimal | None = None


class Profile(Struct, frozen=True, kw_only=True):
    """The part of a bill that rests on a load curve.

    `times` are names with their hours, and `marks` the registers' readings at its ends, if known.
    """

    spans: tuple[CurveSpan, ...]
    points: tuple[Point, ...]
    monthly: bool
    times: tuple[tuple[str, str], ...] = ()
    marks: tuple[tuple[str, Mark], ...] = ()


class Line(Struct, frozen=True, kw_only=True):
    """One price over one stretch.

    `quantity` is days for a yearly price and kWh otherwise. `price` is net, in EUR a year or
    ct/kWh; for a spot price it is the weighted mean. An `included` line is shown, not added.
    """

    name: str
    kind: PriceKind
    unit: Unit
    start: date
    end: date
    quantity: Decimal
    price: Decimal
    net: Money
    vat_rate: Decimal
    included: bool = False


class PriceInForce(Struct, frozen=True):
    name: str
    unit: Unit
    net: Decimal
    gross: Decimal


class LocationFacts(Struct, frozen=True, kw_only=True):
    address: str
    malo: str
    grid_operator: Operator
    metering_operator: Operator
    metering_billed_apart: bool = False


class ContractFacts(Struct, frozen=True, kw_only=True):
    """The contract as a bill shows it. `next_end` is on notice today, `last_day` a set end."""

    number: str
    customer_number: str
    customer_name: str
    tariff: str
    grundversorgung: bool
    consumer: bool
    household_size: int  # 0 if unknown
    profile: str  # whom to compare with: household, business or heating
    start: date
    first_term_end: date | None
    term: str  # such as "unbefristet"
    notice: str  # such as "1 Monat"
    next_end: date | None
    last_day: date | None
    prices_on: date
    prices: tuple[PriceInForce, ...]
    ersatzversorgung: bool = False


class Item(Struct, frozen=True):
    text: str
    due: date
    amount: Money


class DebitFacts(Struct, frozen=True):
    reference: str
    iban: str
    holder: str


class Comparison(Struct, frozen=True, kw_only=True):
    """The same period a year before; `scaled` if it was worked out from periods of other lengths.

    The three `by_` amounts add up to this bill's gross less `gross`. Without an earlier bill of
    our own, only the kWh are known.
    """

    start: date
    end: date
    kwh: Decimal
    scaled: bool
    gross: Money | None = None
    by_consumption: Money = ZERO
    by_price: Money = ZERO
    by_days: Money = ZERO  # a leap day more or less


class Bill(Struct, frozen=True, kw_only=True):
    """A bill as it is printed. Without a number it is a draft."""

    number: str = ""
    day: date
    kind: BillKind
    recipient: Recipient
    contract: ContractFacts
    site: LocationFacts
    start: date
    end: date
    spans: tuple[Span, ...]
    kwh: Decimal
    annual_kwh: Decimal  # scaled to a year
    estimate: str  # why and on what basis it was estimated; empty if it was not
    lines: tuple[Line, ...]
    taxes: tuple[Tax, ...]
    advances: tuple[Tax, ...]  # the Abschläge paid for the period, by VAT rate
    credit_used: Money  # other credit on account that is deducted
    offsets: tuple[Item, ...]  # older claims that this bill's credit settles
    other_claims: tuple[Item, ...]  # older claims that stay open beside this bill
    due: date
    settlement: Settlement
    mandate: DebitFacts | None
    abschlag_before: Money
    next_abschlag: Money
    schedule: tuple[Item, ...]  # the Abschläge to come, before any offset
    comparison: Comparison | None
    mix: EnergyMix | None
    mix_product: str  # this contract's key in `mix.products`, if it has one
    deferred: Money = ZERO  # so much of what is to pay stays in a running Ratenplan
    at_bank: Money = ZERO  # so much of the advances is in a debit that is not confirmed yet
    carried: tuple[Item, ...] = ()  # what a cancelled bill had paid out or set off
    request: PaymentRequest = PaymentRequest()  # over all that the contract owes
    proposed_abschlag: Money | None = None  # what it would be, had none been agreed
    prepayment: bool = False  # the Abschläge to come are a Vorauszahlung
    replaces: str = ""  # the number of the cancelled bill for this period
    invented_levies: bool = False
    profile: Profile | None = None
    payments: tuple[Item, ...] = ()  # of the advances, by the day on which each came in
    abschlag_vat: Decimal | None = None  # the rate in the Abschläge to come, for a business

    @property
    def title(self) -> str:
        return self.kind.label

    @property
    def net(self) -> Money:
        return total(tax.net for tax in self.taxes)

    @property
    def vat(self) -> Money:
        return total(tax.vat for tax in self.taxes)

    @property
    def gross(self) -> Money:
        return self.net + self.vat

    @property
    def paid(self) -> Money:
        carried = total(item.amount for item in self.carried)
        return total(tax.gross for tax in self.advances) + self.credit_used - carried

    @property
    def balance(self) -> Money:
        """Negative for a credit."""
        return self.gross - self.paid

    @property
    def remainder(self) -> Money:
        """What is left to pay, or to get, once a credit has settled older claims."""
        return self.balance + total(item.amount for item in self.offsets) - self.deferred

    @property
    def beside(self) -> Money:
        """What page one asks for on top of this bill."""
        return self.request.to_transfer + self.request.to_debit - max(self.remainder, ZERO)

    @property
    def gist(self) -> str:
        """The amount and the day, in a sentence or two."""
        credit, due = german.euro(-self.remainder), german.day(self.due)
        outcome = {
            Settlement.OFFSET: f"Ihr Guthaben von {credit} mindert den nächsten Abschlag.",
            Settlement.PAYOUT: f"Ihr Guthaben von {credit} zahlen wir bis zum {due} aus.",
        }
        parts = outcome.get(self.settlement), f"{self.request.transfer_text}.", self.request.remarks
        return " ".join(filter(None, parts))

    @property
    def reference(self) -> str:
        """Beside other claims it names no bill, or their money would go to the bill first."""
        return f"{'' if self.beside > 0 else self.number} {self.contract.number}".strip()
