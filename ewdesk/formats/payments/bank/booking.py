"""One way from a bank's fields to a movement, so that all formats agree on a payment."""

import re
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base.money import ZERO, Money
from ewdesk.domain.payments.bank import Detail, Movement
from ewdesk.formats.payments.bank import returns
from ewdesk.formats.payments.bank.purpose import split_purpose
from ewdesk.formats.payments.bank.values import iban_or_nothing, reference, references, tidy

_COLLECTIVE_CODES = frozenset({"071", "188", "189", "191", "192", "194", "195", "196", "197"})
_RETURNED_TRANSFER = frozenset({"059", "159"})
_COLLECTIVE = re.compile(r"samm(?:el|l)|einreich|einzug", re.IGNORECASE)
_COUNT = re.compile(r"\b(?:anzahl|anz\.?)(?: posten)?[ :]*([0-9]{1,7})\b", re.IGNORECASE)


class BankFields(Struct, frozen=True, kw_only=True):
    """A payment's fields as the bank gives them.

    `kind` is the booking text, `code` the Geschäftsvorfallcode and `key` its
    Textschlüsselergänzung. `notes` may tell a return's reason and fees.
    """

    amount: Money
    kind: str = ""
    code: str = ""
    key: str = ""
    purpose: str = ""
    notes: str = ""
    name: str = ""
    iban: str = ""
    end_to_end: str = ""
    mandate: str = ""
    creditor_id: str = ""
    batch: tuple[str, ...] = ()
    count: int | None = None
    marked_as_return: bool = False
    reason: str = ""
    original: Money | None = None
    charges: Money = ZERO

    @property
    def returned(self) -> bool:
        return self.amount < 0 and (
            self.marked_as_return or returns.is_return(self.code, self.kind)
        )


def detail_of(booking: BankFields) -> Detail:
    return _detail(booking, *split_purpose(booking.purpose))


def _detail(booking: BankFields, text: str, fields: dict[str, str]) -> Detail:
    reason, original, charges = "", None, ZERO
    if returned := booking.returned:
        told = f"{booking.notes} {booking.purpose}"
        reason = booking.reason or returns.return_reason(booking.key, told)
        original, charges = returns.shares(-booking.amount, booking.original, booking.charges, told)
    elif booking.amount > 0 and (booking.reason or booking.code in _RETURNED_TRANSFER):
        reason = booking.reason or returns.return_reason(booking.key, booking.purpose) or "MS03"
    return Detail(
        amount=booking.amount,
        name=tidy(booking.name),
        iban=iban_or_nothing(booking.iban) or iban_or_nothing(fields.get("IBAN", "")),
        text=text or tidy(booking.kind),
        end_to_end=reference(booking.end_to_end) or reference(fields.get("EREF", "")),
        mandate=reference(booking.mandate) or reference(fields.get("MREF", "")),
        creditor_id=reference(booking.creditor_id) or reference(fields.get("CRED", "")),
        returned=returned,
        return_code=reason,
        original=original,
        charges=charges,
    )


def movement_of(
    booking: BankFields,
    booked: date,
    value: date | None,
    bank_reference: str = "",
    reversal: bool = False,
) -> Movement:
    """A single payment, or a collective entry that the bank does not break down."""
    text, fields = split_purpose(booking.purpose)
    if reversal and (reference(booking.mandate) or reference(fields.get("MREF", ""))):
        booking = replace(booking, marked_as_return=True)  # a debit that the bank has rejected
    detail = _detail(booking, text, fields)
    collective, count = _collective(booking, detail)
    return Movement(
        booked=booked,
        value=value,
        amount=booking.amount,
        text=detail.text,
        bank_reference=reference(bank_reference),
        reversal=reversal,
        collective=collective,
        batch=references((*booking.batch, fields.get("KREF", ""))),
        count=count,
        details=() if collective else (detail,),
    )


def _collective(booking: BankFields, detail: Detail) -> tuple[bool, int | None]:
    """Whether it sums up an order, and of how many. A named payer speaks against that."""
    coded = booking.code in _COLLECTIVE_CODES
    anonymous = not (detail.iban or detail.mandate or detail.returned)
    worded = anonymous and bool(_COLLECTIVE.search(booking.kind))
    count = booking.count
    if count is None and (coded or worded) and (found := _COUNT.search(tidy(booking.purpose))):
        return True, int(found[1])
    nameless = not detail.name and (worded or count == 1)
    return (count or 0) > 1 or (anonymous and (coded or nameless)), count
