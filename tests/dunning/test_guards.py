"""The amounts and days of a Mahnung and a Sperrung, from plain values.

Unless a test says otherwise, it is Monday, 16 March 2026, and the base rate is 2.3 per cent. So a
household owes 0.20 a day on 1,000 EUR.
"""

from fractions import Fraction

import pytest
from msgspec.structs import replace

from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.abschlag import Plan
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.contracts import Contract, Location, TariffChoice
from ewdesk.domain.customers.entries import Kind
from ewdesk.domain.customers.holds import Ground
from ewdesk.domain.customers.partners import Address, Partner
from ewdesk.domain.customers.standing import Circumstances
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.dunning.mahnungen import Mahnung, interest, limitation_day, propose
from ewdesk.domain.dunning.sperrung import Case, Sperrung, SperrungStep, Stage
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind, Series
from ewdesk.domain.tariffs.tariff import Tariff
from ewdesk.domain.utility.fees import Fee, FeeKind
from ewdesk.domain.utility.rates import Percentage, Rates
from ewdesk.domain.utility.terms import DunningTerms, SperrungTerms, Terms
from tests.customers.plain import BAVARIA, claim, hold, letter, on, ratenplan, unpaid
from tests.support.werk import UTILITY, euro, exact, malo

START = on("2025-01-01")
HOME = Address(street="Seeweg", postcode="83000", city="Musterstadt")
HOUSEHOLD = Supply(
    contract=Contract(concluded=START, start=START, billed_until=START, annual_kwh=exact(3000)),
    partner=Partner(name="Mustermann", address=HOME),
    location=Location(malo=malo(1), address=HOME),
    choices=[TariffChoice(tariff_id=1, start=START)],
    plans=[Plan(start=START, amount=euro(80), day=15)],
)
FIRM = replace(HOUSEHOLD, contract=replace(HOUSEHOLD.contract, business=True))
RULES = Rules(
    utility=UTILITY,
    terms=Terms(),
    rates=Rates(vat=(), levies=(), base_rate=(Percentage(START, exact("2.3")),), weights={}),
    fees=(
        Fee(kind=FeeKind.FIRST_MAHNUNG, amount=euro(1)),
        Fee(kind=FeeKind.MAHNUNG, amount=euro(2)),
        Fee(kind=FeeKind.CUT, amount=euro(50)),
        Fee(kind=FeeKind.CUT, amount=euro(60), start=on("03-10")),
    ),
    mixes=(),
    tariffs={1: Tariff(code="haushalt", name="Haushalt")},
)
BILL = claim(1, 1000, "02-14")
FEE = claim(2, 500, "01-15", Kind.FEE)


def mahnung(day, *claims, level=1, with_interest=False):
    return Mahnung(
        contract_id=1,
        day=on(day),
        level=level,
        claims=tuple(each.id for each in claims),
        total=euro(0),
        with_interest=with_interest,
        document_id=5,
    )


def demand(*claims, supply=HOUSEHOLD, earlier=(), today="03-16", **terms):
    rules = replace(RULES, terms=Terms(dunning=DunningTerms(**terms)))
    return propose(supply, rules, unpaid(*claims), earlier, on(today))


# Interest and the flat sum


def test_fees_and_interest_bear_no_interest():
    found = demand(FEE, claim(3, 500, "01-15", Kind.INTEREST), BILL, interest=True)
    assert found.interest == [(BILL, 6)]


def test_no_day_bears_interest_twice():
    earlier = [mahnung("03-02", BILL, with_interest=True)]
    assert demand(BILL, earlier=earlier, interest=True).interest == [(BILL, euro("2.80"))]


def test_a_mahnung_without_interest_or_for_another_claim_has_charged_no_day():
    earlier = [mahnung("03-02", BILL), mahnung("03-02", FEE, with_interest=True)]
    assert demand(BILL, earlier=earlier, interest=True).interest == [(BILL, 6)]


def test_interest_is_charged_only_if_the_terms_say_so_and_is_higher_for_a_firm():
    assert demand(BILL).interest == []
    assert demand(BILL, supply=FIRM, interest=True).interest == [(BILL, euro("9.29"))]


def test_only_the_sum_of_interest_is_rounded():
    small = [claim(key, 2, "02-24") for key in (1, 2, 3)]  # 0.8 cents each
    assert demand(*small, interest=True).interest == [(c, euro("0.01")) for c in small[:2]]


