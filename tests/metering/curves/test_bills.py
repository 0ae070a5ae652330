"""Bills from a load curve: spot prices, off-peak hours and § 14a."""

from decimal import Decimal

import pytest

from ewdesk.actions.app.overview import contract_view
from ewdesk.actions.contracts import tariff_change
from ewdesk.actions.metering import meters
from ewdesk.actions.metering.curves import curves
from ewdesk.actions.tariffs import tariffs
from ewdesk.actions.utility import settings
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.contracts import TariffChoice
from ewdesk.domain.customers.meters import HT, Meter
from ewdesk.domain.tariffs import modules_14a
from ewdesk.domain.tariffs.hours import parse_times
from ewdesk.domain.tariffs.tariff import PriceKind
from tests.metering.curves.files import MELO, curve, deliver, lines, pair, publish, smart
from tests.support.werk import day, euro, exact, malo, per_kwh, per_year

DECEMBER = "2025-12-01", "2025-12-31"


def test_octobers_double_hour_has_two_prices(werk):
    contract, month = smart(werk, "2025-10-01", cycle_months=1), ("2025-10-01", "2025-10-31")
    deliver(werk, curve(malo(1), *month, lambda t: "2" if t.fold else "0.1"))
    publish(werk, *month, lambda t: -500 if t.fold else 100)
    invoice = werk.bill(contract)
    # 2,976 quarter hours of 0.1 kWh at 10 ct, and four of 2 kWh at -50 ct.
    assert lines(werk, invoice)["Börsenpreis"] == pair("305.6", "25.76")
    assert (invoice.net, invoice.next_abschlag) == (euro("117.88"), 0)
    text = werk.text(invoice)
    assert all(
        words in text for words in ("2.980 keine 305,6 kWh", "Ihr Verbrauch je Tag", "Ø 8,4293")
    )

    path = werk.folder / "werte.csv"
    curves.save_intervals(werk.office, werk.supply(contract), invoice.start, invoice.end, path)
    rows = [row.split(";") for row in path.read_text("utf-8-sig").splitlines()[1:]]
    assert sum(Decimal(row[-1].replace(",", ".")) for row in rows) == Decimal("25.76")
    twice = [(row[2], row[5]) for row in rows if row[0].startswith("26.10.2025 02:00")]
    assert twice == [("0,100", "10,000"), ("2,000", "-50,000")]


def test_marchs_short_day_is_no_gap_and_the_sum_is_rounded_once(werk):
    contract, month = smart(werk, "2025-03-01", cycle_months=1), ("2025-03-01", "2025-03-31")
    deliver(werk, curve(malo(1), *month, "0.013", status=67))
    publish(werk, *month, 87.65)
    invoice = werk.bill(contract)
    assert lines(werk, invoice)["Börsenpreis"] == pair("38.636", "3.39")
    assert not invoice.estimated
    assert "Ersatzwert gebildet" in werk.text(invoice)


def test_a_gap_holds_the_bill_even_if_estimates_are_allowed(werk):
    contract = smart(werk, "2025-12-01")
    deliver(werk, curve(malo(1), *DECEMBER, lambda t: None if (t.day, t.hour) == (9, 7) else "0.1"))
    with pytest.raises(Refused, match=r"4 Viertelstunden, zuerst am 09\.12\.2025, 07:00 Uhr"):
        werk.bill(contract, estimate=True)
    deliver(werk, curve(malo(1), "2025-12-09", "2025-12-09", reference="LG2", status="Z18"))
    with pytest.raises(Refused, match="endgültige Werte"):
        werk.bill(contract)
    deliver(werk, curve(malo(1), "2025-12-09", "2025-12-09", reference="LG3"))
    publish(werk, *DECEMBER, lambda t: None if t.day == 31 else 0)
    with pytest.raises(Refused, match=r"Börsenpreise für 96 Viertelstunden, zuerst am 31\.12"):
        werk.bill(contract)


def test_the_next_abschlag_takes_the_periods_own_mean_and_billed_prices_stay(werk):
    contract = smart(werk, "2025-12-01")
    deliver(werk, curve(malo(1), *DECEMBER))
    publish(werk, "2025-11-01", "2025-11-30", 900)
    assert publish(werk, *DECEMBER).imported == 2976
    assert werk.office.rules().spot_mean == Decimal("49.34")
    # December weighs a tenth: (365 + 2,976 kWh x 30 ct) x 1.19 / 12.
    assert werk.bill(contract).next_abschlag == 125
    assert publish(werk, *DECEMBER).duplicates == 2976
    assert "schon anders abgerechnet" in publish(werk, *DECEMBER, 50, correct=True).held[0].reason
    assert "Ersetzen" in publish(werk, "2025-11-01", "2025-11-01", 50).held[0].reason
    assert publish(werk, "2025-11-01", "2025-11-01", 50, correct=True).imported == 96


