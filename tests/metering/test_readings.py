"""Unless a story says otherwise, the meter shows 1,000 on 31.12.2024 and 3,000 kWh are expected."""

import pytest

from ewdesk.actions.metering import meters, readings
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.meters import HT, NT, Meter, Source, Status
from tests.support.werk import day, euro, exact, per_kwh


def closing(werk, invoice):
    mark = werk.figures(invoice).spans[-1].closing
    return mark.value, mark.source


def exchange(werk, contract, at, removed, installed):
    new = Meter(number="NEU1", installed=day(at))
    old = werk.meter(contract).id
    meters.exchange_meter(werk.office, old, new, {HT: exact(removed)}, {HT: exact(installed)})


def test_the_closing_reading_is_interpolated_by_weight_and_opens_the_next_period(werk):
    contract = werk.contract()
    werk.read(contract, "2025-11-30", 3700)
    werk.read(contract, "2026-01-31", 4303)
    invoice = werk.bill(contract)
    assert closing(werk, invoice) == (4000, Source.INTERPOLATED)  # 603 x 100 / (100 + 101)
    assert not invoice.estimated
    assert "rechnerisch ermittelt" in werk.text(invoice)
    assert werk.bill(contract, until="2026-01-31").kwh == 303


def test_a_reading_42_days_early_is_projected(werk):
    contract = werk.contract()
    werk.read(contract, "2025-11-19", 3500)
    invoice = werk.bill(contract)
    assert closing(werk, invoice) == (3881, Source.PROJECTED)  # 2500 / (812 + 88 x 19/30) x 1000
    assert not invoice.estimated


def test_a_reading_43_days_early_needs_leave_to_estimate(werk):
    contract = werk.contract()
    werk.read(contract, "2025-11-18", 3500)
    with pytest.raises(Refused, match=r"fehlt ein Stand zum 31\.12\.2025"):
        werk.bill(contract)
    invoice = werk.bill(contract, estimate=True)
    assert closing(werk, invoice) == (3906, Source.ESTIMATED)  # 3 x (88 x 12/30 + 100) more
    assert invoice.estimated
    assert "geschätzt" in werk.text(invoice)


def test_an_estimate_follows_the_last_bill(werk):
    contract = werk.contract(start="2024-07-01")
    werk.bill(contract, kwh=984, on="2025-01-10")  # July to December weigh 492
    assert werk.bill(contract, on="2026-01-12", estimate=True).kwh == 2000


def test_a_computed_reading_does_not_pass_its_neighbours(werk):
    contract = werk.contract()
    werk.read(contract, "2025-12-30", "4000.6")
    werk.read(contract, "2026-01-02", "4000.8")
    assert werk.bill(contract).kwh == exact("3000.8")


def test_wandlerfaktor_and_transformer_loss_are_not_rounded(werk):
    contract = werk.contract(annual_kwh=40_000, meter={"factor": exact(40), "loss": exact(3)})
    werk.read(contract, "2025-11-30", 1901)
    invoice = werk.bill(contract)
    assert closing(werk, invoice) == (exact("2001.11"), Source.PROJECTED)  # 901 / 0.9
    assert invoice.kwh == exact("41245.732")


def test_a_lower_reading_is_a_rollover_if_that_is_plausible(werk):
    werk.tariff("teurer", per_kwh(30), per_kwh(40, "2025-10-01"))
    contract = werk.contract(tariff="teurer", opening=98_500, meter={"digits": 5})
    assert werk.read(contract, "2025-12-31", 1500).status is Status.VALID
    bill = werk.figures(werk.bill(contract))
    spans = [(span.closing.value, span.rollover, span.kwh) for span in bill.spans]
    assert spans == [(684, True, 2184), (1500, False, 816)]


def test_any_other_lower_reading_waits_and_cannot_be_accepted(werk):
    contract = werk.contract()
    reading = werk.read(contract, "2025-12-31", 900, confirmed=True)
    assert reading.status is Status.DOUBTFUL
    with pytest.raises(Refused, match="kleiner als der vorige"):
        readings.accept_reading(werk.office, reading.id)


def test_an_implausible_reading_holds_the_bill_until_it_is_accepted(werk):
    contract = werk.contract()
    reading = werk.read(contract, "2025-12-31", 7001)
    assert [doubt.reading for doubt in readings.doubts(werk.office)] == [reading]
    with pytest.raises(Refused, match="wartet auf Prüfung"):
        werk.bill(contract, estimate=True)
    readings.accept_reading(werk.office, reading.id)
    assert werk.bill(contract).kwh == 6001


