from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

from ewdesk.actions.app import today
from ewdesk.actions.billing import grid_fees
from ewdesk.actions.contracts import changes, continuation, moves, start_of_supply, terminations
from ewdesk.actions.contracts.moves import Move, Successor
from ewdesk.actions.contracts.terminations import Request
from ewdesk.actions.payments import adjustments
from ewdesk.actions.tariffs import tariffs
from ewdesk.actions.wallbox import einmalzahlung, sales
from ewdesk.domain.base.dates import complete_months
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.contracts import Contract, EndReason
from ewdesk.domain.customers.entries import Kind
from ewdesk.domain.customers.partners import Address, Partner
from ewdesk.domain.tariffs.tariff import PriceKind
from ewdesk.domain.wallbox import einmalzahlung as amount_after
from ewdesk.domain.wallbox import schedule
from tests.contracts.offers import OFFER, with_wallbox_tariff
from tests.support.werk import day, euro, exact, per_kwh, per_year

AWAY = Address(street="Fernweg", house_number="9", postcode="10115", city="Berlin")


def give_notice(werk, contract, reason, on, wished=None, **more):
    werk.go_to(on)
    request = Request(reason=EndReason(reason), received=day(on), wished=day(wished), **more)
    return terminations.terminate(werk.office, contract.id, request)


def sold(werk, **facts):
    contract = with_wallbox_tariff(werk, **facts)
    werk.go_to("2025-03-15")
    sales.sell(werk.office, contract.id)
    return contract


def texts(werk):
    return " ".join(task.text for task in today.tasks(werk.office)).replace("\xa0", " ")


@given(start=st.dates(date(2020, 1, 1), date(2030, 1, 1)), days=st.integers(0, 800))
def test_the_printed_schedule_agrees_with_what_is_charged(start, days):
    last = start + timedelta(days)
    printed = [amount for _, since, amount in schedule(OFFER, start) if since <= last][-1]
    assert printed == amount_after(OFFER, complete_months(start, last))


@pytest.mark.parametrize(
    ("facts", "reason", "wished", "last_day"),
    [
        ({}, "ordinary", None, "2027-03-14"),
        ({}, "ordinary", "2027-06-30", "2027-06-30"),
        ({"business": True}, "ordinary", "2027-06-30", "2028-03-14"),
        ({}, "move", "2026-01-31", "2026-02-23"),
        ({}, "move", "2026-04-30", "2026-04-30"),
        ({"business": True, "annual_kwh": 10_000}, "move", None, "2026-02-23"),
        ({"business": True, "annual_kwh": 10_001}, "move", None, "2027-03-14"),
        ({}, "early", "2026-01-20", "2026-01-20"),
    ],
)
def test_the_last_day(werk, facts, reason, wished, last_day):
    contract = with_wallbox_tariff(werk, **facts)
    assert give_notice(werk, contract, reason, "2026-01-12", wished).last_day == day(last_day)


def test_a_widerruf_gives_the_money_back(werk):
    contract = sold(werk, start="2025-04-01", concluded="2025-03-15")
    werk.pay(contract, 900)
    assert give_notice(werk, contract, "withdrawal", "2025-03-20").last_day == day("2025-03-31")
    (credit,) = werk.account(contract).credits()
    assert (credit.kind, credit.amount, credit.due) == (Kind.PAYOUT, -900, day("2025-04-03"))
    assert "Guthaben auszahlen" in texts(werk)


@pytest.mark.parametrize(
    ("facts", "fault"),
    [({}, "am 15.01.2025 abgelaufen"), ({"business": True}, "kein Widerrufsrecht")],
)
def test_a_widerruf_is_for_consumers_and_in_time(werk, facts, fault):
    with pytest.raises(Refused, match=fault):
        give_notice(werk, werk.contract(**facts), "withdrawal", "2025-02-03")


def test_the_einmalzahlung_is_invoiced_once_and_can_be_waived_after_that(werk):
    contract = sold(werk)
    werk.pay(contract, 900)
    ending = give_notice(werk, contract, "move", "2025-10-20")
    assert (ending.payoff.gross, "unsicher" in ending.warnings[0]) == (480, True)
    with pytest.raises(Refused):
        einmalzahlung.invoice(werk.office, contract.id)
    werk.go_to("2025-12-02")
    assert "Einmalzahlung von 480,00 €" in texts(werk)
    einmalzahlung.invoice(werk.office, contract.id)
    bill = werk.bill(contract, 2000)
    assert werk.balance(contract) == bill.gross + 480
    einmalzahlung.waive(werk.office, sales.sales(werk.office)[0].wallbox.id, "Umzug ins Pflegeheim")
    assert werk.balance(contract) == bill.gross


def test_a_claim_that_is_written_off_passes_no_ownership(werk):
    contract = sold(werk)
    werk.pay(contract, 800)
    adjustments.write_off(
        werk.office, werk.account(contract).claims()[0], euro(100), "uneinbringlich"
    )
    assert sales.sales(werk.office)[0].unpaid == 100


