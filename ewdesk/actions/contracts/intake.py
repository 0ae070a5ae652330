"""Taking new contracts on, one at the counter or thousands from a file."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.customers.partners import free_number, same_person, standing_for
from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO, Money
from ewdesk.domain.base.problems import Problem, refuse_any
from ewdesk.domain.billing import forecast
from ewdesk.domain.customers import abschlag, notice
from ewdesk.domain.customers.abschlag import Plan
from ewdesk.domain.customers.contracts import (
    Contract,
    Location,
    TariffChoice,
    agreed_term_end,
    check_contract,
    check_location,
    first_term_end,
)
from ewdesk.domain.customers.mandates import Mandate, MandateUse, check_mandate, mandate_reference
from ewdesk.domain.customers.meters import (
    Meter,
    Reading,
    Reason,
    Source,
    Status,
    check_meter,
    value_fault,
)
from ewdesk.domain.customers.partners import Partner, check_partner
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.metering.plausibility import order_fault
from ewdesk.domain.tariffs.tariff import Tariff
from ewdesk.store.base.books import Books


class Application(Struct, frozen=True, kw_only=True):
    """A partner, location, meter or mandate that is known by its number is used as it is.

    `running_abschlag` comes from an earlier system. With `opening_day`, the meter was
    read before supply begins, and the first bill works out the Anfangsstand.
    """

    partner: Partner
    location: Location
    contract: Contract
    tariff: Tariff
    devices: tuple[str, ...] = ()
    options: tuple[str, ...] = ()
    meter: Meter
    opening: dict[str, Decimal]
    opening_day: date | None = None
    source: Source = Source.CUSTOMER
    mandate: Mandate | None = None
    running_abschlag: Money = ZERO
    agreed_here: bool = False  # and not taken over

    @property
    def choice(self) -> TariffChoice:
        contract = self.contract
        return TariffChoice(
            start=self.contract.start,
            tariff_id=self.tariff.id,
            devices=self.devices,
            options=self.options,
            first_term_end=agreed_term_end(
                self.tariff, contract, contract.start, contract.concluded
            )
            if self.agreed_here
            else first_term_end(self.tariff, contract.start),
        )


class Intake:
    """Looks up all that the applications refer to at once, and remembers what they add."""

    def __init__(self, books: Books, applications: Sequence[Application]) -> None:
        self.books, self.rules = books, books.rules
        customers = [a.partner.number for a in applications]
        numbers = [a.contract.number for a in applications]
        references = [a.mandate.reference for a in applications if a.mandate]
        self.reserved = {*customers, *numbers}
        self.partners = {
            p.number: standing_for(books, p) for p in books.find_in(Partner, "number", customers)
        }
        self.contracts = {c.number: c for c in books.find_in(Contract, "number", numbers)}
        self.mandates = {m.reference: m for m in books.find_in(Mandate, "reference", references)}
        sites = books.find_in(Location, "malo", (a.location.malo for a in applications))
        self.locations = {site.malo: site for site in sites}
        self.neighbours = books.grouped(Contract, "location_id", [site.id for site in sites])
        self.site_meters = books.grouped(Meter, "location_id", list(self.neighbours))
        meters = books.find_in(
            Meter, "number", (a.meter.number for a in applications), removed=None
        )
        self.meters = {meter.number: meter for meter in meters}
        self.readings: dict[tuple[int, str], dict[date, Reading]] = defaultdict(dict)
        for reading in books.find_in(Reading, "meter_id", (meter.id for meter in meters)):
            if reading.status is Status.VALID:
                self.readings[reading.meter_id, reading.register][reading.day] = reading

    def enrol(self, application: Application) -> Contract:
        """Store an application. Refuses with all of its faults before it adds anything."""
        refuse_any(self.faults(application))
        books, given = self.books, application.contract
        partner = self.partners.get(application.partner.number) or self._add_partner(application)
        site = self.locations.get(application.location.malo) or books.add(application.location)
        number = given.number or free_number(books, Contract, self.reserved)
        contract = books.add(
            replace(given, number=number, partner_id=partner.id, location_id=site.id)
        )
        self.locations[site.malo], self.contracts[number] = site, contract
        self.neighbours.setdefault(site.id, []).append(contract)
        books.add(replace(application.choice, contract_id=contract.id))
        self._install(application, contract)
        if mandate := application.mandate:
            self.authorise(mandate, contract)
        if application.running_abschlag:
            terms = self.rules.terms.abschlag
            books.add(
                Plan(
                    contract_id=contract.id,
                    start=contract.first_unbilled,
                    amount=application.running_abschlag,
                    day=terms.day,
                    free_month=abschlag.free_month(contract, terms.per_year),
                )
            )
        return contract

    def faults(self, application: Application) -> Iterator[Problem]:
        partner, contract = application.partner, application.contract
        known = self.partners.get(partner.number)
        if known is None:
            yield from check_partner(partner)
        elif not same_person(known, partner):
            text = (
                f"Die Kundennummer {partner.number} gehört schon {known.full_name}. Bitte prüfen."
            )
            yield Problem(text, "customer")
        if contract.number in self.contracts:
            yield Problem(f"Die Vertragsnummer {contract.number} ist schon vergeben.", "number")
        site = self.locations.get(application.location.malo)
        if site is None:
            yield from check_location(application.location)
        yield from check_contract(contract, self.neighbours[site.id] if site else ())
        yield from self._meter_faults(application, site.id if site else 0)
        if application.running_abschlag < 0:
            yield Problem("Ein Abschlag kann nicht negativ sein.", "abschlag")
        if mandate := application.mandate:
            yield from check_mandate(mandate, self.books.today)
            other = self.mandates.get(mandate.reference)
            if other and (other.iban != mandate.iban or not known or other.partner_id != known.id):
                text = (
                    f"Die Mandatsreferenz {mandate.reference} gehört schon zu einem "
                    "anderen Konto "
                    "oder Kunden."
                )
                yield Problem(text, "reference")

    def _meter_faults(self, application: Application, site_id: int) -> Iterator[Problem]:
        day = application.opening_day or application.contract.billed_until
        meter = self.meters.get(application.meter.number, application.meter)
        if faults := list(check_meter(meter)):
            yield from faults
            return
        if meter.id and meter.location_id != site_id:
            yield Problem(
                f"Der Zähler {meter.number} ist an einer anderen Lieferstelle eingebaut.", "meter"
            )
        for other in self.site_meters.get(site_id, ()):
            if other.number != meter.number and (other.removed or date.max) > day:
                yield Problem(
                    f"An dieser Lieferstelle ist Zähler {other.number} eingebaut. Bitte diesen "
                    "angeben oder zuerst den Zählerwechsel erfassen.",
                    "meter",
                )
        if application.opening.keys() - set(meter.registers):
            yield Problem(f"Der Zähler {meter.number} hat kein NT-Zählwerk.", "opening_nt")
        for register, field in zip(meter.registers, ("opening", "opening_nt"), strict=False):
            value = application.opening.get(register)
            others = self.readings[meter.id, register]
            known = others.get(day)
            if value is not None and (fault := value_fault(meter, value)):
                yield Problem(fault, field)
            elif value is not None and known and known.value != value:
                text = (
                    f"Für den {german.day(day)} ist schon der Stand "
                    f"{german.number(known.value)} "
                    "erfasst."
                )
                yield Problem(text, field)
            elif value is not None and (fault := order_fault(meter, others.values(), day, value)):
                yield Problem(fault, field)
            elif value is None and not known and not meter.load_curve and day < self.books.today:
                yield Problem(f"Der Anfangsstand für Zähler {meter.label(register)} fehlt.", field)

    def _add_partner(self, application: Application) -> Partner:
        number = application.partner.number or free_number(self.books, Partner, self.reserved)
        self.partners[number] = self.books.add(replace(application.partner, number=number))
        return self.partners[number]

    def _install(self, application: Application, contract: Contract) -> None:
        day, site_id = application.opening_day or contract.billed_until, contract.location_id
        meter = self.meters.get(application.meter.number)
        if meter is None:
            meter = self.books.add(replace(application.meter, location_id=site_id, installed=day))
            self.site_meters.setdefault(site_id, []).append(meter)
        elif meter.installed > day:
            meter = self.books.change(meter, installed=day)
        self.meters[meter.number] = meter
        for register, value in application.opening.items():
            if day not in self.readings[meter.id, register]:
                self.readings[meter.id, register][day] = self.books.add(
                    Reading(
                        meter_id=meter.id,
                        register=register,
                        day=day,
                        value=value,
                        source=application.source,
                        reason=Reason.START,
                    )
                )

    def authorise(self, mandate: Mandate, contract: Contract) -> None:
        reference = mandate.reference or mandate_reference(
            contract.number, self.books.next_id(Mandate)
        )
        if reference not in self.mandates:
            new = replace(mandate, reference=reference, partner_id=contract.partner_id)
            self.mandates[reference] = self.books.add(new)
        use = MandateUse(
            contract_id=contract.id,
            mandate_id=self.mandates[reference].id,
            start=contract.first_unbilled,
        )
        self.books.add(use)


def prospect(application: Application) -> Supply:
    """The contract as it would be."""
    return Supply(
        contract=application.contract,
        partner=application.partner,
        location=application.location,
        choices=[replace(application, agreed_here=True).choice],
        mandate=application.mandate,
    )


def preview(rules: Rules, application: Application) -> tuple[Money, Money, str]:
    """The first year's cost, the Abschlag for it, and a warning about the term."""
    supply, start = prospect(application), application.contract.first_unbilled
    annual = supply.expected_kwh(rules)
    return (
        forecast.annual_cost(supply, rules, annual, start),
        forecast.abschlag_for(supply, rules, annual, start),
        notice.term_warning(supply.contract, supply.choices[0]),
    )
