"""The one standing of each open amount. Unless a test says otherwise, it is Monday, 16 March."""

import pytest
from msgspec.structs import replace

from ewdesk.domain.customers.abschlag import Plan
from ewdesk.domain.customers.entries import Kind
from ewdesk.domain.customers.holds import Activity, Ground
from ewdesk.domain.customers.mandates import DebitNotice, Mandate, MandateState, MandateUse
from ewdesk.domain.customers.standing import (
    Circumstances,
    Reopened,
    covered,
    overdue_in,
    standings,
    unsent_in,
)
from tests.customers.plain import BAVARIA, claim, hold, letter, on, ratenplan, unpaid
from tests.support.werk import IBAN, euro

# Its letter is taken to arrive on 6 February.
BILL = claim(1, 300, "02-20", day="02-02", document_id=10)
COLLECTED = replace(BILL, collect=True)
MANDATE = Mandate(holder="Erika Mustermann", iban=IBAN, signed=on("01-01"))
RATES = {"03-02": 100, "04-01": 100, "05-04": 100}


def parts(*claims, today="03-16", ahead=None, rests=None, **facts):
    items = [(each, euro((rests or {}).get(each.id, rest))) for each, rest in unpaid(*claims)]
    return standings(items, Circumstances(calendar=BAVARIA, **facts), on(today), on(ahead or today))


def split(*claims, **facts):
    return [(part.standing, part.amount) for part in parts(*claims, **facts)]


def only(one, **facts):
    [part] = parts(one, **facts)
    return part


def order(*claims, **facts):
    return [part.claim.id for part in parts(*claims, **facts)]


def by_debit(start="01-01", mandate=MANDATE, **fields):
    use = MandateUse(contract_id=1, mandate_id=1, start=on(start), **fields)
    return {"mandate": mandate, "use": use}


def notice(day=None, pay_by=None, made=None, **fields):
    days = {"day": on(day), "pay_by": on(pay_by), "made": on(made)}
    return DebitNotice(contract_id=1, entry_id=1, **days, **fields)


# The due day


@pytest.mark.parametrize(
    ("today", "standing", "why"),
    [
        ("02-19", "coming", "noch nicht fällig: zu überweisen bis zum 20.02.2026"),
        ("02-20", "coming", "noch nicht fällig: zu überweisen bis zum 20.02.2026"),
        ("02-21", "overdue", "überfällig: war zum 20.02.2026 zu zahlen"),
    ],
)
def test_a_claim_is_overdue_only_after_its_due_day(today, standing, why):
    part = only(BILL, today=today)
    assert (part.standing, part.amount, str(part)) == (standing, 300, why)
    assert (part.announced, part.debited, part.scheduled) == (None, False, False)


@pytest.mark.parametrize(
    ("posted", "received", "due"),
    [
        ("02-03", None, "02-23"),
        ("02-03", "02-07", "02-23"),  # two weeks end on a Saturday
        ("02-24", None, "03-16"),
        (None, "02-10", "02-24"),
        ("02-03", "02-04", "02-20"),  # an early one shortens nothing
    ],
)
def test_a_late_letter_moves_the_due_day(posted, received, due):
    assert only(BILL, letters={10: letter("02-02", posted, received)}).due == on(due)


def test_a_letter_that_arrives_as_assumed_moves_nothing():
    short = replace(BILL, due=on("02-13"))
    assert only(short, letters={10: letter("02-02", "02-03", "02-06")}).due == on("02-13")


def test_a_late_letter_moves_nothing_that_was_due_at_once_or_is_not_in_it():
    letters = {1: letter("02-02", "02-24")}
    assert only(claim(1, 3, "02-02", Kind.FEE, document_id=1), letters=letters).due == on("02-02")
    assert only(replace(BILL, document_id=None), letters=letters).due == BILL.due


def test_nothing_is_asked_for_while_its_letter_is_in_the_house():
    waiting = letter("02-02")
    strict, lenient = (only(BILL, letters={10: waiting}, lenient=each) for each in (False, True))
    assert (strict.standing, strict.why, strict.unsent) == ("not-asked", str(waiting), waiting)
    assert (lenient.standing, lenient.due, lenient.unsent) == ("overdue", BILL.due, waiting)
    problem = unsent_in([only(BILL), strict])
    assert (problem.reason, problem.field) == (str(waiting), "documents")
    assert unsent_in(parts(BILL)) is None


