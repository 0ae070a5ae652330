def test_levies_for_a_new_year(clerk):
    clerk.go("Einstellungen", "Umlagen")
    clerk.press("Neues Jahr")
    clerk.submit(kwkg="0,5", offshore="0.9", netznutzung="1,234")
    columns = "Gültig bis", "Stromsteuer", "KWKG", "Offshore", "Besondere Netznutzung"
    assert clerk.cells(*columns)[0] == ("31.12.2027", "2,050", "0,500", "0,900", "1,234")


def test_a_vat_rate_and_a_fee(clerk):
    clerk.go("Einstellungen", "Umsatzsteuer")
    clerk.press("Neuer Satz")
    clerk.submit(start="1.1.2027", percent="20")
    assert clerk.cells("Gültig ab", "Umsatzsteuer")[0] == ("01.01.2027", "20 %")
    clerk.tab("Gebühren")
    clerk.press("Ändern")
    clerk.submit(amount="1,50")
    assert clerk.cells("Endbetrag", "Ab")[0] == ("1,50 €", "12.01.2026")


def test_weights_must_add_up(clerk):
    clerk.go("Einstellungen", "Gewichtung")
    clerk.select("Haushalt")
    clerk.press("Kopieren")
    clerk.type(name="Ferienhaus", **{str(month): "80" for month in range(1, 13)})
    clerk.enter()
    assert "960 statt 1.000" in clerk.sees()
    clerk.submit(**{"8": "120"})
    assert clerk.cells("Aug").count("120") == 1


def test_the_energy_mix_of_a_year(clerk):
    clerk.go("Einstellungen", "Strommix")
    clerk.press("Neues Jahr")
    clerk.type(own_eeg="60", own_gas="40")
    clerk.enter()
    clerk.submit(all_eeg="50", all_coal="50")
    assert clerk.cells("Jahr", "Mix", "EEG-gefördert") == [
        ("2025", "Unser Werk", "60 %"),
        ("2025", "Deutschland", "50 %"),
    ]


def test_a_new_price_shows_net_beside_gross(clerk):
    clerk.go("Tarife")
    clerk.select("Arbeitspreis", "Preise")
    clerk.press("Neuer Preis ab")
    clerk.type(start="1.4.2026", net="32")
    assert "brutto 38,08" in clerk.sees()
    clerk.submit()
    assert ("01.04.2026", "32,00", "38,08") in clerk.cells("Ab", "Netto", "Brutto", table="Preise")
