"""What may be asked of a customer: the one standing of each open amount.

Mahnungen, interest, the Sperrung, debits, refunds, bills, the counter and Heute all read it.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from sys import maxsize

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.dates import DAY, TARGET, Calendar
from ewdesk.domain.base.money import ZERO, Money
from ewdesk.domain.base.problems import Problem
from ewdesk.domain.customers.abschlag import Plan
from ewdesk.domain.customers.entries import Entry, Items, Kind
from ewdesk.domain.customers.holds import Activity, Ground, Hold
from ewdesk.domain.customers.mandates import PRE_NOTIFICATION_DAYS, DebitNotice, Mandate, MandateUse
from ewdesk.domain.customers.ratenplan import Ratenplan
from ewdesk.domain.letters.documents import Dispatch
from ewdesk.domain.utility.terms import LAWFUL_DUE_DAYS

EARLY_DAYS = 10  # an Abschlag or a rate may be paid so long before its day
_RANK = {Kind.FEE: 0, Kind.INTEREST: 1}  # costs, interest, principal: § 367 BGB


class Standing(Labelled):
    """Each amount has the first that fits."""

    AT_BANK = "at-bank", "bei der Bank"
    HELD = "held", "angehalten"
    DEFERRED = "deferred", "gestundet"
    NOT_ASKED = "not-asked", "noch nicht angefordert"
    COMING = "coming", "noch nicht fällig"
    OURS = "ours", "von uns einzuziehen"
    OVERDUE = "overdue", "überfällig"


PAYABLE = frozenset({Standing.COMING, Standing.OURS, Standing.OVERDUE})


class Part(Struct, frozen=True):
    """So much of a claim, with its standing and the reason for it in German.

    `due` has moved with a late letter. `announced` is the day from which the customer expects a
    debit, and `debited` tells that there is a mandate for it. `stops` are what holds on this one
    claim forbid. `unsent` is a letter that it rests on, and that has not gone out. An Abschlag or
    a rate is `scheduled` until its day.
    """

    claim: Entry
    amount: Money
    standing: Standing
    why: str
    due: date
    announced: date | None = None
    debited: bool = False
    stops: frozenset[Activity] = frozenset()
    unsent: Dispatch | None = None
    is_rate: bool = False
    scheduled: bool = False
    deadline: date | None = None  # that a letter has set for what is overdue, while it runs

    @property
    def text(self) -> str:
        return f"Rate für {self.claim.text}" if self.is_rate else self.claim.text

    def allows(self, activity: Activity) -> bool:
        return self.standing in PAYABLE and activity not in self.stops

    def __str__(self) -> str:
        return f"{self.standing.label}: {self.why}"


class Reopened(Struct, frozen=True):
    """So much of a claim was settled by the bill from `start` to `end`, which is cancelled."""

    amount: Money
    start: date
    end: date


class Circumstances(Struct, frozen=True, kw_only=True):
    """All that decides the standing of a contract's claims. The mappings go by entry.

    `letters`, by document, are only those that did not go out on their date. If `lenient`, one that
    is in the house counts as posted on its date, as the command line has it.
    """

    calendar: Calendar = TARGET
    due_days: int = LAWFUL_DUE_DAYS
    plans: Sequence[Plan] = ()
    holds: Sequence[Hold] = ()
    mandate: Mandate | None = None
    use: MandateUse | None = None
    ratenplan: Ratenplan | None = None
    under_way: dict[int, Money] = {}
    notices: dict[int, DebitNotice] = {}
    reopened: dict[int | date, Reopened] = {}  # by `Entry.key`
    letters: Mapping[int, Dispatch] = {}
    lenient: bool = False

    def letter(self, document_id: int | None) -> Dispatch | None:
        return self.letters.get(document_id or 0)

    def after(self, letter: Dispatch | None, days: int) -> date:
        """The end of a period from this letter's receipt, if that is later than was assumed."""
        arrival = letter.arrival(self.calendar) if letter else date.min
        late = letter and arrival > self.calendar.received(letter.day)
        return self.calendar.on_or_after(arrival + days * DAY) if late else date.min


