"""An e-invoice as a UN/CEFACT Cross Industry Invoice, the syntax of ZUGFeRD and XRechnung."""

import base64
import re
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any

from babel import Locale
from drafthorse.models.accounting import ApplicableTradeTax
from drafthorse.models.document import Document
from drafthorse.models.note import IncludedNote
from drafthorse.models.party import TaxRegistration
from drafthorse.models.payment import PaymentMeans, PaymentTerms
from drafthorse.models.references import AdditionalReferencedDocument
from drafthorse.models.tradelines import LineItem

from ewdesk.domain.base import german
from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.money import ZERO, Money
from ewdesk.domain.billing.einvoice import Buyer, Content, Position
from ewdesk.domain.customers.partners import Address
from ewdesk.domain.letters.letter import Sender
from ewdesk.domain.utility.utility import Utility

_EN_16931 = "urn:cen.eu:en16931:2017"
_XRECHNUNG = f"{_EN_16931}#compliant#urn:xeinkauf.de:kosit:xrechnung_3.0"
_PROCESS = "urn:fdc:peppol.eu:2017:poacc:billing:01:1.0"
_INVOICE, _CORRECTION, _ENCLOSURE = "380", "384", "916"
_TRANSFER, _DEBIT, _UNSTATED = "58", "59", "1"
_EMAIL, _LEITWEG = "EM", "0204"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Babel's regions that have no code in ISO 3166-1.
_NO_COUNTRY = frozenset(
    ["AC", "CP", "CQ", "DG", "EA", "EU", "EZ", "IC", "QO", "TA", "UN", "XA", "XB", "XK", "ZZ"]
)


def write_invoice(
    number: str, day: date, content: Content, *, buyer: Buyer, sender: Sender, pdf: bytes
) -> bytes:
    """Write an e-invoice's XML. A Leitweg-ID gets an XRechnung, which encloses the `pdf`."""
    invoice, utility, leitweg_id = Document(), sender.utility, buyer.partner.leitweg_id
    invoice.context.guideline_parameter.id = _XRECHNUNG if leitweg_id else _EN_16931
    invoice.context.business_parameter.id = _PROCESS
    header, trade = invoice.header, invoice.trade
    header.id, header.issue_date_time = number, day
    header.type_code = _CORRECTION if content.cancels else _INVOICE
    for note in filter(None, (*content.notes, utility.management)):
        header.notes.add(IncludedNote(content=_text(note)))
    for index, position in enumerate(content.positions, start=1):
        trade.items.add(_item(index, position))
    # What is not taxable must name no VAT ID, BR-O-02.
    _seller(trade.agreement.seller, utility, bool(content.taxes))
    _buyer(trade.agreement.buyer, buyer, bool(content.taxes))
    trade.agreement.buyer_reference = leitweg_id or _text(buyer.partner.number)
    trade.agreement.contract.issuer_assigned_id = _text(buyer.contract)
    if leitweg_id:
        enclosure = AdditionalReferencedDocument(
            issuer_assigned_id=number, type_code=_ENCLOSURE, name="Die Rechnung als PDF"
        )
        encoded = base64.b64encode(pdf).decode()
        enclosure.attached_object = "application/pdf", f"{number}.pdf", encoded
        trade.agreement.additional_references.add(enclosure)
    trade.delivery.ship_to.id = buyer.malo
    trade.delivery.ship_to.name = "Lieferstelle"
    _address(trade.delivery.ship_to.address, buyer.site, "DE")
    if content.supplied:
        trade.delivery.event.occurrence = content.supplied
    _payment(trade.settlement, content, f"{number} {buyer.contract}", sender, bool(leitweg_id))
    _sums(trade.settlement, content)
    return bytes(invoice.serialize(schema=None))


def _text(value: str) -> str:
    return _NOT_XML.sub(" ", value)


def _plain(value: Decimal) -> str:
    """A number without an exponent, and never as a negative zero."""
    return f"{value or abs(value):f}"


def _cents(value: Money) -> str:
    return f"{value or ZERO:.2f}"


def _categorise(tax: Any, rate: Decimal | None) -> None:
    tax.type_code = "VAT"
    tax.category_code = "O" if rate is None else "S" if rate else "Z"
    if rate is not None:
        tax.rate_applicable_percent = _plain(rate)


def _item(index: int, position: Position) -> LineItem:
    item = LineItem()
    item.document.line_id = str(index)
    item.product.name = _text(position.name)
    item.agreement.net.amount = _plain(position.price)
    item.agreement.net.basis_quantity = _plain(position.base), position.measure.value
    item.delivery.billed_quantity = _plain(position.quantity), position.measure.value
    _categorise(item.settlement.trade_tax, position.rate)
    if position.period:
        item.settlement.period.start, item.settlement.period.end = position.period
    item.settlement.monetary_summation.total_amount = _cents(position.net)
    return item


