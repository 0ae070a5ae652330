import pytest

from ewdesk.actions.contracts import tariff_change
from ewdesk.domain.base.money import Tax
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.contracts import TariffChoice
from ewdesk.domain.customers.meters import NT
from ewdesk.domain.tariffs.tariff import Phase, PriceKind
from tests.support.werk import day, euro, exact, per_kwh, per_year


def lines(werk, invoice, included=False):
    own = (line for line in werk.figures(invoice).lines if line.included is included)
    return [(line.quantity, str(line.net)) for line in own]


def test_a_price_change_splits_only_that_price_by_weight(werk):
    werk.tariff("neu", per_year(120), per_kwh(30), per_kwh("31.215", "2025-04-01"))
    invoice = werk.bill(werk.contract(tariff="neu"), kwh=3000)
    assert lines(werk, invoice) == [(365, "120.00"), (831, "249.30"), (2169, "677.05")]
    assert (invoice.net, invoice.vat) == (euro("1046.35"), euro("198.81"))


def test_a_reading_on_the_eve_of_a_price_change_is_used(werk):
    werk.tariff("neu", per_kwh(30), per_kwh(40, "2025-04-01"))
    contract = werk.contract(tariff="neu")
    werk.read(contract, "2025-03-31", 2000)
    assert lines(werk, werk.bill(contract, kwh=2000)) == [(1000, "300.00"), (2000, "800.00")]


def test_neither_a_new_year_nor_a_repeated_price_starts_a_line(werk):
    werk.tariff("gleich", per_year(120), per_kwh(30), per_kwh("30.00", "2024-01-01"))
    contract = werk.contract("2023-07-01", tariff="gleich")
    invoice = werk.bill(contract, kwh=3000, until="2024-06-30")
    assert lines(werk, invoice) == [(366, "120.17"), (3000, "900.00")]  # 184/365 + 182/366


def test_a_change_of_vat_splits_the_period(werk):
    invoice = werk.bill(werk.contract("2020-01-01"), kwh=3000)
    assert lines(werk, invoice) == [
        (182, "59.67"),
        (184, "60.33"),
        (1524, "457.20"),
        (1476, "442.80"),
    ]
    assert werk.figures(invoice).taxes == (
        Tax(19, euro("516.87"), euro("98.21")),
        Tax(16, euro("503.13"), euro("80.50")),
    )


def test_a_setting_applies_the_last_days_vat_throughout(werk):
    werk.terms("billing", vat_of_last_day=True)
    assert werk.bill(werk.contract("2020-01-01"), kwh=3000).vat == euro("163.20")


def test_a_price_without_a_register_counts_both(werk):
    contract = werk.contract(annual_kwh_nt=2000)
    werk.read(contract, "2025-12-31", 2500, NT)
    assert lines(werk, werk.bill(contract, kwh=3000))[1] == (5000, "1500.00")


def test_a_single_register_counts_as_ht(werk):
    invoice = werk.bill(werk.contract(tariff="nacht"), kwh=3000)
    assert lines(werk, invoice) == [(365, "120.00"), (3000, "900.00")]


def test_included_levies_are_shown_and_not_added(werk):
    invoice = werk.bill(werk.contract(), kwh=3000)
    assert [net for _, net in lines(werk, invoice, included=True)] == [
        "61.50",
        "8.31",
        "24.48",
        "46.74",
    ]
    assert invoice.gross == euro("1213.80")


@pytest.mark.parametrize(
    ("year", "heat_pump", "exempt", "net"),
    [
        (2025, False, True, "441.03"),
        (2025, True, True, "408.24"),
        (2025, True, False, "441.03"),
        (2021, True, True, "589.20"),
    ],
)
def test_added_levies_spare_a_heat_pump_from_2023_on(werk, year, heat_pump, exempt, net):
    werk.terms("billing", heat_pump_exempt=exempt)
    werk.tariff("netto", per_kwh(10), levies_added=True)
    contract = werk.contract(f"{year}-01-01", tariff="netto", heat_pump=heat_pump)
    assert werk.bill(contract, kwh=3000).net == euro(net)


def test_days_without_levies_hold_the_bill(werk):
    with pytest.raises(Refused, match=r"01\.01\.2019 sind keine Umlagen"):
        werk.bill(werk.contract("2019-01-01"), kwh=3000)


def test_days_without_a_price_hold_the_bill(werk):
    werk.tariff("spaet", per_kwh(30, "2025-02-01"))
    with pytest.raises(Refused, match="keinen Arbeitspreis"):
        werk.bill(werk.contract(tariff="spaet"), kwh=3000)


def test_a_negative_price_is_rounded_away_from_zero(werk):
    werk.tariff("modul", per_kwh(30), per_kwh("-0.0475", name="Nachlass"))
    assert lines(werk, werk.bill(werk.contract(tariff="modul"), kwh=3000))[1] == (3000, "-1.43")


def test_a_band_follows_the_contract_until_there_are_three_years(werk):
    metering = {"name": "Messung", "device": "iMSys", "kind": PriceKind.MESSUNG}
    werk.tariff(
        "stufen",
        per_year(20, up_to_kwh=exact(6000), **metering),
        per_year(50, above_kwh=exact(6000), **metering),
        per_year(9, name="Wandler", device="Wandler"),
        per_kwh(30),
    )
    contract = werk.contract("2022-01-01", tariff="stufen", annual_kwh=6000, devices=("iMSys",))
    bills = [lines(werk, werk.bill(contract, kwh=kwh))[:-1] for kwh in (7000, 6500, 4503, 100)]
    assert [[net for _, net in own] for own in bills] == [["20.00"]] * 3 + [["50.00"]]


def test_first_term_price_and_second_meter_discount_end_to_the_day(werk):
    werk.tariff(
        "box",
        per_year(365, phase=Phase.FIRST_TERM, second_meter_discount=exact(75)),
        per_year(73, phase=Phase.AFTER_FIRST_TERM),
        per_kwh(30),
        first_term_months=24,
    )
    facts = {"tariff": "box", "billed_until": "2024-12-31"}
    first = werk.contract("2023-03-15", **facts)
    second = werk.contract("2023-03-15", second_to_id=first.id, **facts)
    assert lines(werk, werk.bill(first, kwh=3000))[:2] == [(73, "73.00"), (292, "58.40")]
    assert sorted(lines(werk, werk.bill(second, kwh=3000)))[:2] == [(73, "18.25"), (292, "58.40")]


def test_without_a_first_term_the_second_meter_discount_has_no_end(werk):
    werk.tariff("zweit", per_year(120, second_meter_discount=exact(50)), per_kwh(30))
    second = werk.contract(tariff="zweit", second_to_id=werk.contract().id)
    assert lines(werk, werk.bill(second, kwh=3000))[0] == (365, "60.00")


def test_a_change_of_tariff_splits_the_period_and_cannot_reach_back(werk):
    other = werk.tariff("billig", per_year(120), per_kwh(20))
    contract = werk.contract()
    tariff_change.choose_tariff(
        werk.office, contract.id, TariffChoice(start=day("2025-07-01"), tariff_id=other.id)
    )
    invoice = werk.bill(contract, kwh=3000)
    assert lines(werk, invoice) == [(365, "120.00"), (1524, "457.20"), (1476, "295.20")]
    with pytest.raises(Refused, match=r"frühestens 01\.01\.2026"):
        tariff_change.choose_tariff(
            werk.office, contract.id, TariffChoice(start=day("2025-12-31"), tariff_id=other.id)
        )
