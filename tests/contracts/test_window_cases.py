"""A death, a Widerruf of a change of tariff, and the days that the grid operator can accept."""

import pytest

from ewdesk.actions.contracts import terminations
from ewdesk.actions.contracts.terminations import Request
from ewdesk.actions.dunning.mahnlauf import Mahnlauf
from ewdesk.actions.operation import check
from ewdesk.actions.wallbox import sales
from ewdesk.domain.customers.contracts import EndReason
from tests.contracts.offers import wallbox_tariff
from tests.contracts.test_window_contracts import holds, shown, tasks
from tests.payments.bank import Bank, amounts
from tests.support.werk import day

HEIRS = "DE02120300000000202051"


@pytest.fixture(autouse=True)
def sound_afterwards(werk):
    yield
    assert [problem for part in check.check(werk.office).parts for problem in part.problems] == []


def test_a_death_from_the_hold_to_the_refund(werk, clerk):
    contract = werk.contract(abschlag=150, mandate=True)
    werk.pay_abschlaege(contract, until="2025-11-30")
    clerk.open_customer("V0001")
    clerk.concern("Todesfall")
    clerk.submit(died="2.1.2026")
    letter = shown(clerk)
    assert holds(letter, "Erben", "läuft weiter")
    assert "Sehr geehrte Frau" not in letter
    assert Mahnlauf().draft(werk.office).rows == Bank(werk).debit().rows == []
    assert any("Todesfall: klären" in task for task in tasks(clerk))

    clerk.open_customer("V0001")
    clerk.concern("Todesfall")
    clerk.submit(heir="Max Mustermann", outcome="endet", HT="4000")
    letter = shown(clerk)
    assert holds(letter, "Max Mustermann", "14.01.2026")
    assert "Ihre Kündigung" not in letter
    credit = 11 * 150 - werk.bill(contract, on="2026-01-15", until="2026-01-14").gross
    assert Bank(werk).refund("2026-01-16").rows == []
    clerk.key("F5")
    clerk.concern("Nachweis der Erben")
    clerk.submit(proof="Erbschein vom 14.01.2026", iban=HEIRS)
    assert amounts((bank := Bank(werk)).refund("2026-01-16")) == [credit]
    assert HEIRS in bank.file.read_text()


def test_a_partner_carries_on_after_a_death(werk, clerk):
    contract = werk.contract(abschlag=80)
    clerk.open_customer("V0001")
    clerk.concern("Todesfall")
    clerk.submit(
        died="2.1.2026", outcome="geht auf", next_first_name="Max", next_name="Witwer", HT="4000"
    )
    assert any("Max Witwer" in text and "15.01.2026" in text for text in clerk.all_texts())
    assert werk.supply(contract).contract.last_day == day("2026-01-14")


def change_to_the_wallbox_tariff(werk, clerk):
    contract = werk.contract()
    wallbox_tariff(werk)
    clerk.open_customer("V0001")
    clerk.concern("Tarifwechsel")
    clerk.submit(tariff="Laden")
    assert holds(shown(clerk), "Amtron", "900,00 €", "Einmalzahlung")
    assert "Wallbox Amtron, nächster Schritt" in clerk.sees()
    return contract


def tariff_in_march(werk, contract):
    return werk.supply(contract).tariff(werk.office.rules(), day("2026-03-01")).code


def test_a_widerruf_undoes_only_the_change_of_tariff(werk, clerk):
    contract = change_to_the_wallbox_tariff(werk, clerk)
    werk.post()
    werk.go_to("2026-02-20")  # the Wallbox has not come, so the period has not begun
    clerk.concern("Widerruf")
    clerk.submit()
    assert holds(shown(clerk), "Tarif Haushalt weiter", "Kauf der Wallbox entfällt")
    assert (tariff_in_march(werk, contract), werk.supply(contract).contract.last_day) == (
        "haushalt",
        None,
    )
    assert sales.sales(werk.office)[0].wallbox.unwound


def test_unwinding_a_sale_offers_the_tariff_without_it(werk, clerk):
    contract = change_to_the_wallbox_tariff(werk, clerk)
    clerk.tab("Wallbox")
    clerk.press("Mehr", "Kauf rückabwickeln")
    clerk.submit(reason="Der Anschluss reicht nicht")
    assert clerk.value("tariff") == "Haushalt"
    clerk.submit()
    assert tariff_in_march(werk, contract) == "haushalt"


def test_an_order_of_23_december_starts_on_the_29th(werk, clerk):
    werk.go_to("2026-12-23")
    clerk.key("Ctrl+N")
    clerk.submit(name="Eilig", street="Seeweg", house_number="1")
    clerk.type(wished="24.12.2026", meter="4711")
    clerk.enter()
    clerk.type(annual_kwh="2000")
    clerk.enter()
    clerk.type(debit="Überweisung", early_start=True)
    assert "am 29.12.2026 beginnen" in clerk.sees()


def test_the_command_line_only_warns_of_too_early_an_end(werk):
    contract, today = werk.contract(), werk.office.today
    request = Request(reason=EndReason.EARLY, received=today, wished=today)
    werk.office.lenient = False
    assert terminations.preview(werk.office, contract.id, request).last_day == day("2026-01-14")
    werk.office.lenient = True
    ending = terminations.preview(werk.office, contract.id, request)
    assert (ending.last_day, "frühestens zum 14.01.2026" in ending.warnings[0]) == (today, True)


def test_a_death_of_the_wrong_customer_is_taken_back_with_the_mandate(werk, clerk):
    werk.office.lenient = False
    contract = werk.contract("2026-01-01", abschlag=80, mandate=True)
    Bank(werk).debit()
    clerk.open_customer("V0001")
    clerk.concern("Todesfall")
    clerk.submit(died="2.1.2026")
    assert "über 80,00 € ist schon bei der Bank" in shown(clerk)
    werk.post()
    clerk.select("Brief zum Todesfall")
    clerk.press("Rückgängig")
    clerk.submit(reason="Verwechselt")
    assert holds(shown(clerk), "(Brief zum Todesfall) gilt nicht", "Wir buchen sie an diesen Tagen")
    werk.post()
    assert not werk.supply(contract).partner.died
    assert amounts(Bank(werk).debit("2026-02-16", on="2026-02-10")) == [80]
