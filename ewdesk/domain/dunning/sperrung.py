"""Cutting off for non-payment, §§ 41f and 41g EnWG. No setting goes below the law."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from enum import StrEnum

from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import ZERO, Money, rounded, total
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.billing import forecast
from ewdesk.domain.customers import abschlag
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.entries import ENERGY_CLAIMS, Items, sum_of
from ewdesk.domain.customers.holds import Activity, Ground, Hold, stopping
from ewdesk.domain.customers.ratenplan import Ratenplan
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.dunning.mahnungen import Mahnung, standing_mahnung
from ewdesk.domain.letters.documents import Dispatch, Document
from ewdesk.domain.utility.fees import FeeKind
from ewdesk.domain.utility.terms import LAWFUL_ABSCHLAEGE, LAWFUL_ANNOUNCE_DAYS, LAWFUL_ARREARS

WARNING_DAYS = 28  # § 41f (1)
SOCIAL_OFFICE_DAYS = 8  # § 41g (4)
OFFER_DAYS = 7  # § 41g (1)
# An Ankündigung names a start. Long after that day it no longer warns anyone.
ANNOUNCEMENT_LASTS_DAYS = 28


class Stage(Labelled):
    WARNED = "warned", "angedroht"
    ANNOUNCED = "announced", "angekündigt"
    ORDERED = "ordered", "beim Netzbetreiber beauftragt"
    RECALL = (
        "recall",
        "Auftrag muss zurückgerufen werden",
    )  # the grounds are gone, but the order is still out
    CUT = "cut", "gesperrt"
    RESTORING = "restoring", "Entsperrung beauftragt"
    RESTORED = "restored", "wieder versorgt"
    STOPPED = "stopped", "eingestellt"


class SperrungStep(StrEnum):
    WARN = "warn"
    ANNOUNCE = "announce"
    ORDER = "order"
    CUT = "cut"


CLOSED = (Stage.RESTORED, Stage.STOPPED)
BEFORE_CUT = (Stage.WARNED, Stage.ANNOUNCED, Stage.ORDERED)


class Sperrung(Struct, frozen=True, kw_only=True):
    """One case. `named_day` is the start that the Ankündigung names; `note` says why it ended."""

    id: int = 0
    contract_id: int
    stage: Stage
    since: date
    theft: bool = False
    warning_id: int | None = None
    announcement_id: int | None = None
    named_day: date | None = None
    offer_requested: date | None = None
    ratenplan_id: int | None = None
    consent: date | None = None
    social_office_told: date | None = None
    confirmed_by: str = ""
    cut_on: date | None = None
    groundless: bool = False  # it was cut after the grounds had gone, and so costs nothing
    note: str = ""
    attempted: date | None = None  # the last failed attempt at the step that is ordered

    @property
    def remark(self) -> str:
        failed = f"Erfolgloser Versuch am {german.day(self.attempted)}" if self.attempted else ""
        return f"{self.note} {failed}".strip()


class Condition(Struct, frozen=True):
    """A condition that must be met for `step` and for every later one."""

    step: SperrungStep
    met: bool
    text: str


class Case(Struct, frozen=True, kw_only=True):
    """A contract's arrears and its open Sperrung, if it has one, as of the account's day."""

    supply: Supply
    rules: Rules
    account: Account
    mahnungen: Sequence[Mahnung] = ()
    sperrung: Sperrung | None = None
    warning: Document | None = None
    announcement: Document | None = None
    offer: Ratenplan | None = None
    unsent: Sequence[Document] = ()  # of those three, and the Mahnung before them
    late_letters: Mapping[int, Dispatch] = {}  # the Mahnungen that did not go out on their date
    others: Sequence[Account] = ()  # of the customer's other contracts

    @property
    def key(self) -> int:
        return self.supply.contract.id

    @property
    def today(self) -> date:
        return self.account.today

    @property
    def grundversorgung(self) -> bool:
        return (
            self.supply.tariff(self.rules, self.today).grundversorgung
            and self.supply.contract.haushaltskunde
        )

    @property
    def grid_address(self) -> str:
        """The grid operator's address. Only that of the usual one is known."""
        usual = self.supply.location.grid_operator == self.rules.utility.grid_operator
        return self.rules.terms.sperrung.grid_address if usual else ""

    @property
    def items(self) -> Items:
        """Overdue Abschläge and energy bills that are neither disputed nor deferred, § 41f (3)."""
        found = self.account.overdue(Activity.SPERRUNG)
        return [(claim, amount) for claim, amount in found if claim.kind in ENERGY_CLAIMS]

    @property
    def credit_elsewhere(self) -> Money:
        return total(account.credit for account in self.others)

    @property
    def covered(self) -> str:
        """What to do, if credit on the customer's other contracts covers all that is overdue."""
        credit, accounts = self.credit_elsewhere, (self.account, *self.others)
        if not credit or credit < total(sum_of(account.overdue()) for account in accounts):
            return ""
        return (
            f"Ein Guthaben von {german.euro(credit)} auf einem anderen Vertrag deckt den "
            "Rückstand. Bitte das Anliegen „Guthaben verteilen“ wählen."
        )

    def pay_by(self, day: date, document_id: int) -> date:
        """The end of the time that a Mahnung of that day gives, from its receipt."""
        calendar, late = self.rules.calendar, self.late_letters.get(document_id)
        arrival = max(calendar.received(day), late.arrival(calendar) if late else day)
        return calendar.on_or_after(arrival + self.rules.terms.dunning.pay_days * DAY)

    def still_asked(self, day: date, document_id: int, name: str) -> Problem | None:
        """Why the customer cannot have failed that letter yet."""
        if (late := self.late_letters.get(document_id)) and late.in_the_house:
            return Problem(str(late), "documents")
        if self.today <= (last := self.pay_by(day, document_id)):
            return Problem(f"Die Frist der {name} läuft bis zum {german.day(last)}.", "account")
        return None

    @property
    def arrears(self) -> Money:
        return total(amount for _, amount in self.items)

    @property
    def threshold(self) -> Money:
        """Twice the Abschlag, or without one a sixth of the annual bill; 100 EUR at least."""
        terms, supply = self.rules.terms.sperrung, self.supply
        if current := abschlag.amount_on(supply.plans, self.today):
            share = max(terms.abschlaege, LAWFUL_ABSCHLAEGE) * current
        else:
            start = max(self.today, supply.contract.start)
            share = (
                forecast.annual_cost(supply, self.rules, supply.expected_kwh(self.rules), start) / 6
            )
        return rounded(max(share, terms.minimum, LAWFUL_ARREARS))

    @property
    def reached(self) -> bool:
        return self.arrears >= self.threshold

    @property
    def paid_off(self) -> bool:
        """Below the threshold by money that has come in, whatever is held or deferred."""
        account = self.account
        late = (c for c in account.claims() if c.kind in ENERGY_CLAIMS and c.due < self.today)
        return account.rest_of(late) + account.rest_of(account.credits()) < self.threshold

    @property
    def vulnerable(self) -> Hold | None:
        holds = (hold for hold in self.supply.holds if hold.ground is Ground.VULNERABLE)
        return next((hold for hold in holds if hold.holds_on(self.today)), None)

    def fee_for(self, kind: FeeKind, cost: Money | None, day: date) -> Money:
        """What a step on site is charged: never more than the letters named, § 41f (6) EnWG.

        They name no figure for a failed attempt, so the actual `cost` may stand in for a flat fee.
        """
        if self.sperrung and self.sperrung.groundless:
            return ZERO
        named = self.rules.fee(kind, day).amount
        if self.announcement and kind is not FeeKind.FAILED_ATTEMPT:
            named = min(named, self.rules.fee(kind, self.announcement.day).amount)
        capped = named or kind is not FeeKind.FAILED_ATTEMPT
        if cost is not None and (cost < 0 or (capped and cost > named)):
            text = f"Berechnen dürfen Sie höchstens die Pauschale von {german.euro(named)}."
            raise Refused(text, field="cost")
        return named if cost is None else cost

    def end_of_warning(self, received: date) -> date:
        """The end of the four weeks. They are a period to pay, so they end on a working day."""
        return self.rules.calendar.on_or_after(received + WARNING_DAYS * DAY)

    def earliest(self, announced_on: date | None = None) -> date | None:
        """The first lawful day. With `announced_on`, as if the Ankündigung went out then."""
        if self.warning is None or self.sperrung is None:
            return None
        calendar = self.rules.calendar
        days = max(self.rules.terms.sperrung.announce_days, LAWFUL_ANNOUNCE_DAYS)
        passed = [self.end_of_warning(self.warning.arrival(calendar))]
        if announced_on:
            passed.append(calendar.after(calendar.received(announced_on), days))
        elif self.announcement and self.sperrung.named_day:
            passed += [
                calendar.after(self.announcement.arrival(calendar), days),
                self.sperrung.named_day - DAY,
            ]
        if self.sperrung.social_office_told and self.sperrung.consent:
            passed.append(calendar.after(self.sperrung.social_office_told, SOCIAL_OFFICE_DAYS))
        return calendar.after(max(passed), 1)

    def announce_by(self) -> date:
        """The last working day on which an Ankündigung does not put the cut off, or else today."""
        day, earliest = self.today, self.earliest()
        while (
            earliest and self.earliest(following := self.rules.calendar.after(day, 1)) == earliest
        ):
            day = following
        return day

    def conditions(self) -> list[Condition]:
        return list(self._conditions())

    def obstacles(self, step: SperrungStep) -> list[str]:
        steps = list(SperrungStep)
        return [
            c.text
            for c in self._conditions()
            if not c.met and steps.index(c.step) <= steps.index(step)
        ]

    @property
    def recall(self) -> str:
        """Why the order that is out may no longer be carried out."""
        sperrung = self.sperrung
        if sperrung is None or sperrung.stage not in (Stage.ORDERED, Stage.RECALL):
            return ""
        if sperrung.stage is Stage.RECALL:
            return sperrung.note
        if sperrung.theft:
            return f"{self.vulnerable}." if self.vulnerable else ""
        return next(iter(self.obstacles(SperrungStep.CUT)), "")

    def _conditions(self) -> Iterator[Condition]:
        case, today, arrears, threshold = self.sperrung, self.today, self.arrears, self.threshold
        if not self.supply.contract.supplies_on(today):
            yield Condition(
                SperrungStep.WARN,
                met=False,
                text="Unter diesem Vertrag wird heute nicht geliefert.",
            )
        if hold := stopping(self.supply.holds, Activity.SPERRUNG, today):
            yield Condition(
                SperrungStep.WARN, met=False, text=f"Die Sperrung ist angehalten: {hold}."
            )
        if self.account.ratenplan:
            yield Condition(
                SperrungStep.WARN,
                met=False,
                text="Ein Ratenplan läuft. Solange er gilt, wird nicht gesperrt.",
            )
        if arrears and (covered := self.covered):
            yield Condition(SperrungStep.WARN, met=False, text=covered)
        reached = arrears >= threshold
        yield Condition(
            SperrungStep.WARN,
            reached,
            f"Der Rückstand von {german.euro(arrears)} erreicht die Schwelle von "
            f"{german.euro(threshold)}{'' if reached else ' nicht'}."
            if arrears
            else "Es besteht kein Rückstand, der eine Sperrung erlaubt.",
        )
        mahnung = standing_mahnung(self.items, self.mahnungen)
        if self.warning is None:
            yield Condition(
                SperrungStep.WARN,
                bool(mahnung),
                f"Gemahnt am {german.day(mahnung.day)}."
                if mahnung
                else "Der Rückstand muss zuerst gemahnt werden.",
            )
        if not hold:
            yield Condition(
                SperrungStep.WARN, met=True, text="Kein Einwand und kein Härtefall ist vermerkt."
            )
        yield self._letter(SperrungStep.ANNOUNCE, "Androhung", self.warning)
        yield self._letter(SperrungStep.ORDER, "Ankündigung", self.announcement)
        yield from (
            Condition(SperrungStep.ORDER, met=False, text=not_sent(letter))
            for letter in self.unsent
        )
        if self.grundversorgung:
            text = (
                f"Eine Abwendungsvereinbarung wurde am {german.day(self.offer.day)} angeboten."
                if self.offer
                else (
                    "Spätestens mit der Ankündigung geht das Angebot einer "
                    "Abwendungsvereinbarung hinaus."
                )
            )
            yield Condition(SperrungStep.ORDER, bool(self.offer), text)
        if case and case.consent:
            told = case.social_office_told
            yield Condition(
                SperrungStep.ORDER,
                bool(told),
                f"Der Sozialhilfeträger wurde am {german.day(told)} informiert."
                if told
                else "Der Kunde hat eingewilligt: Der Sozialhilfeträger muss informiert werden.",
            )
        if case and case.named_day and not self.unsent and (earliest := self.earliest()):
            text = (
                "Alle Fristen sind abgelaufen."
                if today >= earliest
                else f"Die Fristen laufen noch; frühester Tag ist der {german.day(earliest)}."
            )
            yield Condition(SperrungStep.ORDER, today >= earliest, text)
            if case.stage is Stage.ANNOUNCED and today > earliest + ANNOUNCEMENT_LASTS_DAYS * DAY:
                yield Condition(
                    SperrungStep.ORDER,
                    met=False,
                    text="Der angekündigte Tag liegt über vier Wochen zurück. Bitte neu "
                    "ankündigen.",
                )
        ordered = bool(case and case.confirmed_by and case.stage is not Stage.ANNOUNCED)
        yield Condition(
            SperrungStep.CUT,
            ordered,
            f"Die Verhältnismäßigkeit hat {case.confirmed_by} bestätigt."
            if case and ordered
            else "Mit dem Auftrag bestätigt eine Person, dass die Sperrung verhältnismäßig ist.",
        )

    def _letter(self, step: SperrungStep, name: str, document: Document | None) -> Condition:
        if document is None:
            return Condition(step, met=False, text=f"Die {name} fehlt noch.")
        how = "zugegangen" if document.received else "gilt als zugegangen"
        arrival = f", {how} am {german.day(document.arrival(self.rules.calendar))}"
        written = f"{name} vom {german.day(document.day)}"
        return Condition(
            step, met=True, text=f"{written}{'' if document.in_the_house else arrival}."
        )


def not_sent(letter: Document) -> str:
    return (
        f"Der Brief {letter.number} ({letter.title}) wartet noch im Postausgang. Bitte versenden, "
        "oder im Reiter „Dokumente“ seinen Zugang vermerken."
    )