def test_a_correction_leaves_the_wrong_reading_on_record(werk):
    contract = werk.contract()
    werk.read(contract, "2025-12-31", 40_000)
    werk.read(contract, "2025-12-31", 4000)
    on_record = [(r.value, r.status) for r in werk.supply(contract).readings[1:]]
    assert on_record == [(40_000, Status.SUPERSEDED), (4000, Status.VALID)]
    assert werk.bill(contract).kwh == 3000
    with pytest.raises(Refused, match="schon abgerechnet"):
        werk.read(contract, "2025-12-31", 4100)


@pytest.mark.parametrize(
    ("at", "value", "reason"),
    [
        ("2025-12-31", -1, "negativ"),
        ("2025-12-31", 10**6, "6 Stellen"),
        ("2024-06-30", 5, "erst ab"),
    ],
)
def test_what_cannot_be_a_reading_is_refused(werk, at, value, reason):
    with pytest.raises(Refused, match=reason):
        werk.read(werk.contract(), at, value)


@pytest.mark.parametrize(("at", "kwh"), [("2025-12-31", 2202), ("2026-01-31", 2000)])
def test_a_real_reading_below_the_estimate_holds_the_contract_until_the_storno(werk, at, kwh):
    contract = werk.contract()
    assert werk.bill(contract, estimate=True).kwh == 3000
    assert "Storno" in werk.read(contract, at, 3202).finding
    with pytest.raises(Refused, match="Storno"):
        werk.bill(contract, until="2026-02-28", on="2026-03-02", estimate=True)
    werk.storno(contract)
    invoice = werk.bill(contract)
    assert (invoice.kwh, invoice.estimated) == (kwh, False)


def test_a_real_reading_above_the_estimate_goes_into_the_next_bill(werk):
    contract = werk.contract()
    werk.bill(contract, estimate=True)
    assert werk.read(contract, "2025-12-31", 4100).status is Status.LATE
    werk.read(contract, "2026-03-31", 4900)
    assert werk.bill(contract, until="2026-03-31").kwh == 900


def test_an_exchange_adds_both_meters_up_in_one_line(werk):
    contract = werk.contract()
    exchange(werk, contract, "2025-06-30", 2500, 7)
    werk.read(contract, "2025-11-30", 1183)  # 1176 for 392, so 300 more in December
    bill = werk.figures(werk.bill(contract))
    assert [(span.meter, span.kwh) for span in bill.spans] == [("Z0001", 1500), ("NEU1", 1476)]
    assert [line.quantity for line in bill.lines if not line.included] == [365, 2976]


def test_an_exchange_on_the_last_billed_day_opens_the_next_bill(werk):
    contract = werk.contract()
    werk.bill(contract, kwh=3000)
    exchange(werk, contract, "2025-12-31", 4000, 7)
    werk.read(contract, "2026-03-31", 807)
    assert werk.bill(contract, until="2026-03-31").kwh == 800


def test_an_exchange_that_contradicts_a_billed_estimate_needs_a_storno(werk):
    contract = werk.contract()
    werk.bill(contract, estimate=True)
    with pytest.raises(Refused, match="stornieren"):
        exchange(werk, contract, "2025-12-31", 4200, 7)
    werk.storno(contract)
    exchange(werk, contract, "2025-12-31", 4200, 7)
    assert werk.bill(contract).kwh == 3200


def test_each_register_needs_its_reading(werk):
    contract = werk.contract(tariff="nacht", annual_kwh_nt=2000)
    werk.read(contract, "2025-12-31", 4000)
    with pytest.raises(Refused, match="Z0001 NT"):
        werk.bill(contract)
    werk.read(contract, "2025-12-31", 2500, NT)
    assert werk.bill(contract).net == euro(120 + 900 + 400)


def test_the_next_tenants_anfangsstand_must_fit_the_meters_readings(werk):
    leaving = werk.contract(last_day="2025-06-30")
    with pytest.raises(Refused, match="kleiner als der vorige"):
        werk.contract("2025-07-01", after=leaving, opening=250)
    werk.read(leaving, "2025-09-30", 3200)
    with pytest.raises(Refused, match="größer als der spätere"):
        werk.contract("2025-07-01", after=leaving, opening=25_000)
    werk.contract("2025-07-01", after=leaving, opening=2500)
    assert werk.bill(leaving).kwh == 1500
