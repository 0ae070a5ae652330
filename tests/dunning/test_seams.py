"""Where the Mahnwesen meets payments, bills and the end of a contract."""

import pytest
from msgspec.structs import replace

from ewdesk.actions.app import today
from ewdesk.actions.contracts.intake import Intake
from ewdesk.actions.customers import holds
from ewdesk.actions.dunning import cutting, mahnlauf, ratenplan, recovery, securities, sperrung
from ewdesk.actions.letters import dispatch
from ewdesk.actions.operation import check
from ewdesk.actions.utility import settings
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.entries import Ledger
from ewdesk.domain.customers.holds import Ground, Hold
from ewdesk.domain.dunning.securities import SecurityForm
from ewdesk.domain.utility.fees import Fee, FeeKind
from tests.letters.mail.stories import by_mail
from tests.support.werk import day, euro, per_kwh


@pytest.fixture(autouse=True)
def books_stay_sound(werk):
    yield
    assert not [problem for part in check.check(werk.office).parts for problem in part.problems]


def heute(werk, on=None):
    werk.go_to(on)
    return " ".join(task.text for task in today.tasks(werk.office))


def hold(werk, contract, ground, end="2026-12-31", claim=None, **more):
    wanted = Hold(
        contract_id=contract.id,
        ground=ground,
        stops=(),
        start=werk.office.day,
        end=day(end),
        **more,
    )
    return holds.place_hold(werk.office, wanted, claim)


def ordered(werk):
    """Four Abschläge of 80 EUR are overdue, and a cut costs 30."""
    settings.save_fee(werk.office, Fee(kind=FeeKind.CUT, amount=euro(30)))
    contract = werk.contract("2026-01-01", abschlag=80)
    werk.go_to("2026-03-02")
    mahnlauf.Mahnlauf().issue(werk.office)
    sperrung.warn(werk.office, contract.id)
    sperrung.announce(werk.office, contract.id)
    werk.post()
    werk.go_to("2026-04-20")
    cutting.order(werk.office, contract.id, proportionate=True)
    return contract


def stage(werk, contract):
    return sperrung.open_case(werk.office, contract.id).stage


def test_who_pays_before_the_cut_is_reported_gets_power_back(werk):
    contract = ordered(werk)
    werk.pay(contract, 320, on="2026-04-22")
    (letter,) = cutting.record_cut(werk.office, contract.id, day("2026-04-21"))
    assert (letter.kind, stage(werk, contract)) == ("entsperrauftrag", "restoring")
    assert werk.balance(contract) == 0


def test_an_order_is_recalled_once_the_tenant_has_left(werk):
    contract = ordered(werk)
    werk.end(contract, "2026-04-21")
    assert "zurückrufen" not in heute(werk)
    assert "zurückrufen" in heute(werk, "2026-04-22")


def test_an_order_for_theft_is_recalled_for_a_frail_household(werk):
    contract = werk.contract()
    cutting.order_for_theft(werk.office, contract.id, "Plombe fehlt")
    hold(werk, contract, Ground.VULNERABLE)
    assert "zurückrufen" in heute(werk)


def test_a_theft_that_was_dropped_is_no_ground_for_termination(werk):
    contract = werk.contract()
    cutting.order_for_theft(werk.office, contract.id, "Plombe fehlt")
    cutting.stop(werk.office, contract.id, "Falscher Zähler")
    with pytest.raises(Refused):
        recovery.threaten_termination(werk.office, contract.id)


def test_a_fee_raised_after_the_letters_is_not_charged(werk):
    contract = ordered(werk)
    settings.save_fee(werk.office, Fee(kind=FeeKind.CUT, amount=euro(90), start=day("2026-04-01")))
    cutting.record_cut(werk.office, contract.id, day("2026-04-20"))
    assert werk.balance(contract) == 350


def test_a_failed_attempt_is_charged_once(werk):
    contract = ordered(werk)
    cutting.record_failed_attempt(werk.office, contract.id, day("2026-04-20"), euro(20))
    with pytest.raises(Refused, match="schon eingetragen"):
        cutting.record_failed_attempt(werk.office, contract.id, day("2026-04-20"), euro(20))


