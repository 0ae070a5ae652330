"""The Abrechnungsinformation, the sheet before signing, and what Heute says."""

import pytest

from ewdesk.actions.app.today import tasks
from ewdesk.actions.billing import information
from ewdesk.actions.tariffs import dynamic_sheet, tariffs
from ewdesk.domain.base.problems import Refused
from tests.metering.curves.files import curve, deliver, publish, smart
from tests.support.werk import day, euro, malo


def due(werk, end):
    return [
        row.contract
        for row in information.InformationRun(end=day(end), estimate=True).draft(werk.office).rows
    ]


SMART = "readings/curves", "readings/prices", "billing/information"


def today(werk):
    return [task.text for task in tasks(werk.office) if task.place in SMART]


def test_each_contract_is_informed_at_its_interval_unless_a_bill_is_due(werk):
    for months in (0, 1, 3, 6):
        werk.contract(information_months=months)
    assert due(werk, "2025-02-28") == ["V0002"]
    assert due(werk, "2025-03-31") == ["V0002", "V0003"]
    assert due(werk, "2025-06-30") == ["V0002", "V0003", "V0004"]
    assert due(werk, "2025-12-31") == []


def test_it_tells_cost_and_standing_once_and_books_nothing(werk):
    contract = werk.contract(information_months=6, abschlag=100)
    werk.pay_abschlaege(contract, until="2025-06-30")
    werk.go_to("2025-07-03")
    assert (
        "fehlt ein Stand"
        in information.InformationRun(end=day("2025-06-30"), estimate=False)
        .draft(werk.office)
        .held[0]
        .problem.reason
    )
    stale = information.InformationRun(end=day("2025-06-30"), estimate=True).draft(werk.office).rows
    werk.read(contract, "2025-06-30", 2600)
    assert (
        not information.InformationRun(end=day("2025-06-30"), estimate=True)
        .issue(werk.office, stale)
        .rows
    )
    assert today(werk) == ["1 Abrechnungsinformation für Juni 2025 schreiben"]
    rows = information.InformationRun(end=day("2025-06-30"), estimate=False).draft(werk.office).rows
    assert (rows[0].figures.gross, rows[0].figures.paid_so_far) == (euro("642.02"), 600)
    assert (
        len(
            information.InformationRun(end=day("2025-06-30"), estimate=False)
            .issue(werk.office, rows)
            .rows
        )
        == 1
    )
    assert (
        not information.InformationRun(end=day("2025-06-30"), estimate=False)
        .issue(werk.office, rows)
        .rows
    )
    assert (today(werk), werk.balance(contract)) == ([], 0)
    text = werk.text(information.issue(werk.office, contract.id, day("2025-06-30"), estimate=False))
    assert all(
        words in text
        for words in (
            "1.600 kWh",
            "keine Rechnung",
            "Noch nicht gedeckt 42,02 €",
            "Kundenablesung 2.600",
        )
    )


def test_a_remote_meter_is_informed_monthly_and_heute_asks_for_what_it_lacks(werk):
    contract, month = smart(werk, "2025-11-01"), ("2025-11-01", "2025-11-30")
    werk.go_to("2025-12-02")
    assert today(werk)[:2] == [
        "1 Lastgang für November 2025 vervollständigen",
        "Börsenpreise für November 2025 einlesen",
    ]
    deliver(werk, curve(malo(1), *month))
    publish(werk, *month)
    assert today(werk) == ["1 Abrechnungsinformation für November 2025 schreiben"]
    text = werk.text(information.issue(werk.office, contract.id, day(month[1]), estimate=False))
    assert "288 kWh Strom verbraucht" in text
    assert "kostet das 138,52 €" in text
    with pytest.raises(Refused, match="noch nicht vorbei"):
        information.issue(werk.office, contract.id, day("2025-12-31"), estimate=True)


def test_the_sheet_names_prices_risks_and_rights(werk):
    smart(werk, "2025-12-01")
    publish(werk, "2025-12-01", "2025-12-01", 80)
    rules = werk.office.rules()
    text = werk.text(dynamic_sheet.issue_sheet(werk.office, tariffs.by_code(rules, "dynamisch")))
    wanted = "kein Festpreis", "Risiken", "intelligentes Messsystem", "Schlichtungsstelle"
    assert all(words in text for words in wanted)
    assert "wie zuletzt 8,00 ct/kWh 33,32 ct/kWh 1.600,55 €" in text
    with pytest.raises(Refused, match="Börsenpreis"):
        dynamic_sheet.issue_sheet(werk.office, tariffs.by_code(rules, "haushalt"))
