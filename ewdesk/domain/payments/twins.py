"""Recognising the entries of a bank file that an earlier one has brought."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence

from msgspec import Struct

from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import ZERO
from ewdesk.domain.payments.bank import Statement
from ewdesk.domain.payments.statements import BankMovement, BankStatement, movement_record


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


NEAR_DAYS = 4  # by which a second download may move an entry
Stored = Sequence[tuple[BankMovement, BankStatement]]


def find_known(statement: Statement, stored: Stored) -> dict[int, BankMovement]:
    """The stored twin of each movement that has one, by its place in the statement.

    Each stored movement is the twin of one at most, so two alike in a file stay two payments.
    The closer likeness goes first.
    """
    incoming = dict(enumerate(map(movement_record, statement.movements)))
    known: dict[int, BankMovement] = {}
    for key, alike in _LIKENESSES:
        known |= _paired(statement, incoming, stored, known, key=key, alike=alike)
    used = {old.id for old in known.values()}
    rest = [(old, o) for old, o in stored if old.id not in used and o.format != statement.format]
    left = {index: new for index, new in incoming.items() if index not in known}
    return known | _broken_down(statement, left, rest)


def find_doubtful(
    statement: Statement, stored: Stored, known: Mapping[int, BankMovement]
) -> dict[int, BankMovement]:
    """The others that may be a stored one, with another text or day. They wait for a clerk."""
    incoming = dict(enumerate(map(movement_record, statement.movements)))

    def alike(pair: _Pair) -> bool:
        near = abs(pair.old.booked - pair.new.booked) <= NEAR_DAYS * DAY
        same_day = pair.old.booked == pair.new.booked
        return near and (_may_be_same if same_day else _reads_alike)(pair.old, pair.new)

    return _paired(statement, incoming, stored, known, key=_payer, alike=alike)


class _Pair(Struct, frozen=True):
    old: BankMovement
    new: BankMovement
    same_format: bool
    same_balances: bool

    @property
    def may_be_one(self) -> bool:
        """Not with two payers, nor with two references from the bank."""
        ibans, references = (
            {getattr(m, f) for m in (self.old, self.new)} - {""} for f in ("iban", "bank_reference")
        )
        told_apart = len(references) > 1 and self.same_format and not self.same_balances
        return len(ibans) < 2 and not told_apart


_Key = Callable[[BankMovement], object]
_Alike = Callable[[_Pair], bool]


def _payer(movement: BankMovement) -> object:
    return movement.amount, movement.iban


def _day(movement: BankMovement) -> object:
    return movement.amount, movement.booked


def _referenced(pair: _Pair) -> bool:
    """Some banks use a reference again, so the texts must not name different contracts."""
    return bool(pair.new.bank_reference) and _may_be_same(pair.old, pair.new)


_LIKENESSES: Sequence[tuple[_Key, _Alike]] = (
    (lambda m: (m.amount, m.booked, m.iban, m.words, m.bank_reference), lambda _: True),
    (lambda m: (m.amount, m.booked, m.iban, m.words), lambda _: True),
    (lambda m: (m.amount, m.bank_reference or id(m)), _referenced),
    (
        _day,
        lambda p: (
            _reads_alike(p.old, p.new) and (not p.same_format or bool(p.old.iban and p.new.iban))
        ),
    ),
    (_day, lambda pair: not pair.same_format and _may_be_same(pair.old, pair.new)),
    (lambda m: m.amount, lambda pair: pair.same_balances),
)


def _paired(
    statement: Statement,
    incoming: Mapping[int, BankMovement],
    stored: Stored,
    known: Mapping[int, BankMovement],
    *,
    key: _Key,
    alike: _Alike,
) -> dict[int, BankMovement]:
    """Pair what is not `known` yet, among those with the same `key`."""
    used, found = {old.id for old in known.values()}, {}
    pool: dict[object, dict[int, tuple[BankMovement, BankStatement]]] = defaultdict(dict)
    for old, origin in stored:
        if old.id not in used:
            pool[key(old)][old.id] = old, origin
    for index, new in incoming.items():
        own = {} if index in known else pool[key(new)]
        for old, origin in own.values():
            balances = statement.opening, statement.closing
            same = all(balances) and balances == (origin.opening, origin.closing)
            pair = _Pair(old, new, origin.format == statement.format, same)
            if pair.may_be_one and alike(pair):
                found[index] = own.pop(old.id)[0]
                break
    return found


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
