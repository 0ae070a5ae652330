"""The reports, each on a story that can be followed with a pocket calculator."""

from datetime import timedelta
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ewdesk.actions.bookkeeping.abgrenzung import abgrenzung_report
from ewdesk.actions.bookkeeping.dues import dues_report
from ewdesk.actions.bookkeeping.receivables import open_items_report
from ewdesk.actions.bookkeeping.turnover import sales_report, vat_report
from ewdesk.actions.contracts import tariff_change
from ewdesk.actions.payments import counter
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.billing.bill import Line
from ewdesk.domain.billing.quantities import Priced, cut
from ewdesk.domain.customers.contracts import TariffChoice
from ewdesk.domain.customers.entries import Ledger
from ewdesk.domain.tariffs.tariff import PriceKind
from ewdesk.domain.tariffs.units import Unit
from ewdesk.domain.utility.weights import Weights
from tests.bookkeeping.adviser import export, totals
from tests.support.werk import day, euro, per_kwh, per_year


def items(werk, on):
    return [
        tuple(row[2:3] + row[4:])
        for row in open_items_report(werk.office, day(on)).listings[2].rows
    ]


def test_open_items_are_those_of_the_day_asked_for(werk):
    contract = werk.contract("2025-10-01", abschlag=80)
    before = [
        ("Abschlag Oktober 2025", "61–90 Tage", 80),
        ("Abschlag November 2025", "31–60 Tage", 80),
        ("Abschlag Dezember 2025", "1–30 Tage", 80),
    ]
    assert items(werk, "2025-12-31") == before
    werk.pay(contract, 100, on="2026-01-05")
    invoice = werk.bill(contract, kwh=900, on="2026-01-12")
    werk.pay(contract, invoice.balance, on="2026-01-14")
    werk.pay(contract, 10)
    assert items(werk, "2025-12-31") == before
    assert [rest for *_, rest in items(werk, "2026-01-05")] == [60, 80]
    assert [row[1:] for row in items(werk, "2026-01-13")] == [("nicht überfällig", invoice.balance)]
    assert items(werk, "2026-01-14") == [("Zahlung (Bank)", "Guthaben", -10)]
    with pytest.raises(Refused, match="Zukunft"):
        items(werk, "2026-01-15")


def test_a_closed_days_reports_stay_as_they_were(werk):
    contract, period = (
        werk.contract("2025-12-01", abschlag=80),
        (day("2025-12-01"), day("2025-12-31")),
    )
    export(werk.office, werk.folder, *period, close=True)
    counter.take_payment(
        werk.office, contract.id, euro(80), means=Ledger.BANK, day=day("2025-12-30")
    )
    assert [rest for *_, rest in items(werk, "2025-12-31")] == [80]
    assert (items(werk, "2026-01-01"), totals(vat_report(werk.office, *period))) == ([], {})


def test_a_bill_over_two_tariffs_counts_for_both_and_its_storno_for_neither(werk):
    contract = werk.contract()
    werk.tariff("teuer", per_year(120), per_kwh(40))
    dear = next(t for t in werk.office.rules().tariffs.values() if t.code == "teuer")
    tariff_change.choose_tariff(
        werk.office, contract.id, TariffChoice(start=day("2025-07-01"), tariff_id=dear.id)
    )
    werk.read(contract, "2025-06-30", 2000)
    invoice = werk.bill(contract, kwh=2000, on="2026-01-12")

    def sales(start, end):
        rows = sales_report(werk.office, day(start), day(end)).listings[0].rows
        return {row[0]: (row[2], row[4]) for row in rows}

    sold = {"Haushalt": (1000, euro(359.51)), "Teuer": (2000, euro(860.49))}
    assert sales("2026-01-01", "2026-01-31") == sold | {"Zusammen": (3000, invoice.net)}
    werk.storno(contract, on="2026-02-02")
    assert sales("2026-02-01", "2026-02-28")["Zusammen"] == (-3000, -invoice.net)
    assert set(sales("2026-01-01", "2026-02-28").values()) == {(0, 0)}


def test_dues_go_by_calendar_year_with_heat_pumps_apart(werk):
    fee = per_kwh(1.32, name="KA", kind=PriceKind.KONZESSIONSABGABE, included=True)
    werk.tariff("voll", per_year(120), per_kwh(30), fee)
    for heat_pump in (False, True):
        contract = werk.contract("2024-07-01", tariff="voll", heat_pump=heat_pump, billing_month=6)
        werk.read(contract, "2024-12-31", 2400)
        werk.bill(contract, kwh=1600, on="2025-07-10")
    werk.go_to("2026-01-12")
    rows = {tuple(row[:2]): row[2:] for row in dues_report(werk.office, 2024).listings[0].rows}
    assert rows["Stromsteuer", "allgemein"] == [euro(2.05), 1400, 0, 1400, euro(28.7)]
    assert rows["Konzessionsabgabe", "Wärmepumpen"] == [euro(1.32), 1400, 0, 1400, euro(18.48)]
    assert rows["KWKG-Umlage", "allgemein"][-1] == euro(3.85)
    assert rows["KWKG-Umlage", "Wärmepumpen"] == [0, 1400, 0, 1400, 0]
    # July to December weigh 492 per mille.
    assert dues_report(werk.office, 2025).listings[1].rows[0][1:] == [1600, 1476, 3076]


def test_the_abgrenzung_is_an_estimate_until_the_bill_comes(werk):
    contract = werk.contract("2025-07-01", billing_month=6)
    werk.contract("2025-01-01", billed_until="2025-12-31")

    def accrued():
        (row,) = abgrenzung_report(werk.office, day("2025-12-31")).listings[1].rows
        return row[4:]

    assert accrued() == ["geschätzt", 1476, euro(60.49 + 442.8)]
    werk.read(contract, "2025-12-31", 2400)
    assert accrued() == ["geschätzt", 1400, euro(60.49 + 420)]
    werk.bill(contract, kwh=1600, on="2026-07-10")
    assert accrued() == ["spätere Rechnung", 1400, euro(60.49 + 420)]


def test_a_contract_without_a_price_is_named(werk):
    werk.tariff("spaet", per_kwh(30, start="2025-01-01", register="HT"))
    werk.contract(tariff="spaet", annual_kwh_nt=500)
    report = abgrenzung_report(werk.office, day("2025-12-31"))
    ((number, reason),) = report.listings[-1].rows
    assert (number, "keinen Arbeitspreis" in reason) == ("V0001", True)
    assert "1 Vertrag fehlt" in report.notes[-1]


@given(st.integers(0, 10**8), st.integers(0, 363), st.sampled_from(list(Unit)))
def test_the_parts_of_a_bill_add_up(units, days, unit):
    start, end, kwh = day("2025-03-01"), day("2026-02-28"), Decimal(units).scaleb(-3)
    line = Line(
        name="Preis",
        kind=PriceKind.SUPPLY,
        unit=unit,
        start=start,
        end=end,
        quantity=kwh,
        price=Decimal(30),
        net=euro(kwh * 3 / 10),
        vat_rate=Decimal(19),
    )
    bill, middle = Priced(start, end, kwh, (line,)), start + timedelta(days)
    weights = Weights(code="w", name="W", months=tuple(map(Decimal, range(1, 13))))
    first, second = (
        cut(bill, weights, start, middle),
        cut(bill, weights, middle + timedelta(1), end),
    )
    assert (first.kwh + second.kwh, first.net + second.net) == (kwh, line.net)
    assert min(first.kwh, second.kwh) >= 0