@cache
def _countries() -> dict[str, str]:
    return {
        german.folded(spelling): code
        for language in ("en", "de")
        for code, name in Locale(language).territories.items()
        if code.isalpha() and code not in _NO_COUNTRY
        for spelling in (code, name)
    }


def _address(node: Any, address: Address, country: str) -> None:
    node.line_one, node.city_name = _text(address.street_line), _text(address.city)
    node.postcode, node.country_id = _text(address.postcode), country
    if address.addition:
        node.line_two = _text(address.addition)


def _seller(party: Any, utility: Utility, taxable: bool) -> None:
    party.name = _text(utility.name)
    party.legal_organization.id = _text(utility.register)
    party.contact.department_name = "Kundenservice"
    party.contact.telephone.number = _text(utility.phone)
    party.contact.email.address = _text(utility.email)
    address = Address(street=utility.street, postcode=utility.postcode, city=utility.city)
    _address(party.address, address, "DE")
    party.electronic_address.uri_ID = _EMAIL, _text(utility.email)
    if utility.vat_id and taxable:
        party.tax_registrations.add(TaxRegistration(id=("VA", compact(utility.vat_id))))
    if utility.tax_number:
        party.tax_registrations.add(TaxRegistration(id=("FC", _text(utility.tax_number))))


def _buyer(party: Any, buyer: Buyer, taxable: bool) -> None:
    """The norm wants a country's code. Where its name is unknown, the Lieferstelle stands in."""
    partner = buyer.partner
    party.id, party.name = _text(partner.number), _text(partner.full_name)
    address = partner.bill_address or partner.address
    if country := _countries().get(german.folded(address.country.strip() or "DE")):
        _address(party.address, address, country)
    else:
        _address(party.address, buyer.site, "DE")
    if partner.bill_address and partner.bill_name:
        party.contact.person_name = _text(partner.bill_name)
    if partner.leitweg_id:
        party.electronic_address.uri_ID = _LEITWEG, partner.leitweg_id
    elif partner.email:
        party.electronic_address.uri_ID = _EMAIL, _text(partner.email)
    if partner.vat_id and taxable:
        party.tax_registrations.add(TaxRegistration(id=("VA", compact(partner.vat_id))))


def _payment(
    settlement: Any, content: Content, reference: str, sender: Sender, name_debited: bool
) -> None:
    """Add the means of payment. The debited account shows only where XRechnung demands it."""
    payment, utility = content.payment, sender.utility
    means, terms = PaymentMeans(type_code=_UNSTATED), PaymentTerms(description=payment.terms)
    if payment.mandate:
        means.type_code, terms.debit_mandate_id = _DEBIT, payment.mandate.reference
        settlement.creditor_reference_id = utility.creditor_id
        if name_debited:
            means.payer_account.iban = payment.mandate.iban
    elif payment.due:
        means.type_code = _TRANSFER
        means.payee_account.iban = utility.iban
        means.payee_account.account_name = _text(utility.name)
        if sender.bic:
            means.payee_institution.bic = sender.bic
    if payment.due:
        terms.due = payment.due
    settlement.payment_reference = _text(reference)
    settlement.payment_means.add(means)
    settlement.terms.add(terms)


def _sums(settlement: Any, content: Content) -> None:
    settlement.currency_code = "EUR"
    for tax in content.taxes:
        part = ApplicableTradeTax(calculated_amount=_cents(tax.vat), basis_amount=_cents(tax.net))
        _categorise(part, tax.rate)
        settlement.trade_tax.add(part)
    if not content.taxes:
        part = ApplicableTradeTax(calculated_amount=_cents(ZERO), basis_amount=_cents(content.net))
        _categorise(part, None)
        part.exemption_reason, part.exemption_reason_code = "Nicht steuerbar", "VATEX-EU-O"
        part.rate_applicable_percent = "0"  # BR-DE-14
        settlement.trade_tax.add(part)
    if content.period:
        settlement.period.start, settlement.period.end = content.period
    if content.cancels:
        origin = settlement.invoice_referenced_document
        origin.issuer_assigned_id, origin.issue_date_time = content.cancels
    sums, gross = settlement.monetary_summation, content.net + content.vat
    sums.line_total = _cents(content.net)
    sums.tax_basis_total = _cents(content.net), None
    sums.tax_total = _cents(content.vat), "EUR"
    sums.grand_total = _cents(gross), None
    sums.prepaid_total = _cents(gross - content.open)
    sums.due_amount = _cents(content.open)
