from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ewdesk.actions.letters import attachments
from ewdesk.actions.metering import tours
from ewdesk.domain.customers.meters import Status
from ewdesk.domain.metering.tours import Found
from tests.metering.support import PASSPHRASE, barcodes, begin, send_out, standings, values_of

ANEW = "Rücktaste"


def keypad(clerk, *inputs):
    """Each is typed wherever the focus is; all but + - * / are followed by the keypad's Enter."""
    for text in map(str, inputs):
        if text == ANEW:
            QTest.keyClick(QApplication.focusWidget(), Qt.Key.Key_Backspace)
            continue
        QTest.keyClicks(QApplication.focusWidget(), text)
        if text not in ("+", "-", "*", "/"):
            QTest.keyClick(
                QApplication.focusWidget(), Qt.Key.Key_Enter, Qt.KeyboardModifier.KeypadModifier
            )
        clerk.wait()


def start_entering(clerk):
    clerk.key("Ctrl+4")
    clerk.tab("Schnellerfassung")


def test_fifty_cards_by_keyboard_alone(werk, clerk):
    contracts = werk.contracts(49, opening=31000)
    two = werk.contract(tariff="nacht", opening=31000, annual_kwh_nt=7000, opening_nt=52000)
    start_entering(clerk)
    keypad(clerk, "/", "311225")
    for index, contract in enumerate(contracts[:45], 1):
        keypad(clerk, f"Z{index:04}" if index % 2 else f"{index:04}", 34000 + index)
        assert values_of(werk, contract) == [34000 + index]
        assert not clerk.dialog

    keypad(clerk, "0046")
    assert "zuletzt 31.000 am 31.12.2024, erwartet 32.000 bis 37.000" in clerk.sees()
    keypad(clerk, 340467)
    assert "Nachkommastelle mitgeschrieben" in clerk.sees()
    keypad(clerk, "+", "0047", 43047)
    assert "Zahlendreher" in clerk.sees()
    keypad(clerk, "+", "0048", 39999, "*", "0049", 39999, "", "0050", 59000, 34050)
    assert "HT und NT vertauscht" in clerk.sees()
    keypad(clerk, "+")

    assert "50 Karten erfasst" in clerk.sees()
    assert [values_of(werk, each) for each in contracts[45:]] == [[34046], [34047], [39999], []]
    assert values_of(werk, contracts[48], Status.DOUBTFUL) == [39999]
    assert [r.value for r in werk.supply(two).readings[2:]] == [34050, 59000]
    assert len(werk.run().rows) == 49


def test_mishaps_at_the_keypad(werk, clerk):
    first = werk.contract(opening=99000, meter={"number": "A10001"})
    werk.contract(meter={"number": "B20001"})
    start_entering(clerk)
    keypad(clerk, "4711")
    assert "gibt es nicht" in clerk.sees()
    keypad(clerk, ANEW, "0001")
    assert "A10001 und B20001" in clerk.sees()
    keypad(clerk, ANEW, "10001", "")
    assert "Der Stand fehlt" in clerk.sees()
    keypad(clerk, ANEW, "123456789", "")
    assert "passt nicht" in clerk.sees()
    keypad(clerk, ANEW, 2345)
    assert "Überlauf eines Zählwerks mit 5 Stellen" in clerk.sees()
    keypad(clerk, "+")
    assert (werk.meter(first).digits, values_of(werk, first)) == (5, [2345])

    keypad(clerk, "10001")
    assert "schon 2.345 erfasst" in clerk.sees()
    keypad(clerk, 2400, "-")
    assert values_of(werk, first) == [2400]
    keypad(clerk, "-")
    assert values_of(werk, first) == [2345]
    keypad(clerk, "20001", "/", "3112", 4000)
    assert clerk.cells("Datum", "Stand")[0] == ("31.12.2025", "4.000")


