"""Which price applies on which days, and the lines that this makes."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, add_months, days_in, share_of_year
from ewdesk.domain.base.money import ZERO, Tax, rounded, tax_on_net, total
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.billing.bill import Line
from ewdesk.domain.customers.contracts import TariffChoice
from ewdesk.domain.customers.meters import HT, NT
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.tariffs.hours import Times, share_of_time
from ewdesk.domain.tariffs.modules_14a import FLAT, chosen_devices, is_general
from ewdesk.domain.tariffs.tariff import Phase, Price, PriceKind, Tariff
from ewdesk.domain.tariffs.units import Extent, Unit
from ewdesk.domain.utility.rates import FORMER_LEVIES, LEVIES, Levies

HEAT_PUMP_EXEMPT_SINCE = date(2023, 1, 1)  # § 22 EnFG
HEAT_PUMP_EXEMPT = frozenset({"kwkg", "offshore"})
ASSUMED_SPOT = Decimal(9)  # ct/kWh, for forecasts until day-ahead prices have been read

Kwh = Callable[[str, date, date], Decimal]


class AppliedPrice(Struct, frozen=True):
    """A price as it applies to one contract."""

    name: str
    kind: PriceKind
    unit: Unit
    register: str
    included: bool
    net: Decimal
    device: str = ""
    hours: Times = ()


class Stretch(Struct, frozen=True):
    """Days on which a charge and the VAT rate stay the same."""

    charge: AppliedPrice
    start: date
    end: date
    vat_rate: Decimal


def band_kwh(supply: Supply, start: date) -> Decimal:
    """The mean of the last three billed years, or the contract's figure until there are three."""
    since = add_months(start, -36)
    bills = [bill for bill in supply.bills if since <= bill.end < start]
    if not bills or bills[0].start > since:
        return supply.contract.total_kwh
    shares = (b.kwh * days_in(max(b.start, since), b.end) / days_in(b.start, b.end) for b in bills)
    return total(shares) / 3


def tariff_charges(supply: Supply, rules: Rules, day: date, band: Decimal) -> list[AppliedPrice]:
    choice, tariff = supply.choice(day), supply.tariff(rules, day)
    first_term = choice.first_term_end is not None and day <= choice.first_term_end
    other_phase = Phase.AFTER_FIRST_TERM if first_term else Phase.FIRST_TERM
    apart = supply.location.metering_billed_apart
    offered = [
        price
        for price in tariff.prices_on(day)
        if price.phase is not other_phase
        and _chosen(price, choice)
        and not (apart and price.kind is PriceKind.MESSUNG)
    ]
    fitting = [price for price in offered if price.fits_band(band)]
    if outside := {p.device for p in offered} - {p.device for p in fitting} - {""}:
        text = (
            f"Der Tarif „{tariff.name}“ hat für {min(outside)} keinen Preis bei "
            f"{german.kwh(rounded(band, 0))} im Jahr. Bitte die Preisstufe ergänzen."
        )
        raise Refused(text, field="tariff")
    open_ended = not (tariff.first_term_months or tariff.first_term_until)
    second = (first_term or open_ended) and supply.contract.second_to_id is not None
    return [
        charge
        for price in fitting
        for charge in _differences(_charge(price, second), fitting if price.instead else ())
    ]


def needs_curve(tariff: Tariff, choice: TariffChoice) -> bool:
    timed = (p for p in tariff.prices if p.hours or p.unit is Unit.SPOT)
    return any(_chosen(price, choice) for price in timed)


def _chosen(price: Price, choice: TariffChoice) -> bool:
    if price.device and german.folded(price.device) not in chosen_devices(choice.devices):
        return False
    return not price.option or german.folded(price.option) in map(german.folded, choice.options)


def _differences(charge: AppliedPrice, prices: Sequence[Price]) -> Iterator[AppliedPrice]:
    """A price that replaces general ones is billed as its difference to them, since they may be
    part of an all-in price."""
    general = [
        p for p in prices if (p.kind, p.unit) == (charge.kind, charge.unit) and is_general(p)
    ]
    if not general and (charge.net or not prices):
        yield charge
        return
    split = charge.unit is Unit.KWH and any(price.register for price in general)
    for register in (HT, NT) if split else ("",):
        usual = total(p.net for p in general if not split or p.register in ("", register))
        if usual != charge.net:
            new, old = (german.number(net, at_least=2) for net in (charge.net, usual))
            name = " ".join(filter(None, (charge.name, register, f"({new} statt {old})")))
            yield replace(charge, name=name, register=register, net=charge.net - usual)


def _charge(price: Price, second_meter: bool) -> AppliedPrice:
    name, net = price.name, price.net
    if second_meter and (discount := price.second_meter_discount):
        name += f" (Zweitzähler, {german.percent(discount)} Rabatt)"
        net = net * (100 - discount) / 100
    return AppliedPrice(
        name, price.kind, price.unit, price.register, price.included, net, price.device, price.hours
    )


def _levy_charges(levies: Levies, tariff: Tariff, exempt: bool) -> Iterator[AppliedPrice]:
    for field, name in LEVIES.items():
        rate = Decimal(0) if exempt and field in HEAT_PUMP_EXEMPT else getattr(levies, field)
        if rate or field not in FORMER_LEVIES:
            kind = PriceKind.STROMSTEUER if field == "stromsteuer" else PriceKind.LEVY
            yield AppliedPrice(name, kind, Unit.KWH, "", not tariff.levies_added, rate)


