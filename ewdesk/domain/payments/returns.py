"""Why a bank returns a debit, in words for the customer, and what follows from it."""

from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.customers.mandates import Mandate, MandateState
from ewdesk.domain.payments.sepa import Direction, SepaPayment, State


class ReturnReason(Struct, frozen=True):
    text: str
    suspends: bool = False
    our_fault: bool = False  # then no fee is passed on
    late: bool = False  # the payer asks for the money back, up to 13 months afterwards


_UNNAMED = ReturnReason("Die Bank hat keinen Grund genannt.")
_TECHNICAL = ReturnReason("Die Lastschrift war fehlerhaft.", our_fault=True)
_REASONS = {
    "AC01": ReturnReason("Die IBAN ist nicht richtig.", suspends=True),
    "AC04": ReturnReason("Das Konto ist aufgelöst.", suspends=True),
    "AC06": ReturnReason("Das Konto ist gesperrt.", suspends=True),
    "AC13": ReturnReason("Das Konto ist für diese Lastschrift nicht zugelassen.", suspends=True),
    "AG01": ReturnReason("Von diesem Konto sind keine Lastschriften möglich.", suspends=True),
    "AM04": ReturnReason("Das Konto war nicht ausreichend gedeckt."),
    "AM05": ReturnReason("Die Lastschrift wurde doppelt eingereicht.", our_fault=True),
    "MD01": ReturnReason("Der Bank liegt kein gültiges Mandat vor.", suspends=True, late=True),
    "MD06": ReturnReason("Der Lastschrift wurde widersprochen.", suspends=True, late=True),
    "MD07": ReturnReason("Laut Bank ist der Kontoinhaber verstorben.", suspends=True),
    "MS02": ReturnReason("Der Kontoinhaber hat die Lastschrift abgelehnt.", suspends=True),
    "RC01": ReturnReason("Die Bankleitzahl gilt nicht mehr.", suspends=True),
    "SL01": ReturnReason("Das Konto ist für unsere Lastschriften gesperrt.", suspends=True),
    "DNOR": ReturnReason("Die Bank nimmt nicht am Lastschriftverfahren teil.", suspends=True),
    **dict.fromkeys(
        ("RR01", "RR02", "RR03", "RR04"),
        ReturnReason("Die Bank nennt gesetzliche Gründe.", suspends=True),
    ),
    **dict.fromkeys(("AG02", "BE05", "FF01", "FF05", "FOCR", "MD02", "TM01"), _TECHNICAL),
    **dict.fromkeys(("BE04", "CNOR", "DUPL", "ED05", "TECH"), _TECHNICAL),
}


def return_reason(code: str) -> ReturnReason:
    return _REASONS.get(code.upper(), _UNNAMED)


def reason_text(code: str, *, refund: bool) -> str:
    named = code.upper() in ("AC01", "AC04", "AC06", "MD07", "RC01")
    return return_reason(code).text if named or not refund else "Die Bank hat sie nicht angenommen."


def after_return(
    mandate: Mandate, returned: SepaPayment, direction: Direction, before: Sequence[SepaPayment]
) -> Mandate:
    """The mandate after a return. A refund, a grave reason or the second in a row stops it.

    `before` are the contract's earlier debits.
    """
    code, sent = returned.return_code, [payment for payment in before if payment.was_sent]
    reason, state = return_reason(code), MandateState.SUSPENDED
    if mandate.state in (state, MandateState.REVOKED) or mandate.iban != returned.iban:
        return mandate
    if direction is Direction.REFUND:
        note = f"Eine Erstattung kam zurück. {reason_text(code, refund=True)}"
        return replace(mandate, state=state if mandate.signed else MandateState.REVOKED, note=note)
    if reason.suspends:
        return replace(mandate, state=state, note=reason.text)
    if sent and sent[-1].state is State.RETURNED and not reason.our_fault:
        return replace(mandate, state=state, note="Zwei Lastschriften nacheinander kamen zurück.")
    return mandate
