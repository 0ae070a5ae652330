"""The XML says what the paper says. test_validators.py holds it against the official rules."""

import base64
from datetime import date
from decimal import Decimal

import pytest
from facturx import xml_check_xsd
from hypothesis import given
from hypothesis import strategies as st

from ewdesk.actions.letters import outbox, rendering
from ewdesk.domain.base import german
from ewdesk.domain.base.identifiers import leitweg_fault
from ewdesk.domain.base.money import rounded, tax_in_gross
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.billing import einvoice
from ewdesk.domain.customers.partners import Address
from tests.billing.einvoices.spread import LEITWEG_ID, amount, firm, values
from tests.support import pdf as reading


def xml_of(pdf):
    return pdf.with_suffix(".xml").read_bytes()


def figures(xml, *path):
    return [Decimal(text) for text in values(xml, *path)]


def test_every_sum_stands_on_the_paper_and_every_line_can_be_recomputed(spread):
    for name, path in spread.items():
        xml, paper = xml_of(path), reading.text(path.read_bytes())
        assert xml_check_xsd(xml, "factur-x", "en16931"), name
        assert values(xml, "ExchangedDocument", "ID") == [path.stem]
        taxes = [
            figure
            for part in ("BasisAmount", "CalculatedAmount")
            for figure in figures(
                xml, "ApplicableHeaderTradeSettlement", "ApplicableTradeTax", part
            )
        ]
        due = abs(amount(xml, "DuePayableAmount"))
        for figure in filter(None, (amount(xml, "GrandTotalAmount"), due, *taxes)):
            assert f"{german.amount(figure)} €" in paper, (name, figure)
        parts = "BilledQuantity", "ChargeAmount", "BasisQuantity"
        lines = zip(*(figures(xml, part) for part in parts), strict=True)
        nets = figures(xml, "SpecifiedTradeSettlementLineMonetarySummation", "LineTotalAmount")
        assert [rounded(quantity * price / base) for quantity, price, base in lines] == nets, name


def test_a_bill_keeps_its_price_exact_and_deducts_the_abschlaege_with_their_vat(spread):
    xml = xml_of(spread["zugferd_abschlaege"])
    assert values(xml, "ChargeAmount") == ["120", "0.2849"]
    assert values(xml, "LineTotalAmount")[:2] == ["120.00", "997.15"]
    assert amount(xml, "TotalPrepaidAmount") == 240
    assert "38,31 € Umsatzsteuer zu 19 %" in " ".join(" ".join(values(xml, "Content")).split())
    assert values(xml, "BuyerTradeParty", "Name") == ["Dvořák & Söhne <GmbH>"]


def test_a_storno_mirrors_its_bill(spread):
    bill, storno = xml_of(spread["zugferd_abschlaege"]), xml_of(spread["zugferd_storno"])
    for name in ("TaxTotalAmount", "GrandTotalAmount", "TotalPrepaidAmount", "DuePayableAmount"):
        assert amount(storno, name) == -amount(bill, name)
    assert values(storno, "ExchangedDocument", "TypeCode") == ["384"]
    origin = values(storno, "InvoiceReferencedDocument", "IssuerAssignedID")
    assert origin == [spread["zugferd_abschlaege"].stem]


def test_a_credit_is_an_invoice_with_a_negative_amount_due(spread):
    xml = xml_of(spread["zugferd_credit"])
    assert values(xml, "ExchangedDocument", "TypeCode") == ["380"]
    assert amount(xml, "DuePayableAmount") == Decimal("499.80") + 20 - 1200


def test_two_rates_stay_apart(spread):
    path = "ApplicableHeaderTradeSettlement", "ApplicableTradeTax", "RateApplicablePercent"
    assert values(xml_of(spread["zugferd_two_rates"]), *path) == ["19", "16"]


def test_an_xrechnung_names_its_leitweg_id_and_encloses_the_paper(spread):
    path = spread["xrechnung_debit"]
    assert values(xml_of(path), "BuyerReference") == [LEITWEG_ID]
    [enclosure] = values(xml_of(path), "AttachmentBinaryObject")
    assert base64.b64decode(enclosure) == path.read_bytes()


def test_a_zugferd_invoice_is_one_pdf_with_its_girocode(spread):
    pdf = spread["zugferd_abschlaege"].read_bytes()
    assert pdf.count(b"%PDF-") == pdf.count(b"%%EOF") == 1
    assert len(reading.girocodes(pdf)) == 1


def test_a_household_gets_a_plain_pdf(werk):
    invoice = werk.bill(werk.contract(), 3000)
    outbox.save_documents(werk.office, [invoice.id], werk.folder / "out")
    assert [path.suffix for path in (werk.folder / "out").iterdir()] == [".pdf"]
    with pytest.raises(Refused, match="keine E-Rechnung"):
        outbox.xml_of(werk.office, invoice.id)


def test_the_workers_make_einvoices(werk, monkeypatch):
    monkeypatch.setattr(rendering, "WORTH_WORKERS", 1)
    invoice = werk.bill(firm(werk), 3000)
    assert amount(outbox.xml_of(werk.office, invoice.id), "GrandTotalAmount") == invoice.gross


@pytest.mark.parametrize(
    ("country", "code", "city"),
    [("Österreich", "AT", "Wien"), ("at", "AT", "Wien"), ("Kakanien", "DE", "Musterstadt")],
)
def test_a_country_becomes_its_code(werk, country, code, city):
    address = Address(street="Ring", postcode="1010", city="Wien", country=country)
    xml = outbox.xml_of(werk.office, werk.bill(firm(werk, partner={"address": address}), 1).id)
    path = "BuyerTradeParty", "PostalTradeAddress"
    assert values(xml, *path, "CountryID") + values(xml, *path, "CityName") == [code, city]


@given(st.lists(st.decimals(-9999, 9999, places=2), min_size=1, max_size=6))
def test_gross_lines_become_net_ones_without_losing_a_cent(amounts):
    tax, day = tax_in_gross(sum(amounts), Decimal(19)), date(2026, 1, 12)
    lines = [("Posten", gross) for gross in amounts]
    content = einvoice.of_charge("Rechnung", lines, (tax,), supplied=day, rest=tax.gross, due=day)
    assert content.net + content.vat == sum(amounts)
    assert all(p.price >= 0 and p.quantity * p.price == p.net for p in content.positions)


@pytest.mark.parametrize(
    ("leitweg_id", "fault"),
    [
        (LEITWEG_ID, ""),
        (LEITWEG_ID.lower(), ""),
        ("04011000-1234512345-06", ""),
        ("04011000-1234512354-06", "Prüfziffer"),
        ("04011000123451234506", "keine Leitweg-ID"),
    ],
)
def test_a_leitweg_id_is_checked(leitweg_id, fault):
    found = leitweg_fault(leitweg_id)
    assert fault in found if fault else not found
