"""Debit and refund runs: their records, their dates, and what they may take."""

import re
from collections.abc import Iterable, Sequence
from datetime import date
from functools import cache
from itertools import pairwise

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.dates import DAY, TARGET, add_months
from ewdesk.domain.base.money import ZERO, Money
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.abschlag import Instalment
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.entries import Entry, Kind
from ewdesk.domain.customers.holds import Activity
from ewdesk.domain.customers.mandates import Mandate, MandateState
from ewdesk.domain.customers.partners import Address, Partner
from ewdesk.domain.customers.standing import Part
from ewdesk.domain.customers.supply import Rules, Supply

FURTHEST_DAYS = 60
REFUND_TEXT = "Ihr Guthaben"
# A debit from any other country needs the payer's address, Regulation (EU) 2023/1113.
_EEA = re.compile(
    "AT|BE|BG|CY|CZ|DE|DK|EE|ES|FI|FR|GR|HR|HU|IE|IS|IT|LI|LT|LU|LV|MT|NL|NO|PL|PT|RO|SE|SI|SK"
)
_ADDRESS = re.compile(
    r"(.+?),\s*(?:[A-Z]{1,2}-)?([0-9]{4,5}|[A-Z][A-Z0-9]{1,3} [0-9][A-Z]{2})\s+([^,]+?)"
    r"(?:,\s*([^,]+))?"
)


class Direction(Labelled):
    DEBIT = "debit", "Lastschriften"
    REFUND = "refund", "Erstattungen"


class State(Labelled):
    EXPORTED = "exported", "unterwegs"
    SETTLED = "settled", "ausgeführt"
    RETURNED = "returned", "zurückgegeben"
    WITHDRAWN = "withdrawn", "zurückgezogen"


class SepaRun(Struct, frozen=True, kw_only=True):
    """One file for the bank. `confirmed` is set once a statement has shown its sum."""

    id: int = 0
    direction: Direction
    reference: str
    day: date
    due: date
    count: int
    total: Money
    state: State = State.EXPORTED
    confirmed: bool = False
    creditor_name: str = ""
    creditor_number: str = ""
    document_id: int


class SepaPayment(Struct, frozen=True, kw_only=True):
    """A refund has its entry from the start, a debit once it is settled.

    Of one debit for several contracts, the first share has the `whole`, and is the others' lead.
    """

    id: int = 0
    sepa_run_id: int
    contract_id: int
    mandate_id: int
    end_to_end: str
    amount: Money
    iban: str
    state: State = State.EXPORTED
    entry_id: int | None = None
    return_code: str = ""
    # The mandate's last use before this one, in case the run is withdrawn.
    used_before: date | None = None
    whole: Money | None = None
    lead_id: int | None = None

    @property
    def at_the_bank(self) -> Money:
        """What the bank knows it as. That is nothing for a further share."""
        return ZERO if self.lead_id else self.whole or self.amount

    @property
    def was_sent(self) -> bool:
        return self.state is not State.WITHDRAWN


class Cover(Struct, frozen=True, kw_only=True):
    """The part of a claim that is in a debit. Only one cover of a claim is ever `under_way`."""

    id: int = 0
    sepa_payment_id: int
    contract_id: int
    entry_id: int
    amount: Money
    under_way: bool = True


def execution_day(wanted: date, today: date) -> date:
    """The day on which the bank acts. It needs one TARGET day, and works on no others."""
    earliest = TARGET.after(today, 1)
    if wanted <= today:
        raise Refused(
            "Die Bank braucht einen Tag Vorlauf. Möglich ist frühestens der "
            f"{german.day(earliest)}.",
            field="due",
        )
    if wanted > today + FURTHEST_DAYS * DAY:
        raise Refused("Dieser Tag liegt zu weit voraus. Bitte das Datum prüfen.", field="due")
    return TARGET.on_or_after(wanted)


def collectable(parts: Iterable[Part], account: Account, due: date) -> list[Part]:
    """The parts that a debit on that day takes. A claim is in one debit at a time."""
    return [
        part
        for part in parts
        if part.allows(Activity.DEBIT)
        and part.announced
        and max(part.announced, part.due) <= due
        and part.claim.id not in account.under_way
    ]


def refundable(account: Account) -> list[Entry]:
    """Credit that was set aside for paying out; after the final bill, all credit."""
    return [c for c in account.credits() if c.kind is Kind.PAYOUT or account.contract.fully_billed]


def refund_mandate(supply: Supply) -> Mandate | None:
    """The mandate whose account may receive a refund. A revoked one's may be closed."""
    mandate, unsafe = supply.mandate, (MandateState.SUSPENDED, MandateState.REVOKED)
    return mandate if mandate and mandate.state not in unsafe else None


def needs_address(iban: str) -> bool:
    return not _EEA.match(iban)


def payer_address(mandate: Mandate, partner: Partner) -> Address | None:
    """The holder's address, or else the customer's, for an account that needs one.

    Its `country` is the ISO code. There is none if the address cannot be read.
    """
    if not needs_address(mandate.iban):
        return None
    address = partner.address
    if mandate.holder_address:
        if not (found := _ADDRESS.fullmatch(mandate.holder_address.strip())):
            return None
        street, postcode, city, country = found.groups("")
        abroad = "" if len(postcode) == 5 and mandate.iban[:2] in ("CH", "GB") else mandate.iban[:2]
        address = Address(street=street, postcode=postcode, city=city, country=country or abroad)
    code = _country_codes().get((address.country or "DE").strip().casefold())
    return replace(address, country=code) if code else None


@cache
def _country_codes() -> dict[str, str]:
    from babel import Locale

    names = (pair for language in ("en", "de") for pair in Locale(language).territories.items())
    return {
        word.casefold(): code for code, name in names if code.isalpha() for word in (code, name)
    }


def purpose(claims: Sequence[Entry], most_named: int = 3) -> str:
    """What a debit is for. The bank cuts it at 140 characters, so many Abschläge become a span."""
    months = sorted((c for c in claims if c.kind is Kind.ABSCHLAG), key=lambda claim: claim.day)
    texts = [claim.text for claim in months]
    if len(months) > most_named:
        first, last = german.month(months[0].day), german.month(months[-1].day)
        texts = [f"{len(months)} Abschläge {first} bis {last}"]
    return ", ".join([*texts, *(claim.text for claim in claims if claim not in months)])


def abschlag_around(rules: Rules, day: date) -> tuple[Instalment, Instalment]:
    """The utility's last Abschlag day that fell due before that day, and the one after it."""
    days = (add_months(day.replace(day=rules.terms.abschlag.day), n) for n in range(-2, 2))
    near = [Instalment(each, rules.calendar.on_or_after(each), ZERO) for each in days]
    return next(pair for pair in pairwise(near) if pair[1].due >= day)
