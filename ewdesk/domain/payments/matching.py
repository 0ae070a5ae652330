"""Whose payment this is. Nothing is guessed: a match is sure, or it is only a suggestion."""

import re
from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.entries import Kind
from ewdesk.domain.customers.standing import PAYABLE
from ewdesk.domain.payments.bank import Detail

_COMPOUND = re.compile(r"[^\W_]+(?:[-/.][^\W_]+)*")
_LABELLED = r"(?:VERTRAG|KUNDE|KD|NR|NUMMER|KONTO)\w*[\s.:#-]*"
# These pay for many households from one account.
_AUTHORITY = re.compile(
    r"job ?center|agentur f|sozial|landratsamt|landkreis|(?:bundes|landes|kreis|stadt)kasse"
)
MOST_PARTS = 5


class Sign(IntEnum):
    """What speaks for a contract, with its weight."""

    INVOICE = 100
    CONTRACT = 95
    MANDATE = 90
    CUSTOMER = 80
    IBAN = 60
    SIMILAR = 35
    NAME = 30
    EARLIER = 25
    AMOUNT = 20


_SIGNS = {
    Sign.INVOICE: "Rechnung {} genannt",
    Sign.CONTRACT: "Vertragsnummer {} genannt",
    Sign.MANDATE: "Mandat {} genannt",
    Sign.CUSTOMER: "Kundennummer {} genannt",
    Sign.IBAN: "IBAN bekannt",
    Sign.SIMILAR: "Nummer ähnelt {}",
    Sign.NAME: "Name passt",
    Sign.EARLIER: "hat früher für diesen Vertrag gezahlt",
    Sign.AMOUNT: "Betrag passt {}",
}


class Clue(Struct, frozen=True):
    """A sign that a payment belongs to one of these contracts."""

    sign: Sign
    contract_ids: frozenset[int]
    word: str = ""
    document_id: int | None = None

    def __str__(self) -> str:
        return _SIGNS[self.sign].format(self.word)


def numbers_in(detail: Detail) -> set[str]:
    """Whole words with a digit in them. V6006 is not in V60061, but it is in V6006/Januar."""
    found = set()
    for compound in _COMPOUND.findall(
        f"{detail.text} {detail.end_to_end} {detail.mandate}".upper()
    ):
        parts = re.split(r"([-/.])", compound)
        for first in range(0, len(parts), 2):
            for last in range(first, min(len(parts), first + 2 * MOST_PARTS), 2):
                found.add("".join(parts[first : last + 1]))
    return {word for word in found if any(map(str.isdigit, word))}


def slips(word: str) -> set[str]:
    """What may have been meant: a character too many, two swapped, or the letter left out."""
    places = range(len(word))
    shorter = {word[:i] + word[i + 1 :] for i in places}
    swapped = {word[:i] + word[i + 1 : i + 2] + word[i] + word[i + 2 :] for i in places}
    return (shorter | swapped | {f"V{word}", f"K{word}"}) - {word} if len(word) >= 4 else set()


def is_firm(clue: Clue, detail: Detail) -> bool:
    """Whether a number is sure. Bare digits may be a year or postcode, unless labelled."""
    if clue.sign < Sign.CUSTOMER:
        return False
    return not clue.word.isdigit() or bool(
        re.search(_LABELLED + clue.word + r"\b", detail.text.upper())
    )


def sure_match(detail: Detail, clues: Sequence[Clue], owners: Mapping[int, int]) -> Clue | None:
    """All the numbers agree on one customer's contracts; or there are none, and the IBAN does.

    `owners` gives each contract's customer. Behind a number from another customer's account there
    may be a slip of the finger.
    """
    accounts = [clue for clue in clues if clue.sign in (Sign.IBAN, Sign.EARLIER)]
    own = frozenset().union(*(clue.contract_ids for clue in accounts))
    payers = {owners[key] for key in own}
    numbers = [clue for clue in clues if clue.sign >= Sign.CUSTOMER]
    firm = [clue for clue in numbers if is_firm(clue, detail) or clue.contract_ids <= own]
    authority = _AUTHORITY.search(german.folded(detail.name))
    if firm:
        best = max(firm, key=lambda clue: clue.sign)
        agreed = frozenset.intersection(*(clue.contract_ids for clue in firm))
        named = agreed or frozenset().union(*(clue.contract_ids for clue in firm))
        customers = {owners[key] for key in named}
        stranger = payers and not authority and not customers <= payers
        return Clue(best.sign, named, best.word) if len(customers) == 1 and not stranger else None
    known = any(clue.sign is Sign.IBAN for clue in accounts)
    return (
        Clue(Sign.IBAN, own) if known and len(payers) == 1 and not (numbers or authority) else None
    )


def ranked(clues: Iterable[Clue]) -> list[tuple[int, str]]:
    """Contracts with their reasons, the likeliest first."""
    signs: dict[int, dict[Sign, Clue]] = {}
    for clue in clues:
        for key in clue.contract_ids:
            signs.setdefault(key, {}).setdefault(clue.sign, clue)
    order = sorted(signs, key=lambda key: (-sum(signs[key]), key))
    return [
        (key, "; ".join(str(signs[key][s]) for s in sorted(signs[key], reverse=True)))
        for key in order
    ]


def wished_claims(account: Account, detail: Detail, documents: Iterable[int | None]) -> list[int]:
    """The claims that the payer names: an invoice, an Abschlag's month, or just "Abschlag"."""
    named, words = set(filter(None, documents)), set(re.findall(r"\w+", german.folded(detail.text)))
    parts = account.parts()
    wished = [part.claim.id for part in parts if part.claim.document_id in named]
    if any(word.startswith("abschlag") for word in words):
        own = [part for part in parts if part.claim.kind is Kind.ABSCHLAG]
        wished += (
            p.claim.id for p in own if german.folded(german.month_name(p.claim.day.month)) in words
        )
        wished += (part.claim.id for part in own if part.standing in PAYABLE)
    return list(dict.fromkeys(wished))
