"""Put one contract's bill together."""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY, add_months, end_of_months
from ewdesk.domain.base.money import ZERO, Money, gross_price, places_of, rounded, total
from ewdesk.domain.base.problems import Problem, Refused, collecting, refuse_any
from ewdesk.domain.billing import forecast
from ewdesk.domain.billing.bill import (
    Bill,
    ContractFacts,
    DebitFacts,
    Item,
    Line,
    LocationFacts,
    PriceInForce,
    Settlement,
)
from ewdesk.domain.billing.comparison import compare
from ewdesk.domain.billing.lines import (
    Stretch,
    band_kwh,
    grid_floor,
    stretches,
    tariff_charges,
    taxes_of,
)
from ewdesk.domain.billing.settlement import Paid, post_bill
from ewdesk.domain.billing.usage import Usage
from ewdesk.domain.customers import abschlag, notice
from ewdesk.domain.customers.abschlag import Plan
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.entries import THIS_LETTER, Kind
from ewdesk.domain.customers.holds import Activity, stopping
from ewdesk.domain.customers.invoices import BillKind, Invoice
from ewdesk.domain.customers.meters import NT, Reading
from ewdesk.domain.customers.request import PaymentRequest
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.tariffs.units import Unit
from ewdesk.domain.utility.utility import EnergyMix


class BillDraft(Struct, frozen=True, kw_only=True):
    """A bill, and all that is to be stored when it is issued."""

    bill: Bill
    contract: Contract
    account: Account
    readings: list[Reading]
    plan: Plan | None
    kwh_nt: Decimal | None
    due: date  # of the invoice; a credit is paid out sooner

    def invoice(self, document_id: int, number: str, run_id: int) -> Invoice:
        bill = self.bill
        return Invoice(
            id=document_id,
            number=number,
            contract_id=self.contract.id,
            run_id=run_id,
            kind=bill.kind,
            day=bill.day,
            start=bill.start,
            end=bill.end,
            kwh=bill.kwh,
            kwh_nt=self.kwh_nt,
            net=bill.net,
            vat=bill.vat,
            fixed_gross=fixed_gross(bill.lines),
            paid=bill.paid,
            due=self.due,
            estimated=bool(bill.estimate),
            next_abschlag=bill.next_abschlag,
        )


def period_end(contract: Contract, until: date | None) -> date:
    """The next bill's last day: `until`, or by the contract's cycle, and a year at most."""
    wanted = min(until, contract.last_day or until) if until else contract.next_regular_end()
    return min(wanted, end_of_months(contract.first_unbilled, 12))


def fixed_gross(lines: Sequence[Line]) -> Money:
    return total(tax.gross for tax in taxes_of(line for line in lines if not line.unit.row.metered))


