"""A rate is collected once, whatever else happens to the claim that it belongs to."""

from ewdesk.actions.customers import holds
from ewdesk.actions.dunning import ratenplan
from ewdesk.actions.payments import sepa_export, sepa_runs
from ewdesk.domain.customers.holds import Ground, Hold
from ewdesk.domain.payments.sepa import Direction
from tests.support.werk import day, euro


def debit(werk, on, due):
    """The sum, and the run."""
    werk.go_to(on)
    outcome = sepa_export.BankRun(Direction.DEBIT, day(due), werk.folder / "debit.xml").issue(
        werk.office
    )
    return sum(order.figures.amount for order in outcome.rows), (
        outcome.rows and sepa_runs.list_runs(werk.office)[0].id
    ) or None


def collected(werk, on, due):
    amount, run = debit(werk, on, due)
    if amount:
        werk.go_to(due)
        sepa_runs.settle_run(werk.office, run, day(due))
    return amount


def with_plan(werk):
    """Three Abschläge of 100 EUR are paid in six rates."""
    contract = werk.contract("2025-10-01", abschlag=100, mandate=True, last_day="2025-12-31")
    ratenplan.agree(werk.office, contract.id, 6, day("2026-02-02"), collect=True)
    return contract


def test_a_bill_takes_over_the_plan_and_a_storno_gives_it_back(werk):
    contract = with_plan(werk)
    # 92 days and 1,300 kWh: 420.25 net
    assert werk.bill(contract, 1300, on="2026-01-26").gross == euro(500.10)
    early = collected(werk, "2026-01-29", "2026-02-02") + collected(
        werk, "2026-02-05", "2026-02-06"
    )
    assert early <= 50
    assert early + collected(werk, "2026-02-12", "2026-02-16") == euro(250.10)
    assert collected(werk, "2026-02-25", "2026-03-02") == 50
    werk.storno(contract, on="2026-03-03")
    assert collected(werk, "2026-03-04", "2026-03-05") == 0


def test_a_rate_under_way_is_not_taken_again_from_the_bill(werk):
    contract = with_plan(werk)
    assert debit(werk, "2026-01-29", "2026-02-02")[0] == 50
    werk.bill(contract, 700)
    assert debit(werk, "2026-02-02", "2026-02-03")[0] == 0


def test_a_rate_is_taken_once_from_a_claim_that_is_partly_disputed(werk):
    contract = werk.contract(balance=600, mandate=True)
    hold = Hold(
        contract_id=contract.id,
        ground=Ground.DISPUTED,
        stops=(),
        amount=euro(300),
        start=werk.office.day,
        end=day("2026-12-31"),
    )
    holds.place_hold(werk.office, hold, werk.account(contract).claims()[0])
    ratenplan.agree(werk.office, contract.id, 6, day("2026-02-02"), collect=True)
    assert collected(werk, "2026-01-29", "2026-02-02") == 50
    assert collected(werk, "2026-02-12", "2026-02-16") == 0
    assert collected(werk, "2026-02-25", "2026-03-02") == 50
