from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import fields, replace

from ewdesk.domain.base.problems import Refused
from ewdesk.domain.utility.rates import Levies
from ewdesk.formats.base.tables import (
    ColumnSpec,
    blank_template,
    find_layout,
    parse_rows,
    read_sheet,
    write_table,
)
from ewdesk.formats.base.tables.layout import spelling
from ewdesk.formats.operation.takeover import CONTRACTS, ITEMS, LEVIES, PAYMENTS, READINGS
from tests.support.formats import edited, ods, quick, read, refusal, xls, xlsx, zipped

HEADERS = ["Zählernummer", "Datum", "Stand"]
HEADER = "Zählernummer;Datum;Stand\n"
CLEAN = HEADER + "4711;31.12.2025;4012,5\nZ2;31.12.2025;3950\n"
DAY = date(2025, 12, 31)
GRID: list[list[str | float]] = [[*HEADERS], [4711, 46022, 4012.5], ["Z2", "31.12.2025", 3950]]
VALUES = [
    {"meter": "4711", "day": DAY, "value": Decimal("4012.5")},
    {"meter": "Z2", "day": DAY, "value": Decimal(3950)},
]
FLAVOURS: dict[str, str | bytes] = {
    "cp1252": CLEAN.encode("cp1252"),
    "unicode text": CLEAN.replace(";", "\t").encode("utf-16"),
    "commas": CLEAN.replace(",", ".").replace(";", ","),
    "old mac": CLEAN.replace("\n", "\r"),
    "sep line": "sep=;\r\n" + CLEAN,
    "title": "Ablesung, Bezirk Süd\nStand:;02.01.2026\n\n" + CLEAN,
    "synonyms": CLEAN.replace(HEADER, " ZAEHLER-NR. ;abgelesen_am;Zählerstand (kWh)\n"),
    "totals": CLEAN + ";;\nSumme;;7962,5\nSeite 1 von 1\n",
    "bare total": CLEAN + ";;7962,5\n",
    "repeated header": CLEAN.replace("Z2", HEADER + "Z2"),
    "note of two lines": CLEAN.replace("Stand", "Stand;Notiz").replace(",5", ',5;"a\nb"'),
    "xlsx": xlsx(Liste=GRID),
    "xlsx with a cover": xlsx(Deckblatt=[["Ablesung", "Bezirk", "Süd", "Nord"]], Liste=GRID),
    "xls": xls(GRID),
    "ods": ods(GRID),
}
UNREADABLE = {
    "empty": (b"", "leer"),
    "only delimiters": (b";;\r\n;;\r\n", "leer"),
    "pdf": (b"%PDF-1.7\n", "PDF"),
    "binary": (bytes(range(256)), "kein Text"),
    "truncated xlsx": (xlsx(Liste=GRID)[:900], "beschädigt"),
    "truncated xls": (xls(GRID)[:900], "beschädigt"),
    "word": (zipped({"word/document.xml": "<a/>"}), "keine Tabelle"),
    "html": (b"<html><table></table></html>", "HTML"),
    "stray cell": (edited(xlsx(Liste=GRID), 'r="C3"', 'r="XFD1048576"'), "Spalte XFD"),
    "open quote": (CLEAN.replace("4012", '"4012').encode(), "Zeile 2: Ein Anführungszeichen"),
}


@pytest.mark.parametrize("flavour", FLAVOURS)
def test_every_flavour_reads_like_the_clean_file(flavour: str) -> None:
    rows, problems = read(FLAVOURS[flavour])
    assert ([row.values for row in rows], problems) == (VALUES, [])


@pytest.mark.parametrize("case", UNREADABLE)
def test_what_is_no_table_is_refused(case: str) -> None:
    data, cause = UNREADABLE[case]
    assert cause in str(refusal(read_sheet, data))


def test_every_fault_is_listed_by_the_row_a_spreadsheet_shows() -> None:
    rows, problems = read("Titel\n\n" + HEADER + "Z1;gestern;viel\n\nZ2;31.12.25;7\n;31.12.25;8\n")
    assert [row.number for row in rows] == [6]
    assert [(p.row, p.field) for p in problems] == [(4, "day"), (4, "value"), (7, "meter")]
    assert [row.number for row in read(xlsx(Liste=[[], [], *GRID]))[0]] == [4, 5]


def test_what_only_resembles_a_total_is_not_dropped() -> None:
    rows, problems = read(CLEAN + "Total 1;31.12.2025;5\n;;77\n")
    assert (len(rows), [problem.row for problem in problems]) == (3, [5, 5])


