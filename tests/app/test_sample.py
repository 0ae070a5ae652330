"""The sample utility: what is in it, that it works on any day, and that it harms no other."""

from datetime import date
from pathlib import Path

import pytest
from msgspec.structs import replace

from ewdesk.actions.app.sample import prepare_sample, sample_database
from ewdesk.actions.app.today import tasks
from ewdesk.actions.base.progress import Cancelled, silently
from ewdesk.actions.billing import bills
from ewdesk.actions.contracts.changes import supply_of
from ewdesk.actions.customers.account import account_of
from ewdesk.actions.letters import outbox
from ewdesk.actions.operation.opening import open_office
from ewdesk.actions.payments import sepa_runs, till
from ewdesk.actions.payments.bank import clearing
from ewdesk.actions.payments.readiness import open_points
from ewdesk.actions.utility import settings
from ewdesk.domain.base.identifiers import bank_of
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.contracts import Contract
from ewdesk.domain.customers.invoices import BillKind
from ewdesk.domain.dunning.mahnungen import Mahnung
from ewdesk.domain.letters.documents import Tray
from ewdesk.domain.payments.sepa import State

TODAY = date(2026, 3, 20)
EVERY_KIND = 30


def sample(contracts=1, today=TODAY, fresh=False, progress=silently):
    prepare_sample(sample_database(), today, contracts, fresh, progress)
    return open_office(sample_database(), today)


def size_of(office):
    with office.reading() as books:
        return books.count(Contract)


def test_it_has_every_kind_of_contract_with_a_history():
    with sample(40) as office:
        rules = office.rules()
        supplies = [supply_of(office, key) for key in range(1, size_of(office) + 1)]
        balances = [account_of(office, s.contract.id).balance for s in supplies]
        assert outbox.document_ids(office, Tray.ALL)
        assert 1 <= len(outbox.document_ids(office, Tray.WAITING)) <= 20
    assert len(supplies) == 40
    assert {s.choices[0].tariff_id for s in supplies} == set(rules.tariffs)
    assert {s.contract.cycle_months for s in supplies} == {1, 3, 6, 12}
    assert len({s.contract.billing_month for s in supplies}) > 1
    assert any(s.contract.second_to_id for s in supplies)
    assert any(len(s.meters) == 2 for s in supplies)
    assert any(meter.loss for s in supplies for meter in s.meters)
    assert any(bill.kind is BillKind.FINAL for s in supplies for bill in s.bills)
    assert all(s.bills for s in supplies if s.contract.start.year < 2024)
    assert min(balances) < 0 < max(balances)
    assert balances.count(0) >= 27
    mandates = [s.mandate for s in supplies if s.mandate]
    assert len(mandates) >= 20
    assert not any(m.obstacle(TODAY) or bank_of(m.iban)[0] for m in mandates)


@pytest.mark.parametrize("day", ["2024-01-01", "2024-02-29", "2027-03-01", "2060-12-31"])
def test_a_run_is_waiting_on_any_day(day):
    today = date.fromisoformat(day)
    with sample(EVERY_KIND, today) as office:
        draft = bills.BillRun().draft(office)
        assert draft.warnings == open_points(office)
        assert len(draft.rows) >= 20
        assert sorted(h.problem.field for h in draft.held) == ["doubt"] * 2 + ["reading"] * 3
        [run] = sepa_runs.list_runs(office)
        states = [payment.state for payment, *_ in sepa_runs.list_payments(office, run.id)]
        assert run.confirmed
        assert states.count(State.RETURNED) == 1
        assert len(clearing.open_items(office)) == 4
        assert len(till.till(office).rows) == 2
        assert {"payments/refund", "mandates"} <= {task.place for task in tasks(office)}
        assert office.rules().rates.levies_on(today).invented == (today.year > 2026)


def test_it_is_kept_unless_a_fresh_one_is_wanted_and_is_the_same_each_time():
    with sample(2) as office:
        first = supply_of(office, 1).partner
    with sample(1, date(2040, 8, 1)) as office:
        assert size_of(office) == 2
        assert bills.BillRun(contract_ids=()).warnings(office) == open_points(office)[:1]
        sample(1, fresh=True).close()
        assert size_of(office) == 1
        assert supply_of(office, 1).partner == first


@pytest.mark.parametrize("fresh", [False, True])
def test_a_real_utility_is_left_alone(fresh):
    with sample() as office:
        settings.save_utility(office, replace(office.rules().utility, sample=False))
    before = Path(sample_database()).read_bytes()
    with pytest.raises(Refused, match="kein Musterwerk"):
        sample(fresh=fresh)
    assert Path(sample_database()).read_bytes() == before


def test_another_file_is_left_alone(tmp_path):
    letter = tmp_path / "brief.txt"
    letter.write_text("Sehr geehrte Damen und Herren," * 20)
    with pytest.raises(Refused):
        prepare_sample(str(letter), TODAY, 1, fresh=True, progress=silently)
    assert letter.read_text().startswith("Sehr geehrte")


def test_a_cancelled_build_leaves_nothing_behind(home):
    def halfway(done, total):
        return done < total / 2

    with pytest.raises(Cancelled):
        sample(progress=halfway)
    assert not list(home.iterdir())
    sample(2).close()
    with pytest.raises(Cancelled):
        sample(fresh=True, progress=halfway)
    with sample() as office:
        assert size_of(office) == 2


@pytest.mark.parametrize("contracts", [-1, 0, 50_001])
def test_other_sizes_are_refused(contracts):
    with pytest.raises(Refused, match=r"1 bis 50\.000"):
        sample(contracts)


def test_its_mahnungen_demand_only_what_was_not_paid():
    with sample(EVERY_KIND) as office, office.reading() as books:
        mahnungen = books.find(Mahnung)
        assert mahnungen
        for mahnung in mahnungen:
            assert mahnung.total <= account_of(office, mahnung.contract_id).balance