@pytest.mark.parametrize(("today", "scheduled"), [("03-15", True), ("03-16", False)])
def test_an_abschlag_is_scheduled_until_its_day(today, scheduled):
    assert only(claim(1, 80, "03-16", Kind.ABSCHLAG), today=today).scheduled is scheduled


# The order of payment


def test_power_is_paid_before_an_older_wallbox():
    assert order(claim(2, 900, "01-15", Kind.WALLBOX), BILL) == [1, 2]


@pytest.mark.parametrize(("due", "expected"), [("03-16", [2, 1]), ("03-17", [1, 2])])
def test_a_wallbox_is_paid_first_only_if_it_alone_is_due(due, expected):
    assert order(claim(2, 900, due, Kind.WALLBOX), claim(1, 80, "03-17")) == expected


def test_the_older_debt_is_paid_first_and_there_costs_then_interest():
    interest = claim(2, 1, "03-02", Kind.INTEREST, anchor=BILL.due)
    fee = claim(3, 2, "03-09", Kind.FEE, anchor=BILL.due)
    older, same_day = claim(4, 80, "02-16"), claim(5, 80, "02-20", day="01-30")
    assert order(BILL, interest, fee, older, same_day) == [4, 3, 2, 5, 1]


# Debits


@pytest.mark.parametrize(("today", "standing"), [("02-20", "coming"), ("02-21", "ours")])
def test_an_announced_debit_is_ours_to_collect_and_never_overdue(today, standing):
    part = only(COLLECTED, today=today, **by_debit())
    assert (part.standing, part.announced, part.debited) == (standing, BILL.due, True)
    assert part.why == "Abbuchung zum 20.02.2026 angekündigt"


@pytest.mark.parametrize(
    ("one", "start", "standing"),
    [
        (BILL, "01-01", "overdue"),
        (COLLECTED, "02-03", "ours"),
        (COLLECTED, "02-04", "overdue"),
        (claim(1, 80, "02-16", Kind.ABSCHLAG), "02-16", "ours"),
        (claim(1, 80, "02-16", Kind.ABSCHLAG), "02-17", "overdue"),
    ],
)
def test_a_mandate_collects_only_what_was_announced_under_it(one, start, standing):
    assert only(one, **by_debit(start)).standing == standing


@pytest.mark.parametrize(
    ("mandate", "announced"),
    [
        (None, None),
        (replace(MANDATE, state=MandateState.REVOKED), BILL.due),
        (replace(MANDATE, signed=on("2023-03-01")), BILL.due),  # lapsed since the due day
    ],
)
def test_without_a_usable_mandate_an_announced_debit_is_overdue(mandate, announced):
    part = only(COLLECTED, **by_debit(mandate=mandate))
    assert (part.standing, part.announced, part.debited) == ("overdue", announced, False)


def test_a_mandate_that_lapses_before_the_day_collects_nothing():
    lapsing = by_debit(mandate=replace(MANDATE, signed=on("2023-02-15")))
    assert only(COLLECTED, today="02-10", **lapsing).debited is False


def test_the_first_debit_waits_for_the_mandates_confirmation():
    facts = by_debit(announced_from=on("02-25"), document_id=20)
    assert only(COLLECTED, **facts).announced == on("02-25")
    late, waiting = {20: letter("02-05", "02-16")}, {20: letter("02-05")}
    assert only(COLLECTED, letters=late, **facts).announced == on("03-06")
    assert only(COLLECTED, letters=waiting, **facts).standing == "not-asked"
    assert only(BILL, letters=waiting, **facts).standing == "overdue"
    early = by_debit(announced_from=on("02-10"))
    assert only(COLLECTED, **early).announced == BILL.due


@pytest.mark.parametrize(
    ("said", "posted", "expected"),
    [
        ({}, "03-02", ("overdue", "02-20", None)),
        ({"day": "03-20"}, "03-02", ("ours", "02-20", "03-20")),
        ({"day": "02-10"}, "03-02", ("ours", "02-20", "02-20")),
        ({"day": "03-20"}, "03-05", ("ours", "02-20", "03-25")),
        ({"day": "03-20"}, None, ("not-asked", "02-20", "03-20")),
        ({"pay_by": "03-20"}, "03-02", ("coming", "03-20", None)),
        ({"pay_by": "02-10"}, "03-02", ("overdue", "02-20", None)),
        ({"pay_by": "03-20"}, "03-05", ("coming", "03-25", None)),
    ],
)
def test_a_later_letter_overrules_what_the_bill_announced(said, posted, expected):
    notices, letters = {1: notice(**said, document_id=30)}, {30: letter("03-02", posted)}
    part = only(COLLECTED, notices=notices, letters=letters, **by_debit())
    standing, due, announced = expected
    assert (part.standing, part.due, part.announced) == (standing, on(due), on(announced))


