import zipfile


def test_a_customer_objects_and_asks_for_her_data(werk, clerk):
    werk.contract()
    clerk.open_customer("V0001", "Datenschutz")
    assert clerk.rows()[0]["Erlaubt"] == "ja"
    clerk.press("Widerspruch")
    clerk.submit(note="am Schalter")
    assert clerk.rows()[0]["Grundlage"] == "Widerspruch vom 12.01.2026"
    clerk.press("Auskunft", "Drucken, nur die Daten")
    assert "am Schalter" in clerk.pdf_text()
    clerk.escape()
    clerk.will_choose(path := werk.folder / "auskunft.zip")
    clerk.press("Auskunft", "Als Datei speichern")
    assert "Daten.json" in zipfile.ZipFile(path).namelist()
    clerk.press("Löschen")
    assert "Ein Vertrag läuft noch" in clerk.sees()
    clerk.escape()
    clerk.tab("Protokoll")
    clerk.filter("Protokoll eingrenzen", "telefon schalter")
    assert [row["Vorgang"] for row in clerk.rows()] == ["Widerspruch erfasst"]


def test_the_run_erases_a_former_customer(werk, clerk):
    contract = werk.contract()
    werk.end(contract, "2025-12-31")
    werk.bill(contract, kwh=100)
    werk.pay(contract, werk.balance(contract))
    clerk.leave()
    werk.go_to("2037-02-02")
    clerk.start(werk.address, werk.office.today)
    clerk.go("Einstellungen", "Löschlauf")
    clerk.press("Entwurf")
    assert clerk.rows()[0]["Aufzubewahren bis"] == "31.12.2036"
    clerk.press("Personen endgültig löschen")
    clerk.press("1 Person endgültig löschen")
    assert "K0001" in clerk.pdf_text()
    clerk.escape()
    clerk.tab("Gelöscht")
    assert clerk.rows() == [{"Kundennummer": "K0001", "Gelöscht am": "02.02.2037"}]
    clerk.tab("Protokoll")
    clerk.select("Personen gelöscht", "Protokoll")
    assert any("Löschprotokoll" in row["Nachher"] for row in clerk.rows("Änderungen"))
    assert not clerk.search("Mustermann")
    clerk.escape()
    clerk.go("Einstellungen", "Prüfung")
    clerk.press("Jetzt prüfen")
    assert "Alles in Ordnung" in clerk.sees()
    clerk.press("Mit notierter Prüfsumme")
    clerk.submit(earlier="1" + "-0000" * 6)
    assert "Prüfsumme passt nicht" in str(clerk.rows())
