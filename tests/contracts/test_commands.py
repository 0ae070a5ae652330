"""Stories through the command line, with figures worked out by hand."""

import json
import shlex

import pytest

from ewdesk.actions.utility import settings
from ewdesk.cli.main import main
from ewdesk.domain.tariffs.tariff import Phase
from tests.contracts.offers import OFFER, with_wallbox_tariff
from tests.support.werk import exact, per_kwh, per_year


@pytest.fixture
def run(werk, capsys):
    def command(on, words, status=0):
        assert main(["--db", werk.address, "--date", on, "--json", *shlex.split(words)]) == status
        return json.loads(capsys.readouterr().out or "{}")

    return command


def adopt(werk, preset):
    terms, fees = settings.preset(preset)[:2]
    settings.save_terms(werk.office, terms)
    for fee in fees:
        settings.save_fee(werk.office, fee)


@pytest.mark.parametrize(
    ("start", "last_day", "months", "gross"),
    [
        ("2024-01-31", "2024-02-28", 0, 720),
        ("2024-01-31", "2024-02-29", 1, 690),
        ("2024-01-31", "2024-03-30", 2, 660),
        ("2024-02-29", "2025-02-27", 11, 390),
        ("2024-02-29", "2026-02-28", 24, 0),
    ],
)
def test_the_payoff_at_month_ends(werk, *, run, start, last_day, months, gross):
    with_wallbox_tariff(werk, start)
    run("2026-01-12", "wallbox sell V0001")
    answer = run("2026-01-12", f"wallbox payoff V0001 --last-day {last_day}")
    assert (answer["months"], exact(answer["gross"])) == (months, gross)


def test_the_first_term_and_the_second_meters_discount_end_inside_a_bill(werk, run):
    werk.tariff(
        "laden",
        per_year(345.04, phase=Phase.FIRST_TERM, second_meter_discount=exact(75)),
        per_year(115.04, phase=Phase.AFTER_FIRST_TERM),
        per_kwh(27.76),
        first_term_months=24,
    )
    facts = {"tariff": "laden", "billed_until": "2025-12-31", "annual_kwh": 1000}
    first = werk.contract("2024-02-29", **facts)
    for contract in (first, werk.contract("2024-02-29", second_to_id=first.id, **facts)):
        werk.read(contract, "2026-12-31", 2000)
    bills = run("2027-01-11", "bill --until 2026-12-31")["invoices"]
    # 59 days are 55.77 or 13.94; 306 days 96.44; the kWh 277.60
    assert [bill["net"] for bill in bills] == ["429.81", "387.98"]


def test_a_storno_of_the_final_bill_leaves_one_einmalzahlung(werk, run):
    werk.tariff("laden", per_year(365), per_kwh(30), first_term_months=24, wallbox=OFFER)
    contract = werk.contract("2025-11-01", tariff="laden")
    run("2026-01-12", "wallbox sell V0001")
    run("2026-01-12", "pay V0001 900")
    run("2026-01-12", "terminate V0001 --reason early", 1)
    run("2026-01-12", "terminate V0001 --reason early --last-day 2025-01-01", 1)
    assert run("2026-01-12", "terminate V0001 --reason ordinary")["last_day"] == "2027-10-31"
    answer = run("2026-01-13", "terminate V0001 --reason move --last-day 2026-01-31")
    assert (answer["last_day"], answer["einmalzahlung"]) == ("2026-02-24", "630.00")
    werk.read(contract, "2026-02-24", 2000)
    for _ in range(2):
        run("2026-03-02", "bill --until 2026-03-02")
        # 116 days and 1,000 kWh are 416.00 net
        assert run("2026-03-02", "account V0001")["balance"] == "1125.04"
        run("2026-03-02", "storno --contract V0001 --reason Irrtum")
        assert run("2026-03-02", "account V0001")["balance"] == "630.00"
    run("2026-03-02", "check")


def test_grundversorgung_with_eleven_abschlaege_over_christmas(werk, run):
    adopt(werk, "tegernsee")
    werk.tariff("grund", per_year(120), per_kwh(30), grundversorgung=True)
    werk.contract("2026-10-01", tariff="grund", abschlag=70)
    run("2026-12-01", "sperrung warn V0001", 1)
    assert [letter["total"] for letter in run("2026-12-01", "dun")["letters"]] == ["140.00"]
    assert run("2026-12-01", "dun")["letters"] == []
    assert [letter["total"] for letter in run("2026-12-16", "dun")["letters"]] == ["211.50"]
    run("2026-12-17", "pay V0001 50")
    assert run("2026-12-21", "sperrung warn V0001")["earliest"] == "2027-01-26"
    run("2026-12-22", "sperrung warn V0001", 1)
    assert run("2027-01-11", "sperrung announce V0001")["earliest"] == "2027-01-28"
    # None falls in January, and the payment went to the Mahnung's 1.50 first
    answer = run("2027-01-29", "sperrung check V0001")
    assert (answer["arrears"], answer["threshold"]) == ("161.50", "140.00")
    run("2027-01-29", "pay V0001 21.51")
    run("2027-01-29", "sperrung announce V0001", 1)
    assert run("2027-01-29", "terminate V0001 --reason ordinary")["last_day"] == "2027-02-12"
    run("2027-01-29", "check")


def test_without_an_abschlag_a_sixth_of_the_year_is_the_threshold(werk, run):
    adopt(werk, "oberhaching")
    werk.contract(balance=202.30)
    answer = run("2026-01-12", "sperrung check V0001")
    assert (answer["threshold"], answer["reached"]) == ("202.30", True)
    run("2026-01-12", "pay V0001 0.01")
    assert not run("2026-01-12", "sperrung check V0001")["reached"]
    run("2026-01-12", "sperrung check V9999", 1)


def test_a_debit_under_way_is_neither_dunned_nor_in_arrears(werk, run):
    werk.contract("2025-11-01", abschlag=80, mandate=True)
    assert (
        run("2026-01-12", f"debit --due 2026-01-15 --out '{werk.folder}/d.xml'")["total"]
        == "240.00"
    )
    assert run("2026-01-26", "dun")["letters"] == []
    assert exact(run("2026-01-26", "sperrung check V0001")["arrears"]) == 0
