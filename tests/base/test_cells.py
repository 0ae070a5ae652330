from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ewdesk.domain.base import german
from ewdesk.formats.base.tables import Ambiguous, CellKind, ColumnSpec
from tests.support.formats import quick, read, xlsx

DAY = date(2025, 12, 31)


def column(kind: CellKind, *cells: object) -> list[object]:
    """Each cell's value, or its fault. Text goes through a CSV file, all else through Excel."""
    data: str | bytes = "Zeile;Wert\n" + "".join(f"a;{cell}\n" for cell in cells)
    if not all(isinstance(cell, str) for cell in cells):
        data = xlsx(Liste=[["Zeile", "Wert"], *(["a", cell] for cell in cells)])
    rows, problems = read(
        data, [ColumnSpec("line", "Zeile", CellKind.TEXT), ColumnSpec("it", "Wert", kind)]
    )
    found = {row.number: row.values.get("it") for row in rows}
    found |= {problem.row or 0: problem.reason for problem in problems}
    return [found[number] for number in sorted(found)]


@pytest.mark.parametrize(
    ("kind", "cell", "value"),
    [
        (CellKind.NUMBER, "1.234,5", Decimal("1234.5")),
        (CellKind.NUMBER, "1,234.5", Decimal("1234.5")),
        (CellKind.NUMBER, "1\u00a0234,5 kWh", Decimal("1234.5")),
        (CellKind.NUMBER, "1.234.567", Decimal(1234567)),
        (CellKind.NUMBER, "0.277", Decimal("0.277")),
        (CellKind.NUMBER, "004012", Decimal(4012)),
        (CellKind.NUMBER, "731.4000000000001", Decimal("731.4")),
        (CellKind.NUMBER, 0.1 + 0.2, Decimal("0.3")),
        (CellKind.NUMBER, "-", None),
        (CellKind.AMOUNT, "80,00 €", Decimal(80)),
        (CellKind.AMOUNT, "80,-", Decimal(80)),
        (CellKind.AMOUNT, "1.234", Decimal(1234)),
        (CellKind.AMOUNT, "12,50-", Decimal("-12.5")),
        (CellKind.AMOUNT, "−12.50 EUR", Decimal("-12.5")),
        (CellKind.INTEGER, 6.0, 6),
        (CellKind.CODE, 50000010012.0, "50000010012"),
        (CellKind.CODE, "50000010012.0", "50000010012"),
        (CellKind.CODE, '="0042"', "0042"),
        (CellKind.CODE, "1E12345", "1E12345"),
        (CellKind.POSTCODE, 1067, "01067"),
        (CellKind.POSTCODE, "D-83684", "83684"),
        (CellKind.TEXT, " Zum\u00a0 Hirsch\u200b ", "Zum Hirsch"),
        (CellKind.TEXT, 4, "4"),
        (CellKind.TEXT, "4.0", "4"),
        (CellKind.POSTCODE, "83.684", "83684"),
        (CellKind.FLAG, "X", True),
        (CellKind.FLAG, "Nein", False),
        (CellKind.FLAG, True, True),
        (CellKind.DATE, "1.3.25", date(2025, 3, 1)),
        (CellKind.DATE, "1.3.98", date(1998, 3, 1)),
    ],
)
def test_a_cell_is_read(kind: CellKind, cell: object, value: object) -> None:
    assert column(kind, cell) == [value]


def test_dates_in_every_notation() -> None:
    cells = (
        "31.12.2025|31. 12. 25|2025-12-31|2025-12-31 00:00:00|31.12.2025 14:30|46022|46022,5|"
        "20251231|31122025|31/12/2025|31. Dezember 2025|31-Dec-25|Dec 31, 2025|Mi, 31.12.2025|"
        "2025-12-30T23:00:00Z"
    )
    assert set(column(CellKind.DATE, *cells.split("|"))) == {DAY}
    assert column(CellKind.DATE, DAY, 46022) == [DAY, DAY]