def draft_bill(
    supply: Supply,
    rules: Rules,
    account: Account,
    end: date,
    estimate: bool,
    *,
    along: Sequence[Item] = (),
    paid: Sequence[Paid] = (),
    unseen: Collection[str] = (),
) -> BillDraft:
    """Posts to `account` in memory. Refuses with the reason why the bill must wait.

    `along` are claims that get invoices of their own on the same day. `paid` is what the stored
    allocations have given to the unbilled Abschläge. The `unseen` bills never left the house.
    """
    contract, today = supply.contract, account.today
    start = contract.first_unbilled
    usage, priced = _measured_and_priced(supply, rules, end, today, estimate=estimate)
    weights, kind = supply.weights(rules, end), _kind(contract, end)
    lines = tuple(map(usage.line, priced))
    if contract.cycle_months == 12 and kind is not BillKind.INTERIM:
        lines += grid_floor(priced, lines)
    taxes, kwh = taxes_of(lines), usage.kwh("", start, end)
    years = weights.years(start, end)
    annual = {name: Fraction(usage.kwh(name, start, end)) / years for name in usage.registers}
    kwh_nt = usage.kwh(NT, start, end) if NT in annual else None

    account.accrue()
    promised = {} if kind is BillKind.FINAL else account.keep_promises()
    due = rules.due(today)
    mandate = supply.usable_mandate(due)
    in_ratenplan = total(account.deferred.values())
    settled = post_bill(
        account, kind.label, end=end, taxes=taxes, due=due, collect=mandate is not None, paid=paid
    )
    outlook = _at_own_spot_mean(rules, lines)
    plan = None if kind is BillKind.FINAL else _next_plan(supply, outlook, account, annual, end)
    proposed = plan.amount if plan and _is_agreed(supply.plans, end) else None
    plan = plan if proposed is None else None
    after = replace(supply, plans=[*supply.plans, plan] if plan else supply.plans)
    schedule = () if kind is BillKind.FINAL else _schedule(after, rules, account, end)
    schedule = tuple(replace(i, amount=i.amount - promised.get(i.due, ZERO)) for i in schedule)
    to_pay = account.rest_of(c for c in account.claims() if c.document_id == THIS_LETTER)
    claim = next(entry for entry in account.new_entries if entry.kind is Kind.BILL)
    deferred = min(in_ratenplan - total(account.deferred.values()), account.open[claim.id])
    if deferred and (running := account.ratenplan):
        running = replace(running, claims=running.claims | {claim.id: deferred})
        account.facts = replace(account.facts, ratenplan=running)
    settlement = _settlement(account, schedule, to_pay - deferred, mandate is not None)
    if settlement is Settlement.PAYOUT:
        due = today + 14 * DAY  # § 40c (3) EnWG
        account.gather_credit(Kind.PAYOUT, "Guthaben zur Auszahlung", due, THIS_LETTER)
    elif settlement is Settlement.OFFSET:
        account.gather_credit(
            Kind.CREDIT, "Guthaben aus der Rechnung", schedule[0].due, THIS_LETTER
        )

    location, mix = supply.location, rules.mix_on(today)
    cuts = [line.end for line in lines if line.unit.row.metered and not line.included]
    cancelled = [i.number for i in supply.invoices if i.storno_id and i.start == start]
    cancelled = [number for number in cancelled if number not in unseen]
    bill = Bill(
        day=today,
        kind=kind,
        recipient=supply.partner.recipient,
        contract=contract_facts(supply, rules, today),
        site=LocationFacts(
            address=str(location.address),
            malo=location.malo,
            grid_operator=location.grid_operator,
            metering_operator=location.metering_operator,
            metering_billed_apart=location.metering_billed_apart,
        ),
        start=start,
        end=end,
        spans=usage.spans(cuts),
        kwh=kwh,
        annual_kwh=rounded(Fraction(kwh) / years, 0),
        estimate=_estimate_basis(supply, rules, end) if usage.estimated else "",
        lines=lines,
        taxes=taxes,
        advances=settled.advances,
        credit_used=settled.credit_used,
        offsets=settled.offsets,
        other_claims=(*settled.other_claims, *along),
        at_bank=settled.at_bank,
        carried=settled.carried,
        request=_request(account, along),
        proposed_abschlag=proposed,
        due=due,
        settlement=settlement,
        mandate=DebitFacts(mandate.reference, mandate.iban, mandate.holder) if mandate else None,
        abschlag_before=abschlag.amount_on(supply.plans, today),
        next_abschlag=ZERO if kind is BillKind.FINAL else abschlag.latest_amount(after.plans),
        schedule=schedule,
        comparison=compare(
            supply,
            weights,
            start,
            end=end,
            kwh=kwh,
            gross=total(t.gross for t in taxes),
            fixed_gross=fixed_gross(lines),
        ),
        mix=mix,
        mix_product=_mix_product(supply, rules, mix, end),
        deferred=deferred,
        prepayment=bool(plan and plan.prepayment),
        profile=usage.profile(priced),
        payments=settled.payments,
        abschlag_vat=rules.rates.vat_on(today) if contract.business else None,
        replaces=cancelled[-1] if cancelled else "",
        invented_levies=any(
            row.invented and row.start <= end and row.end >= start for row in rules.rates.levies
        ),
    )
    return BillDraft(
        bill=bill,
        contract=contract,
        account=account,
        readings=usage.computed,
        plan=plan,
        kwh_nt=kwh_nt,
        due=rules.due(today),
    )


def _measured_and_priced(
    supply: Supply, rules: Rules, end: date, today: date, *, estimate: bool
) -> tuple[Usage, list[Stretch]]:
    """Refuses with every obstacle at once."""
    start, obstacles = supply.contract.first_unbilled, list[Problem]()
    if hold := stopping(supply.holds, Activity.BILLING, today):
        obstacles.append(Problem(f"Die Abrechnung ist angehalten: {hold}.", "hold"))
    if end > today:
        text = (
            f"Der Zeitraum bis {german.day(end)} ist noch nicht vorbei. Bitte einen früheren "
            "Stichtag wählen."
        )
        raise Refused(*obstacles, text)
    registers = list(meter.registers) if (meter := supply.meter_on(end)) else []
    with collecting(obstacles):
        usage = Usage(supply, rules, start, end, estimate)
        registers = usage.registers
    with collecting(obstacles):
        priced = stretches(supply, rules, start, end, registers)
    refuse_any(obstacles)
    return usage, priced


def contract_facts(supply: Supply, rules: Rules, today: date) -> ContractFacts:
    contract = supply.contract
    day = max(min(today, contract.last_day or today), contract.start)
    choice, tariff = supply.choice(day), supply.tariff(rules, day)
    meter, rate = supply.meter_on(day), rules.rates.vat_on(day)
    prices = tuple(
        PriceInForce(
            c.name,
            c.unit,
            c.net,
            gross_price(c.net, rate, min(3, max(2, places_of(c.net.normalize())))),
        )
        for c in tariff_charges(supply, rules, day, band_kwh(supply, contract.first_unbilled))
        if not c.included and (meter is None or c.register in ("", *meter.registers))
    )
    usual = "business" if contract.business else "household"
    return ContractFacts(
        number=contract.number,
        customer_number=supply.partner.number,
        customer_name=supply.partner.full_name,
        tariff=" ".join((tariff.name, *choice.options)),
        grundversorgung=tariff.grundversorgung,
        consumer=contract.consumer,
        household_size=contract.household_size,
        profile="heating" if contract.heat_pump or tariff.weights == "heating" else usual,
        start=contract.start,
        first_term_end=choice.first_term_end,
        term=notice.describe_term(contract, choice, tariff, day),
        notice=str(notice.notice_period(contract, tariff)),
        next_end=None
        if contract.last_day
        else notice.ordinary_end(contract, choice, tariff, today),
        last_day=contract.last_day,
        prices_on=day,
        prices=prices,
        ersatzversorgung=tariff.ersatzversorgung,
    )


