"""Imported statements: what is new in a file, and what must be said before it is booked."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.money import ZERO, Money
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


def movement_record(movement: Movement) -> BankMovement:
    single = None if movement.collective or not movement.details else movement.details[0]
    words = re.sub(r"[\W_]", "", german.folded(single.text if single else movement.text))
    return BankMovement(
        booked=movement.booked,
        amount=movement.amount,
        iban=single.iban if single else "",
        words=words,
        collective=movement.collective,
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


def continues(
    statement: Statement, last: BankStatement | None, others: Iterable[BankStatement]
) -> bool:
    """Whether it starts where the last one ended, so that even a look-alike entry is new.

    `others` are those of its days: the balance may be back where one of them began.
    """
    if not (last and last.opening and last.closing and statement.opening):
        return False
    for other in others:
        next_in_line = other.format == statement.format and other.number != statement.number
        if other.opening and other.opening.amount == statement.opening.amount and not next_in_line:
            return False
    moved = last.opening.amount != last.closing.amount
    later = all(movement.booked >= last.until for movement in statement.movements)
    return (
        moved
        and later
        and statement.opening.amount == last.closing.amount
        and statement.difference == 0
    )


def find_known(
    statement: Statement, stored: Sequence[tuple[BankMovement, BankStatement]]
) -> dict[int, BankMovement]:
    """The stored twin of each movement that has one, by its place in the statement.

    Each stored movement is the twin of one at most, so two alike in a file stay two payments.
    """
    pool: dict[tuple[date, Money], list[tuple[BankMovement, BankStatement]]] = defaultdict(list)
    exact: dict[tuple[object, ...], list[BankMovement]] = defaultdict(list)
    for old, origin in stored:
        exact[old.booked, old.amount, old.iban, old.words].append(old)
        if origin.format != statement.format:
            pool[old.booked, old.amount].append((old, origin))
    incoming = dict(enumerate(map(movement_record, statement.movements)))
    known: dict[int, BankMovement] = {}
    for index, new in incoming.items():
        if twins := exact[new.booked, new.amount, new.iban, new.words]:
            known[index] = twins.pop()
    used = {old.id for old in known.values()}
    # Another format words the same entry in another way. The closer likeness goes first.
    for alike in (_reads_alike, _may_be_same):
        for index, new in incoming.items():
            for old, _ in () if index in known else pool[new.booked, new.amount]:
                same_party = old.iban == new.iban or not (old.iban and new.iban)
                if old.id not in used and same_party and alike(old, new):
                    known[index] = old
                    used.add(old.id)
                    break
    rest = [pair for pairs in pool.values() for pair in pairs if pair[0].id not in used]
    return known | _broken_down(
        statement, {i: m for i, m in incoming.items() if i not in known}, rest
    )


def _reads_alike(old: BankMovement, new: BankMovement) -> bool:
    if old.collective or new.collective:
        return old.collective and new.collective
    return bool(old.words and new.words) and (old.words in new.words or new.words in old.words)


def _may_be_same(old: BankMovement, new: BankMovement) -> bool:
    """Whether two may be one payment. Transfers for different contracts differ in numbers."""
    if old.collective or new.collective or not (old.words and new.words):
        return True
    return _numbers_recur(old, new) or _numbers_recur(new, old)


def _numbers_recur(one: BankMovement, other: BankMovement) -> bool:
    """Whether the numbers recur. If `one` names none, both must at least name the account."""
    if numbers := re.findall(r"\d{3,}", one.words):
        return all(number in other.words for number in numbers)
    return bool(one.iban and other.iban)


def _broken_down(
    statement: Statement,
    incoming: dict[int, BankMovement],
    stored: Sequence[tuple[BankMovement, BankStatement]],
) -> dict[int, BankMovement]:
    """A camt.054 may list one by one what the statement shows as one sum."""
    known: dict[int, BankMovement] = {}
    if statement.notification:
        for old in (old for old, origin in stored if old.collective and not origin.notification):
            left = {index: new for index, new in incoming.items() if index not in known}
            known |= dict.fromkeys(_parts(old, left), old)
    else:
        singles = dict(sorted((old.id, old) for old, origin in stored if origin.notification))
        for index, new in incoming.items():
            for key in _parts(new, singles) if new.collective else ():
                known[index] = singles.pop(key)
    return known


def _parts(whole: BankMovement, singles: dict[int, BankMovement]) -> list[int]:
    """The first unbroken row of that day's movements that adds up to it."""
    keys: list[int] = []
    running, starts = ZERO, {ZERO: 0}
    for key, part in singles.items():
        if part.booked == whole.booked and (part.amount > 0) == (whole.amount > 0):
            keys.append(key)
            running += part.amount
            if running - whole.amount in starts:
                return keys[starts[running - whole.amount] :]
            starts[running] = len(keys)
    return []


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