def payment_order(part: Part, today: date) -> tuple[object, ...]:
    """§ 366 (2) BGB: due first, then the less secured (a Wallbox stays ours), then the older."""
    claim = part.claim
    secured, age = claim.kind is Kind.WALLBOX, claim.anchor or part.due
    return part.due > today, secured, age, _RANK.get(claim.kind, 2), claim.day


def standings(claims: Items, facts: Circumstances, today: date, ahead: date) -> list[Part]:
    """The parts of these open amounts, in the order in which a payment settles them.

    The rates of a Ratenplan up to the day `ahead` are no longer deferred.
    """
    pieces = [_Claim(claim, rest, facts, today) for claim, rest in claims]
    pieces.sort(key=lambda piece: payment_order(piece.whole, today))
    for piece in pieces:
        piece.set_bank_and_holds_apart()
    if plan := facts.ratenplan:
        _defer(plan, pieces, ahead)
    for piece in pieces:
        piece.set_unasked_apart()
        piece.take_as(piece.whole, piece.rest)
    parts = (part for piece in pieces for part in piece.parts)
    return sorted(parts, key=lambda part: payment_order(part, today))


def unpaid_rates(
    plan: Ratenplan, rests: Mapping[int, Money], until: date
) -> Iterator[tuple[date, Money]]:
    """What is lacking of each rate up to that day."""
    before = ZERO
    for due, _ in plan.rates:
        if due <= until and (behind := plan.behind(rests, due)) > before:
            yield due, behind - before
            before = behind


def covered(claims: Items, facts: Circumstances, today: date) -> dict[int, Money]:
    """What the running Ratenplan covers of each of these open amounts."""
    plan = facts.ratenplan
    pieces = (_Claim(claim, rest, facts, today) for claim, rest in claims)
    return plan.left(_rests_for(plan, pieces)) if plan else {}


def _rests_for(plan: Ratenplan, pieces: Iterable["_Claim"]) -> dict[int, Money]:
    """The rests of the plan's claims. A raise that neither it nor a letter asks for is left out."""
    return {
        piece.claim.id: piece.rest - min(piece.unknown_raise()[0], piece.claim.amount - cap)
        for piece in pieces
        if (cap := plan.claims.get(piece.claim.id))
    }


def _defer(plan: Ratenplan, pieces: Sequence["_Claim"], ahead: date) -> None:
    """Take the plan's share out of each claim: its rates that are due, and the deferred rest.

    Money on a claim that is deferred only in part pays the other part first. So no rate is asked
    for until that part is due, and then what was paid counts for the rates.
    """
    rests = _rests_for(plan, pieces)
    left = plan.left(rests)
    own = [piece for piece in pieces if piece.claim.id in left]
    partly = (piece for piece in own if left[piece.claim.id] < rests[piece.claim.id])
    first = max((piece.whole.due for piece in partly), default=date.min)
    for due, lacking in unpaid_rates(plan, rests, ahead) if first <= ahead else ():
        for piece in own:
            share = min(lacking, left[piece.claim.id])
            piece.take_as(piece.rate(plan, max(due, first)), share)
            lacking, left[piece.claim.id] = lacking - share, left[piece.claim.id] - share
    for piece in own:
        piece.take(Standing.DEFERRED, left[piece.claim.id], f"Ratenplan vom {german.day(plan.day)}")