def charges_on(
    supply: Supply, rules: Rules, day: date, band: Decimal, forecast: bool
) -> list[AppliedPrice]:
    """The tariff's charges and the levies. Only a forecast does without the day's own levies."""
    levies = rules.rates.latest_levies(day) if forecast else rules.rates.levies_on(day)
    if levies is None and not forecast:
        text = (
            f"Für den {german.day(day)} sind keine Umlagen eingetragen. Bitte unter "
            "Einstellungen › Jahreswerte › Umlagen ergänzen."
        )
        raise Refused(text, field="levies")
    charges = tariff_charges(supply, rules, day, band)
    if forecast:
        charges = [_expected(charge, rules) for charge in charges]
    exempt = supply.contract.heat_pump and rules.terms.billing.heat_pump_exempt
    if levies:
        tariff = supply.tariff(rules, day)
        charges += _levy_charges(levies, tariff, exempt and day >= HEAT_PUMP_EXEMPT_SINCE)
    return charges


def expected_spot(rules: Rules) -> Decimal:
    return ASSUMED_SPOT if rules.spot_mean is None else rules.spot_mean


def _expected(charge: AppliedPrice, rules: Rules) -> AppliedPrice:
    """A price as forecast without a curve: the mean spot price, and even consumption."""
    if charge.unit is Unit.SPOT:
        return replace(charge, net=expected_spot(rules))
    if charge.hours:
        net = rounded(Fraction(charge.net) * share_of_time(charge.hours), 4)
        return replace(charge, net=net, hours=())
    return charge


def _turning_days(supply: Supply, rules: Rules) -> Iterator[date]:
    yield HEAT_PUMP_EXEMPT_SINCE
    yield from (rate.start for rate in rules.rates.vat)
    for levies in rules.rates.levies:
        yield from (levies.start, levies.end + DAY)
    for choice in supply.choices:
        yield choice.start
        yield from (price.start for price in supply.tariff(rules, choice.start).prices)
        if choice.first_term_end:
            yield choice.first_term_end + DAY


def stretches(
    supply: Supply,
    rules: Rules,
    start: date,
    end: date,
    registers: Sequence[str],
    *,
    forecast: bool = False,
) -> list[Stretch]:
    """The priced stretches, by price sheet and time. Refuses if a day's kWh have no price."""
    band = band_kwh(supply, start)
    turns = {day for day in _turning_days(supply, rules) if start < day <= end}
    found: dict[tuple[str, str, bool], list[Stretch]] = {}
    for first, following in pairwise(sorted({start, *turns, end + DAY})):
        charges = charges_on(supply, rules, first, band, forecast)
        _refuse_unpriced(charges, registers, supply.tariff(rules, first), first)
        rate = rules.rates.vat_on(end if rules.terms.billing.vat_of_last_day else first)
        for charge in charges:
            if charge.unit.row.metered and charge.register not in ("", *registers):
                continue
            row = found.setdefault((charge.name, charge.register, charge.included), [])
            for index, last in enumerate(row):
                if (last.charge, last.vat_rate, last.end + DAY) == (charge, rate, first):
                    row[index] = replace(last, end=following - DAY)
                    break
            else:
                row.append(Stretch(charge, first, following - DAY, rate))
    return [stretch for row in found.values() for stretch in row]


def _refuse_unpriced(
    charges: list[AppliedPrice], registers: Sequence[str], tariff: Tariff, day: date
) -> None:
    priced = {
        charge.register
        for charge in charges
        if charge.kind is PriceKind.SUPPLY
        and charge.unit.row.metered
        and not (charge.included or charge.hours)
    }
    if "" not in priced and (lacking := [name for name in registers if name not in priced]):
        which = f" für {lacking[0]}" if priced else ""
        text = (
            f"Der Tarif „{tariff.name}“ hat am {german.day(day)} keinen Arbeitspreis{which}. "
            "Bitte den Preis ergänzen oder den Tarif des Vertrags ändern."
        )
        raise Refused(text, field="tariff")


def line_for(stretch: Stretch, kwh: Kwh) -> Line:
    """A stretch's line, rounded once, to the cent."""
    charge, start, end = stretch.charge, stretch.start, stretch.end
    unit = charge.unit.row
    extent = Extent(start, end, kwh(charge.register, start, end) if unit.metered else ZERO)
    return Line(
        name=charge.name,
        kind=charge.kind,
        unit=charge.unit,
        start=start,
        end=end,
        quantity=unit.quantity(extent),
        price=charge.net,
        net=rounded(Fraction(charge.net) * unit.euros(extent)),
        vat_rate=stretch.vat_rate,
        included=charge.included,
    )


def grid_floor(priced: Sequence[Stretch], lines: Sequence[Line]) -> tuple[Line, ...]:
    """Modul 1 lowers a year's Netzentgelt to zero at most. This line takes back the excess."""
    grid = [
        pair for pair in zip(priced, lines, strict=True) if pair[1].kind is PriceKind.NETZENTGELT
    ]
    flat = [line for s, line in grid if german.folded(s.charge.device) == german.folded(FLAT)]
    excess = -total(line.net for _, line in grid)
    if not flat or len(flat) == len(grid) or excess <= 0 or flat[-1].included:
        return ()
    start, end = min(line.start for line in flat), max(line.end for line in flat)
    return (
        replace(
            flat[-1],
            name=f"{FLAT}: Netzentgelt nicht unter null",
            start=start,
            end=end,
            quantity=Decimal(days_in(start, end)),
            price=rounded(Fraction(excess) / share_of_year(start, end), 3),
            net=excess,
        ),
    )


def taxes_of(lines: Iterable[Line]) -> tuple[Tax, ...]:
    """VAT is taken once per rate, on the sum of the net lines."""
    nets: dict[Decimal, Decimal] = {}
    for line in lines:
        if not line.included:
            nets[line.vat_rate] = nets.get(line.vat_rate, Decimal(0)) + line.net
    return tuple(tax_on_net(net, rate) for rate, net in nets.items())