def test_a_tour_goes_out_is_filled_and_comes_back_with_a_clash(werk, clerk):
    plain, clashing, shut, exchanged = werk.contracts(4)
    campaign = begin(werk, "2025-12-15")
    clerk.go("Ablesung", "Touren")
    clerk.press("Tour ausgeben")
    path = clerk.will_choose(werk.folder / "seeweg.ewtour")
    clerk.submit(reader="Frau Brandl", passphrase=PASSPHRASE)
    assert clerk.cells("Zähler", table="Touren") == ["4"]
    clerk.leave()

    clerk.start(nowhere := werk.folder / "laptop" / "keine.db", werk.office.today)
    clerk.will_choose(path)
    clerk.press("Tour öffnen")
    clerk.type(passphrase="geraten")
    clerk.enter()
    assert "Kennwort stimmt nicht" in clerk.sees()
    clerk.submit(passphrase=PASSPHRASE)
    assert "Seeweg 1" in clerk.sees()
    Image.new("RGB", (40, 30)).save(clerk.will_choose(werk.folder / "foto.jpg"))
    clerk.key("F9")
    keypad(clerk, 38507)
    assert "Nachkommastelle" in clerk.sees()
    keypad(clerk, "+", 3860)
    clerk.key("F8")
    clerk.submit(note="Verreist bis Januar")
    clerk.key("F5")
    clerk.key("F7")
    clerk.submit(number="neu 1", new_HT="12", HT="3700")
    assert "Die Tour ist fertig" in clerk.sees()
    assert len(tours.open_tour(path, PASSPHRASE).findings) == 6
    assert not nowhere.parent.exists()
    clerk.press("Schließen")
    clerk.leave()

    werk.read(clashing, "2025-12-15", 3900)
    clerk.start(werk.address, werk.office.today)
    clerk.go("Ablesung", "Touren")
    for expected in ("Konflikte mit dem Büro, nicht übernommen: 1", "nichts Neues"):
        clerk.will_choose(path)
        clerk.press("Tour einlesen")
        clerk.submit(passphrase=PASSPHRASE)
        assert expected in clerk.sees()
        clerk.enter()
    assert (values_of(werk, plain), values_of(werk, clashing)) == ([3850], [3900])
    assert len(attachments.list_attachments(werk.office, plain.partner_id)) == 1
    assert clerk.cells("Vom Laptop", "Zu klären", table="Zu klären")[0] == (
        "Stand 3.860",
        "Im Büro steht 3.900 zum 15.12.2025 (Kundenablesung).",
    )
    clerk.press("Klären")
    clerk.submit(laptop="der Stand vom Laptop")
    assert values_of(werk, clashing) == [3860]
    for text in ("NEU1", "Verreist"):
        clerk.select(text, "Zu klären")
        clerk.press("Klären")
        clerk.submit()
    assert not clerk.rows("Zu klären")
    assert (werk.meter(exchanged).number, values_of(werk, exchanged)) == ("NEU1", [3700, 12])
    assert standings(werk, campaign) == ["in", "in", "missing", "missing"]
    clerk.tab("Kampagne")
    assert clerk.cells("Zuletzt")[shut.id - 1] == "kein Zugang am 15.12.2025"


def test_the_laptop_drops_no_typed_value_and_goes_on_where_it_stopped(werk, clerk):
    werk.contracts(3)
    file = send_out(werk, begin(werk, "2025-12-15"))
    clerk.go("Ablesung", "Touren")

    def open_tour():
        clerk.will_choose(file.path)
        clerk.press("Tour hier ablesen")
        clerk.submit(passphrase=PASSPHRASE)

    open_tour()
    clerk.type(HT="3850")
    for text in ("Weiter", "Schließen"):
        clerk.press(text)
        assert "Dieser Stand ist nicht gespeichert" in clerk.sees()
    clerk.enter()
    clerk.key("F3")
    keypad(clerk, "Z0003")
    clerk.key("F6")
    clerk.press("Schließen")
    open_tour()
    assert "2 von 3" in clerk.sees()
    assert "Zähler Z0002" in clerk.sees()
    clerk.press("Schließen")
    kinds = [finding.kind for finding in tours.open_tour(file.path, PASSPHRASE).findings]
    assert kinds == [Found.READ, Found.REFUSED]