def test_replacing_a_ratenplan_does_not_forget_a_dark_house(werk):
    contract = ordered(werk)
    cutting.record_cut(werk.office, contract.id, day("2026-04-20"))
    ratenplan.agree(werk.office, contract.id, 6, day("2026-05-04"), collect=False)
    ratenplan.end(werk.office, ratenplan.list_plans(werk.office)[0][0].id)
    assert stage(werk, contract) == "cut"


def test_a_frail_household_is_protected_on_its_second_meter_too(werk):
    home = werk.contract()
    rules, supply = werk.office.rules(), werk.supply(home)
    wanted = [
        replace(
            werk._application(rules, day("2025-01-01"), second_to_id=key), partner=supply.partner
        )
        for key in (home.id, None)
    ]
    with werk.office.transaction("Vertrag angelegt") as books:
        heating, elsewhere = map(Intake(books, wanted).enrol, wanted)
    placed = hold(werk, home, Ground.VULNERABLE)
    assert sperrung.case_of(werk.office, heating.id).vulnerable
    assert not sperrung.case_of(werk.office, elsewhere.id).vulnerable
    holds.lift_hold(werk.office, placed)
    assert not sperrung.case_of(werk.office, heating.id).vulnerable


def test_no_interest_runs_during_a_stundung(werk):
    werk.terms("dunning", interest=True)
    contract = werk.contract("2026-01-01", abschlag=1000, last_day="2026-01-31")
    hold(werk, contract, Ground.STUNDUNG, "2026-03-31")
    werk.go_to("2026-04-10")
    # 1,000 EUR at 1.27 + 5 per cent for ten days
    assert mahnlauf.Mahnlauf().issue(werk.office).rows[0].figures.total == euro(1001.72)


def test_a_paid_rate_counts_though_part_of_the_claim_is_disputed(werk):
    contract = werk.contract(balance=600)
    hold(
        werk, contract, Ground.DISPUTED, claim=werk.account(contract).claims()[0], amount=euro(300)
    )
    ratenplan.agree(werk.office, contract.id, 6, day("2026-02-02"), collect=False)
    werk.pay(contract, 50, on="2026-02-02")
    assert "Ratenplan ist mit" not in heute(werk, "2026-02-20")
    assert "Ratenplan ist mit 50,00" in heute(werk, "2026-03-20")


def test_a_storno_that_voids_a_ratenplan_shows_on_heute(werk):
    contract = werk.contract()
    werk.bill(contract, 3000)
    ratenplan.agree(werk.office, contract.id, 6, day("2026-02-02"), collect=False)
    werk.storno(contract, on="2026-01-20")
    werk.bill(contract)
    assert "Ratenplan entfallen" in heute(werk)
    ratenplan.agree(werk.office, contract.id, 6, day("2026-02-02"), collect=False)
    assert "Ratenplan entfallen" not in heute(werk)


def demanded(werk, contract, form, amount):
    securities.demand(werk.office, contract.id, form, euro(amount), "Zwei Mahnungen.")
    return securities.suggest(werk.office, contract.id).securities[0].id


def test_a_deposit_is_due_back_with_the_final_bill(werk):
    contract = werk.contract("2026-01-01", last_day="2026-03-31")
    key = demanded(werk, contract, SecurityForm.CASH, 200)
    securities.receive(werk.office, key, euro(200), Ledger.CASH)
    werk.bill(contract, 800, on="2026-04-02")
    assert "Barsicherheit zurückgeben" in heute(werk)
    securities.release(werk.office, key)
    assert "Barsicherheit" not in heute(werk)


def test_abschlaege_follow_a_vorauszahlung_until_the_contract_ends(werk):
    contract = werk.contract("2026-01-01", last_day="2026-07-31")
    key = demanded(werk, contract, SecurityForm.VORAUSZAHLUNG, 90)
    werk.go_to("2026-04-02")
    securities.release(werk.office, key)
    # February to April at 90, then three of 1,213.80 / 12
    assert werk.balance(contract, on="2026-07-31") == 3 * 90 + 3 * 101


def test_a_held_abschlag_that_a_bill_replaces_shows_on_heute(werk):
    contract = werk.contract("2025-11-01", abschlag=80)
    placed = hold(werk, contract, Ground.STUNDUNG, claim=werk.account(contract).claims()[0])
    werk.bill(contract, 600)
    assert "Anhalten aufheben" in heute(werk)
    holds.lift_hold(werk.office, placed)
    assert "Anhalten aufheben" not in heute(werk)