@pytest.mark.parametrize(
    ("start", "end", "points", "owed"),
    [
        ("06-30", "06-30", [], 2),
        ("06-30", "06-29", [], 0),
        ("06-30", "06-20", [], 0),
        ("06-29", "07-01", [], 4),  # a negative rate earns nothing
        ("06-29", "07-01", [5], 7 + 7 + 4),
        ("07-01", "07-03", [5], 3 * 4),
    ],
)
def test_each_day_bears_its_own_base_rate(start, end, points, owed):
    base_rate = Percentage(START, exact(2)), Percentage(on("07-01"), exact(-1))
    assert interest(euro(36500), on(start), on(end), base_rate, *points) == Fraction(owed)


def test_a_household_never_owes_the_40_euros():
    found = demand(BILL, business_flat=True)
    assert (found.flat, found.fee, found.total) == (0, 1, 1001)


def test_a_firm_owes_the_40_euros_once_for_a_claim_and_no_fee_on_top():
    first = demand(BILL, supply=FIRM, business_flat=True)
    assert (first.flat, first.fee_kind, first.total) == (40, None, 1040)
    again = demand(BILL, FEE, supply=FIRM, business_flat=True, earlier=[mahnung("03-02", BILL)])
    assert (again.flat, again.fee) == (0, 0)
    assert demand(BILL, supply=FIRM).flat == 0


# When a Mahnung is due


def test_less_than_the_minimum_is_not_dunned():
    assert demand(minimum=euro(0)) is demand(claim(1, "4.99", "02-14")) is None
    assert demand(claim(1, 5, "02-14")).total == 6


def test_the_first_mahnung_waits_a_week_from_the_oldest_debt_fees_aside():
    claims = FEE, BILL, claim(3, 80, "02-16")
    assert demand(*claims, today="02-20") is None
    found = demand(*claims, today="02-21")
    assert (found.level, found.fee_kind, found.total) == (1, FeeKind.FIRST_MAHNUNG, 1581)
    assert demand(FEE, today="01-22").level == 1


def test_the_next_one_waits_two_weeks_from_the_last_about_these_claims():
    earlier = [mahnung("02-21", BILL), mahnung("03-09", BILL, level=2), mahnung("03-20", FEE)]
    assert demand(BILL, earlier=earlier, today="03-22") is None
    found = demand(BILL, earlier=earlier, today="03-23")
    assert (found.level, found.fee_kind, found.fee) == (3, FeeKind.MAHNUNG, 2)


def test_a_claim_is_barred_after_the_third_full_year():
    assert limitation_day(on("01-01")) == on("2029-12-31")


# The Sperrung

WARN, ANNOUNCE, ORDER, CUT = SperrungStep


def account(*claims, today="03-16", **facts):
    facts = Circumstances(calendar=BAVARIA, **facts)
    return Account(HOUSEHOLD.contract, on(today), RULES.rates, facts, entries=unpaid(*claims))


def case(*claims, today="03-16", **fields):
    """Dunned, and with no Sperrung yet."""
    plain = {"supply": HOUSEHOLD, "rules": RULES, "mahnungen": [mahnung("02-23", BILL)]}
    return Case(**plain | {"account": account(*claims or [BILL], today=today)} | fields)


def sent(kind, day, **fields):
    fields = {"series": Series.INVOICE, "serial": 1, "number": "B1", "printed": on(day)} | fields
    return Document(kind=kind, title=kind, day=on(day), sha256="", **fields)


def warned(today="03-16", **facts):
    """The Androhung arrived on Friday, 27 February. Its four weeks end on Friday, 27 March."""
    sperrung = Sperrung(contract_id=1, since=START, **{"stage": Stage.WARNED} | facts)
    return case(today=today, sperrung=sperrung, warning=sent(DocumentKind.ANDROHUNG, "02-23"))


def announced(today="03-30", day="03-09", **facts):
    facts = {"stage": Stage.ANNOUNCED, "named_day": on("03-30")} | facts
    return replace(warned(today, **facts), announcement=sent(DocumentKind.ANKUENDIGUNG, day))


def unmet(one):
    return [condition.step for condition in one.conditions() if not condition.met]


