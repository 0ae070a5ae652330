"""Invoices beside the energy bill: credits, own VAT rates, and their Storno."""

from decimal import Decimal

import pytest

from ewdesk.actions.customers import charges
from ewdesk.actions.customers.account import current_account
from ewdesk.actions.customers.charges import Charge
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base.money import tax_on_net
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.entries import Kind, Ledger
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.store.customers import accounts
from tests.support.werk import day, euro


def at_desk(werk, contract, action, *arguments, **options):
    with werk.office.transaction("Rechnung") as books:
        supply, account = current_account(books, contract.id, whole=True)
        document = action(Desk(books), supply, account, *arguments, **options)
        accounts.post(books, [account])
        return document


def correction(werk, contract, *nets):
    """The nets bear 19 % and 16 %."""
    taxes = [
        tax_on_net(euro(net), Decimal(rate)) for net, rate in zip(nets, (19, 16), strict=False)
    ]
    lines = [(f"Strom zu {tax.rate} %", tax.gross) for tax in taxes]
    charge = Charge(kind=Kind.CORRECTION, text="Berichtigung", lines=lines, taxed=True, taxes=taxes)
    return at_desk(werk, contract, charges.invoice, charge, letter=DocumentKind.GEBUEHR)


def cancel(werk, contract, document):
    return at_desk(werk, contract, charges.cancel_invoice, document, "Irrtum")


def test_a_credit_settles_what_is_owed_and_the_rest_is_paid_out(werk):
    contract = werk.contract(balance=35)
    text = werk.text(correction(werk, contract, -100, -100))
    assert "Wir zahlen Ihnen 200,00 € bis zum 26.01.2026 aus." in text
    assert "35,00 € haben wir mit offenen Forderungen verrechnet." in text
    account = werk.account(contract)
    [credit] = account.credits()
    assert (credit.kind, credit.amount, credit.due) == (Kind.PAYOUT, -200, day("2026-01-26"))
    [entry] = account.in_force(Kind.CORRECTION)
    assert (entry.ledger, entry.vat) == (Ledger.ENERGY, -35)


@pytest.mark.parametrize("net", [100, -100])
def test_a_storno_puts_the_account_back_and_happens_once(werk, net):
    contract = werk.contract(balance=35)
    document = correction(werk, contract, net)
    storno = cancel(werk, contract, document)
    assert storno.amount == -document.amount
    assert f"Storno der Rechnung {document.number}" in werk.text(storno)
    account = werk.account(contract)
    assert (account.balance, account.credits()) == (35, [])
    with pytest.raises(Refused, match="schon storniert"):
        cancel(werk, contract, document)
