"""Where a contract's changes meet each other, the meter and the account."""

import pytest
from msgspec.structs import replace

from ewdesk.actions.contracts import (
    amendments,
    moves,
    orders,
    quotes,
    start_of_supply,
    tariff_change,
    terminations,
    welcome,
)
from ewdesk.actions.contracts.moves import Move, Successor
from ewdesk.actions.customers import abschlag
from ewdesk.actions.operation import check
from ewdesk.actions.payments import sepa_export
from ewdesk.actions.tariffs import tariffs
from ewdesk.actions.wallbox import einmalzahlung, sales
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.contracts.amendments import Amendment, Subject
from ewdesk.domain.contracts.orders import Order
from ewdesk.domain.customers.contracts import Contract, TariffChoice
from ewdesk.domain.customers.partners import Partner
from ewdesk.domain.payments.sepa import Direction
from tests.contracts.offers import with_wallbox_tariff
from tests.contracts.test_endings import AWAY, give_notice, site_contracts, sold
from tests.support.werk import IBAN, day, euro, exact, malo, per_kwh, per_year

OWNER, NEWCOMER = Partner(name="Haus", address=AWAY), Partner(name="Neu", address=AWAY)


@pytest.fixture(autouse=True)
def books_stay_sound(werk):
    yield
    assert not [problem for part in check.check(werk.office).parts for problem in part.problems]


def move(werk, contract, handover, **more):
    wanted = Move(received=werk.office.today, handover=day(handover), **more)
    return moves.move_out(werk.office, contract.id, wanted)


def last_at_site(werk, contract):
    with werk.office.reading() as books:
        return books.latest(Contract, location_id=contract.location_id)


def raise_price(werk, contract, effective, cents, told=True):
    tariff = werk.supply(contract).choices[-1].tariff_id
    change = Amendment(
        subject=Subject.PRICES,
        tariff_id=tariff,
        effective=day(effective),
        text="Der Einkauf ist teurer.",
        prices=(per_kwh(cents, effective),),
    )
    run = amendments.AmendmentRun(amendments.plan(werk.office, change))
    draft = run.draft(werk.office)
    issued = run.issue(werk.office, [r for r in draft.rows if told and r.key == contract.id])
    issued.held += draft.held
    return issued


def test_notice_before_supply_begins_means_no_supply(werk):
    contract = werk.contract("2026-06-01", opening=None, abschlag=80)
    assert give_notice(werk, contract, "ordinary", "2026-01-12").last_day == day("2026-05-31")
    assert werk.balance(contract, on="2026-07-01") == 0


def test_a_widerruf_takes_the_day_wished_and_is_entered_once(werk):
    contract = werk.contract("2026-01-05")
    ending = give_notice(werk, contract, "withdrawal", "2026-01-12", "2026-01-15")
    assert ending.last_day == day("2026-01-15")
    with pytest.raises(Refused, match="endet schon"):
        give_notice(werk, contract, "withdrawal", "2026-01-16")


def test_leaving_over_a_price_in_the_tariff_ends_on_its_eve(werk):
    werk.tariff("teurer", per_year(120), per_kwh(30), per_kwh(33, "2026-03-01"))
    contract = werk.contract(tariff="teurer")
    assert give_notice(werk, contract, "price-change", "2026-01-12").last_day == day("2026-02-28")


def test_the_payoff_for_the_agreed_day_follows_the_agreed_reason(werk):
    contract = sold(werk)
    give_notice(werk, contract, "price-change", "2026-01-12", "2026-02-28")
    assert einmalzahlung.what_if(werk.office, contract.id, day("2026-02-28"))[0].gross == 0


def test_a_debit_under_way_is_named_and_not_taken_twice(werk):
    contract = werk.contract("2026-01-01", abschlag=80, mandate=True)

    def debit():
        path = werk.folder / "debit.xml"
        return sepa_export.BankRun(Direction.DEBIT, day("2026-01-15"), path).issue(werk.office).rows

    assert len(debit()) == 1
    ending = give_notice(werk, contract, "early", "2026-01-12", "2026-01-14")
    assert "schon bei der Bank" in ending.warnings[0]
    terminations.revoke(werk.office, contract.id)
    assert debit() == []


