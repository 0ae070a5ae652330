"""Bank statements and SEPA orders as plain values, whatever their file format."""

from datetime import date, datetime

from msgspec import Struct

from ewdesk.domain.base.money import ZERO, Money, total
from ewdesk.domain.customers.partners import Address


class Detail(Struct, frozen=True, kw_only=True):
    """One payment. `name` and `iban` are the other party's; a credit to us is positive.

    For a returned debit, `original` is the amount that was collected and `charges` the banks'
    fees, both positive. `return_code` is the ISO reason, such as AM04, where it is known.
    """

    amount: Money
    name: str = ""
    iban: str = ""
    text: str = ""
    end_to_end: str = ""
    mandate: str = ""
    creditor_id: str = ""
    returned: bool = False
    return_code: str = ""
    original: Money | None = None
    charges: Money = ZERO


class Movement(Struct, frozen=True, kw_only=True):
    """One booked entry. A single payment has one detail, with the entry's own amount.

    A collective entry has `collective` set, and either no details or ones that add up to it.
    `batch` are the references of the order behind it, and `count` its size, where they are given.
    """

    booked: date
    value: date | None = None
    amount: Money
    text: str = ""
    bank_reference: str = ""
    reversal: bool = False
    collective: bool = False
    batch: tuple[str, ...] = ()
    count: int | None = None
    details: tuple[Detail, ...] = ()


class Balance(Struct, frozen=True):
    day: date
    amount: Money


class Reject(Struct, frozen=True):
    """One of our payments that the bank has refused, with the ISO reason."""

    end_to_end: str
    code: str


class Statement(Struct, frozen=True, kw_only=True):
    """A bank statement. `account` is an IBAN, bank code/account number, or empty.

    A `notification` (camt.054) breaks down money that a statement shows too.
    """

    format: str
    account: str = ""
    currency: str = "EUR"
    number: str = ""
    opening: Balance | None = None
    closing: Balance | None = None
    movements: tuple[Movement, ...] = ()
    pending: int = 0
    notification: bool = False
    rejects: tuple[Reject, ...] = ()

    @property
    def difference(self) -> Money | None:
        """The amount by which the closing balance misses opening plus entries, if known."""
        if self.opening is None or self.closing is None:
            return None
        return self.closing.amount - self.opening.amount - total(m.amount for m in self.movements)


class SepaItem(Struct, frozen=True, kw_only=True):
    """One debit or transfer. The fields from `mandate` on are a debit's."""

    end_to_end: str
    amount: Money
    name: str
    iban: str
    text: str
    mandate: str = ""
    signed: date | None = None
    account_changed: bool = False
    address: Address | None = None
    former_creditor: tuple[str, str] | None = None  # name and ID, as the payer's bank knows them


class SepaOrder(Struct, frozen=True, kw_only=True):
    """The content of a SEPA file. `reference` names both the message and its one batch."""

    reference: str
    created: datetime
    due: date
    name: str
    iban: str
    creditor_id: str
    items: tuple[SepaItem, ...]
