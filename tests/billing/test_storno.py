import pytest

from ewdesk.actions.billing import bills, storno
from ewdesk.actions.letters import outbox
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.meters import Source, Status
from tests.support.werk import euro


def open_items(account):
    claims = [account.open[claim.id] for claim in account.claims()]
    return sum(claims), account.rest_of(account.credits())


@pytest.mark.parametrize(("abschlag", "paid"), [(80, 0), (80, 830), (95, 1260), (101, 2000)])
@pytest.mark.parametrize("on", ["2026-01-12", "2026-03-20"])
def test_after_a_storno_the_account_is_that_of_a_twin_never_billed(werk, abschlag, paid, on):
    billed, twin = both = werk.contracts(2, abschlag=abschlag)
    for contract in both if paid else ():
        werk.pay(contract, paid)
    werk.bill(billed, kwh=3000)
    werk.storno(billed, on)
    for later in (on, "2026-06-30"):
        assert open_items(werk.account(billed, later)) == open_items(werk.account(twin))


def test_what_was_paid_on_a_cancelled_bill_counts_for_the_next(werk):
    contract = werk.contract(abschlag=80)
    werk.pay(contract, 800)
    werk.bill(contract, kwh=3000)
    werk.pay(contract, "413.80")
    werk.storno(contract)
    assert (werk.bill(contract).paid, werk.balance(contract)) == (euro("1213.80"), 0)


def test_a_storno_is_a_document_of_its_own_and_the_bill_stays_as_issued(werk):
    contract = werk.contract(abschlag=80)
    werk.pay(contract, 960)
    wrong = werk.bill(contract, kwh=3900)
    pdf = outbox.pdf_of(werk.office, wrong.id)
    letter = werk.storno(contract)
    werk.read(contract, "2025-12-31", 4000)
    right = werk.bill(contract)
    assert [d.number for d in (wrong, letter, right)] == [f"R2026-0000{n}" for n in (1, 2, 3)]
    assert letter.amount == -wrong.gross
    assert wrong.number in werk.text(letter)
    assert wrong.number in werk.text(right)
    assert outbox.pdf_of(werk.office, wrong.id) == pdf
    assert (right.paid, werk.balance(contract)) == (960, euro("253.80"))


def test_a_storno_withdraws_the_computed_reading(werk):
    contract = werk.contract()
    werk.bill(contract, estimate=True)
    werk.storno(contract)
    last = werk.supply(contract).readings[-1]
    assert (last.source, last.status) == (Source.ESTIMATED, Status.WITHDRAWN)


def test_an_estimate_that_opens_the_next_tenants_bill_stays_an_estimate(werk):
    leaving = werk.contract(last_day="2025-06-30")
    werk.bill(leaving, estimate=True)
    werk.bill(werk.contract("2025-07-01", after=leaving, opening=None), kwh=1500)
    werk.storno(leaving)
    again = werk.bill(leaving)
    assert (again.kwh, again.estimated) == (1524, True)


def test_a_run_is_cancelled_but_for_those_billed_again_since(werk):
    first, second, _ = werk.contracts(3)
    run = werk.run("2025-06-30", estimate=True).run
    werk.bill(second, estimate=True)
    result = storno.cancel_run(werk.office, run, "Falscher Preis")
    assert (len(result.documents), [p.contract for p in result.held]) == (2, [second.number])
    assert werk.balance(first) == 0
    assert [(t.bills, t.cancelled) for t in bills.list_runs(werk.office)] == [(1, 0), (3, 2)]


def test_a_storno_needs_a_bill_and_a_reason(werk):
    contract = werk.contract()
    with pytest.raises(Refused, match="keine Rechnung"):
        werk.storno(contract)
    run = werk.bill(contract, kwh=3000).run_id
    with pytest.raises(Refused, match="Grund"):
        werk.storno(contract, reason=" ")
    werk.storno(contract)
    with pytest.raises(Refused, match="schon storniert"):
        storno.cancel_run(werk.office, run, "Doppelt")