@pytest.mark.parametrize(
    ("today", "deadline", "more"),
    [("03-16", "03-16", "; unser Brief gibt Zeit bis zum 16.03.2026"), ("03-17", None, "")],
)
def test_a_letters_deadline_shows_while_it_runs_and_ends_no_default(today, deadline, more):
    part = only(BILL, today=today, notices={1: notice(deadline=on("03-16"))})
    assert (part.standing, part.due, part.deadline) == ("overdue", BILL.due, on(deadline))
    assert part.why == f"war zum 20.02.2026 zu zahlen{more}"


# What is set apart


def test_each_amount_has_the_first_standing_that_fits():
    found = parts(
        BILL,
        under_way={1: euro(10)},
        holds=[hold(Ground.STUNDUNG, 1, 30), hold(Ground.DISPUTED, 1, 20)],
        reopened={1: Reopened(euro(40), on("01-01"), on("01-31"))},
    )
    assert [(part.amount, str(part)) for part in found] == [
        (10, "bei der Bank: Die Lastschrift ist eingereicht."),
        (20, "angehalten: Forderung bestritten, bis 31.12.2026"),
        (30, "gestundet: Stundung, bis 31.12.2026"),
        (40, "noch nicht angefordert: Nach dem Storno fehlt noch die neue Rechnung."),
        (200, "überfällig: war zum 20.02.2026 zu zahlen"),
    ]
    assert [part.allows(Activity.DEBIT) for part in found] == [False] * 4 + [True]


def test_no_more_is_set_apart_than_is_open():
    facts = {"under_way": {1: euro(300)}, "holds": [hold(Ground.DISPUTED, 1)]}
    assert split(BILL, rests={1: "0.01"}, **facts) == [("at-bank", euro("0.01"))]


def test_a_held_amount_waits_for_no_letter():
    assert (
        only(BILL, holds=[hold(Ground.DISPUTED, 1)], letters={10: letter("02-02")}).unsent is None
    )


@pytest.mark.parametrize(
    ("one", "standing"),
    [
        (hold(Ground.DEATH), "held"),
        (hold(Ground.DISPUTED, 1, end="03-16"), "held"),
        (hold(Ground.DISPUTED, 1, end="03-15"), "overdue"),
        (hold(Ground.DISPUTED, 1, lifted=True), "overdue"),
        (hold(Ground.DISPUTED, 2), "overdue"),
        (hold(Ground.VULNERABLE), "overdue"),
    ],
)
def test_a_hold_keeps_its_own_claim_until_its_last_day(one, standing):
    part = only(BILL, holds=[one])
    assert (part.standing, part.amount, part.due, part.stops) == (standing, 300, BILL.due, set())


@pytest.mark.parametrize(
    ("fields", "due"), [({}, "03-10"), ({"lifted": True}, "02-20"), ({"amount": 50}, "02-20")]
)
def test_a_stundung_of_the_whole_claim_moves_its_due_day(fields, due):
    found = overdue_in(parts(BILL, holds=[hold(Ground.STUNDUNG, 1, end="03-10", **fields)]))
    assert found == [(replace(BILL, due=on(due)), 300)]


def test_a_hold_that_stops_one_thing_stops_only_that():
    found = parts(BILL, holds=[hold(Ground.OTHER, 1, "299.99", stops=(Activity.DUNNING,))])
    assert [(p.amount, p.allows(Activity.DUNNING), p.allows(Activity.DEBIT)) for p in found] == [
        (euro("299.99"), False, True),
        (euro("0.01"), True, True),
    ]
    assert found[0].why == "war zum 20.02.2026 zu zahlen; Anderer Grund, bis 31.12.2026"
    assert overdue_in(found, Activity.DUNNING) == [(BILL, euro("0.01"))]
    assert sum(amount for _, amount in overdue_in(found, Activity.SPERRUNG)) == 300
    assert overdue_in(parts(BILL, today="02-20")) == []


def test_such_holds_add_up_and_end():
    stopping = [
        hold(Ground.OTHER, 1, 500, stops=(Activity.DUNNING,)),
        hold(Ground.OTHER, 1, stops=(Activity.DEBIT,)),
        hold(Ground.OTHER, 1, stops=(Activity.SPERRUNG,), end="03-15"),
    ]
    part = only(BILL, holds=stopping)
    assert (part.amount, part.stops) == (300, {Activity.DUNNING, Activity.DEBIT})


