"""Money that must not move."""

from ewdesk.actions.base.runs import STALE
from ewdesk.actions.customers import holds
from ewdesk.actions.payments import mandates
from ewdesk.actions.payments.sepa_export import BankRun
from ewdesk.domain.customers.holds import Ground, Hold
from ewdesk.domain.payments.sepa import Direction
from tests.payments.bank import amounts
from tests.support.werk import day, euro


def test_a_debit_run_leaves_a_disputed_bill_alone(bank, werk):
    disputed, plain = werk.contracts(2, mandate=True)
    werk.bill(disputed, 3000)
    werk.bill(plain, 3000)
    holds.dispute_latest_bill(werk.office, disputed.id, day("2026-03-31"))
    outcome = bank.debit("2026-02-02", on="2026-01-29")
    assert [(row.key, row.figures.amount) for row in outcome.rows] == [(plain.id, euro("1213.80"))]


def test_a_debit_run_takes_no_other_amount_than_was_approved(bank, werk):
    changed, _ = bank.customer(80, mandate=True), bank.customer(60, mandate=True)
    run = BankRun(Direction.DEBIT, day("2026-01-15"), bank.file)
    draft = run.draft(werk.office)
    assert amounts(draft) == [80, 60]
    werk.pay(changed, 30)
    outcome = run.issue(werk.office, draft.rows)
    assert [payment.amount for payment in bank.payments] == [60]
    assert [(h.contract_id, h.problem.reason) for h in outcome.held] == [(changed.id, STALE.reason)]
    assert amounts(run.draft(werk.office)) == [50]


def two_in_credit(werk):
    """Each is owed 286.20."""
    contracts = werk.contracts(2, mandate=True)
    for contract in contracts:
        werk.pay(contract, 1500)
        werk.bill(contract, 3000)
    return contracts


def test_no_refund_goes_to_a_revoked_mandates_account(bank, werk):
    revoked, plain = two_in_credit(werk)
    mandates.revoke_mandate(werk.office, werk.supply(revoked).mandate, "Konto aufgelöst")
    outcome = bank.refund("2026-01-13")
    assert [(h.contract_id, h.problem.field) for h in outcome.held] == [(revoked.id, "mandate")]
    assert [(row.key, row.figures.amount) for row in outcome.rows] == [(plain.id, euro("286.20"))]
    assert werk.balance(revoked) == euro("-286.20")


def test_no_refund_is_paid_after_a_death(bank, werk):
    deceased, plain = two_in_credit(werk)
    start, end = werk.office.today, day("2026-03-31")
    death = Hold(contract_id=deceased.id, ground=Ground.DEATH, stops=(), start=start, end=end)
    holds.place_hold(werk.office, death)
    outcome = bank.refund("2026-01-13")
    assert [(h.contract_id, h.problem.field) for h in outcome.held] == [(deceased.id, "hold")]
    assert [(row.key, row.figures.amount) for row in outcome.rows] == [(plain.id, euro("286.20"))]
    assert werk.balance(deceased) == euro("-286.20")