@pytest.mark.parametrize("kind", [Kind.FEE, Kind.INTEREST, Kind.WALLBOX, Kind.EINMALZAHLUNG])
def test_only_power_counts_towards_the_threshold(kind):
    short = case(claim(1, "159.99", "02-14"), claim(2, 50, "02-14", kind))
    assert (short.arrears, short.threshold, short.reached) == (euro("159.99"), 160, False)
    assert len(short.obstacles(WARN)) == 1
    assert case(claim(1, 160, "02-14")).obstacles(WARN) == []


def test_the_sozialhilfetraeger_has_eight_working_days():
    facts = {"consent": on("03-20"), "social_office_told": on("03-25")}
    assert announced(**facts).earliest() == on("04-09")  # over Easter
    assert len(announced("04-08", **facts).obstacles(ORDER)) == 1
    assert announced("04-09", **facts).obstacles(ORDER) == []


def test_the_sozialhilfetraeger_is_waited_for_only_with_the_customers_consent():
    assert unmet(announced(consent=on("03-20"))) == [ORDER, CUT]
    assert announced(social_office_told=on("03-25")).earliest() == on("03-30")


def test_the_first_lawful_day_follows_the_last_period_to_end():
    assert case().earliest() is replace(warned(), sperrung=None).earliest() is None
    assert warned().earliest() == announced().earliest() == on("03-30")
    assert warned().earliest(on("03-12")) == announced(day="03-12").earliest() == on("03-31")
    assert announced(named_day=on("04-01")).earliest() == on("04-01")
    assert announced(day="02-24", named_day=on("03-16")).earliest() == on("03-30")
    assert warned(named_day=on("04-01")).earliest() == on("03-30")
    assert warned().end_of_warning(on("02-28")) == on("03-30")


@pytest.mark.parametrize(("days", "earliest"), [(3, "03-31"), (9, "04-01")])
def test_the_terms_can_only_lengthen_the_ankuendigung(days, earliest):
    rules = replace(RULES, terms=Terms(sperrung=SperrungTerms(announce_days=days)))
    assert replace(announced(day="03-12"), rules=rules).earliest() == on(earliest)


@pytest.mark.parametrize(
    ("today", "day"), [("03-02", "03-11"), ("03-10", "03-11"), ("03-16", "03-16")]
)
def test_the_last_day_for_an_ankuendigung_that_puts_nothing_off(today, day):
    assert warned(today).announce_by() == on(day)


def test_a_mahnung_gives_a_week_from_its_receipt():
    day, late = on("02-23"), {5: letter("02-23", received="03-07")}
    assert case().pay_by(day, 5) == on("03-06")
    assert case(late_letters={5: letter("02-23", received="02-24")}).pay_by(day, 5) == on("03-06")
    assert case(late_letters={5: letter("02-23", "02-25")}).pay_by(day, 5) == on("03-10")
    running = case(late_letters=late).still_asked(day, 5, "Mahnung")
    assert (running.field, "16.03.2026" in running.reason) == ("account", True)
    assert case(today="03-17", late_letters=late).still_asked(day, 5, "Mahnung") is None
    waiting = case(late_letters={5: letter("02-23")}).still_asked(day, 5, "Mahnung")
    assert (waiting.field, waiting.reason) == ("documents", str(letter("02-23")))


def test_a_step_on_site_costs_no_more_than_the_ankuendigung_named():
    day = on("03-30")
    assert case().fee_for(FeeKind.CUT, None, day) == 60
    assert announced(groundless=True).fee_for(FeeKind.CUT, None, day) == 0
    costs = None, euro(50), euro(0)
    assert [announced().fee_for(FeeKind.CUT, cost, day) for cost in costs] == [50, 50, 0]
    assert announced().fee_for(FeeKind.FAILED_ATTEMPT, euro(70), day) == 70
    lowered = replace(announced(), announcement=sent(DocumentKind.ANKUENDIGUNG, "03-12"))
    fees = (*RULES.fees, Fee(kind=FeeKind.CUT, amount=euro(40), start=day))
    assert replace(lowered, rules=replace(RULES, fees=fees)).fee_for(FeeKind.CUT, None, day) == 40


@pytest.mark.parametrize(
    ("kind", "cost"),
    [(FeeKind.CUT, "50.01"), (FeeKind.RESTORE, "0.01"), (FeeKind.FAILED_ATTEMPT, "-0.01")],
)
def test_any_other_cost_is_refused(kind, cost):
    with pytest.raises(Refused, match="höchstens die Pauschale") as refusal:
        announced().fee_for(kind, euro(cost), on("03-30"))
    assert refusal.value.problems[0].field == "cost"