class _Claim:
    """One claim while it is split into parts. `whole` is how it stands if nothing is set apart."""

    def __init__(self, claim: Entry, rest: Money, facts: Circumstances, today: date) -> None:
        self.claim, self.rest, self.facts, self.today = claim, rest, facts, today
        self.parts: list[Part] = []
        self._holds = [hold for hold in facts.holds if hold.entry_id in (None, claim.id)]
        self._narrow = [  # each with what is left of its amount
            (hold, hold.amount or rest)
            for hold in self._holds
            if hold.entry_id and hold.holds_on(today) and not hold.stops_collecting
        ]
        letter = facts.letter(claim.document_id)
        granted = (
            hold.end
            for hold in self._holds
            if hold.ground is Ground.STUNDUNG and not hold.lifted and hold.amount is None
        )
        moved = facts.after(letter, facts.due_days) if claim.due > claim.day else date.min
        due, start = max(claim.due, moved, *granted), facts.use.start if facts.use else date.max
        if claim.kind is Kind.ABSCHLAG:
            announced = claim.due >= start
        else:
            announced = claim.collect and claim.day + DAY >= start
        self.whole = self._timed(due, letter, facts.notices.get(claim.id), announced=announced)

    def rate(self, plan: Ratenplan, due: date) -> Part:
        """How a rate stands. What a letter has said since it fell due overrules the plan."""
        notices = (self.facts.notices.get(key) for key in plan.claims)
        since = [
            notice
            for notice in notices
            if notice and (notice.pay_by or notice.made or date.min) >= due
        ]
        latest = max(since, key=lambda notice: notice.id or maxsize, default=None)
        part = self._timed(due, self.facts.letter(plan.document_id), latest, announced=plan.collect)
        return replace(part, is_rate=True, scheduled=due > self.today, why=f"Rate, {part.why}")

    def _timed(
        self, due: date, letter: Dispatch | None, notice: DebitNotice | None, *, announced: bool
    ) -> Part:
        facts, letters = self.facts, [letter]
        day = due if announced else None
        if notice:
            letters.append(told := facts.letter(notice.document_id))
            day = notice.day and max(notice.day, due, facts.after(told, PRE_NOTIFICATION_DAYS))
            due = (
                max(due, notice.pay_by, facts.after(told, facts.due_days)) if notice.pay_by else due
            )
        if day and facts.use:
            confirmation = facts.letter(facts.use.document_id)
            late = facts.after(confirmation, PRE_NOTIFICATION_DAYS)
            day = max(day, facts.use.announced_from or day, late)
            letters.append(confirmation)
        day = day if facts.mandate else None
        debited = bool(day and facts.mandate and not facts.mandate.obstacle(max(day, self.today)))
        deadline = self._running_deadline(notice) if notice else None
        unsent = next((each for each in letters if each and each.in_the_house), None)
        if unsent and not facts.lenient:
            standing, why = Standing.NOT_ASKED, str(unsent)
        elif day and debited:
            standing = Standing.COMING if due >= self.today else Standing.OURS
            why = f"Abbuchung zum {german.day(day)} angekündigt"
        elif due >= self.today:
            standing, why = Standing.COMING, f"zu überweisen bis zum {german.day(due)}"
        else:
            standing, why = Standing.OVERDUE, f"war zum {german.day(due)} zu zahlen"
            why += f"; unser Brief gibt Zeit bis zum {german.day(deadline)}" if deadline else ""
        scheduled = self.claim.kind is Kind.ABSCHLAG and self.claim.due > self.today
        return Part(
            self.claim,
            ZERO,
            standing,
            why,
            due,
            day,
            debited,
            unsent=unsent,
            scheduled=scheduled,
            deadline=deadline,
        )

    def _running_deadline(self, notice: DebitNotice) -> date | None:
        facts, deadline = self.facts, notice.deadline
        if deadline and (told := facts.letter(notice.document_id)) and told.day == notice.made:
            days = (deadline - facts.calendar.received(told.day)).days
            deadline = max(deadline, facts.after(told, days))
        return deadline if deadline and deadline >= self.today else None

    def take(self, standing: Standing, amount: Money, why: str, **more: object) -> None:
        if (amount := min(amount, self.rest)) > 0:
            changes = {"standing": standing, "amount": amount, "why": why, "unsent": None} | more
            self.parts.append(replace(self.whole, **changes))
            self.rest -= amount

    def take_as(self, model: Part, amount: Money) -> None:
        """Take an amount that stands like the model, split by the holds that stop only a part."""
        parts = [replace(model, amount=min(amount, self.rest))]
        self.rest -= parts[0].amount
        for place, (hold, left) in enumerate(self._narrow):
            split = []
            for part in sorted(parts, key=lambda part: not part.stops.isdisjoint(hold.stops)):
                held = min(left, part.amount)
                left -= held
                stops, why = part.stops | set(hold.stops), f"{part.why}; {hold}"
                split += [
                    replace(part, amount=held, stops=stops, why=why),
                    replace(part, amount=part.amount - held),
                ]
            parts, self._narrow[place] = split, (hold, left)
        self.parts += (part for part in parts if part.amount > 0)

    def set_bank_and_holds_apart(self) -> None:
        flying = self.facts.under_way.get(self.claim.id, ZERO)
        self.take(Standing.AT_BANK, flying, "Die Lastschrift ist eingereicht.")
        holds = (h for h in self._holds if h.stops_collecting and h.holds_on(self.today))
        for hold in sorted(holds, key=lambda hold: hold.ground is Ground.STUNDUNG):
            standing = Standing.DEFERRED if hold.ground is Ground.STUNDUNG else Standing.HELD
            self.take(standing, hold.amount or self.rest, str(hold))

    def set_unasked_apart(self) -> None:
        if reopened := self.facts.reopened.get(self.claim.key):
            why = "Nach dem Storno fehlt noch die neue Rechnung."
            self.take(Standing.NOT_ASKED, reopened.amount, why)
        amount, late = self.unknown_raise()
        if late and not late.in_the_house:
            why = f"Die Erhöhung in {late.number} ging zu spät hinaus."
            self.take(Standing.NOT_ASKED, amount, why)
        elif late and self.facts.lenient:
            self.whole = replace(self.whole, unsent=self.whole.unsent or late)
        elif late:
            self.take(Standing.NOT_ASKED, amount, str(late), unsent=late)

    def unknown_raise(self) -> tuple[Money, Dispatch | None]:
        """How much of an Abschlag is not asked for, and the late letter that raised it."""
        if self.claim.kind is not Kind.ABSCHLAG or not self.facts.letters:
            return ZERO, None
        known, late = self._known_abschlag()
        if not late or known >= self.claim.amount:
            return ZERO, None
        return ZERO if late.in_the_house and self.facts.lenient else self.claim.amount - known, late

    def _known_abschlag(self) -> tuple[Money, Dispatch | None]:
        """What the customer knew of in time, and the late letter that asks for more.

        A raise is owed two weeks after its letter arrives, § 40c (1) EnWG. A plan that took effect
        at once, because it was lower, is at first no better known than the one before it.
        """
        facts, claim = self.facts, self.claim
        known, before, late = ZERO, ZERO, None
        for plan in (p for p in facts.plans if not p.withdrawn and p.start <= claim.day):
            letter = facts.letter(plan.document_id)
            if letter and (letter.in_the_house or facts.after(letter, facts.due_days) > claim.due):
                known, late = min(known, plan.amount), letter
            elif (
                plan.amount > before or facts.calendar.due(plan.start, facts.due_days) <= claim.due
            ):
                known, late = plan.amount, None
            else:
                known = min(known, plan.amount)
            before = plan.amount
        return known, late


def overdue_in(parts: Iterable[Part], activity: Activity | None = None) -> Items:
    """The overdue amounts that no hold keeps from this activity, each with its real due day."""
    late = (p for p in parts if p.standing is Standing.OVERDUE and activity not in p.stops)
    return [(replace(p.claim, due=p.due, text=p.text), p.amount) for p in late]


def unsent_in(parts: Iterable[Part]) -> Problem | None:
    """Why a run should leave these amounts alone, if one of their letters is in the house."""
    letter = next((part.unsent for part in parts if part.unsent), None)
    return Problem(str(letter), "documents") if letter else None
