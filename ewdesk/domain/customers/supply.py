"""All that the rules need to know about the utility, and about one contract."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base.dates import Calendar
from ewdesk.domain.customers import abschlag
from ewdesk.domain.customers.abschlag import Instalment, Plan
from ewdesk.domain.customers.contracts import Contract, Location, TariffChoice, choice_on
from ewdesk.domain.customers.curves import CurveMonth, PriceMonth
from ewdesk.domain.customers.holds import Hold
from ewdesk.domain.customers.invoices import Invoice
from ewdesk.domain.customers.mandates import Mandate, MandateUse
from ewdesk.domain.customers.meters import Meter, Reading
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.tariffs.tariff import Price, Tariff
from ewdesk.domain.utility.fees import Fee, FeeKind, fee_on
from ewdesk.domain.utility.rates import Rates
from ewdesk.domain.utility.terms import Terms, calendar_of
from ewdesk.domain.utility.utility import EnergyMix, Utility
from ewdesk.domain.utility.weights import Weights


class Rules(Struct, frozen=True, kw_only=True):
    """The utility's settings and tables. `spot_mean` is the last twelve months', in ct/kWh."""

    utility: Utility
    terms: Terms
    rates: Rates
    fees: tuple[Fee, ...]
    mixes: tuple[EnergyMix, ...]
    tariffs: dict[int, Tariff]
    spot_mean: Decimal | None = None

    @property
    def calendar(self) -> Calendar:
        return calendar_of(self.utility, self.terms)

    def fee(self, kind: FeeKind, day: date) -> Fee:
        return fee_on(self.fees, kind, day)

    def due(self, sent: date) -> date:
        """When a demand that is sent on that day falls due."""
        return self.calendar.due(sent, self.terms.due_days)

    def mix_on(self, day: date) -> EnergyMix | None:
        earlier = (mix for mix in self.mixes if mix.year <= day.year)
        return max(earlier, key=lambda mix: mix.year, default=None)


class Supply(Struct, frozen=True, kw_only=True):
    """A contract with what belongs to it. Meters and readings are its location's.

    The lists are in the order in which they were made; `invoices` include the cancelled ones.
    `curve` and `spot` hold the unbilled months at most. `missed` are, by tariff, the higher prices
    whose letter went out too late or never.
    """

    contract: Contract
    partner: Partner
    location: Location
    choices: Sequence[TariffChoice]
    plans: Sequence[Plan] = ()
    mandate: Mandate | None = None
    use: MandateUse | None = None
    holds: Sequence[Hold] = ()
    invoices: Sequence[Invoice] = ()
    meters: Sequence[Meter] = ()
    readings: Sequence[Reading] = ()
    curve: Sequence[CurveMonth] = ()
    spot: Sequence[PriceMonth] = ()
    missed: Mapping[int, Sequence[Price]] = {}

    @property
    def heading(self) -> tuple[int, str, str]:
        """How a row of a list begins: the contract's id and number, and the customer."""
        return self.contract.id, self.contract.number, self.partner.full_name

    @property
    def bills(self) -> list[Invoice]:
        """The bills that stand, in order of time."""
        return sorted((i for i in self.invoices if i.storno_id is None), key=lambda i: i.start)

    def choice(self, day: date) -> TariffChoice:
        return choice_on(self.choices, day)

    def tariff(self, rules: Rules, day: date) -> Tariff:
        tariff = rules.tariffs[self.choice(day).tariff_id]
        if missed := self.missed.get(tariff.id):
            return replace(tariff, prices=tuple(p for p in tariff.prices if p not in missed))
        return tariff

    def weights(self, rules: Rules, day: date) -> Weights:
        return rules.rates.weights[self.tariff(rules, day).weights]

    def yearly_kwh(self, rules: Rules, bill: Invoice) -> Fraction:
        """A bill's consumption, scaled to a year by weight."""
        return Fraction(bill.kwh) / self.weights(rules, bill.end).years(bill.start, bill.end)

    def meter_on(self, day: date) -> Meter | None:
        """The meter of that day; on the day of an exchange, the new one."""
        standing = (meter for meter in self.meters if meter.stands_on(day))
        return max(standing, key=lambda meter: (meter.installed, meter.id), default=None)

    def usable_mandate(self, day: date) -> Mandate | None:
        return self.mandate if self.mandate and not self.mandate.obstacle(day) else None

    def instalments(self, rules: Rules, start: date, end: date) -> list[Instalment]:
        return list(abschlag.instalments(self.contract, self.plans, rules.calendar, start, end))

    def expected_kwh(self, rules: Rules) -> dict[str, Fraction]:
        """A year's consumption by register: the last bill's by weight, else the contract's."""
        if bills := self.bills:
            last = bills[-1]
            years = self.weights(rules, last.end).years(last.start, last.end)
            return {name: Fraction(kwh) / years for name, kwh in last.kwh_by_register.items()}
        return {name: Fraction(kwh) for name, kwh in self.contract.expected_kwh.items()}


def share_of(annual: dict[str, Fraction], meter: Meter, register: str) -> Fraction | None:
    """One register's part of a year's kWh; unknown where the meter splits them in another way."""
    if len(meter.registers) == 1:
        return sum(annual.values(), Fraction(0))
    return annual[register] if annual.keys() == set(meter.registers) else None


def advance(meter: Meter, earlier: Decimal, later: Decimal) -> Decimal:
    """How far a register has moved. Between valid readings, a lower one means a rollover."""
    return later - earlier + (meter.capacity if later < earlier else 0)
