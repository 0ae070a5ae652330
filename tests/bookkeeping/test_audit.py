"""The audit export, read as an auditor's program does: by its index.xml."""

import csv
import hashlib
from datetime import datetime
from decimal import Decimal

import pytest
from lxml import etree

from ewdesk.actions.base.progress import Cancelled
from ewdesk.actions.bookkeeping.audit import export_audit
from ewdesk.actions.bookkeeping.audit_tables import KINDS
from ewdesk.domain.customers.entries import Kind
from tests.bookkeeping.adviser import DEBTORS, VAT, balances, export
from tests.support.werk import day

YEAR = day("2026-01-01"), day("2026-12-31")


def _value(column, text):
    if text and column.find("Date") is not None:
        return datetime.strptime(text, "%d.%m.%Y").date()
    if text and (places := column.findtext("Numeric/Accuracy")):
        assert len(text.partition(",")[2]) == int(places)
        return Decimal(text.replace(",", "."))
    return text


def read_tables(folder):
    """Every key is unique, and every reference finds its row."""
    tables, keys = {}, {}
    described = list(etree.parse(folder / "index.xml").iter("Table"))
    for table in described:
        columns = table.xpath("*/VariablePrimaryKey | */VariableColumn")
        text = (folder / table.findtext("URL")).read_text("utf-8")
        names, *rows = csv.reader(text.splitlines(), delimiter=";")
        assert names == [column.findtext("Name") for column in columns]
        name = table.findtext("Name")
        tables[name] = [dict(zip(names, map(_value, columns, row), strict=True)) for row in rows]
        keys[name] = {row[0] for row in rows}
        assert len(keys[name]) == len(rows) or columns[0].tag == "VariableColumn"
    for table in described:
        for key in table.iter("ForeignKey"):
            used = {row[key.findtext("Name")] for row in tables[table.findtext("Name")]}
            assert used - {""} <= keys[key.findtext("References")]
    return tables


@pytest.fixture
def invoice(werk):
    contract = werk.contract(abschlag=80, first_name="=1+1", name='Müller; "& Söhne" <b>')
    werk.pay_abschlaege(contract, until="2025-10-31")
    invoice = werk.bill(contract, kwh=3000, on="2026-01-12")
    werk.pay(contract, 100, on="2026-01-20")
    return invoice


def test_it_holds_the_books_and_the_documents(werk, invoice):
    folder = werk.folder / "pruefung"
    done = export_audit(werk.office, *YEAR, folder)
    tables, datev = read_tables(folder), balances(export(werk.office, werk.folder, *YEAR))
    assert len(tables["Journal"]) == done.postings
    assert sum(row["Brutto"] for row in tables["Journal"]) == datev[DEBTORS]
    assert sum(row["Umsatzsteuer"] for row in tables["Journal"]) == -datev[VAT]
    lines = tables["Rechnungspositionen"]
    assert sum(row["Netto"] for row in lines if row["Enthalten"] == "nein") == invoice.net
    assert tables["Rechnungen"][0]["kWh"] == 3000
    at_end = [row["Offen"] for row in tables["Offene_Posten"] if row["Stichtag"].year == 2026]
    assert sum(at_end) == invoice.balance + 80 - 100
    assert tables["Kunden"][0]["Name"] == "'=1+1 Müller; '& Söhne' <b>"
    assert invoice.number in {row["Belegnummer"] for row in tables["Belege"]}
    for row in tables["Belege"]:
        assert hashlib.sha256((folder / row["Datei"]).read_bytes()).hexdigest() == row["SHA256"]
    assert "Unveränderbarkeit" in (folder / "Verfahrensdokumentation.txt").read_text("utf-8")


def test_a_stopped_export_leaves_nothing(werk, invoice):
    answers = iter([True] * 4)
    with pytest.raises(Cancelled):
        export_audit(werk.office, *YEAR, werk.folder / "aus", lambda *_: next(answers, False))
    assert list((werk.folder / "aus").iterdir()) == []


def test_every_kind_of_entry_has_a_german_name():
    assert set(KINDS) == set(Kind)