@pytest.mark.parametrize(
    "fields",
    [
        {"mahnungen": []},
        {"supply": replace(HOUSEHOLD, holds=[hold(Ground.VULNERABLE)])},
        {"supply": replace(HOUSEHOLD, contract=replace(HOUSEHOLD.contract, last_day=on("03-15")))},
        {"account": account(BILL, ratenplan=ratenplan({1: 100}, {"04-01": 100}))},
        {"others": [account(claim(9, -1000, "03-02", Kind.PAYMENT))]},
    ],
)
def test_what_stands_in_the_way_of_an_androhung(fields):
    assert unmet(case(**fields)) == [WARN, ANNOUNCE, ORDER, CUT]
    assert all(case(**fields).obstacles(WARN))


def test_each_step_needs_those_before_it():
    ordered = announced(stage=Stage.ORDERED, confirmed_by="Anna Berger")
    cases = case(), warned(), announced(), announced(confirmed_by="Anna Berger"), ordered
    assert [unmet(each) for each in cases] == [
        [ANNOUNCE, ORDER, CUT],
        [ORDER, CUT],
        [CUT],
        [CUT],
        [],
    ]
    assert [len(case().obstacles(step)) for step in SperrungStep] == [0, 1, 2, 3]
    assert {condition.step for condition in ordered.conditions()} == set(SperrungStep)


@pytest.mark.parametrize(
    ("today", "steps"),
    [("03-29", [ORDER, CUT]), ("03-30", [CUT]), ("04-27", [CUT]), ("04-28", [ORDER, CUT])],
)
def test_an_order_may_go_out_in_the_four_weeks_from_the_first_lawful_day(today, steps):
    assert unmet(announced(today)) == steps


def test_no_order_goes_out_while_a_letter_is_in_the_house():
    waiting = sent(DocumentKind.ANKUENDIGUNG, "03-09", printed=None)
    [obstacle] = replace(announced("03-16"), unsent=[waiting]).obstacles(ORDER)
    assert "Postausgang" in obstacle


def test_in_the_grundversorgung_an_agreement_is_offered_first():
    tariffs = {1: replace(RULES.tariffs[1], grundversorgung=True)}
    basic = replace(announced(), rules=replace(RULES, tariffs=tariffs))
    assert unmet(basic) == [ORDER, CUT]
    offered = replace(basic, offer=ratenplan({1: 1000}, {"04-01": 1000}))
    assert unmet(offered) == [CUT]
    assert "am 02.02.2026 angeboten" in checklist(offered)


def checklist(one):
    return " ".join(" ".join(condition.text for condition in one.conditions()).split())


def test_the_checklist_names_the_amounts_and_days_that_the_clerk_relies_on():
    assert "von 159,99 € erreicht die Schwelle von 160,00 € nicht." in checklist(
        case(claim(1, "159.99", "02-14"))
    )
    assert "kein Rückstand" in checklist(case(FEE))
    assert "Gemahnt am 23.02.2026" in checklist(case())
    assert "frühester Tag ist der 30.03.2026" in checklist(announced("03-29"))
    assert "Bitte neu ankündigen" in checklist(announced("04-28"))
    told = {"consent": on("03-09"), "social_office_told": on("03-10")}
    assert checklist(announced(stage=Stage.ORDERED, confirmed_by="Anna Berger", **told)) == (
        "Der Rückstand von 1.000,00 € erreicht die Schwelle von 160,00 €. "
        "Kein Einwand und kein Härtefall ist vermerkt. "
        "Androhung vom 23.02.2026, gilt als zugegangen am 27.02.2026. "
        "Ankündigung vom 09.03.2026, gilt als zugegangen am 13.03.2026. "
        "Der Sozialhilfeträger wurde am 10.03.2026 informiert. "
        "Alle Fristen sind abgelaufen. "
        "Die Verhältnismäßigkeit hat Anna Berger bestätigt."
    )


@pytest.mark.parametrize(
    ("fields", "text"),
    [({"printed": None}, "."), ({"received": on("02-25")}, ", zugegangen am 25.02.2026.")],
)
def test_the_checklist_assumes_a_receipt_only_for_a_letter_in_the_post(fields, text):
    one = replace(warned(), warning=sent(DocumentKind.ANDROHUNG, "02-23", **fields))
    assert f"Androhung vom 23.02.2026{text}" in checklist(one)