def test_a_campaign_from_its_district_to_its_estimate(werk, clerk):
    werk.contracts(2)
    werk.go_to("2025-12-01")
    clerk.go("Ablesung", "Bezirke")
    clerk.press("Bezirk", "Neuer Bezirk")
    clerk.submit(name="Am See")
    clerk.press("Straßen aufnehmen")
    clerk.submit()
    clerk.press("Später")
    assert clerk.cells("Nr.", "Zähler") == [("1", "Z0002"), ("2", "Z0001")]

    clerk.tab("Kampagne")
    clerk.press("Kampagne", "Neue Kampagne")
    clerk.submit()
    clerk.press("Ableseliste drucken")
    assert barcodes(clerk.pdf()) == ["Z0002", "Z0001"]
    clerk.escape()
    for on, letter, by in (
        ("2025-12-01", "Ablesekarten", "22.12.25"),
        ("2025-12-29", "Erinnerungen", "12.1.26"),
    ):
        werk.go_to(on)
        clerk.tab("Briefe")
        clerk.type(mailing=letter, answer_by=by)
        clerk.press("Entwurf rechnen")
        clerk.press("Briefe schreiben")
        clerk.submit()
        assert "2 Briefe in den Postausgang gelegt" in clerk.sees()
        clerk.tab("Kampagne")
    clerk.press("Stand erfassen")
    clerk.submit(HT="3950")

    werk.post()
    werk.go_to("2026-01-13")
    clerk.tab("Schätzen")
    clerk.press("Entwurf rechnen")
    clerk.press("Rechnungen stellen")
    clerk.submit()
    clerk.tab("Kampagne")
    assert clerk.cells("Stand") == ["liegt vor", "geschätzt"]
    clerk.press("Kampagne", "Abschließen")
    clerk.submit()
    assert clerk.value("campaign").endswith("(abgeschlossen)")


def test_from_the_befundpruefung_to_the_corrected_bill(werk, clerk):
    contract = werk.contract()
    werk.bill(contract, 3600)
    clerk.open_customer("V0001")
    clerk.concern("Befundprüfung")
    clerk.submit()
    clerk.escape()
    clerk.go("Ablesung", "Befundprüfung")
    clerk.press("Zählerwechsel")
    clerk.submit(HT="4720", meter="NEU1")
    clerk.press("Ergebnis erfassen")
    clerk.submit(result="Zähler fehlerhaft", error="20")
    clerk.escape()
    assert clerk.cells("Zahlt") == ["Werk"]
    clerk.press("Rechnungen berichtigen")
    clerk.submit()
    assert clerk.cells("kWh neu", "Unterschied") == [("3.000", "-214,20 €")]
    clerk.submit()
    assert "214,20 € weniger" in clerk.pdf_text()


def test_a_billed_reading_is_corrected_from_the_customers_page(werk, clerk):
    contract = werk.contract()
    werk.bill(contract, 3600)
    clerk.open_customer("V0001")
    clerk.concern("Rechnungen berichtigen: falscher Stand")
    clerk.submit(HT="4000")
    clerk.submit()
    assert [bill.kwh for bill in werk.supply(contract).bills] == [3000]


def test_after_a_missed_warning_the_next_card_lands_nowhere(werk, clerk):
    first, second = werk.contracts(2, opening=31000)
    start_entering(clerk)
    keypad(clerk, "/", "311225", "0001", 39999)
    keypad(clerk, "0002", 34000, "0002", 34000)
    assert (values_of(werk, first), values_of(werk, second)) == ([], [])
    assert "ist nicht erfasst" in clerk.sees()
    keypad(clerk, "*", "0002", 34000)
    assert (values_of(werk, first), values_of(werk, second)) == ([39999], [34000])
