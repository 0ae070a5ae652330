def test_a_doubtful_reading_holds_the_bill_until_it_is_corrected(werk, clerk):
    werk.contract()
    clerk.go("Ablesung", "Auffällige")
    clerk.key("F2")
    clerk.submit(meter="z0001")
    clerk.type(HT="40000", day="31.12.2025")
    assert "erwartet waren etwa 3.000 kWh" in clerk.sees()
    clerk.submit()
    assert clerk.cells("Stand") == ["40.000"]

    clerk.go("Abrechnung")
    clerk.press("Entwurf rechnen")
    assert "wartet auf Prüfung" in clerk.cells("Grund und Abhilfe")[0]
    clerk.press("Beheben")
    clerk.press("Berichtigen")
    clerk.submit(HT="4000")
    assert clerk.cells("Stand", "Status")[:2] == [("4.000", "gültig"), ("40.000", "berichtigt")]

    clerk.go("Abrechnung")
    clerk.press("Entwurf rechnen")
    assert clerk.cells("Betrag") == ["1.213,80 €"]


def test_a_rollover_is_recognised_while_typing(werk, clerk):
    werk.contract(opening=99000, meter={"digits": 5})
    clerk.open_customer("V0001")
    clerk.key("F2")
    clerk.type(HT="2000", day="31.12.2025")
    assert "3.000 kWh seit dem 31.12.2024, mit Überlauf" in clerk.sees()


def test_both_meters_of_an_exchange_are_billed(werk, clerk):
    werk.contract()
    clerk.open_customer("V0001")
    clerk.concern("Zählerwechsel")
    clerk.submit(day="30.6.2025", HT="2500", meter="NEU1", in_HT="10")
    clerk.key("F2")
    clerk.submit(HT="1510", day="31.12.2025")
    clerk.concern("Abrechnen")
    assert "3.000 kWh, 1.213,80 €" in clerk.sees()
    clerk.press("Rechnung stellen")
    assert "Z0001" in clerk.pdf_text()
    assert "NEU1" in clerk.pdf_text()


def test_a_doubtful_last_reading_of_an_exchange_is_pointed_out(werk, clerk):
    werk.contract()
    clerk.open_customer("V0001")
    clerk.concern("Zählerwechsel")
    clerk.submit(day="30.6.2025", HT="25000", meter="NEU1")
    assert "Der Ausbaustand ist auffällig" in clerk.sees()
    clerk.go("Ablesung", "Auffällige")
    assert clerk.cells("Stand") == ["25.000"]


def test_a_reading_is_discarded_and_stays_on_record(werk, clerk):
    werk.read(werk.contract(), "2025-12-31", 4000)
    clerk.open_customer("V0001", "Zähler")
    clerk.select("4.000")
    clerk.press("Verwerfen")
    clerk.submit(reason="Falscher Zähler")
    assert clerk.cells("Stand", "Status") == [("4.000", "verworfen"), ("1.000", "gültig")]
