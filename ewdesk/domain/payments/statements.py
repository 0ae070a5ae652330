"""Imported statements: what is new in a file, and what must be said before it is booked."""

import re
from collections.abc import Iterator
from datetime import date

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.money import Money
from ewdesk.domain.payments.bank import Balance, Detail, Movement, Statement


class BankState(Labelled):
    OPEN = "open", "offen"
    BOOKED = "booked", "gebucht"
    ASIDE = "aside", "beiseitegelegt"


class BankStatement(Struct, frozen=True, kw_only=True):
    """An imported statement. `until` is the last day that it tells about."""

    id: int = 0
    day: date
    account: str
    format: str
    number: str
    until: date
    opening: Balance | None
    closing: Balance | None
    notification: bool


class BankMovement(Struct, frozen=True, kw_only=True):
    """What a booked entry is known by, when it comes again."""

    id: int = 0
    bank_statement_id: int = 0
    booked: date
    amount: Money
    iban: str
    words: str
    collective: bool
    bank_reference: str = ""


class BankItem(Struct, frozen=True, kw_only=True):
    """A payment, or a whole run, that is booked or waits for a clerk. `note` says why."""

    id: int = 0
    bank_movement_id: int
    booked: date
    amount: Money
    iban: str
    detail: Detail
    state: BankState = BankState.OPEN
    note: str = ""
    sepa_run_id: int | None = None
    sepa_payment_id: int | None = None
    replaced: bool = False  # by its parts, which a later file has named


class BankPosting(Struct, frozen=True, kw_only=True):
    id: int = 0
    bank_item_id: int
    entry_id: int
    contract_id: int
    undone: bool = False


class Payer(Struct, frozen=True, kw_only=True):
    """An account that a clerk has confirmed for a contract; with none, as other business."""

    id: int = 0
    iban: str
    contract_id: int | None


def is_sum_of_returns(movement: Movement) -> bool:
    """A return that names nobody. A camt.054 has its parts, even if there is only one."""
    return len(movement.details) == 1 and all(
        d.returned and not (d.iban or d.mandate or d.end_to_end or d.name) for d in movement.details
    )


def movement_record(movement: Movement) -> BankMovement:
    single = None if movement.collective or not movement.details else movement.details[0]
    words = re.sub(r"[\W_]", "", german.folded(single.text if single else movement.text))
    return BankMovement(
        booked=movement.booked,
        amount=movement.amount,
        iban=single.iban if single else "",
        words=words,
        collective=movement.collective or is_sum_of_returns(movement),
        bank_reference=movement.bank_reference,
    )


def account_key(account: str, own_iban: str) -> str:
    """The utility's own IBAN, however the file writes it; any other account as it stands."""
    plain = re.sub(r"\s|EUR$", "", account.upper())
    bank, _, number = plain.rpartition("/")
    number, own = number.lstrip("0"), own_iban[12:].lstrip("0")
    same_bank = not bank.isdigit() or bank == own_iban[4:12]
    short = own_iban[4:].lstrip("0")
    is_own = not plain or number in (own_iban, short) or (number == own and same_bank)
    return own_iban if is_own else plain


def doubts(
    statement: Statement, own_iban: str, last: BankStatement | None, since_last: Money
) -> Iterator[str]:
    """Doubts about a statement, against the `last` one with a balance and those `since_last`."""
    name = f"Der Auszug {statement.number}".strip()
    if account_key(statement.account, own_iban) != own_iban:
        yield (
            f"{name} gehört zum Konto {statement.account}, nicht zu Ihrem Konto "
            f"{german.iban(own_iban)}."
        )
    if difference := statement.difference:
        yield (
            f"{name} geht nicht auf: Anfangssaldo und Umsätze weichen um "
            f"{german.euro(abs(difference))} "
            "vom Endsaldo ab. Bitte laden Sie ihn neu von der Bank."
        )
    opening = statement.opening
    if last and last.closing and opening and opening.day >= last.until:
        later = all(movement.booked > last.until for movement in statement.movements)
        if (
            later
            and statement.closing != last.closing
            and opening.amount not in (last.closing.amount, last.closing.amount + since_last)
        ):
            yield (
                f"{name} schließt nicht an. Es fehlt ein Auszug: Der letzte endete am "
                f"{german.day(last.until)} mit "
                f"{german.euro(last.closing.amount)}, dieser beginnt mit "
                f"{german.euro(opening.amount)}. "
                "Bitte lesen Sie zuerst den fehlenden ein."
            )
