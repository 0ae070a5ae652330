import pytest
from msgspec.structs import replace

from ewdesk.actions.app import today
from ewdesk.actions.billing import corrections
from ewdesk.actions.dunning import mahnlauf
from ewdesk.actions.letters import outbox
from ewdesk.actions.metering import meter_tests, meters
from ewdesk.actions.metering.districts import Pick
from ewdesk.actions.operation import users
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.base.users import Forbidden, Role
from ewdesk.domain.billing.corrections import FaultyMeter, WrongReading
from ewdesk.domain.customers.meters import HT, Meter, Status
from ewdesk.domain.letters.documents import Tray
from ewdesk.domain.metering.meter_tests import Result
from tests.metering.support import numbers, values_of
from tests.support.werk import day, euro, exact


def exchange(werk, contract, on, value):
    werk.go_to(on)
    new = Meter(number="NEU1", installed=day(on))
    return meters.exchange_meter(
        werk.office, werk.meter(contract).id, new, {HT: exact(value)}, {HT: exact(0)}
    )


def billed_years(werk, *kwh, first=2023):
    """Each bill is paid."""
    contract = werk.contract(f"{first}-01-01", abschlag=80)
    for year, used in enumerate(kwh, first):
        werk.go_to(f"{year}-12-31")
        werk.pay_abschlaege(contract, f"{year}-12-31")
        if (rest := werk.bill(contract, used, on=f"{year + 1}-01-05").balance) > 0:
            werk.pay(contract, rest)
    return contract


def correct(werk, fault):
    return corrections.correct(
        werk.office, fault, "Fehler", corrections.correct(werk.office, fault, "Fehler")
    )


def kwh_billed(werk, contract):
    return [bill.kwh for bill in werk.supply(contract).bills]


def test_an_exchange_reports_an_implausible_last_reading(werk):
    [finding] = exchange(werk, werk.contract(), "2025-06-30", 25000).findings
    assert "erwartet waren" in finding


@pytest.mark.parametrize("year", [-1, 0, 32, 20320])
def test_an_eichfrist_needs_a_real_year(werk, year):
    meter = werk.meter(werk.contract())
    with pytest.raises(Refused, match="vierstellig"):
        meters.change_meter(werk.office, meter, replace(meter, calibrated_until=year))


def test_the_eichfrist_list(werk):
    old, *_ = (werk.contract(meter={"calibrated_until": year}) for year in (2025, 2026, 2030, None))

    def due(year):
        return numbers(meter_tests.calibration_list(werk.office, year, Pick()))

    assert (due(2025), due(2026), due(None)) == (["V0001"], ["V0001", "V0002"], ["V0004"])
    assert "readings/calibration" in {task.place for task in today.tasks(werk.office)}
    meter_tests.set_calibration(werk.office, [werk.meter(old)], 2030)
    assert due(2026) == ["V0002"]


def doubled(werk, kwh=6100, **request):
    contract = werk.contract(previous_kwh=exact(3000))
    werk.bill(contract, kwh)
    letter = meter_tests.request_test(
        werk.office, contract.id, werk.meter(contract).id, werk.office.today, **request
    )
    werk.go_to("2026-03-02")
    return contract, letter, meter_tests.list_tests(werk.office)[0].test


def is_held(werk, contract):
    return any(hold.holds_on(werk.office.today) for hold in werk.supply(contract).holds)


def test_a_doubled_bill_is_held_until_the_meter_passes_and_then_the_customer_pays(werk):
    contract, letter, test = doubled(werk)
    assert "bis zum Ergebnis nicht bezahlen" in werk.text(letter)
    [bill] = [c for c in werk.account(contract).claims() if c.document_id == test.invoice_id]
    assert {hold.entry_id for hold in werk.supply(contract).holds} == {None, bill.id}
    before = werk.balance(contract)
    result, invoice = meter_tests.record_result(
        werk.office, test, Result.PASSED, werk.office.today, cost=euro(119)
    )
    assert "endet der Aufschub" in werk.text(result)
    assert "19,00 €" in werk.text(invoice)
    assert werk.balance(contract) == before + 119
    assert "bis zum 20.03.2026" in werk.text(result)
    assert (
        mahnlauf.Mahnlauf().draft(werk.office).rows[0].figures.total < bill.amount
    )  # only an Abschlag
    werk.go_to("2026-03-21")
    assert mahnlauf.Mahnlauf().draft(werk.office).rows[0].figures.total > bill.amount
    assert not is_held(werk, contract)
    with pytest.raises(Refused, match="schon erfasst"):
        meter_tests.record_result(
            werk.office, test, Result.PASSED, werk.office.today, cost=euro(119)
        )


@pytest.mark.parametrize("case", [{"kwh": 6000}, {"explained": True}, {"by_customer": False}])
def test_nothing_is_held_without_an_unexplained_doubling_and_a_request(werk, case):
    contract, letter, _ = doubled(werk, **case)
    assert not is_held(werk, contract)
    assert "nicht bezahlen" not in werk.text(letter)


def test_a_faulty_meter_costs_nothing_and_its_hold_lasts_until_the_correction(werk):
    contract, _, test = doubled(werk)
    [letter] = meter_tests.record_result(
        werk.office, test, Result.FAILED, werk.office.today, error=exact(100), cost=euro(119)
    )
    assert "100 % zu viel" in werk.text(letter)
    assert is_held(werk, contract)
    fault = FaultyMeter(meter_id=test.meter_id, start=day("2025-01-01"), error=exact(100))
    with pytest.raises(Refused, match="zuerst den Zählerwechsel"):
        correct(werk, fault)
    exchange(werk, contract, "2026-03-02", 8100)
    correct(werk, fault)
    assert kwh_billed(werk, contract) == [3050]
    assert not is_held(werk, contract)
    assert meter_tests.list_tests(werk.office)[0].test.closed