def test_the_handover_follows_a_notice_given_weeks_before(werk):
    contract = werk.contract("2026-01-01", tariff="nacht", annual_kwh_nt=2000)
    give_notice(werk, contract, "move", "2026-01-12", "2026-02-28")
    werk.go_to("2026-03-02")
    moved = move(
        werk,
        contract,
        "2026-02-28",
        readings={"HT": exact(1500), "NT": exact(900)},
        successor=Successor(partner=NEWCOMER, tariff_id=2),
    )
    assert (moved.last_day, moved.waiting) == (day("2026-02-28"), "")
    # 59 days of 120 EUR, 500 kWh at 30 ct and 400 at 20
    assert werk.supply(contract).bills[0].net == euro(249.40)
    assert site_contracts(werk, contract)[1] == ("2026-03-01", "None", False)


def test_a_move_bills_every_year_that_is_open(werk):
    contract = werk.contract("2024-06-01")
    moved = move(werk, contract, "2026-01-12", agreed=True, readings={"HT": exact(5900)})
    bills = werk.supply(contract).bills
    assert (moved.waiting, len(bills), sum(bill.kwh for bill in bills)) == ("", 2, 4900)


def test_a_leerstand_fits_before_a_contract_and_follows_its_start(werk):
    contract = werk.contract(last_day="2026-01-31")
    coming = werk.contract("2026-04-01", after=contract, opening=4000)
    move(werk, contract, "2026-01-31", owner=OWNER, gap_tariff_id=1)
    for start, eve in (("2026-03-01", "2026-02-28"), ("2026-05-01", "2026-04-30")):
        start_of_supply.move_start(werk.office, werk.supply(coming).choices[0], day(start))
        assert site_contracts(werk, contract)[2] == ("2026-02-01", eve, True)
        (reading,) = (r for r in werk.supply(coming).readings[1:] if r.status == "valid")
        assert reading.day == day(eve)


def test_an_earlier_start_brings_no_abschlag_that_was_not_announced(werk):
    contract = werk.contract("2026-04-01", opening=None)
    abschlag.change_abschlag(werk.office, contract.id, euro(80))
    choice = werk.supply(contract).choices[0]
    _, plan = start_of_supply.move_start(werk.office, choice, day("2026-01-14"))
    assert "16.02.2026" in werk.text(plan)
    assert [werk.balance(contract, on) for on in ("2026-02-13", "2026-02-16")] == [0, 80]


def test_a_move_that_is_called_off_leaves_no_reading_in_the_future(werk):
    contract = werk.contract("2025-06-01")
    move(werk, contract, "2026-01-10", readings={"HT": exact(2900)})
    terminations.revoke(werk.office, contract.id)
    assert werk.read(contract, "2026-01-31", 3100).status == "valid"


def test_a_move_warns_that_the_post_changes_at_once(werk):
    assert "ab sofort" in moves.forwarding_note(werk.office, werk.contract())


def in_ersatzversorgung(werk):
    contract = werk.contract()
    ersatz = werk.tariff("ersatz", per_year(200), per_kwh(45), ersatzversorgung=True)
    successor = Successor(partner=NEWCOMER, tariff_id=ersatz.id)
    move(werk, contract, "2026-01-31", agreed=True, successor=successor)
    return last_at_site(werk, contract)


def test_a_change_of_tariff_outlives_the_ersatzversorgung(werk):
    contract = in_ersatzversorgung(werk)
    tariff_change.change_tariff(
        werk.office, contract.id, TariffChoice(start=day("2026-03-01"), tariff_id=1)
    )
    assert werk.supply(contract).contract.last_day is None


