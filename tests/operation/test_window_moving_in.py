"""An invented utility moves in from four untidy files."""

from ewdesk.actions.contracts import changes
from tests.contracts.test_window_contracts import holds, shown
from tests.support.werk import IBAN, malo

FILES = {
    "mandate.csv": (
        "utf-16",
        "Kd.-Nr.\tIBAN\tMandatsreferenz\tMandat vom\tStatus\tLetzter Einzug",
        f"7001\t{IBAN}\tALT-1\t3.2.20\taktiv\t15.12.25",
        "7002\tDE02120300000000202051\tALT-2\t1.6.21\twiderrufen",
    ),
    "zaehler.csv": (
        "cp850",
        "Zählerliste, Stand 12.01.2026",
        "Vertrag;Zählernummer;Zählwerk;Zählerstand;Jahresverbrauch;Geeicht bis",
        "A1;M1;1.8.0;1.000,0;3.000,0;2030",
        "A2;M2;1.8.2;500,0;5.000,0;2031",
        "A2;M2;1.8.1;1.000,0;3.000,0;2031",
    ),
    "vertraege.csv": (
        "cp1252",
        "Vertrag;Kd.-Nr.;Straße Nr.;PLZ Ort;MaLo;Tarif;Beginn;Abgerechnet "
        "bis;Lieferende;Abschlag;Saldo;S/H;Gezahlte Abschläge;Sachbearbeiter",
        "A1;007001;Am Hang 12 a;83000 "
        f"Musterstadt;{malo(81)};haushalt;03.02.2020;31.12.2024;31.12.9999;90,00;12,50;H;1.080,00;ab",
        "A2;7002;Gut Moos;83000 "
        f"Musterstadt;{malo(82)};nacht;01.06.2021;31.12.2024;00.00.0000;150,00;400,00;S;1.200,00;cd",
        "Summe;;;;;;;;;240,00;;;2.280,00;",
    ),
    "kunden.csv": (
        "utf-8-sig",
        "Kundennummer,Anrede,Vorname,Nachname,Straße,Hausnummer,PLZ,Ort",
        "7002,Herr Dr.,Jörg,Schäfer,Leopoldstraße,9,80802,München",
        "7001,Frau,Jana,Müller-Weiß,Am Hang,12 a,83000,Musterstadt",
    ),
}


def choose_all(werk, clerk):
    clerk.go("Einstellungen", "Übernahme")
    for name, (encoding, *lines) in FILES.items():
        clerk.will_choose(werk.folder / name).write_text("\n".join(lines), encoding)
    clerk.press("Verträge einlesen")


def test_the_totals_tie_out_and_the_bills_equal_those_entered_by_hand(werk, clerk):
    by_hand = [
        werk.contract("2025-01-01", abschlag=90, balance="-12.50"),
        werk.contract("2025-01-01", abschlag=150, balance=400, tariff="nacht", annual_kwh_nt=5000),
    ]
    werk.pay_abschlaege(by_hand[0], until="2025-12-31")
    werk.pay_abschlaege(by_hand[1], until="2025-08-31")
    choose_all(werk, clerk)
    assert "Die Spalte „Sachbearbeiter“ wurde nicht gelesen." in clerk.cells("Befund")
    clerk.tab("Summen")
    totals = dict(clerk.cells("Nach der Übernahme", "Bitte mit dem alten System vergleichen"))
    assert totals == {
        "Verträge": "2",
        "Kunden": "2",
        "Gültige Mandate": "1",
        "Übernommene Forderungen": "400,00 €",
        "Übernommene Guthaben": "12,50 €",
        "Zahlungen": "2.280,00 €",
        "Abschläge im Monat": "240,00 €",
        "Kontostände heute": "987,50 €",
        "Davon sofort überfällig": "1.000,00 €",
        "Davon mit dem nächsten Lauf abgebucht": "0,00 €",
        "An der Schwelle für eine Sperrung": "1 Vertrag: A2",
    }
    clerk.press("Protokoll")
    assert holds(shown(clerk), "987,50 €", "Sachbearbeiter")
    clerk.press("Übernehmen")

    taken = [
        changes.supply_of(werk.office, changes.contract_id(werk.office, n)).contract
        for n in ("A1", "A2")
    ]
    for own in (by_hand, taken):
        werk.read(own[1], "2025-12-31", 5500, register="NT")
    bills = [[werk.bill(contract, 3000) for contract in own] for own in (by_hand, taken)]
    assert [(b.kwh, b.gross, b.paid) for b in bills[0]] == [
        (b.kwh, b.gross, b.paid) for b in bills[1]
    ]
    assert [werk.balance(each) for each in by_hand] == [werk.balance(each) for each in taken]
    assert holds(werk.text(bills[1][1]), "Dr. Jörg Schäfer", "Leopoldstraße 9", "Gut Moos")


def test_a_take_over_is_undone_until_work_has_been_done(werk, clerk):
    choose_all(werk, clerk)
    clerk.press("Übernehmen")
    werk.office.close()
    clerk.press("Übernahme zurücknehmen")
    clerk.submit(sure=True)
    assert "Wiederhergestellt" in clerk.sees(), clerk.sees()
    clerk.enter()
    choose_all(werk, clerk)
    assert "2 Zeilen in Ordnung" in clerk.sees()
    clerk.press("Übernehmen")
    clerk.open_customer("A2")
    clerk.key("F3")
    clerk.submit(amount="50")
    clerk.escape()
    clerk.go("Einstellungen", "Übernahme")
    assert not any(
        "zurücknehmen" in hit["Name"] and hit["Kunde"] == "Befehl"
        for hit in clerk.search("Übernahme zurücknehmen")
    )