def test_a_wrong_reading_is_corrected_over_both_bills_it_touches(werk):
    contract = billed_years(werk, 3000, 4000, 2000)
    fault = WrongReading(
        meter_id=werk.meter(contract).id, day=day("2024-12-31"), values={HT: exact(7000)}
    )
    stamp, before = werk.office.stamp(), werk.balance(contract)
    draft = corrections.correct(werk.office, fault, "Zahlendreher")
    assert [change.difference for change in draft.changes] == [euro(-357), euro(357)]
    assert werk.office.stamp() == stamp

    done = corrections.correct(werk.office, fault, "Zahlendreher", draft)
    assert kwh_billed(werk, contract) == [3000, 3000, 3000]
    assert werk.balance(contract) == before
    assert values_of(werk, contract, Status.SUPERSEDED) == [8000]
    assert "An der Summe ändert sich nichts" in werk.text(done.letters[0])
    with pytest.raises(Refused, match="geändert"):
        corrections.correct(werk.office, fault, "Zahlendreher", draft)


@pytest.mark.parametrize("kwh", [(4000, 2000), (2000, 4000)])
def test_the_new_bills_are_set_off_against_each_other(werk, kwh):
    contract = billed_years(werk, *kwh, first=2024)
    before = werk.balance(contract)
    correct(
        werk,
        WrongReading(
            meter_id=werk.meter(contract).id, day=day("2024-12-31"), values={HT: exact(4000)}
        ),
    )
    account = werk.account(contract)
    assert account.balance == before
    assert not (account.claims() and account.credits())


def test_a_correction_that_cannot_be_finished_cancels_nothing(werk):
    contract = billed_years(werk, 3000, 3000, first=2024)
    documents = outbox.document_ids(werk.office, Tray.ALL)
    fault = WrongReading(
        meter_id=werk.meter(contract).id, day=day("2024-12-31"), values={HT: exact(7500)}
    )
    with pytest.raises(Refused, match="größer als der spätere"):
        corrections.correct(werk.office, fault, "Fehler", corrections.CorrectedBills([], []))
    assert outbox.document_ids(werk.office, Tray.ALL) == documents
    assert kwh_billed(werk, contract) == [3000, 3000]


def test_a_wrong_reading_at_a_move_corrects_both_tenants(werk):
    first = werk.contract()
    werk.end(first, "2025-06-30")
    werk.bill(first, 2000, until="2025-06-30")
    second = werk.contract("2025-07-01", after=first, opening=3000)
    werk.bill(second, 1000)
    done = correct(
        werk,
        WrongReading(
            meter_id=werk.meter(first).id, day=day("2025-06-30"), values={HT: exact(2500)}
        ),
    )
    assert (kwh_billed(werk, first), kwh_billed(werk, second)) == ([1500], [1500])
    assert [letter.contract_id for letter in done.letters] == [first.id, second.id]


def test_a_reading_after_the_bills_end_reaches_back_to_that_bill(werk):
    contract = werk.contract()
    werk.read(contract, "2026-01-10", 5000)
    before = werk.bill(contract).kwh
    correct(
        werk,
        WrongReading(
            meter_id=werk.meter(contract).id, day=day("2026-01-10"), values={HT: exact(4000)}
        ),
    )
    assert 2850 < kwh_billed(werk, contract)[0] < 3000 < before


def test_a_faulty_meter_is_corrected_three_years_back_at_most(werk):
    contract = billed_years(werk, 3300, 3300, 3300, 3300, first=2022)
    meter = werk.meter(contract)
    exchange(werk, contract, "2026-07-01", 15850)
    fault = FaultyMeter(meter_id=meter.id, start=day("2023-06-30"), error=exact(10))
    with pytest.raises(Refused, match=r"ab dem 01\.07\.2023"):
        correct(werk, fault)
    before = werk.balance(contract)
    done = correct(werk, replace(fault, start=day("2023-07-01")))
    # 50.8 % of a household's year lie before July: 1,676 kWh stay, and 1,624 become 1,476.
    assert kwh_billed(werk, contract) == [3300, 3152, 3000, 3000]
    assert sum(change.difference for change in done.changes) == euro("-267.04")
    assert werk.balance(contract) <= before - euro("267.04")
    with pytest.raises(Refused, match="schon berichtigt"):
        correct(werk, replace(fault, start=day("2025-01-01")))


def test_a_meter_that_stood_still_is_billed_by_the_consumption_given(werk):
    contract = billed_years(werk, 3000, 0, first=2024)
    meter = werk.meter(contract)
    exchange(werk, contract, "2026-01-31", 4000)
    correct(werk, FaultyMeter(meter_id=meter.id, start=day("2025-01-01"), kwh={HT: exact(3303)}))
    assert kwh_billed(werk, contract) == [3000, 3000]


def test_only_those_who_may_cancel_a_bill_may_correct_one(werk):
    contract = billed_years(werk, 3600, first=2025)
    users.add_user(werk.office, "Chefin", Role.ADMIN, "ein langes Kennwort")
    users.log_in(werk.office, "Chefin", "ein langes Kennwort")
    users.add_user(werk.office, "Schalter", Role.COUNTER, "ein langes Kennwort")
    users.log_in(werk.office, "Schalter", "ein langes Kennwort")
    with pytest.raises(Forbidden):
        correct(
            werk, WrongReading(meter_id=werk.meter(contract).id, day=day("2025-12-31"), values={})
        )