@pytest.mark.parametrize(
    ("kind", "cell", "cause"),
    [
        (CellKind.NUMBER, "NaN", "keine Zahl"),
        (CellKind.NUMBER, "1e999", "keine Zahl"),
        (CellKind.NUMBER, "1.23.4", "keine Zahl"),
        (CellKind.NUMBER, "12 kWh 5", "keine Zahl"),
        (CellKind.NUMBER, "9" * 40, "zu groß"),
        (CellKind.NUMBER, 1e300, "zu groß"),
        (CellKind.NUMBER, DAY, "keine Zahl"),
        (CellKind.AMOUNT, "80,005", "Nachkommastellen"),
        (CellKind.AMOUNT, 80.005, "Nachkommastellen"),
        (CellKind.AMOUNT, "80 kWh", "kein Betrag"),
        (CellKind.INTEGER, "6,5", "ganze Zahl"),
        (CellKind.CODE, "5,12E+10", "gekürzt"),
        (CellKind.CODE, 1234567890123456789, "gekürzt"),
        (CellKind.POSTCODE, "123", "Postleitzahl"),
        (CellKind.TEXT, date(2025, 3, 1), "in ein Datum verwandelt"),
        (CellKind.TEXT, "#BEZUG!", "Fehlermeldung"),
        (CellKind.TEXT, "MÃ¼ller", "Umlaute"),
        (CellKind.TEXT, "Żółkiewski".encode("cp1250").decode("cp1252"), "UTF-8"),
        (CellKind.TEXT, "x" * 501, "länger"),
        (CellKind.FLAG, "vielleicht", "weder ja noch nein"),
        (CellKind.DATE, "30.02.2025", "Kalender"),
        (CellKind.DATE, "31.12.9998", "2199"),
        (CellKind.DATE, "31.12.0025", "1900"),
        (CellKind.DATE, "2025", "kein Datum"),
        (CellKind.DATE, "01/02/2025", "Tag und was Monat"),
    ],
)
def test_a_fault_names_column_and_cause(kind: CellKind, cell: object, cause: str) -> None:
    (reason,) = map(str, column(kind, cell))
    assert reason.startswith("Spalte „Wert“")
    assert cause in reason


def test_the_column_decides_the_notation() -> None:
    unclear = Ambiguous("1.234", Decimal(1234), Decimal("1.234"))
    assert column(CellKind.NUMBER, "1.234", "7,5")[0] == 1234
    assert column(CellKind.NUMBER, "1.234", "7.5")[0] == Decimal("1.234")
    assert column(CellKind.NUMBER, "1.234", "75")[0] == unclear
    assert column(CellKind.NUMBER, "1.234", "7,5", "7.5")[0] == unclear
    assert column(CellKind.AMOUNT, "1,234", "7.50")[0] == 1234
    assert column(CellKind.DATE, "01/02/2025", "13/02/2025")[0] == date(2025, 2, 1)
    assert column(CellKind.DATE, "01/02/2025", "02/13/2025")[0] == date(2025, 1, 2)


@quick
@given(st.decimals("-9999999", "9999999", places=2))
def test_amounts_stay_exact(amount: Decimal) -> None:
    for text in (german.euro(amount), f"{amount:,}", str(amount)):
        assert column(CellKind.AMOUNT, text) == [amount]


@quick
@given(st.dates(date(1950, 1, 1), date(2049, 12, 31)))
def test_dates_stay_exact(day: date) -> None:
    serial = str((day - date(1899, 12, 30)).days)
    texts = german.day(day), f"{day.day}.{day.month}.{day:%y}", f"{day:%d%m%Y}", str(day), serial
    assert set(column(CellKind.DATE, *texts)) == {day}


@quick
@given(st.sampled_from(CellKind), st.text("0123456789.,-+/: '()€eETZ²٣", max_size=24))
def test_any_cell_gives_a_value_or_a_german_fault(kind: CellKind, text: str) -> None:
    (found,) = column(kind, text)
    assert not str(found).startswith("Spalte") or "Bitte" in str(found)
