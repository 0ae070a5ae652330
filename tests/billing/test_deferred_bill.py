"""A bill that replaces Abschläge which a running Ratenplan covers."""

from datetime import date

from ewdesk.actions.dunning import ratenplan
from ewdesk.domain.billing.bill import Settlement
from tests.support.werk import euro


def billed_in_a_plan(werk, kwh):
    contract = werk.contract(abschlag=100)
    werk.pay_abschlaege(contract, until="2025-08-31")
    ratenplan.agree(werk.office, contract.id, 4, date(2026, 2, 2), collect=False)
    invoice = werk.bill(contract, kwh=kwh)
    return werk.figures(invoice), werk.text(invoice)


def test_the_bill_asks_only_for_what_the_plan_does_not_cover(werk):
    bill, text = billed_in_a_plan(werk, 3000)
    assert (bill.deferred, bill.remainder) == (400, euro("13.80"))
    assert "abzüglich des Betrags in Ihrem Ratenplan 400,00 € Zu zahlen 13,80 €" in text
    assert "Bitte überweisen Sie 13,80 €" in text
    for on, waiting, behind in (("2026-01-12", True, 0), ("2026-02-09", False, 100)):
        werk.go_to(on)
        (standing,) = ratenplan.list_plans(werk.office)
        assert (standing.waiting, standing.behind) == (waiting, behind)


def test_a_bill_that_the_plan_covers_asks_for_no_transfer(werk):
    bill, text = billed_in_a_plan(werk, 2500)
    assert (bill.deferred, bill.remainder) == (euro("235.30"), 0)
    assert bill.settlement is Settlement.NOTHING
    assert "235,30 € dieser Rechnung zahlen Sie weiter mit Ihrem Ratenplan" in text
    assert "Bitte überweisen" not in text
    assert "ausgeglichen" not in text
