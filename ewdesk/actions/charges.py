"""Fees and other claims beside the energy bill, each with its document."""

from collections.abc import Mapping, Sequence
from datetime import date

from ewdesk.actions.account import current_account, require_amount
from ewdesk.actions.letters import Desk
from ewdesk.actions.office import Office
from ewdesk.domain import german
from ewdesk.domain.account import Account, Entry, Kind, Ledger
from ewdesk.domain.documents import Document, Series
from ewdesk.domain.fees import FEES, FeeKind
from ewdesk.domain.letter import Block, Grid, Highlight, Transfer
from ewdesk.domain.money import Money, Tax, tax_in_gross, total
from ewdesk.domain.supply import Rules, Supply
from ewdesk.store import accounts
from ewdesk.store.supplies import load_rules

_LEDGERS = {Kind.WALLBOX: Ledger.GOODS, Kind.EINMALZAHLUNG: Ledger.FEES}


def taxes_in(rules: Rules, gross: Money, taxed: bool, day: date) -> tuple[Tax, ...]:
    return (tax_in_gross(gross, rules.rates.vat_on(day)),) if taxed else ()


def post_fee(
    account: Account,
    rules: Rules,
    kind: FeeKind,
    anchor: date | None = None,
    due: date | None = None,
) -> Entry | None:
    """For a fee that a letter names anyway. One of zero is not posted."""
    fee = rules.fee(kind, account.today)
    if not fee.amount:
        return None
    ledger, taxes = (
        Ledger.FEES if fee.taxed else Ledger.DAMAGES,
        taxes_in(rules, fee.amount, fee.taxed, account.today),
    )
    return account.book(
        Kind.FEE, fee.amount, ledger, f"Kosten: {FEES[kind]}", taxes, due=due, anchor=anchor
    )


def amounts_table(lines: Sequence[tuple[str, Money]], taxes: Sequence[Tax]) -> Grid:
    """The lines are gross."""
    rows = [(text, german.euro(gross)) for text, gross in lines]
    for tax in taxes:
        rows += [
            ("darin netto", german.euro(tax.net)),
            (f"darin {german.percent(tax.rate)} Umsatzsteuer", german.euro(tax.vat)),
        ]
    rows.append(
        (
            "Gesamtbetrag" if taxes else "Gesamtbetrag, nicht umsatzsteuerbar",
            german.euro(total(g for _, g in lines)),
        )
    )
    return Grid(("Position", "Betrag"), tuple(rows), "lr", totals=1)


def invoice(
    desk: Desk,
    supply: Supply,
    account: Account,
    kind: Kind,
    template: str,
    text: str,
    lines: Sequence[tuple[str, Money]],
    taxed: bool,
    parts: Mapping[str, Sequence[Block]] | None = None,
    values: Mapping[str, str] | None = None,
    supplied: date | None = None,
) -> Document:
    """Post a claim that is paid by transfer, with its invoice. The caller stores the account."""
    rules, today = desk.rules, account.today
    gross, due = total(amount for _, amount in lines), rules.due(today)
    require_amount(gross)
    taxes = taxes_in(rules, gross, taxed, supplied or today)
    reference = f"{desk.next_number(Series.INVOICE)} {supply.contract.number}"
    ledger = _LEDGERS.get(kind, Ledger.FEES if taxed else Ledger.DAMAGES)
    claim = account.book(kind, gross, ledger, text, taxes, due=due)
    account.settle()
    rest = account.open[claim.id]
    note = (
        f"{german.euro(gross - rest)} haben wir mit Ihrem Guthaben verrechnet."
        if rest < gross
        else ""
    )
    payment: list[Block] = [
        Highlight(f"Bitte überweisen Sie {german.euro(rest)} bis zum {german.day(due)}.", note),
        Transfer(rest, reference),
    ]
    own = {
        "betraege": [amounts_table(lines, taxes)],
        "zahlung": payment if rest else [Highlight("Sie müssen nichts überweisen.", note)],
    }
    letter = desk.compose(
        template,
        supply,
        {**own, **(parts or {})},
        leistung=text,
        leistungsdatum=german.day(supplied or today),
        **(values or {}),
    )
    document = desk.issue(template, letter, supply, Series.INVOICE, gross, text)
    account.attach(claim, document.id)
    return document


def invoice_fee(
    desk: Desk,
    supply: Supply,
    account: Account,
    kind: FeeKind,
    amount: Money | None = None,
    supplied: date | None = None,
) -> Document | None:
    """At the table's figure, or at the actual cost. Nothing is invoiced for zero."""
    fee = desk.rules.fee(kind, supplied or account.today)
    lines = [(FEES[kind], fee.amount if amount is None else amount)]
    if not lines[0][1]:
        return None
    return invoice(
        desk, supply, account, Kind.FEE, "gebuehr", FEES[kind], lines, fee.taxed, supplied=supplied
    )


def charge_fee(office: Office, contract_id: int, kind: FeeKind, amount: Money) -> Document | None:
    require_amount(amount)
    with office.transaction("Gebühr berechnet", FEES[kind]) as books:
        rules = load_rules(books)
        supply, account = current_account(books, rules, contract_id)
        document = invoice_fee(Desk(books, rules), supply, account, kind, amount)
        accounts.post(books, [account])
        return document
