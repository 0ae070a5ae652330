from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from ewdesk.actions.app import today
from ewdesk.actions.customers import holds
from ewdesk.actions.dunning import mahnlauf, ratenplan, recovery, securities, sperrung
from ewdesk.actions.letters import dispatch
from ewdesk.actions.utility import settings
from ewdesk.domain.base.dates import Calendar
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.entries import Ledger
from ewdesk.domain.customers.holds import Ground, Hold
from ewdesk.domain.customers.ratenplan import plan_fee, split_into_rates
from ewdesk.domain.dunning.securities import SecurityForm
from ewdesk.domain.utility.fees import Fee, FeeKind
from tests.support.werk import day, euro


def dun(werk, on):
    werk.go_to(on)
    return [
        (row.figures.level, row.figures.total)
        for row in mahnlauf.Mahnlauf().issue(werk.office).rows
    ]


def test_levels_follow_the_periods_and_carry_their_fees(werk):
    settings.save_fee(werk.office, Fee(kind=FeeKind.MAHNUNG, amount=euro(1.5)))
    werk.contract("2026-01-01", abschlag=80)
    assert dun(werk, "2026-01-21") == []
    assert dun(werk, "2026-01-22") == [(1, 80)]
    assert dun(werk, "2026-02-04") == []
    assert dun(werk, "2026-02-05") == [(2, euro(81.5))]
    assert dun(werk, "2026-02-19") == [(3, 163)]
    assert dun(werk, "2026-03-10") == []
    assert "Bitte entscheiden" in mahnlauf.Mahnlauf().draft(werk.office).notes[0].problem.reason


def test_a_business_owes_interest_and_the_flat_sum(werk):
    werk.terms("dunning", interest=True, business_flat=True)
    werk.contract("2026-01-01", abschlag=1000, business=True)
    # 1,000 EUR at 1.27 + 9 per cent for the 16 days from 16 to 31 January
    assert dun(werk, "2026-01-31") == [(1, euro(1044.50))]


@pytest.mark.parametrize("ground", [Ground.DEATH, Ground.INSOLVENCY, Ground.STUNDUNG])
def test_a_hold_stops_mahnungen_until_its_end(werk, ground):
    contract = werk.contract("2026-01-01", abschlag=80)
    hold = Hold(
        contract_id=contract.id,
        ground=ground,
        stops=(),
        start=werk.office.day,
        end=day("2026-01-31"),
    )
    holds.place_hold(werk.office, hold)
    # A Stundung moves the due day, so the days of grace follow it.
    eve, first = (
        ("2026-02-06", "2026-02-07") if ground is Ground.STUNDUNG else ("2026-01-31", "2026-02-01")
    )
    assert dun(werk, eve) == []
    assert dun(werk, first) == [(1, 80)]


def test_a_payment_after_the_draft_is_not_dunned(werk):
    contract = werk.contract("2026-01-01", abschlag=80)
    werk.go_to("2026-01-30")
    approved = mahnlauf.Mahnlauf().draft(werk.office).rows
    werk.pay(contract, 30)
    outcome = mahnlauf.Mahnlauf().issue(werk.office, approved)
    assert (outcome.rows, len(outcome.held)) == ([], 1)


def test_a_late_receipt_moves_the_earliest_day(werk):
    contract = werk.contract("2026-01-01", abschlag=80)
    dun(werk, "2026-03-23")
    letters = sperrung.warn(werk.office, contract.id)
    assert letters.earliest == date(2026, 4, 27)
    werk.go_to("2026-04-01")
    dispatch.record_receipt(werk.office, letters.documents[0].id, day("2026-04-01"))
    assert sperrung.case_of(werk.office, contract.id).earliest() == date(2026, 4, 30)


@given(cents=st.integers(100, 10**7), months=st.integers(2, 60))
def test_rates_add_up_to_the_cent(cents, months):
    rates = [
        part
        for _, part in split_into_rates(
            euro(cents / 100), months, date(2026, 1, 31), Calendar("BY")
        )
    ]
    assert (len(rates), sum(rates)) == (months, euro(cents / 100))
    assert max(rates) - min(rates) <= euro(0.01)


def test_tegernsees_fee_table_is_off_until_it_is_wanted():
    terms = settings.preset("tegernsee")[0].ratenplan
    assert plan_fee(terms, euro(500)) == 0
    wanted = replace(terms, charge_fee=True)
    assert [plan_fee(wanted, euro(n)) for n in (500, 500.01, 5000, 7000)] == [10, 15, 30, 35]


def test_a_kept_ratenplan_is_not_dunned_and_ends_by_itself(werk):
    contract = werk.contract("2026-01-01", abschlag=80, last_day="2026-02-28")
    werk.go_to("2026-03-02")
    ratenplan.agree(werk.office, contract.id, 2, day("2026-04-01"), collect=False)
    assert dun(werk, "2026-03-31") == []
    werk.pay(contract, 80, on="2026-04-01")
    werk.pay(contract, 80, on="2026-05-04")
    assert ratenplan.list_plans(werk.office)[0][0].state == "fulfilled"


def test_a_vorauszahlung_is_offset_on_the_bill(werk):
    contract = werk.contract("2026-01-01", abschlag=80)
    text = werk.text(
        securities.demand(
            werk.office, contract.id, SecurityForm.VORAUSZAHLUNG, euro(100), "Zwei Mahnungen."
        )
    )
    assert all(part in text for part in ("01.02.2026", "100,00 €", "Zwei Mahnungen", "12 Monate"))
    werk.pay_abschlaege(contract, "2026-12-31")
    assert werk.bill(contract, 3000, on="2027-01-11").paid == 80 + 11 * 100
    werk.go_to("2027-02-01")
    assert any("Vorauszahlung beenden" in task.text for task in today.tasks(werk.office))


def test_a_deposit_comes_back_with_the_base_rate(werk):
    contract = werk.contract("2026-01-01")
    securities.demand(werk.office, contract.id, SecurityForm.CASH, euro(1000), "Altschulden.")
    (security,) = securities.suggest(werk.office, contract.id).securities
    securities.receive(werk.office, security.id, euro(1000), Ledger.CASH)
    assert werk.balance(contract) == 0
    werk.go_to("2026-07-10")
    securities.release(werk.office, security.id)
    # 169 days at 1.27 per cent and 10 at 1.52
    assert werk.balance(contract) == euro(-1006.30)


def test_termination_without_notice_waits_two_weeks(werk):
    contract = werk.contract("2026-01-01", abschlag=80)
    dun(werk, "2026-03-02")
    dun(werk, "2026-03-16")
    with pytest.raises(Refused, match="angedroht"):
        recovery.terminate_without_notice(werk.office, contract.id, day("2026-04-30"))
    recovery.threaten_termination(werk.office, contract.id)
    with pytest.raises(Refused, match="noch im Postausgang"):
        recovery.terminate_without_notice(werk.office, contract.id, day("2026-04-30"))
    werk.post()
    werk.go_to("2026-04-07")
    with pytest.raises(Refused, match="läuft noch"):
        recovery.terminate_without_notice(werk.office, contract.id, day("2026-04-30"))
    werk.go_to("2026-04-08")
    recovery.terminate_without_notice(werk.office, contract.id, day("2026-04-30"))
    assert werk.supply(contract).contract.last_day == day("2026-04-30")


def test_a_claim_near_its_limitation_shows_on_heute(werk):
    werk.bill(werk.contract(), 3000)
    werk.go_to("2029-07-02")
    (task,) = (task for task in today.tasks(werk.office) if "verjähren" in task.text)
    assert task.due == date(2029, 12, 31)