def test_a_notice_taken_back_leaves_the_three_months(werk):
    contract = in_ersatzversorgung(werk)
    give_notice(werk, contract, "ordinary", "2026-02-10")
    terminations.revoke(werk.office, contract.id)
    assert werk.supply(contract).contract.last_day == day("2026-04-30")


def test_a_notice_is_not_taken_back_into_prices_that_were_never_told(werk):
    contract = werk.contract()
    give_notice(werk, contract, "ordinary", "2026-01-12")
    raise_price(werk, contract, "2026-04-01", 34, told=False)
    with pytest.raises(Refused, match="nicht mitgeteilt"):
        terminations.revoke(werk.office, contract.id)


def test_a_rise_is_spread_over_eleven_and_brings_no_later_one_forward(werk):
    werk.terms("abschlag", per_year=11)
    contract = werk.contract("2026-01-01", abschlag=110)
    abschlag.change_abschlag(werk.office, contract.id, euro(200), day("2026-06-01"))
    raise_price(werk, contract, "2026-04-01", 34)
    coming = werk.supply(contract).instalments(
        werk.office.rules(), day("2026-05-01"), day("2026-06-30")
    )
    # 3,000 kWh at 4 ct and VAT are 142.80
    assert [instalment.amount for instalment in coming] == [110, 213]


def test_kept_prices_do_not_start_the_wallbox_months_anew(werk):
    contract = with_wallbox_tariff(werk)
    raise_price(werk, contract, "2026-04-01", 34, told=False)
    werk.go_to("2026-04-10")
    sales.sell(werk.office, contract.id)
    assert einmalzahlung.what_if(werk.office, contract.id, day("2026-05-14"))[0].gross == 300


def test_an_order_bills_no_kwh_from_before_its_start(werk):
    order = Order(
        received=day("2026-01-12"),
        handover=day("2025-12-31"),
        opening=exact(1000),
        wished=day("2026-03-01"),
        address=AWAY,
        malo=malo(77),
        meter="Z77",
        tariff_id=1,
        annual_kwh=exact(3000),
        iban=IBAN,
    )
    orders.take_order(werk.office, order, NEWCOMER)
    ((order, partner),) = orders.list_orders(werk.office)
    wanted = orders.application_of(werk.office.rules(), order, partner, werk.office.today)
    wanted = replace(wanted, opening={"HT": order.opening})
    opened = orders.confirm_order(werk.office, order.id, wanted, euro(100))
    plan = werk.text(opened.documents[1])
    assert werk.supply(opened.contract).mandate.reference in plan
    assert "16.03.2026" in plan
    # January and February weigh 189 per mille
    assert werk.bill(opened.contract, 3000, on="2027-01-11").kwh == 2433


def test_kept_prices_are_not_quoted_and_coming_ones_are_on_the_price_sheet(werk):
    contract = werk.contract()
    raise_price(werk, contract, "2026-04-01", 34, told=False)
    offers = quotes.compare(werk.office, exact(3000), None)
    assert {quote.tariff.code for quote in offers} <= {"haushalt", "nacht"}
    text = werk.text(welcome.print_confirmation(werk.office, werk.contract().id, revocable=False))
    assert "Preise ab 01.04.2026" in text
    assert "40,46" in text


def test_a_tariff_stays_while_a_price_change_refers_to_it(werk):
    tariff = werk.tariff("spare")
    prices = (per_kwh(40, "2027-01-01"),)
    change = Amendment(
        subject=Subject.PRICES,
        tariff_id=tariff.id,
        effective=day("2027-01-01"),
        text="",
        prices=prices,
    )
    planned = amendments.plan(werk.office, change)
    with pytest.raises(Refused, match="Aufträge oder Preisänderungen"):
        tariffs.delete_tariff(werk.office, tariff)
    with pytest.raises(Refused, match="noch verwendet"), werk.office.transaction("Test") as books:
        books.remove(tariff)
    amendments.discard(werk.office, planned)
    tariffs.delete_tariff(werk.office, tariff)
    assert tariff.id not in werk.office.rules().tariffs
