"""Changes that the utility makes to many contracts: prices, terms, or the supplier itself."""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.choices import Labelled
from ewdesk.domain.base.dates import DAY, add_months
from ewdesk.domain.base.money import ZERO, Money, rounded
from ewdesk.domain.billing.lines import AppliedPrice, band_kwh, charges_on
from ewdesk.domain.customers import notice
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.tariffs.tariff import Price, PriceKind, Tariff
from ewdesk.domain.tariffs.units import price_text, yearly_cost
from ewdesk.domain.utility.terms import Notice

HOUSEHOLD_NOTICE, OTHER_NOTICE = Notice(months=1), Notice(weeks=2)  # § 41 (5) EnWG
GRUNDVERSORGUNG_NOTICE = Notice(weeks=6, to_first=True)  # § 5 (2) StromGVV
STEEP = Decimal("0.3")
LEVY_KINDS = (PriceKind.STROMSTEUER, PriceKind.LEVY)


class Subject(Labelled):
    PRICES = "prices", "Preisänderung"
    TERMS = "terms", "Neue Bedingungen"
    TRANSFER = "transfer", "Übertragung der Verträge"


LETTERS = {
    Subject.PRICES: DocumentKind.PREISAENDERUNG,
    Subject.TERMS: DocumentKind.NEUE_BEDINGUNGEN,
    Subject.TRANSFER: DocumentKind.UEBERTRAGUNG,
}


class Amendment(Struct, frozen=True, kw_only=True):
    """A change for one tariff, or for all. Its `prices` enter the tariff once `completed`."""

    id: int = 0
    subject: Subject
    tariff_id: int | None = None
    effective: date
    text: str
    prices: tuple[Price, ...] = ()
    completed: date | None = None

    def applied_to(self, tariff: Tariff) -> Tariff:
        return tariff.with_prices(self.prices)

    def kept_copy(self, tariff: Tariff) -> Tariff:
        """The tariff's copy for those who keep the old prices."""
        name = f"{tariff.name} (Preise vom {german.day(self.effective - DAY)})"
        return replace(tariff, id=0, code=f"{tariff.code}-alt{self.id}", name=name)


def is_public(amendment: Amendment, tariff: Tariff) -> bool:
    """Whether it changes the Grundversorgung, and so goes by letter and is made public."""
    return tariff.grundversorgung and amendment.subject is not Subject.TRANSFER


def steep_changes(amendment: Amendment, tariff: Tariff) -> Iterator[str]:
    """A question for each price that moves so far that it may be a slip of the finger."""
    old = {price.history: price.net for price in tariff.prices_on(amendment.effective - DAY)}
    for price in amendment.prices:
        if (before := old.get(price.history)) and abs(price.net / before - 1) > STEEP:
            was, now = (price_text(net, price.unit, None) for net in (before, price.net))
            yield f"{price.name} ändert sich stark, von {was} auf {now} netto. Stimmt das?"


def is_kept(tariff: Tariff) -> bool:
    """Whether this is a copy with old prices, which is not on offer."""
    return bool(re.search(r"-alt\d+$", tariff.code))


class AmendmentNotice(Struct, frozen=True, kw_only=True):
    id: int = 0
    amendment_id: int
    contract_id: int
    document_id: int
    objected: date | None = None
    note: str = ""


class PriceEffect(Struct, frozen=True):
    """A year's kWh at old and new prices, each with the levies and the VAT of its time.

    The costs are gross, the Versorgeranteil net. `own_rise` tells that our own prices cost more.
    """

    kwh: Decimal
    before: list[AppliedPrice]
    after: list[AppliedPrice]
    old_cost: Money
    new_cost: Money
    old_share: Money
    new_share: Money
    own_rise: bool

    @property
    def more(self) -> Money:
        return self.new_cost - self.old_cost


def _yearly(charges: Iterable[AppliedPrice], annual: dict[str, Fraction]) -> Fraction:
    """A year's net cost. An exchange price is no part of any comparison."""
    kwh = {"": sum(annual.values(), Fraction(0)), **annual}
    fixed = (charge for charge in charges if charge.unit.row.fixed)
    return sum((yearly_cost(c.net, c.unit, kwh.get(c.register, 0)) for c in fixed), Fraction(0))