def test_a_hold_on_the_whole_claim_reaches_what_a_smaller_one_left():
    both = [
        hold(Ground.OTHER, 1, 50, stops=(Activity.DUNNING,)),
        hold(Ground.OTHER, 1, stops=(Activity.DEBIT,)),
    ]
    found = parts(BILL, holds=both)
    assert [(p.amount, p.allows(Activity.DUNNING), p.allows(Activity.DEBIT)) for p in found] == [
        (50, False, False),
        (250, True, False),
    ]


def test_a_hold_s_amount_counts_once_over_all_rates():
    holds = [hold(Ground.OTHER, 1, 50, stops=(Activity.DUNNING,))]
    found = parts(BILL, today="05-20", holds=holds, ratenplan=ratenplan({1: 300}, RATES))
    assert sum(amount for _, amount in overdue_in(found, Activity.DUNNING)) == 250


# A Ratenplan


def rates(*claims, plan=None, **facts):
    found = parts(*claims, ratenplan=plan or ratenplan({1: 300}, RATES), **facts)
    return [(p.standing, p.amount, f"{p.due:%m-%d}") for p in found if p.is_rate]


def test_a_ratenplan_defers_all_but_the_rates_that_are_due():
    found = parts(BILL, ratenplan=ratenplan({1: 300}, RATES), ahead="04-01")
    assert [(part.amount, str(part), part.scheduled) for part in found] == [
        (100, "gestundet: Ratenplan vom 02.02.2026", False),
        (100, "überfällig: Rate, war zum 02.03.2026 zu zahlen", False),
        (100, "noch nicht fällig: Rate, zu überweisen bis zum 01.04.2026", True),
    ]
    due_today = parts(BILL, ratenplan=ratenplan({1: 300}, RATES), today="03-02")[-1]
    assert (due_today.standing, due_today.scheduled) == ("coming", False)


def test_what_was_paid_counts_for_the_earliest_rates():
    assert rates(BILL, rests={1: 170}, today="05-05") == [
        ("overdue", 70, "04-01"),
        ("overdue", 100, "05-04"),
    ]


def test_a_rate_is_taken_from_the_oldest_claims_of_the_plan():
    claims = BILL, claim(2, 60, "01-15"), claim(3, 80, "01-02")
    found = parts(*claims, ratenplan=ratenplan({1: 240, 2: 60}, RATES), ahead="04-01")
    assert [(p.claim.id, p.standing, p.amount, p.is_rate) for p in found] == [
        (3, "overdue", 80, False),
        (1, "deferred", 100, False),
        (1, "overdue", 60, False),
        (2, "overdue", 60, True),
        (1, "overdue", 40, True),
        (1, "coming", 100, True),
    ]


def test_no_rate_is_asked_for_until_the_rest_of_its_claim_is_due():
    larger, whole = claim(1, 400, "03-16"), claim(1, 300, "03-16")
    assert rates(larger, today="03-15") == []
    assert rates(larger) == [("coming", 100, "03-16")]
    assert rates(larger, today="03-17") == [("overdue", 100, "03-16")]
    assert rates(whole) == [("overdue", 100, "03-02")]


def test_an_overdue_rate_is_named_as_a_rate():
    found = overdue_in(parts(BILL, ratenplan=ratenplan({1: 300}, RATES)))
    assert found == [(replace(BILL, due=on("03-02"), text="Rate für bill"), 100)]


def test_a_dispute_comes_before_the_ratenplan():
    assert rates(BILL, holds=[hold(Ground.DISPUTED, 1)]) == []


def test_no_rate_is_asked_for_while_the_plan_is_in_the_house():
    assert rates(BILL, letters={70: letter("02-02")}) == [("not-asked", 100, "03-02")]


@pytest.mark.parametrize(
    ("notices", "standing"),
    [
        ({}, "ours"),
        ({1: notice()}, "ours"),
        ({1: notice(made="03-01")}, "ours"),
        ({1: notice(made="03-02")}, "overdue"),
        ({1: notice(made="02-20", pay_by="03-02")}, "overdue"),
        ({1: notice(made="03-05", id=7), 2: notice("03-20", made="03-05", id=8)}, "ours"),
        ({1: notice("03-20", made="03-05", id=7), 2: notice(made="03-05")}, "overdue"),
    ],
)
def test_a_rate_is_debited_unless_the_last_letter_since_its_day_says_otherwise(notices, standing):
    plan = ratenplan({1: 300, 2: 60}, RATES, collect=True)
    assert rates(BILL, plan=plan, notices=notices, **by_debit()) == [(standing, 100, "03-02")]


