"""Where a payment goes, on one contract or over several of a customer's."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base.dates import DAY, add_months
from ewdesk.domain.base.money import ZERO, Money, total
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
    corrects: tuple[int, ...] | None = None  # the entry that was typed wrong


def receive(accounts: Sequence[Account], payment: Incoming) -> list[Entry]:
    """Book a payment, with one entry on each account that gets a share.

    It goes where the payer says; else to an Abschlag, a sum to transfer or a resting amount that it
    equals; else by §§ 366, 367 BGB. What is left is kept for the next Abschläge.
    """
    amount, until = payment.amount, max(accounts[0].today, payment.day + EARLY_DAYS * DAY)
    owed = _owed(accounts, until)
    exact = (
        group for sums, group in _exact_sums(owed, payment.day + EARLY_DAYS * DAY) if amount in sums
    )
    first = _named(owed, payment) or next(exact, [])
    shares: dict[Account, list[tuple[Entry | None, Money]]] = defaultdict(list)
    for account, part in [*first, *_in_lawful_order([o for o in owed if o not in first], until)]:
        if share := min(amount, part.amount):
            shares[account].append((account.posted(part.claim), share))
            amount -= share
    running = [a for a in accounts if not a.contract.fully_billed] or accounts
    for account in running:
        next_one = amount if account is running[-1] else _asked_next(account)
        if share := min(amount, next_one):
            coming = _coming_abschlag(account, share) if len(running) > 1 else None
            shares[account].append((coming, share))
            amount -= share
    entries = []
    for account, own in shares.items():
        paid = total(share for _, share in own)
        entries.append(
            account.book(
                Kind.PAYMENT,
                -paid,
                payment.ledger,
                payment.text,
                day=payment.day,
                arose_on=payment.corrects,
            )
        )
        for claim, share in own:
            if claim:
                account.allocate(entries[-1], claim, share)
        account.settle()
    return entries


def _asked_next(account: Account) -> Money:
    """The next Abschlag, without a raise that the customer cannot know of."""
    coming = account.expected(add_months(account.today, 3))[:1]
    own = (part for part in account.parts(expected=coming) if part.claim in coming)
    return total(part.amount for part in own if part.standing is not Standing.NOT_ASKED)


def _coming_abschlag(account: Account, share: Money) -> Entry | None:
    """A contract's share pays the coming Abschlag that it fits, like a payment of its own."""
    coming = account.expected(account.today + EARLY_DAYS * DAY)
    fitting = (entry for entry in coming if entry.amount - account.credit <= share <= entry.amount)
    return account.posted(claim) if (claim := next(fitting, None)) else None


def _owed(accounts: Iterable[Account], until: date) -> _Owed:
    """All that a payment can reach, in its order. A debit at the bank pays its own claim."""
    found = ((a, p) for a in accounts for p in a.parts(expected=a.expected(until)))
    found = (pair for pair in found if pair[1].standing is not Standing.AT_BANK)
    return sorted(found, key=lambda pair: payment_order(pair[1], pair[0].today))


def _named(owed: _Owed, payment: Incoming) -> _Owed:
    """The named claims, but not a raise of the Abschlag that the payer could not know of."""
    return [
        (account, part)
        for contract_id, keys in payment.named.items()
        for key in dict.fromkeys(keys)
        for account, part in owed
        if (account.contract_id, part.claim.id) == (contract_id, key)
        if (part.claim.kind, part.standing) != (Kind.ABSCHLAG, Standing.NOT_ASKED)
    ]


def _payable(owed: _Owed) -> _Owed:
    return [pair for pair in owed if pair[1].standing in PAYABLE]


def _sum(group: _Owed) -> Money:
    return total(part.amount for _, part in group)


def _in_lawful_order(owed: _Owed, until: date) -> _Owed:
    """What is payable. A coming Abschlag keeps its place in front of what falls due later."""
    order: _Owed = []
    for account, part in reversed(_payable(owed)):
        if not account.is_ahead(part.claim):
            order.append((account, part))
        elif order and part.claim.day <= until and not part.debited:
            order.append((account, replace(part, amount=max(ZERO, part.amount - account.credit))))
    return order[::-1]


def _exact_sums(owed: _Owed, until: date) -> Iterator[tuple[Sequence[Money], _Owed]]:
    """The sums that tell what a payment is for, each with what it pays. The surest come first."""
    abschlaege = _abschlaege(owed, until)
    for group in filter(_payable, abschlaege):
        whole = total(claim.amount for _, claim in {(a, part.claim) for a, part in group})
        yield [*_with_credit(_payable(group)), whole], _payable(group)
    yield from (([_sum(group)], group) for group in _asked_to_transfer(owed))
    asked = [pair for pair in _payable(owed) if any(pair in group for group in abschlaege)]
    for group in abschlaege:
        rest = [pair for pair in group if pair not in asked]
        unasked = any(part.standing is Standing.NOT_ASKED for _, part in rest)
        first = [pair for pair in asked if pair in group or (unasked and not pair[1].debited)]
        yield _with_credit(group), first + rest
    yield from (([_sum(group)], group) for group in _resting_groups(owed))


def _with_credit(group: _Owed) -> list[Money]:
    return [_sum(group), _sum(group) - total(a.credit for a in {a for a, _ in group})]


def _abschlaege(owed: _Owed, until: date) -> list[_Owed]:
    """Each Abschlag up to that day by itself, and then each month's of all the contracts."""
    singles: dict[object, _Owed] = defaultdict(list)
    months: dict[object, _Owed] = defaultdict(list)
    for account, part in owed:
        claim = part.claim
        if (
            claim.kind is Kind.ABSCHLAG
            and claim.day <= until
            and claim.key not in account.facts.reopened
        ):
            singles[account, claim.day].append((account, part))
            months[claim.day.replace(day=1)].append((account, part))
    return [*singles.values(), *months.values()]


def _asked_to_transfer(owed: _Owed) -> Iterator[_Owed]:
    """The first so many amounts that the customer was asked to transfer, beside our debits."""
    asked = [(a, p) for a, p in _payable(owed) if not p.debited and (p.is_rate or not p.scheduled)]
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
        yield from ([pair] for pair in _payable(owed))
        yield _payable(owed)
        for account, part in resting:
            yield [(account, part)]
            yield [(a, p) for a, p in owed if a is account and p.claim == part.claim]
        yield from (resting, [pair for pair in owed if pair[1].is_rate] + resting, owed)