def _kind(contract: Contract, end: date) -> BillKind:
    if end == contract.last_day:
        return BillKind.FINAL
    regular = end == contract.next_regular_end()
    if regular and contract.cycle_months < 12:
        return BillKind.PERIODIC
    whole_year = end == end_of_months(contract.first_unbilled, 12)
    return BillKind.ANNUAL if regular or whole_year else BillKind.INTERIM


def _at_own_spot_mean(rules: Rules, lines: Sequence[Line]) -> Rules:
    spot = [line for line in lines if line.unit is Unit.SPOT]
    if not (kwh := total(line.quantity for line in spot)):
        return rules
    return replace(rules, spot_mean=total(line.price * line.quantity for line in spot) / kwh)


def _next_plan(
    supply: Supply, rules: Rules, account: Account, annual: dict[str, Fraction], end: date
) -> Plan:
    amount = forecast.abschlag_for(supply, rules, annual, end + DAY)
    plan = plan_change(supply, rules, account, amount)
    if plan.by_meter:
        return replace(plan, amount=ZERO)
    if plan.prepayment:  # twelve a year, and the bill has used up the months paid ahead
        amount = rounded(rounded(amount * rules.terms.abschlag.per_year / 12, 0))
        lead = (rules.terms.vorauszahlung.months - 1) * amount
        return replace(plan_change(supply, rules, account, amount + lead), amount=amount, lead=lead)
    return plan


def plan_change(supply: Supply, rules: Rules, account: Account, amount: Money) -> Plan:
    """The plan that a letter of today can bring in, as soon as the law allows."""
    terms, last = rules.terms, next((p for p in reversed(supply.plans) if not p.withdrawn), None)
    plan = Plan(
        contract_id=supply.contract.id,
        start=account.change_takes_effect(amount),
        amount=amount,
        day=terms.abschlag.day,
        free_month=abschlag.free_month(supply.contract, terms.abschlag.per_year),
        by_meter=bool(last and last.by_meter),
    )
    if last and last.prepayment:
        return replace(
            plan, start=max(plan.start, last.start), prepayment=True, day=last.day, free_month=0
        )
    return plan


def _schedule(supply: Supply, rules: Rules, account: Account, end: date) -> tuple[Item, ...]:
    """The Abschläge up to the next yearly bill. A late bill still names a few."""
    today = account.today
    last = max(end_of_months(end + DAY, 12), add_months(today, 3))
    coming = supply.instalments(rules, max(end + DAY, today - 7 * DAY), last)
    return tuple(Item(i.text, i.due, i.amount) for i in coming if i.due > today)


def _settlement(
    account: Account, schedule: Sequence[Item], to_pay: Money, by_debit: bool
) -> Settlement:
    if credit := account.credit:
        # An Abschlag that is at the bank or paid can no longer be lowered.
        first = schedule[0] if schedule else None
        posted = (entry for entry in account.unbilled() if first and entry.due == first.due)
        taken = any(e.id in account.under_way or account.open[e.id] < e.amount for e in posted)
        fits = first and not taken and credit <= first.amount
        return Settlement.OFFSET if fits else Settlement.PAYOUT
    if not to_pay:
        return Settlement.NOTHING
    return Settlement.DEBIT if by_debit else Settlement.TRANSFER


def _mix_product(supply: Supply, rules: Rules, mix: EnergyMix | None, day: date) -> str:
    names = (*supply.choice(day).options, supply.tariff(rules, day).mix)
    return next((name for name in names if mix and name in mix.products), "")


def _estimate_basis(supply: Supply, rules: Rules, end: date) -> str:
    annual = german.kwh(rounded(sum(supply.expected_kwh(rules).values(), Fraction(0)), 0))
    basis = "Ihre letzte Rechnung" if supply.bills else "der im Vertrag genannte Verbrauch"
    spread = (
        "nach Jahreszeit gewichtet" if supply.weights(rules, end).months else "nach Tagen verteilt"
    )
    return (
        f"Zum {german.day(end)} lag uns kein Zählerstand vor. Grundlage der Schätzung ist "
        f"{basis}: {annual} im Jahr, {spread}."
    )


def _is_agreed(plans: Sequence[Plan], end: date) -> bool:
    """Whether the customer has settled on an Abschlag since the period ended."""
    return any(p.agreed and p.agreed > end and not (p.withdrawn or p.prepayment) for p in plans)


def _request(account: Account, along: Sequence[Item]) -> PaymentRequest:
    """The answer of page one. A bill that a hold lets pass asks for its amount."""
    request = account.request(holds=account.lesser_holds)
    return request.with_transfers((item.due, item.amount) for item in along)
