import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel

from tests.support.werk import malo, per_kwh, per_year


@pytest.mark.parametrize("text", ["Müller", "mueller", "Muller", "Ahornweg", "V0002", "Z0002"])
def test_one_box_finds_names_streets_and_numbers(werk, clerk, text):
    werk.contract()
    werk.contract(name="Müller", street="Ahornweg")
    assert [hit["Name"] for hit in clerk.search(text)] == ["Erika Müller"]
    clerk.enter()
    assert "Kunde K0002" in clerk.sees()


def test_a_refused_dialog_keeps_its_input(werk, clerk):
    werk.contract()
    clerk.go("Kunden")
    clerk.key("Ctrl+N")
    clerk.type(first_name="Max", name="Neu", street="Seeweg", house_number="9", way="Vertrag")
    clerk.enter()
    clerk.type(malo=malo(7)[:-1] + str((int(malo(7)[-1]) + 1) % 10), start="31.2.2026", meter="N1")
    clerk.enter()
    assert "Prüfziffer" in clerk.sees()
    assert "Schritt 2" in clerk.sees()

    clerk.type(malo=malo(1), start="1.1.2026", opening="4000")
    clerk.enter()
    clerk.type(annual_kwh="2000")
    clerk.enter()
    assert "V0001" in clerk.sees()  # it still supplies this location
    while "Schritt 1" not in clerk.sees():
        clerk.press("Zurück")
    assert clerk.value("name") == "Neu"


def test_a_likely_duplicate_is_pointed_out(werk, clerk):
    werk.contract(name="Müller")
    clerk.go("Kunden")
    clerk.press("Neuer Kunde")
    clerk.type(first_name="Erika", name="Mueller", street="Seeweg", house_number="1")
    assert "Gibt es diesen Kunden schon? Erika Müller" in clerk.sees()


def test_markup_in_a_name_stays_text(werk, clerk):
    contract = werk.contract()
    clerk.open_customer("V0001", "Stammdaten")
    clerk.press("Kundendaten")
    clerk.submit(name="<b>Fett</b> & Co")
    named = [label for label in clerk.window.findChildren(QLabel) if "<b>" in label.text()]
    assert {label.textFormat() for label in named} == {Qt.TextFormat.PlainText}
    werk.bill(contract, kwh=3000)
    clerk.key("F5")
    clerk.concern("Letzte Rechnung öffnen")
    assert "<b>Fett</b> & Co" in clerk.pdf_text()


def test_every_dialog_for_master_data_can_be_saved_unchanged(werk, clerk):
    before = werk.supply(werk.contract(annual_kwh_nt=2000, tariff="nacht"))
    clerk.open_customer("V0001", "Stammdaten")
    for button in ("Kundendaten", "Vertragsdaten", "Lieferstelle", "Zählerdaten"):
        clerk.press(button)
        clerk.submit()
    assert werk.supply(before.contract) == before


def test_a_forgotten_metering_device_is_pointed_out(werk, clerk):
    werk.tariff("messung", per_kwh(30), per_year(20, name="Messung", device="mME"))
    werk.contract()
    clerk.open_customer("V0001", "Stammdaten")
    clerk.press("Tarif und Geräte")
    assert "Ohne Haken" not in clerk.sees()
    clerk.type(tariff="Messung")
    assert "Ohne Haken" in clerk.sees()
    clerk.type(devices_3=["mME"])
    assert "Ohne Haken" not in clerk.sees()
