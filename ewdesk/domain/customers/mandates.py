"""SEPA mandates."""

import re
from collections.abc import Iterator
from datetime import date

from msgspec import Struct

from ewdesk.domain.base import german, identifiers
from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.dates import add_months
from ewdesk.domain.base.problems import Problem

LAPSE_MONTHS = 36
PRE_NOTIFICATION_DAYS = 14


class MandateState(Labelled):
    UNSIGNED = "unsigned", "nicht unterschrieben"
    ACTIVE = "active", "gültig"
    SUSPENDED = "suspended", "ruht"
    REVOKED = "revoked", "widerrufen"


class Mandate(Struct, frozen=True, kw_only=True):
    """A customer's SEPA mandate, maybe on another's account. `note` explains its state."""

    id: int = 0
    partner_id: int = 0
    reference: str = ""
    holder: str
    holder_address: str = ""
    iban: str
    signed: date | None = None
    last_collection: date | None = None
    state: MandateState = MandateState.ACTIVE
    ended: date | None = None
    note: str = ""
    # Set until a debit has told the payer's bank that the account has changed.
    account_changed: bool = False

    @property
    def lapses(self) -> date | None:
        """The last day on which it can be used."""
        used = self.last_collection or self.signed
        return add_months(used, LAPSE_MONTHS) if used else None

    def obstacle(self, day: date) -> str:
        """Why nothing can be collected on that day; empty if it can."""
        name = f"Das Mandat {self.reference}"
        if self.state is MandateState.REVOKED:
            return f"{name} ist widerrufen."
        if self.state is MandateState.SUSPENDED:
            return f"{name} ruht: {self.note}"
        if self.state is MandateState.UNSIGNED or self.signed is None or self.signed > day:
            return f"{name} ist noch nicht unterschrieben."
        if self.lapses and self.lapses < day:
            return (
                f"{name} ist am {german.day(self.lapses)} verfallen, weil es 36 Monate nicht "
                "genutzt wurde. Bitte ein neues Mandat einholen."
            )
        return ""


class MandateUse(Struct, frozen=True, kw_only=True):
    """How a contract pays from `start` on: under this mandate, or with none by transfer.

    Nothing is collected before `announced_from`, which the confirmation names.
    """

    id: int = 0
    contract_id: int
    mandate_id: int | None
    start: date
    announced_from: date | None = None
    document_id: int | None = None


class DebitNotice(Struct, frozen=True, kw_only=True):
    """What a letter of the day `made` said about a claim. The latest one counts.

    The claim is collected from `day` on. With none it is to be transferred, and `pay_by` gives
    more time for that to a customer who was not at fault. A `deadline` ends no default.
    """

    id: int = 0
    contract_id: int
    entry_id: int
    day: date | None
    made: date | None = None
    pay_by: date | None = None
    deadline: date | None = None
    document_id: int | None = None


def check_mandate(mandate: Mandate, today: date) -> Iterator[Problem]:
    if not mandate.holder.strip():
        yield Problem("Der Kontoinhaber fehlt.", "holder")
    if fault := identifiers.iban_fault(mandate.iban):
        yield Problem(fault, "iban")
    if mandate.reference and not re.fullmatch(r"[A-Za-z0-9+?/:().,' -]{1,35}", mandate.reference):
        yield Problem(
            f"Die Mandatsreferenz „{mandate.reference}“ darf höchstens 35 Zeichen haben: "
            "Buchstaben ohne Umlaute, Ziffern und + ? / - : ( ) . ,",
            "reference",
        )
    if mandate.signed and mandate.signed > today:
        yield Problem("Das Datum der Unterschrift liegt in der Zukunft.", "signed")


def mandate_reference(contract_number: str, serial: int) -> str:
    return f"M-{re.sub(r'[^A-Z0-9]', '', contract_number)[:24]}-{serial}"
