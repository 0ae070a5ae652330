"""Recording consents and objections."""

from collections.abc import Sequence
from datetime import date

from msgspec import Struct

from ewdesk.actions.base.office import Office
from ewdesk.domain.base.problems import Refused, require_past
from ewdesk.domain.customers.consents import Consent, Purpose, allows, lapse_day
from ewdesk.domain.customers.contracts import Contract


class Permission(Struct, frozen=True):
    """Whether a purpose is allowed. `lapses` is the last such day, if there is one."""

    purpose: Purpose
    allowed: bool
    latest: Consent | None
    lapses: date | None


def permissions(office: Office, partner_id: int) -> list[Permission]:
    with office.reading() as books:
        consents = books.find(Consent, partner_id=partner_id)
        contracts = books.find(Contract, partner_id=partner_id)
    lapse, found = lapse_day(contracts), []
    for purpose in Purpose.labels():
        own = (consent for consent in consents if consent.purpose is purpose)
        latest = max(own, key=lambda consent: (consent.day, consent.id), default=None)
        renewed = latest and lapse and latest.day > lapse
        allowed = allows(consents, purpose, contracts, office.today)
        found.append(Permission(purpose, allowed, latest, None if renewed else lapse))
    return found


def record_consents(
    office: Office,
    partner_id: int,
    purposes: Sequence[Purpose],
    *,
    granted: bool,
    day: date,
    note: str,
) -> None:
    if not purposes:
        raise Refused("Bitte mindestens einen Zweck ankreuzen.", field="purposes")
    require_past(day, office.today)
    if granted and not note.strip():
        text = (
            "Eine Einwilligung muss sich nachweisen lassen. Bitte angeben, wie sie erteilt wurde."
        )
        raise Refused(text, field="note")
    with office.transaction("Einwilligung erfasst" if granted else "Widerspruch erfasst") as books:
        for purpose in purposes:
            books.add(
                Consent(partner_id=partner_id, purpose=purpose, granted=granted, day=day, note=note)
            )
