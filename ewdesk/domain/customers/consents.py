"""Consents and objections. The latest word on a purpose counts."""

from collections.abc import Sequence
from datetime import date

from msgspec import Struct

from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.dates import add_months
from ewdesk.domain.customers.contracts import Contract

LAPSES_AFTER_MONTHS = 24


class Purpose(Labelled):
    POST = "advertising-post", "Werbung per Post"
    MAIL = "advertising-mail", "Werbung per E-Mail"
    PHONE = "advertising-phone", "Werbung per Telefon"
    CREDIT_CHECK = "credit-check", "Bonitätsauskunft"


class Consent(Struct, frozen=True, kw_only=True):
    """A customer's consent; if not `granted`, an objection or a revocation."""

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
    """Whether a purpose is allowed. Post is until they object; all else takes a consent."""
    own = [consent for consent in consents if consent.purpose is purpose and consent.day <= day]
    latest = max(own, key=lambda consent: (consent.day, consent.id), default=None)
    lapse = lapse_day(contracts)
    if lapse and day > lapse and (latest is None or latest.day <= lapse):
        return False
    return latest.granted if latest else purpose is Purpose.POST and bool(contracts)
