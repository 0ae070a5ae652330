import pytest

from tests.support.werk import malo

HEADER = (
    "Vertrag;Kundennummer;Wer;Straße;Hausnummer;PLZ;Ort;MaLo;Tarif;Beginn;Zähler;Anfangsstand;"
    "Verbrauch"
)


def line(n, location=None, start="01.01.2025"):
    return (
        f"A{n};{n};Huber;Seeweg;{n};83000;Seefeld;{location or malo(n)};haushalt;{start};"
        f"M{n};0;3000"
    )


def read_in(clerk, path):
    clerk.go("Einstellungen", "Übernahme")
    clerk.will_choose(path)
    clerk.press("Verträge einlesen")


def test_an_unknown_column_is_matched_by_hand(werk, clerk):
    read_in(clerk, werk.file("alt.csv", HEADER, line(1), line(2)))
    assert not clerk.can_press("Übernehmen")
    assert "Name" in clerk.cells("Befund")[0]
    clerk.type(name="Wer")
    clerk.press("Erneut prüfen")
    assert "2 Zeilen in Ordnung" in clerk.sees()
    clerk.tab("Vorschau")
    assert clerk.cells("Vertrag") == ["A1", "A2"]
    clerk.press("Übernehmen")
    clerk.go("Kunden")
    assert clerk.cells("Name", "Verträge") == [("Huber", "A1"), ("Huber", "A2")]


def test_every_fault_is_listed_by_row_and_nothing_is_taken(werk, clerk):
    lines = line(1), line(2, location="123"), line(3, start="31.02.2025")
    read_in(clerk, werk.file("alt.csv", HEADER.replace("Wer", "Name"), *lines))
    assert clerk.cells("Zeile") == ["3", "4"]
    assert not clerk.can_press("Übernehmen")
    clerk.escape()
    clerk.go("Kunden")
    assert clerk.rows() == []


def test_a_file_that_is_no_table_is_refused(clerk, tmp_path):
    (tmp_path / "kaputt.xlsx").write_bytes(b"PK\x03\x04 not a workbook")
    read_in(clerk, tmp_path / "kaputt.xlsx")
    assert "Das geht so nicht" in clerk.sees()


def test_a_file_that_was_mended_meanwhile_is_read_anew(werk, clerk):
    read_in(clerk, werk.file("alt.csv", HEADER, line(1), line(2, "123", "31.02.2025")))
    clerk.type(name="Wer")
    clerk.press("Erneut prüfen")
    assert "Fehler in 1 Zeile." in clerk.sees()
    werk.file("alt.csv", HEADER, line(1), line(2))
    clerk.press("Erneut prüfen")
    assert "2 Zeilen in Ordnung" in clerk.sees()
    werk.file("alt.csv", HEADER.replace("Wer", "Name"), line(1).replace("83000", "1067"))
    clerk.press("Erneut prüfen")
    assert clerk.cells("Befund") == ["Zeile 2: Die PLZ 1067 wurde als 01067 gelesen."]
    clerk.press("Übernehmen")
    clerk.escape()
    clerk.go("Kunden")
    assert clerk.cells("Anschrift") == ["Seeweg 1, 01067 Seefeld"]


@pytest.mark.parametrize(
    ("cells", "finding"),
    [
        (";0;3,000", "„Jahresverbrauch“: 3,000 wurde mit Dezimalkomma gelesen, also als 3."),
        (";1,250;3000", "„Anfangsstand“: 1,250 wurde mit Dezimalkomma gelesen, also als 1,25."),
        (";1.200;3.000", "„Anfangsstand“: 1.200 wurde mit Tausenderpunkt gelesen, also als 1200."),
    ],
)
def test_a_figure_that_can_be_read_in_two_ways_is_pointed_out(werk, clerk, cells, finding):
    row = line(1).replace(";0;3000", cells)
    read_in(clerk, werk.file("alt.csv", HEADER.replace("Wer", "Name"), row))
    assert clerk.cells("Befund") == [f"Zeile 2, Spalte {finding} Bitte prüfen."]