def test_readings_count_until_the_smart_meter_and_the_dynamic_tariff_come(werk):
    smart(werk, "2025-01-01")
    contract, office = werk.contract(), werk.office
    new = Meter(number="S1", installed=day("2025-12-29"), load_curve=True)
    meters.exchange_meter(office, werk.meter(contract).id, new, {HT: exact(4000)}, {HT: exact(0)})
    dynamic = tariffs.by_code(office.rules(), "dynamisch")
    tariff_change.choose_tariff(
        office, contract.id, TariffChoice(start=day("2025-12-31"), tariff_id=dynamic.id)
    )
    deliver(werk, curve(malo(2), "2025-12-30", "2025-12-31"))
    publish(werk, "2025-12-31", "2025-12-31")
    invoice = werk.bill(contract)
    assert lines(werk, invoice)["Arbeitspreis"] == pair("3009.6", "902.88")
    assert lines(werk, invoice)["Börsenpreis"] == pair("9.6", "0.96")
    assert "Zusammen mit den Zählerständen 3.019,2 kWh" in werk.text(invoice)


def test_readings_come_first_for_an_ordinary_meter_and_its_page_loads_no_curve(werk):
    contract = werk.contract("2025-12-01")
    deliver(werk, curve(malo(1), *DECEMBER))
    assert not contract_view(werk.office, contract.id).supply.curve
    assert werk.bill(contract, kwh=300).kwh == 300


def test_ht_and_nt_follow_the_off_peak_hours_of_the_terms(werk):
    meter = {"factor": Decimal(40), "loss": Decimal(3)}
    contract = smart(werk, "2025-12-01", "nacht", annual_kwh_nt=1000, meter=meter)
    deliver(werk, curve(f"{MELO}'RFF+MG:Z0001", *DECEMBER))
    with pytest.raises(Refused, match="Schwachlastzeiten"):
        werk.bill(contract)
    werk.terms("contract", off_peak=settings.preset("waldkraiburg")[0].contract.off_peak)
    invoice = werk.bill(contract)
    # Eight hours of 31 days at 0.4 kWh, with the transformer loss and without the factor.
    assert (invoice.kwh_nt, invoice.kwh) == (Decimal("102.176"), Decimal("306.528"))
    assert "NT: täglich 22:30-06:30 Uhr" in werk.text(invoice)


def with_modules(werk, included):
    grid = {"kind": PriceKind.NETZENTGELT, "included": included}
    start = day("2025-01-01")
    return werk.tariff(
        "steuerbar",
        per_kwh(20),
        per_kwh(10, name="Netzentgelt", **grid),
        per_year(73, name="Netz-Grundpreis", **grid),
        *modules_14a.flat(start, exact(146)),
        *modules_14a.reduced(start, exact(4)),
        modules_14a.band(modules_14a.HIGH, start, exact(15), parse_times("Okt-Mär 17-20")),
        modules_14a.band(modules_14a.LOW, start, exact(2), parse_times("Okt-Mär 0-5")),
    )


@pytest.mark.parametrize(("included", "net"), [(False, 720), (True, 347)])
def test_modul_2_lowers_an_itemised_and_an_all_in_price_alike(werk, included, net):
    with_modules(werk, included)
    invoice = werk.bill(werk.contract(tariff="steuerbar", devices=("Modul 2",)), kwh=3000)
    assert lines(werk, invoice)["Netzentgelt Modul 2 (4,00 statt 10,00)"] == pair(3000, "-180")
    assert invoice.net == net


def test_modul_3_has_its_bands_and_brings_modul_1(werk):
    with_modules(werk, included=False)
    contract = smart(werk, "2025-12-01", "steuerbar", devices=("Modul 3",))
    deliver(werk, curve(malo(1), *DECEMBER, lambda t: "0.5" if t.hour < 5 else "0.1"))
    found = lines(werk, werk.bill(contract))
    assert found["Netzentgelt"] == pair("545.6", "54.56")
    assert found["Hochlast Modul 3 (15,00 statt 10,00)"] == pair("37.2", "1.86")
    assert found["Niedriglast Modul 3 (2,00 statt 10,00)"] == pair(310, "-24.80")
    assert found["Netzentgeltreduzierung § 14a Modul 1"] == pair(31, "-12.40")


def test_modul_1_takes_a_years_netzentgelt_no_lower_than_zero(werk):
    with_modules(werk, included=False)
    contract = werk.contract(tariff="steuerbar", devices=("Modul 1",), annual_kwh=500)
    invoice = werk.bill(contract, kwh=500)
    assert lines(werk, invoice)["Modul 1: Netzentgelt nicht unter null"] == pair(365, "23")
    assert invoice.net == 100


def test_modules_that_exclude_each_other_and_bands_that_overlap_are_refused(werk):
    tariff = with_modules(werk, included=False)
    with pytest.raises(Refused, match="nicht mit Modul 1 oder 3"):
        werk.bill(werk.contract(tariff="steuerbar", devices=("Modul 1", "Modul 2")), kwh=3000)
    band = modules_14a.band(modules_14a.LOW, day("2026-01-01"), exact(2), parse_times("19-5"))
    with pytest.raises(Refused, match="überschneiden"):
        tariffs.save_tariff(werk.office, modules_14a.with_prices(tariff, [band]), tariff)
