"""Where a payment goes, on one contract or over several of a customer's."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import chain

from msgspec import Struct

from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import ZERO, Money, total
from ewdesk.domain.customers.abschlag import latest_amount
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.entries import Entry, Kind, Ledger
from ewdesk.domain.customers.standing import EARLY_DAYS, PAYABLE, Part, Standing, payment_order

_Owed = list[tuple[Account, Part]]


class Incoming(Struct, frozen=True, kw_only=True):
    """Money that has come in. `named` are the claims that the payer names, by contract."""

    amount: Money
    ledger: Ledger
    text: str
    day: date
    named: Mapping[int, Sequence[int]] = {}


def receive(accounts: Sequence[Account], payment: Incoming) -> list[Entry]:
    """Book a payment, with one entry on each account that gets a share.

    It goes where the payer says; else to an Abschlag, a sum to transfer or a resting amount that it
    equals; else by §§ 366, 367 BGB. What is left is kept for the next Abschläge.
    """
    amount, first = payment.amount, _wanted(accounts, payment)
    payable = [
        (a, p) for a, p in _owed(accounts) if p.standing in PAYABLE and not a.is_ahead(p.claim)
    ]
    shares: dict[Account, list[tuple[Entry | None, Money]]] = defaultdict(list)
    for account, part in dict.fromkeys([*first, *payable]):
        if share := min(amount, part.amount):
            shares[account].append((part.claim, share))
            amount -= share
    running = [a for a in accounts if not a.contract.fully_billed] or accounts
    for account in running:
        next_one = amount if account is running[-1] else latest_amount(account.facts.plans)
        if share := min(amount, next_one):
            shares[account].append((None, share))
            amount -= share
    entries = []
    for account, own in shares.items():
        paid = total(share for _, share in own)
        entries.append(
            account.book(Kind.PAYMENT, -paid, payment.ledger, payment.text, day=payment.day)
        )
        for claim, share in own:
            if claim:
                account.allocate(entries[-1], claim, share)
        account.settle()
    return entries


def _owed(accounts: Iterable[Account]) -> _Owed:
    """All that a payment can reach, in its order. A debit at the bank pays its own claim."""
    found = ((a, p) for a in accounts for p in a.parts() if p.standing is not Standing.AT_BANK)
    return sorted(found, key=lambda pair: payment_order(pair[1], pair[0].today))


def _wanted(accounts: Sequence[Account], payment: Incoming) -> _Owed:
    owed, amount = _owed(accounts), payment.amount
    if named := [
        (account, part)
        for contract_id, keys in payment.named.items()
        for key in keys
        for account, part in owed
        if (account.contract_id, part.claim.id) == (contract_id, key)
    ]:
        return named
    until = max(accounts[0].today, payment.day + EARLY_DAYS * DAY)
    if not (found := _equal_abschlaege(owed, amount, until)) and _is_early(accounts, amount, until):
        for account in accounts:
            account.accrue(until)
        found = _equal_abschlaege(owed := _owed(accounts), amount, until)
    groups = chain(_asked_to_transfer(owed), _resting_groups(owed))
    return found or next((group for group in groups if _sum(group) == amount), [])


def _sum(group: _Owed) -> Money:
    return total(part.amount for _, part in group)


def _is_early(accounts: Sequence[Account], amount: Money, until: date) -> bool:
    """Whether it may be meant for Abschläge not posted yet. With several, any amount may."""
    coming = [(a, due.amount) for a in accounts for due in a.unposted(until)]
    whole, reduced = [due for _, due in coming], [max(ZERO, due - a.credit) for a, due in coming]
    return len(coming) > 1 or amount in (*whole, *reduced)


def _equal_abschlaege(owed: _Owed, amount: Money, until: date) -> _Owed:
    """The oldest Abschlag that equals the amount, or else one month's of all the contracts."""
    asked = {(a, p.claim.id) for a, p in owed if p.standing in PAYABLE}
    singles: dict[object, _Owed] = defaultdict(list)
    months: dict[object, _Owed] = defaultdict(list)
    for account, part in sorted(owed, key=lambda pair: (pair[0], pair[1].claim.id) not in asked):
        claim = part.claim
        if (
            claim.kind is Kind.ABSCHLAG
            and claim.day <= until
            and claim.key not in account.facts.reopened
        ):
            singles[account, claim.id].append((account, part))
            months[claim.day.replace(day=1)].append((account, part))
    for group in (*singles.values(), *months.values()):
        claims = {(account, part.claim) for account, part in group}
        payable = [pair for pair in group if pair[1].standing in PAYABLE]
        credit = total(account.credit for account, _ in claims)
        if amount in (_sum(group), _sum(group) - credit):
            return sorted(group, key=lambda pair: pair not in payable)
        if payable and amount in (_sum(payable), total(claim.amount for _, claim in claims)):
            return payable
    return []


def _asked_to_transfer(owed: _Owed) -> Iterator[_Owed]:
    """The first so many amounts that the customer was asked to transfer, beside our debits."""
    asked = [
        (a, p)
        for a, p in owed
        if p.standing in PAYABLE and not p.debited and (p.is_rate or not p.scheduled)
    ]
    return (asked[:count] for count in range(1, len(asked) + 1))


def _resting_groups(owed: _Owed) -> Iterator[_Owed]:
    """The sums that reach a resting amount: itself, its claim, all that rests, all that is open.

    What we do ask for comes first, in case it happens to be the same sum.
    """
    owed = [(account, part) for account, part in owed if not account.is_ahead(part.claim)]
    resting = [
        (a, p) for a, p in owed if p.standing not in PAYABLE and p.claim.key not in a.facts.reopened
    ]
    if resting:
        yield from ([pair] for pair in owed if pair[1].standing in PAYABLE)
        yield [pair for pair in owed if pair[1].standing in PAYABLE]
        for account, part in resting:
            yield [(account, part)]
            yield [(a, p) for a, p in owed if a is account and p.claim == part.claim]
        yield from (resting, [pair for pair in owed if pair[1].is_rate] + resting, owed)
