from contextlib import contextmanager

import pytest
import sqlalchemy as sa

from ewdesk.actions.app import today
from ewdesk.actions.base.runs import STALE
from ewdesk.actions.billing import bills, storno
from ewdesk.actions.customers import partners
from ewdesk.actions.customers.holds import lift_hold, place_hold
from ewdesk.actions.letters import rendering
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.holds import Activity, Ground, Hold
from ewdesk.domain.customers.invoices import BillKind
from tests.support import pdf
from tests.support.werk import day

YEAR = bills.BillRun(until=day("2025-12-31"), estimate=True)


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(bills.BillRun, "batch", 2)


def assert_gapless(werk, count):
    invoices = [row.figures for row in bills.list_invoices(werk.office)]
    assert [i.number for i in invoices] == [f"R2026-{n:05}" for n in range(1, count + 1)]
    for invoice in invoices:
        text = werk.text(invoice)
        assert invoice.number in text
        assert f"V{invoice.contract_id:04}" in text


def test_a_draft_changes_nothing_and_a_second_run_bills_nobody(werk):
    contract, _ = werk.contracts(2, abschlag=80)
    stamp = werk.office.stamp()
    draft = YEAR.draft(werk.office)
    assert "1.213,80" in pdf.text(YEAR.render(werk.office, contract.id))
    assert ([row.figures.number for row in draft.rows], werk.office.stamp()) == (["", ""], stamp)
    issued = YEAR.issue(werk.office)
    assert [row.fingerprint for row in issued.rows] == [row.fingerprint for row in draft.rows]
    again = YEAR.issue(werk.office)
    assert (again.rows, again.held, again.run) == ([], [], 0)


def test_a_draft_that_has_gone_stale_is_not_issued(werk):
    changed, same = werk.contracts(2)
    draft = YEAR.draft(werk.office)
    werk.pay(changed, 10)
    outcome = YEAR.issue(werk.office, draft.rows)
    assert [row.contract for row in outcome.rows] == [same.number]
    assert [(h.contract_id, h.problem.reason) for h in outcome.held] == [(changed.id, STALE.reason)]


def test_a_stopped_run_is_taken_up_by_the_next(werk, small_batches):
    werk.contracts(5)
    stopped = YEAR.issue(werk.office, progress=lambda done, total: done < 2)
    assert (stopped.stopped, len(stopped.rows)) == (True, 2)
    assert len(YEAR.issue(werk.office).rows) == 3
    assert_gapless(werk, 5)


def test_worker_processes_print_the_numbers_that_are_booked(werk, small_batches, monkeypatch):
    monkeypatch.setattr(rendering, "WORTH_WORKERS", 2)
    monkeypatch.setattr(rendering.os, "cpu_count", lambda: 2)
    werk.read(werk.contracts(6)[1], "2025-12-31", 99_000)
    outcome = YEAR.issue(werk.office)
    assert [held.problem.contract for held in outcome.held] == ["V0002"]
    assert_gapless(werk, 5)


def test_what_a_colleague_changes_during_a_run_is_in_its_bills(werk, small_batches):
    everyone = werk.contracts(6)

    def meanwhile(done, total):
        if done == 0:
            werk.pay(everyone[3], 500)
            werk.bill(everyone[0], kwh=2000)
        return True

    rows = YEAR.issue(werk.office, progress=meanwhile).rows
    assert [row.figures.paid for row in rows] == [0, 0, 500, 0, 0]
    assert "713,80" in werk.text(rows[2].figures)
    assert_gapless(werk, 6)


@pytest.mark.parametrize("batch", [1, 200])
def test_two_tenants_in_one_run_share_the_computed_reading(werk, monkeypatch, batch):
    monkeypatch.setattr(bills.BillRun, "batch", batch)
    werk.go_to("2025-06-01")
    leaving = werk.contract(last_day="2025-06-30")
    coming = werk.contract("2025-07-01", after=leaving, opening=None)
    werk.read(coming, "2025-12-31", 4000)
    assert [row.figures.kwh for row in werk.run("2025-12-31").rows] == [1524, 1476]


def test_a_longer_gap_is_billed_a_year_per_run(werk):
    werk.read(werk.contract("2024-01-01"), "2025-12-31", 7000)
    first, second = werk.run("2025-12-31"), werk.run("2025-12-31")
    assert [(run.rows[0].figures.end.year, run.rows[0].figures.kwh) for run in (first, second)] == [
        (2024, 3000),
        (2025, 3000),
    ]
    assert "höchstens ein Jahr" in first.held[0].problem.reason
    assert second.held == []


def test_a_period_that_is_not_over_is_not_billed(werk):
    with pytest.raises(Refused, match="noch nicht vorbei"):
        werk.bill(werk.contract("2025-07-01"), until="2026-01-31", estimate=True)


def test_rolling_billing_takes_each_contract_when_its_year_is_over(werk):
    werk.terms("billing", rolling=True)
    werk.terms("abschlag", per_year=11)
    march, _ = werk.contract("2025-03-01", abschlag=80), werk.contract("2025-06-10")
    assert werk.balance(march, "2025-04-30") == 80
    assert werk.run(on="2026-02-27", estimate=True).rows == []
    [row] = werk.run(on="2026-03-05", estimate=True).rows
    assert (row.contract, row.figures.end, row.figures.kind) == (
        march.number,
        day("2026-02-28"),
        BillKind.ANNUAL,
    )


def test_quarterly_billing_goes_a_quarter_at_a_time(werk):
    contract = werk.contract("2025-02-01", cycle_months=3)
    bills = [werk.bill(contract, estimate=True) for _ in range(4)]
    assert [(bill.end.month, bill.kwh) for bill in bills] == [
        (3, 528),
        (6, 693),
        (9, 660),
        (12, 816),
    ]
    assert {bill.kind for bill in bills} == {BillKind.PERIODIC}


def test_a_hold_stops_the_bill_until_it_is_lifted_or_over(werk):
    lifted, ending = both = werk.contracts(2)
    facts = {"ground": Ground.OTHER, "stops": (Activity.BILLING,), "start": werk.office.today}
    holds = [
        place_hold(werk.office, Hold(contract_id=c.id, end=day("2026-01-31"), **facts))
        for c in both
    ]
    assert len(werk.run(estimate=True).held) == 2
    lift_hold(werk.office, holds[0])
    assert [row.contract for row in werk.run(on="2026-01-31", estimate=True).rows] == [
        lifted.number
    ]
    assert [row.contract for row in werk.run(on="2026-02-01", estimate=True).rows] == [
        ending.number
    ]


def test_today_names_the_deadline_for_the_bills(werk):
    werk.contracts(2)
    [task] = [task for task in today.tasks(werk.office) if task.place == "billing/run"]
    assert (task.text, task.due) == ("2 Verträge abrechnen", day("2026-02-11"))


@contextmanager
def statements(werk):
    seen, engine = [], werk.office.database.engine

    def note(connection, cursor, statement, *_):
        seen.append(statement)

    sa.event.listen(engine, "before_cursor_execute", note)
    yield seen
    sa.event.remove(engine, "before_cursor_execute", note)


def test_the_number_of_queries_does_not_grow_with_the_contracts(werk):
    def queries(count):
        with statements(werk) as seen:
            ids = tuple(contract.id for contract in werk.contracts(count, abschlag=80))
            run = werk.run("2025-12-31", contract_ids=ids, estimate=True).run
            bills.list_invoices(werk.office)
            partners.find_customers(werk.office, "Mustermann")
            storno.cancel_run(werk.office, run, "Probe")
            today.tasks(werk.office)
        return len(seen)

    assert queries(2) == queries(8)