def _share(charges: list[AppliedPrice], annual: dict[str, Fraction]) -> Money:
    """The price less VAT and the items of § 40 (3) EnWG."""
    price = _yearly((c for c in charges if not c.included), annual)
    return rounded(price - _yearly((c for c in charges if c.kind is not PriceKind.SUPPLY), annual))


def effect(supply: Supply, old: Rules, new: Rules, day: date) -> PriceEffect:
    annual, band = supply.expected_kwh(old), band_kwh(supply, day)
    before, after = (charges_on(supply, rules, day, band, forecast=True) for rules in (old, new))
    eve = [
        c for c in charges_on(supply, old, day - DAY, band, forecast=True) if c.kind in LEVY_KINDS
    ]

    def cost(charges: list[AppliedPrice], on: date) -> Money:
        vat = 1 + Fraction(old.rates.vat_on(on)) / 100
        return rounded(_yearly((c for c in charges if not c.included), annual) * vat)

    own_rise = cost(after, day) > cost(before, day)
    before = [c for c in before if c.kind not in LEVY_KINDS] + eve
    old_cost, new_cost = cost(before, day - DAY), cost(after, day)
    kwh = rounded(sum(annual.values(), Fraction(0)), 0)
    return PriceEffect(
        kwh,
        before,
        after,
        old_cost,
        new_cost,
        _share(before, annual),
        _share(after, annual),
        own_rise,
    )


def _periods(supply: Supply, rules: Rules, subject: Subject, today: date) -> list[Notice]:
    """The contract's and the law's. All must be kept."""
    terms = rules.terms.contract
    agreed = {
        Subject.PRICES: terms.price_notice,
        Subject.TERMS: terms.terms_notice,
        Subject.TRANSFER: terms.transfer_notice,
    }[subject]
    periods = [agreed, HOUSEHOLD_NOTICE if supply.contract.haushaltskunde else OTHER_NOTICE]
    if supply.tariff(rules, today).grundversorgung:
        periods.append(GRUNDVERSORGUNG_NOTICE)
    return periods


def missed_rises(supply: Supply, rules: Rules, amendment: Amendment, arrival: date) -> list[Price]:
    """The higher prices that do not apply, if their letter arrives on that day."""
    periods = _periods(supply, rules, amendment.subject, amendment.effective)
    if not amendment.tariff_id or all(p.after(arrival) < amendment.effective for p in periods):
        return []
    before = rules.tariffs[amendment.tariff_id].prices_on(amendment.effective - DAY)
    old = {price.history: price.net for price in before}
    return [p for p in amendment.prices if p.net > old.get(p.history, ZERO) and not p.included]


def notice_fault(supply: Supply, rules: Rules, amendment: Amendment, today: date) -> str:
    """Why a letter of that day gives too little notice; empty if it is in time."""
    periods = _periods(supply, rules, amendment.subject, today)
    passed = max(period.after(rules.calendar.received(today)) for period in periods)
    to_first = any(period.to_first for period in periods)
    earliest = add_months(passed.replace(day=1), 1) if to_first else passed + DAY
    if amendment.effective < earliest:
        return (
            "Die Frist ist zu kurz. Mit einem Brief von heute geht es frühestens zum "
            f"{german.day(earliest)}."
        )
    if to_first and amendment.effective.day != 1:
        return "Die Änderung ist nur zum Ersten eines Monats zulässig."
    return ""


def protection(supply: Supply, rules: Rules, change: PriceEffect, day: date) -> str:
    """Why this contract's price may not rise on that day."""
    if not change.own_rise:
        return ""
    choice, tariff, terms = supply.choice(day), supply.tariff(rules, day), rules.terms.contract
    first = None if tariff.grundversorgung else choice.first_term_end
    in_first_term = first is not None and day <= first
    if first and in_first_term and not terms.price_change_in_first_term:
        return f"In der Erstlaufzeit, bis zum {german.day(first)}, bleibt der Preis."
    end = notice.term_end(supply.contract, choice, tariff, day - DAY)
    if terms.price_change_at_renewal_only and end and end != day - DAY:
        return f"Der Preis lässt sich erst zur Verlängerung am {german.day(end + DAY)} ändern."
    guaranteed = tariff.guarantee_until or (first if tariff.guarantee else None)
    if guaranteed and day <= guaranteed and change.new_share > change.old_share:
        return (
            f"Die Preisgarantie gilt bis zum {german.day(guaranteed)}; der Versorgeranteil darf "
            "nicht steigen."
        )
    return ""