def test_the_end_of_a_plan_asks_for_nothing_that_is_disputed(werk):
    contract = werk.contract(balance=600)
    claim = werk.account(contract).claims()[0]
    hold(werk, contract, Ground.DISPUTED, claim=claim, amount=euro(300))
    ratenplan.agree(werk.office, contract.id, 6, day("2026-02-02"), collect=False)
    werk.go_to("2026-02-20")
    text = werk.text(ratenplan.end(werk.office, ratenplan.list_plans(werk.office)[0][0].id))
    assert ("300,00" in text, "600,00" in text, "DE45" in text) == (True, False, True)


def warned(werk, **facts):
    contract = werk.contract("2026-01-01", abschlag=80, **facts)
    werk.go_to("2026-03-02")
    mahnlauf.Mahnlauf().issue(werk.office)
    sperrung.warn(werk.office, contract.id)
    return contract


def test_heute_asks_for_the_ankuendigung_while_it_does_not_put_the_cut_off(werk):
    contract = warned(werk)
    (task,) = (task for task in today.tasks(werk.office) if "Ankündigung" in task.text)
    case = sperrung.case_of(werk.office, contract.id)
    assert (task.due, case.earliest()) == (day("2026-03-18"), day("2026-04-08"))
    assert case.earliest(day("2026-03-19")) > case.earliest(task.due) == case.earliest()


def test_an_abwendungsvereinbarung_is_broken_by_an_unpaid_running_abschlag(werk):
    werk.tariff("grund", per_kwh(30), grundversorgung=True)
    contract = warned(werk, tariff="grund")
    ratenplan.offer(werk.office, contract.id, 6)
    ((plan, *_),) = ratenplan.list_plans(werk.office)
    ratenplan.accept(werk.office, plan.id)
    assert plan.rates[0][0] > day("2026-04-01")
    assert "Ratenplan ist" not in heute(werk, "2026-03-22")
    assert "mit 80,00\u00a0€ im Rückstand" in heute(werk, "2026-03-23")
    assert "fehlen 80,00" in werk.text(ratenplan.end(werk.office, plan.id))
    assert stage(werk, contract) == "warned"
    with pytest.raises(Refused, match="Ankündigung fehlt"):
        cutting.order(werk.office, contract.id, proportionate=True)


def test_a_failed_attempt_is_no_longer_named_after_the_cut(werk):
    contract = ordered(werk)
    cutting.record_failed_attempt(werk.office, contract.id, day("2026-04-20"))
    cutting.record_cut(werk.office, contract.id, day("2026-04-20"))
    assert sperrung.open_case(werk.office, contract.id).note == ""


def test_a_mahnung_that_waits_for_the_mail_server_allows_no_order_and_no_next_one(werk):
    contract = by_mail(werk, start="2026-01-01", abschlag=80)
    werk.go_to("2026-03-02")
    (row,) = mahnlauf.Mahnlauf().issue(werk.office).rows
    sperrung.warn(werk.office, contract.id)
    sperrung.announce(werk.office, contract.id)
    werk.post()
    werk.go_to("2026-04-20")
    with pytest.raises(Refused, match=r"Zahlungserinnerung\) wartet noch im Postausgang"):
        cutting.order(werk.office, contract.id, proportionate=True)
    assert [bool(row.wait) for row in mahnlauf.Mahnlauf().draft(werk.office).rows] == [True]
    dispatch.record_receipt(werk.office, row.document_id, day("2026-03-02"))
    assert [bool(row.wait) for row in mahnlauf.Mahnlauf().draft(werk.office).rows] == [False]
    assert cutting.order(werk.office, contract.id, proportionate=True).kind == "sperrauftrag"


def test_a_repeated_ankuendigung_costs_no_second_fee(werk):
    settings.save_fee(werk.office, Fee(kind=FeeKind.ANKUENDIGUNG, amount=euro(5)))
    contract = warned(werk)
    before = werk.balance(contract)
    for _ in range(2):
        sperrung.announce(werk.office, contract.id)
        assert werk.balance(contract) == before + 5
