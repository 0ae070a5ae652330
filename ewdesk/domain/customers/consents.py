"""Consents and objections. The latest word on a purpose counts."""

from collections.abc import Sequence
from datetime import date
from enum import StrEnum

from msgspec import Struct

from ewdesk.domain.base.dates import add_months
from ewdesk.domain.customers.contracts import Contract

LAPSES_AFTER_MONTHS = 24


class Purpose(StrEnum):
    POST = "advertising-post"
    MAIL = "advertising-mail"
    PHONE = "advertising-phone"
    CREDIT_CHECK = "credit-check"


PURPOSES = {
    Purpose.POST: "Werbung per Post",
    Purpose.MAIL: "Werbung per E-Mail",
    Purpose.PHONE: "Werbung per Telefon",
    Purpose.CREDIT_CHECK: "Bonitätsauskunft",
}


class Consent(Struct, frozen=True, kw_only=True):
    """If not `granted`, it is an objection or a revocation."""

    id: int = 0
    partner_id: int
    purpose: Purpose
    granted: bool
    day: date
    note: str = ""


def lapse_day(contracts: Sequence[Contract]) -> date | None:
    """Two years after the last of a partner's contracts has ended."""
    ends = [contract.last_day for contract in contracts]
    if not ends or None in ends:
        return None
    return add_months(max(filter(None, ends)), LAPSES_AFTER_MONTHS)


def allows(
    consents: Sequence[Consent], purpose: Purpose, contracts: Sequence[Contract], day: date
) -> bool:
    """A customer may be written to by post until they object; all else takes a consent."""
    own = [consent for consent in consents if consent.purpose is purpose and consent.day <= day]
    latest = max(own, key=lambda consent: (consent.day, consent.id), default=None)
    lapse = lapse_day(contracts)
    if lapse and day > lapse and (latest is None or latest.day <= lapse):
        return False
    return latest.granted if latest else purpose is Purpose.POST and bool(contracts)