def test_an_unquoted_decimal_comma_does_not_lose_the_cents() -> None:
    rows, (problem,) = read("Vertrag,Datum,Betrag\nV1,15.01.2025,80,50\n", PAYMENTS)
    assert not rows
    assert "mehr Felder" in problem.reason


def test_an_error_in_excel_is_not_an_empty_cell() -> None:
    data = xlsx(Liste=[[*HEADERS, "Einbaustand"], ["Z1", DAY, 5, 77]])
    _, (problem,) = read(edited(data, "><v>77</v>", ' t="e"><v>#N/A</v>'))
    assert "#N/A" in problem.reason


def test_a_second_sheet_of_data_is_pointed_out() -> None:
    _, (problem,) = read(xlsx(Nord=GRID, West=GRID))
    assert "„West“" in problem.reason


def test_missing_and_doubled_columns_are_refused() -> None:
    text = str(refusal(read, "Zählernumer;Datum;Stand (MWh)\n"))
    assert "Falls „Zählernumer“" in text
    assert "„Stand“ fehlt" in text
    assert "doppelt" in str(refusal(read, CLEAN.replace("Stand", "Stand;STAND")))


def test_unknown_headers_can_be_matched_by_hand() -> None:
    sheet = read_sheet(("Liste\n\n" + CLEAN.replace(HEADER, "Uhr;Wann;Was\n")).encode())
    layout = find_layout(sheet, READINGS)
    assert (layout.header_row, layout.unmatched) == (3, ["Uhr", "Wann", "Was"])
    matched = replace(layout, positions={"meter": 0, "day": 1, "value": 2})
    assert [row.values for row in parse_rows(sheet, matched, READINGS)[0]] == VALUES


@pytest.mark.parametrize("columns", [CONTRACTS, READINGS, PAYMENTS, LEVIES, ITEMS])
def test_names_are_unambiguous_and_examples_are_sound(columns: tuple[ColumnSpec, ...]) -> None:
    names = [spelling(name) for c in columns for name in (c.header, *c.synonyms)]
    assert len(set(names)) == len(names)
    filled = blank_template(columns, ".csv") + ";".join(c.example for c in columns).encode()
    (row,), problems = read(filled, columns)
    assert (len(row.values), problems) == (len(columns), [])
    assert read(blank_template(columns, ".xlsx"), columns) == ([], [])


def test_the_levies_columns_are_the_fields_of_levies() -> None:
    assert {c.key for c in LEVIES} == {field.name for field in fields(Levies)} - {"invented"}


def test_a_filled_in_excel_template_is_read() -> None:
    row = (
        '<row r="2"><c r="A2" t="inlineStr"><is><t>007</t></is></c>'
        '<c r="B2"><v>46022</v></c><c r="C2"><v>80.1</v></c></row>'
    )
    first_sheet_end = "<v>3</v></c></row>"
    filled = edited(blank_template(PAYMENTS, ".xlsx"), first_sheet_end, first_sheet_end + row)
    (found,), _ = read(filled, PAYMENTS)
    assert found.values == {"contract": "007", "day": DAY, "amount": Decimal("80.10")}


@pytest.mark.parametrize("suffix", [".csv", ".XLSX"])
@pytest.mark.parametrize("text", ["=1+1", "+49 89", "-x", "@a", "0042", "1" * 18, 'a;"b" <ü>'])
def test_an_export_reads_back(suffix: str, text: str) -> None:
    data = write_table("Stände 1/2: [alle]", HEADERS, [(text, DAY, Decimal("-1234.50"))], suffix)
    assert read(data)[0][0].values == {"meter": text, "day": DAY, "value": Decimal("-1234.5")}


def test_a_csv_export_is_german_and_holds_no_formula() -> None:
    data = write_table("", ["A"], [("=1+1", Decimal("-2.50"), 7, DAY, True, None)], ".csv")
    assert data.decode() == "\ufeffA\r\n'=1+1;-2,50;7;31.12.2025;ja;\r\n"
    assert ".xlsx" in str(refusal(write_table, "", [], [], ".pdf"))


@quick
@given(st.sampled_from(["cp1252", "unicode text", "xlsx", "ods"]), st.data())
def test_a_damaged_file_is_read_or_refused(flavour: str, data: st.DataObject) -> None:
    whole = FLAVOURS[flavour]
    assert isinstance(whole, bytes)
    at, junk = data.draw(st.integers(0, len(whole))), data.draw(st.binary(max_size=8))
    with suppress(Refused):
        read(whole[:at] + junk + whole[at + len(junk) :])