# A raised Abschlag

MARCH = claim(1, 120, "03-16", Kind.ABSCHLAG, day="03-15")
OLD = Plan(start=on("01-01"), amount=euro(80), day=15, document_id=40)
RAISED = Plan(start=on("03-15"), amount=euro(120), day=15, document_id=41)


def raised(posted=None, *, plans=(OLD, RAISED), one=MARCH, **facts):
    letters = {41: letter("02-16", posted)} | facts.pop("letters", {})
    return parts(one, today="03-20", plans=plans, letters=letters, **facts)


def unasked(found):
    return sum(part.amount for part in found if part.standing == "not-asked")


def test_a_raise_is_owed_two_weeks_after_its_letter_arrives():
    assert unasked(raised("02-24")) == 0
    assert [(part.amount, str(part), part.unsent) for part in raised("02-25")] == [
        (40, "noch nicht angefordert: Die Erhöhung in B-02-16 ging zu spät hinaus.", None),
        (80, "überfällig: war zum 16.03.2026 zu zahlen", None),
    ]


@pytest.mark.parametrize(("rest", "owed"), [(120, 80), (70, 30), (40, 0)])
def test_a_ratenplan_does_not_reach_a_raise_that_was_never_asked_for(rest, owed):
    plan = ratenplan({1: 80}, {"03-18": 80})
    found = raised("02-25", ratenplan=plan, rests={1: rest})
    assert (unasked(found), sum(part.amount for part in found if part.is_rate)) == (40, owed)
    facts = Circumstances(
        calendar=BAVARIA,
        plans=(OLD, RAISED),
        letters={41: letter("02-16", "02-25")},
        ratenplan=plan,
    )
    assert sum(covered([(MARCH, euro(rest))], facts, on("03-20")).values()) == owed


def test_a_raise_in_the_house_is_not_asked_for_unless_we_are_lenient():
    waiting = letter("02-16")
    assert [(p.standing, p.amount, p.unsent) for p in raised()] == [
        ("not-asked", 40, waiting),
        ("overdue", 80, None),
    ]
    assert raised()[0].why == str(waiting)
    [part] = raised(lenient=True)
    assert (part.standing, part.amount, part.unsent) == ("overdue", 120, waiting)


@pytest.mark.parametrize(
    ("plans", "amount"),
    [
        ([RAISED], 120),
        ([OLD, replace(OLD, amount=euro(100), document_id=None), RAISED], 20),
        ([OLD, replace(OLD, amount=euro(100), withdrawn=True), RAISED], 40),
        ([replace(OLD, amount=euro(150)), RAISED], 0),
        ([OLD, replace(RAISED, start=on("03-16"))], 0),
    ],
)
def test_the_customer_owes_the_last_amount_that_was_told_in_time(plans, amount):
    assert unasked(raised(plans=plans)) == amount


@pytest.mark.parametrize(
    ("amount", "start", "lacking"),
    [(100, "02-24", 0), (100, "02-25", 20), (120, "02-25", 40), (130, "02-25", 0)],
)
def test_a_plan_below_a_late_raise_needs_its_own_two_weeks(amount, start, lacking):
    late, own = (
        replace(RAISED, start=on("02-20")),
        replace(OLD, amount=euro(amount), start=on(start)),
    )
    one = replace(MARCH, amount=own.amount)
    assert unasked(raised(plans=[OLD, late, own], one=one)) == lacking


def test_a_plan_below_the_known_one_counts_at_once():
    assert (
        unasked(raised(plans=[OLD, replace(OLD, amount=euro(60), start=on("03-10")), RAISED])) == 60
    )


def test_an_unchanged_abschlag_and_a_bill_wait_for_no_new_plan():
    same = replace(OLD, amount=euro(120))
    assert unsent_in(raised(plans=[same, RAISED], lenient=True)) is None
    assert unasked(raised(one=replace(MARCH, kind=Kind.BILL))) == 0


def test_of_two_late_letters_the_newer_is_named():
    [part] = raised(letters={40: letter("01-02", "03-10")})
    assert (part.amount, part.unsent) == (120, letter("02-16"))
