"""A spread of real invoices to businesses and public bodies."""

import io
from decimal import Decimal

from lxml import etree
from msgspec.structs import replace
from PIL import Image

from ewdesk.actions.customers import charges, partners
from ewdesk.actions.letters.letterhead import read_logo, save_letterhead
from ewdesk.actions.utility import settings
from ewdesk.domain.customers.entries import Kind
from ewdesk.domain.customers.partners import Address, PartnerKind
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.utility.fees import FeeKind
from ewdesk.domain.utility.utility import Letterhead
from tests.customers.test_charges import at_desk, cancel, correction
from tests.metering.curves import files
from tests.support.werk import UTILITY, euro, per_kwh, per_year

LEITWEG_ID = "09999999-RATHAUS-86"


def change_partner(werk, contract, **fields):
    partner = werk.supply(contract).partner
    return partners.save_partner(werk.office, replace(partner, **fields), partner)


def firm(werk, start="2025-01-01", partner=None, **facts):
    contract = werk.contract(start, business=True, **facts)
    fields = {"kind": PartnerKind.FIRM, "name": "Dvořák & Söhne <GmbH>", "vat_id": "DE136695976"}
    change_partner(werk, contract, **fields | (partner or {}))
    return contract


def values(xml, *path):
    """The texts at the end of a path of element names."""
    steps = "/".join(f"*[local-name()='{name}']" for name in path)
    return [node.text for node in etree.fromstring(xml).xpath(f"//{steps}")]


def amount(xml, name):
    [text] = values(xml, "SpecifiedTradeSettlementHeaderMonetarySummation", name)
    return Decimal(text)


def _logo(werk):
    file = io.BytesIO()
    Image.new("RGBA", (120, 40), (20, 90, 120, 200)).save(file, "PNG")
    (path := werk.folder / "logo.png").write_bytes(file.getvalue())
    save_letterhead(werk.office, Letterhead(logo=read_logo(path)))


def _paid_up(werk, abschlag, kwh, **facts):
    contract = firm(werk, abschlag=abschlag, **facts)
    werk.pay_abschlaege(contract, "2025-03-31")
    return contract, werk.bill(contract, kwh)


def _by_spot_price(werk, partner):
    """The price is negative in the small hours."""
    contract, period = files.smart(werk, "2025-12-30", business=True), ("2025-12-30", "2025-12-31")
    change_partner(werk, contract, **partner)
    files.deliver(
        werk, files.curve(werk.supply(contract).location.malo, *period, "97.3", contract.number)
    )
    return werk.bill(contract, until="2025-12-31")


def _of_each_kind(werk, partner):
    contract, invoice = _paid_up(werk, 80, 3500, partner=partner, tariff="genau")
    yield "abschlaege", invoice
    yield "storno", werk.storno(contract, reason="#Stand\x0b <falsch>")
    yield "credit", _paid_up(werk, 400, 1000, partner=partner, balance=20)[1]
    yield "debit", werk.bill(firm(werk, partner=partner, mandate=True), 3000)
    abroad = Address(street="Ring", postcode="1010", city="Wien", country="Österreich")
    elsewhere = partner | {"bill_name": "Проверка AG", "bill_address": abroad}
    across_leap_year = firm(werk, "2024-07-01", elsewhere, tariff="bonus")
    yield "negative_price", werk.bill(across_leap_year, 3000, until="2025-06-30")
    yield "two_rates", werk.bill(firm(werk, "2020-03-01", partner), 3000, until="2021-02-28")
    night = firm(werk, partner=partner, tariff="nacht", annual_kwh_nt=1000)
    yield "ht_nt", werk.bill(night, estimate=True)
    yield "spot", _by_spot_price(werk, partner)
    yield "fee", charges.charge_fee(werk.office, night.id, FeeKind.INTERIM_BILL, euro(20))
    for name, taxed in (("penalty", False), ("two_lines", True)):
        lines = [("Anfahrt", euro("10.05")), ("Nachlass", euro("-0.03"))]
        charge = charges.Charge(kind=Kind.FEE, text="Einsatz", lines=lines, taxed=taxed)
        made = at_desk(werk, night, charges.invoice, charge, letter=DocumentKind.GEBUEHR)
        yield name, made
        yield f"{name}_storno", cancel(werk, night, made)
    yield "correction", correction(werk, night, "-100.10", "20.20")


def issue_spread(werk):
    """The ids of the documents, by name."""
    _logo(werk)
    files.publish(werk, "2025-12-30", "2025-12-31", lambda time: time.hour**2 - 13.37)
    werk.tariff("genau", per_year(120), per_kwh("28.49"))
    werk.tariff("bonus", per_year(120), per_kwh(30), per_kwh("-1.5", name="Treuebonus"))
    public = {"name": "Gemeinde Musterstadt", "vat_id": "", "leitweg_id": LEITWEG_ID}
    issued = {
        f"{standard}_{name}": document.id
        for standard, partner in (("zugferd", {}), ("xrechnung", public))
        for name, document in _of_each_kind(werk, partner)
    }
    settings.save_utility(werk.office, replace(UTILITY, vat_id="", tax_number="123/456/78901"))
    for standard, partner in (("zugferd", {}), ("xrechnung", public)):
        issued[f"{standard}_tax_number"] = werk.bill(firm(werk, partner=partner), 0).id
    return issued
