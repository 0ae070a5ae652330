"""Why a bank returns a debit, in words for the customer, and what follows from it."""

from collections.abc import Sequence

from msgspec import Struct

from ewdesk.domain.customers.mandates import Mandate, MandateState
from ewdesk.domain.payments.sepa import SepaPayment, State


class ReturnReason(Struct, frozen=True):
    text: str
    suspends: bool = False
    our_fault: bool = False  # then no fee is passed on
    late: bool = False  # the payer asks for the money back, up to 13 months afterwards


_UNNAMED = ReturnReason("Die Bank hat keinen Grund genannt. Meist war das Konto nicht gedeckt.")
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
}


def return_reason(code: str) -> ReturnReason:
    return _REASONS.get(code.upper(), _UNNAMED)


def suspension(mandate: Mandate, returned: SepaPayment, before: Sequence[SepaPayment]) -> str:
    """Why this return suspends its mandate, if it does: a grave reason, or the second in a row.

    `before` are the contract's earlier debits.
    """
    reason, sent = return_reason(returned.return_code), [p for p in before if p.was_sent]
    if mandate.state is not MandateState.ACTIVE or mandate.iban != returned.iban:
        return ""
    if reason.suspends:
        return reason.text
    twice = sent and sent[-1].state is State.RETURNED and not reason.our_fault
    return "Zwei Lastschriften nacheinander kamen zurück." if twice else ""
