"""Households, which know only what our letters have told them."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal

from ewdesk.domain.base.dates import add_months
from ewdesk.domain.letters.kinds import DocumentKind as K

TWO_WEEKS = timedelta(14)
# These say what is to do over the whole contract, and so replace what was said before.
ANSWERS = {K.BILL, K.STORNO, K.STORNO_SONSTIGE, K.WALLBOX_RECHNUNG, K.EINMALZAHLUNG, K.GEBUEHR}
ANSWERS |= {K.KONTOAUSZUG, K.MANDAT_ENDE, K.RUECKLASTSCHRIFT, K.ERSTATTUNG_ZURUECK, K.RUECKNAHME}
DEMANDS = {K.ERINNERUNG, K.MAHNUNG, K.LETZTE_MAHNUNG, K.RATENPLAN_ENDE}


def month_of(day):
    return day.replace(day=1)


class Belief:
    """What a household expects under one contract. Abschläge go by the first of their month."""

    def __init__(self, contract, abschlag, calendar):
        self.contract, self.calendar = contract, calendar
        months = (add_months(month_of(contract.start), n) for n in range(60))
        self.abschlaege = dict.fromkeys(months, abschlag)
        self.highest = dict(self.abschlaege)
        self._dues = {m: calendar.on_or_after(m.replace(day=15)) for m in self.abschlaege}
        self.settled_months, self.collected = set(), Counter()
        self.transfers, self.debits, self.rates, self.debited_rates = [], [], [], []
        self.last_day = date.max

    def due(self, month):
        return self._dues[month]

    def learn(self, document, told, today):
        """Take in a letter. Two weeks from today is the soonest that anything new can fall due."""
        own_due = self.calendar.due(document.day, 14)
        soonest = self.calendar.on_or_after(today + TWO_WEEKS)

        def timed(pairs):
            new = document.kind not in (K.KONTOAUSZUG, K.STORNO)
            return [(max(d, soonest) if new and d == own_due else d or today, a) for d, a in pairs]

        if document.kind in ANSWERS | DEMANDS:
            self.transfers, self.debits = timed(told.transfers), timed(told.debits)
        else:
            self.debits += timed(told.debits)
        if told.rates:
            debited = "Wir buchen die Raten" in told.text
            self.transfers, self.debits = [], []
            (self.debited_rates if debited else self.rates).extend(told.rates)
        amounts = {month_of(due): amount for due, amount in told.schedule}
        if told.abschlag is not None:
            amounts = {m: told.abschlag for m in self.abschlaege if self.due(m) > document.day}
        for month in (m for m in self.abschlaege if amounts and m >= min(amounts)):
            amount = amounts.get(month, amounts[max(amounts)])
            in_time = told.abschlag is not None or self.due(month) >= today + TWO_WEEKS
            if in_time or amount <= self.highest[month]:
                self.abschlaege[month] = amount
                self.highest[month] = max(amount, self.highest[month])

    def abschlaege_due(self, until):
        """Those that have not been dealt with yet, which they are from now on."""
        months = [
            month
            for month in self.abschlaege
            if self.due(month) <= until and month.replace(day=15) <= self.last_day
            if month not in self.settled_months
        ]
        self.settled_months.update(months)
        return [self.abschlaege[month] for month in months]

    def others_due(self, until):
        due = [amount for day, amount in (*self.transfers, *self.rates) if day <= until]
        self.transfers = [pair for pair in self.transfers if pair[0] > until]
        self.rates = [pair for pair in self.rates if pair[0] > until]
        return due

    def unannounced(self, amount, months, day):
        """Take a debit off what was announced, and return what it has beyond that."""
        for month in (m for m in months if self.due(m) <= day):
            share = min(amount, self.highest[month] - self.collected[month])
            self.collected[month] += share
            amount -= share
        for announced in (self.debits, self.debited_rates):
            for index, (due, rest) in enumerate(announced):
                share = min(amount, rest) if due <= day else 0
                announced[index], amount = (due, rest - share), amount - share
        return amount


@dataclass(eq=False)
class Household:
    """`way` is debit, order, cash or sloppy. Upon a bill it may ask for a dispute or for rates.

    `invoiced` and `paid` are the simulation's own ledger.
    """

    name: str
    number: str
    iban: str
    way: str
    asks_for: str
    obedient: bool
    early_days: int
    beliefs: dict = field(default_factory=dict)
    invoiced: Decimal = Decimal(0)
    paid: Decimal = Decimal(0)
    overpays: bool = False

    def payments(self, today):
        """What it pays today, as (amount, word, belief). One for all contracts has no belief."""
        until, due = today + timedelta(self.early_days), []
        for belief in self.beliefs.values():
            abschlaege = belief.abschlaege_due(today if self.way == "debit" else until)
            due += [(a, "Abschlag", belief) for a in abschlaege if a and self.way != "debit"]
            due += [(a, "Strom", belief) for a in belief.others_due(until)]
        if len(self.beliefs) > 1 and len(due) > 1:
            return [(sum(amount for amount, _, _ in due), "Strom", None)]
        return due