def test_a_notice_that_is_taken_back_brings_the_abschlaege_back(werk):
    contract = werk.contract("2026-01-01", abschlag=80)
    give_notice(werk, contract, "ordinary", "2026-01-12")
    assert "Bestätigung drucken" in texts(werk)
    terminations.revoke(werk.office, contract.id)
    assert werk.balance(contract, on="2026-03-20") == 240


def site_contracts(werk, contract):
    with werk.office.reading() as books:
        found = books.find(Contract, location_id=contract.location_id)
    return [(str(c.start), str(c.last_day), c.vacancy) for c in found]


def test_a_gap_falls_to_the_owner_and_the_bill_waits_for_the_last_day(werk):
    contract, tariff = werk.contract("2025-06-01"), 1
    move = Move(
        received=day("2026-01-12"),
        handover=day("2026-01-10"),
        readings={"HT": exact(2900)},
        forwarding=AWAY,
        owner=Partner(name="Haus", address=AWAY),
        gap_tariff_id=tariff,
        successor=Successor(
            partner=Partner(name="Neu", address=AWAY), tariff_id=tariff, start=day("2026-04-01")
        ),
    )
    assert "nach dem Lieferende" in moves.move_out(werk.office, contract.id, move).waiting
    assert site_contracts(werk, contract) == [
        ("2025-06-01", "2026-02-12", False),
        ("2026-02-13", "2026-03-31", True),
        ("2026-04-01", "None", False),
    ]
    assert werk.bill(contract, on="2026-02-13", until="2026-02-13").kwh == 1900


def test_ersatzversorgung_has_its_letter_and_ends_after_three_months(werk):
    contract = werk.contract()
    ersatz = werk.tariff("ersatz", per_year(200), per_kwh(45), ersatzversorgung=True)
    move = Move(
        received=day("2026-01-12"),
        handover=day("2026-01-31"),
        agreed=True,
        successor=Successor(partner=Partner(name="Neu", address=AWAY), tariff_id=ersatz.id),
    )
    moved = moves.move_out(werk.office, contract.id, move)
    assert site_contracts(werk, contract)[1] == ("2026-02-01", "2026-04-30", False)
    assert "spätestens am 30.04.2026" in werk.text(replace(contract, id=moved.document_ids[1]))
    assert "Ersatzversorgung endet" in texts(werk)


def test_a_contract_that_moves_along_keeps_its_term_and_its_wallbox(werk):
    contract = sold(werk, mandate=True)
    werk.go_to("2026-01-12")
    moves.move_out(
        werk.office,
        contract.id,
        Move(received=day("2026-01-12"), handover=day("2026-01-31"), forwarding=AWAY),
    )
    assert "Fortsetzung am neuen Wohnort anbieten" in texts(werk)
    assert "Fernweg 9" in werk.text(continuation.offer_to_continue(werk.office, contract.id))
    application = werk._application(werk.office.rules(), day("2026-02-01"), tariff="laden")
    new = continuation.continue_contract(
        werk.office, contract.id, replace(application, partner=werk.supply(contract).partner), None
    ).contract
    assert werk.supply(new).choices[0].first_term_end == day("2027-03-14")
    assert werk.supply(new).mandate
    assert "Einmalzahlung" not in texts(werk)
    assert einmalzahlung.what_if(werk.office, new.id, day("2026-03-31"))[0].gross == 360


def test_the_start_waits_for_the_wallbox(werk):
    contract = with_wallbox_tariff(werk, "2026-02-01", opening=None, abschlag=80)
    start_of_supply.move_start(werk.office, werk.supply(contract).choices[0], day("2026-03-20"))
    supply = changes.supply_of(werk.office, contract.id)
    assert (supply.contract.first_unbilled, supply.choices[0].first_term_end) == (
        day("2026-03-20"),
        day("2028-02-01"),  # two years after its conclusion
    )
    assert werk.balance(contract, on="2026-04-20") == 80


def test_a_retroactive_grid_fee_is_billed_once_and_goes_back_with_a_storno(werk):
    fee = {"name": "Netzentgelt", "kind": PriceKind.NETZENTGELT}
    tariff = werk.tariff("durch", per_year(100), per_kwh(15), per_kwh(8, **fee))
    contract = werk.contract(tariff="durch")
    bill = werk.bill(contract, 3000)
    raised = replace(tariff, prices=(*tariff.prices, per_kwh(9, "2025-07-01", **fee)))
    tariffs.save_tariff(werk.office, raised, tariff)

    def run():
        rows = grid_fees.GridFeeRun().draft(werk.office).rows
        return [row.figures for row in grid_fees.GridFeeRun().issue(werk.office, rows).rows]

    assert grid_fees.GridFeeRun().render(werk.office, contract.id).startswith(b"%PDF")
    assert run() == [euro(17.56)]  # 492 per mille of 3,000 kWh at 1 ct, and VAT
    assert (run(), werk.balance(contract)) == ([], bill.gross + euro(17.56))
    werk.storno(contract)
    assert (run(), werk.balance(contract)) == ([euro(-17.56)], 0)
