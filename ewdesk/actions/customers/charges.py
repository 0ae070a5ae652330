"""Fees and other claims beside the energy bill, each with its document."""

from collections.abc import Sequence
from datetime import date
from functools import partial
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from ewdesk.actions.base.office import Office
from ewdesk.actions.customers.account import current_account, request_blocks
from ewdesk.actions.letters import dispatch
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.dates import DAY
from ewdesk.domain.base.money import ZERO, Money, Tax, by_rate, tax_in_gross, total
from ewdesk.domain.base.problems import Refused, require_amount, require_reason
from ewdesk.domain.billing import einvoice
from ewdesk.domain.customers.account import Account
from ewdesk.domain.customers.entries import INTERNAL, Entry, Items, Kind, Ledger
from ewdesk.domain.customers.request import PaymentRequest
from ewdesk.domain.customers.storno import cancel_costs, reverse_document
from ewdesk.domain.customers.supply import Rules, Supply
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Block, Grid, Highlight, Prose
from ewdesk.domain.letters.templates import Parts
from ewdesk.domain.utility.fees import FeeKind
from ewdesk.store.base.books import Books
from ewdesk.store.customers import accounts

PAYOUT_DAYS = 14  # § 40c (3) EnWG
_PAYOUT = "Guthaben zur Auszahlung"
_SEE_LAST = "Was noch zu zahlen ist, steht in unserem Brief „Wir berichtigen einen Fehler“."
_LEDGERS = {
    Kind.WALLBOX: Ledger.GOODS,
    Kind.EINMALZAHLUNG: Ledger.FEES,
    Kind.CORRECTION: Ledger.ENERGY,
}


def taxes_in(rules: Rules, gross: Money, taxed: bool, day: date) -> tuple[Tax, ...]:
    return (tax_in_gross(gross, rules.rates.vat_on(day)),) if taxed else ()


def post_fee(account: Account, rules: Rules, kind: FeeKind, **more: Any) -> Entry | None:
    """Post a fee that a letter names anyway, with `more` fields, unless it is zero."""
    fee = rules.fee(kind, account.today)
    if not fee.amount:
        return None
    ledger = Ledger.FEES if fee.taxed else Ledger.DAMAGES
    taxes = taxes_in(rules, fee.amount, fee.taxed, account.today)
    return account.book(Kind.FEE, fee.amount, ledger, f"Kosten: {kind.label}", taxes, **more)


def amounts_table(lines: Sequence[tuple[str, Money]], taxes: Sequence[Tax]) -> Grid:
    """A table of gross lines, with their VAT and sum."""
    rows = [(text, german.euro(gross)) for text, gross in lines]
    for tax in taxes:
        rows += [
            (
                f"darin netto zu {german.percent(tax.rate)}" if len(taxes) > 1 else "darin netto",
                german.euro(tax.net),
            ),
            (f"darin {german.percent(tax.rate)} Umsatzsteuer", german.euro(tax.vat)),
        ]
    rows.append(
        (
            "Gesamtbetrag" if taxes else "Gesamtbetrag, nicht umsatzsteuerbar",
            german.euro(total(g for _, g in lines)),
        )
    )
    return Grid(("Position", "Betrag"), tuple(rows), "lr", totals=1)


class Charge(Struct, frozen=True, kw_only=True):
    """Something to invoice. `lines` are gross, and a negative total is a credit.

    `taxes` take the place of the day's VAT rate, and must add up to the lines.
    """

    kind: Kind
    text: str
    lines: Sequence[tuple[str, Money]]
    taxed: bool
    supplied: date | None = None
    taxes: Sequence[Tax] | None = None


def invoice(
    desk: Desk,
    supply: Supply,
    account: Account,
    charge: Charge,
    *,
    letter: DocumentKind,
    parts: Parts | None = None,
    **values: str,
) -> Document:
    """Post a claim that is paid by transfer, with its invoice. The caller stores the account.

    A credit settles what is owed, and its rest is set aside for paying out.
    """
    rules, text, supplied = desk.rules, charge.text, charge.supplied or account.today
    gross = total(amount for _, amount in charge.lines)
    require_amount(abs(gross))
    usual = taxes_in(rules, gross, charge.taxed, supplied)
    taxes = usual if charge.taxes is None else by_rate(charge.taxes)
    if taxes and total(tax.gross for tax in taxes) != gross:
        raise ValueError("the taxes do not add up to the lines")
    due = rules.due(account.today) if gross > 0 else account.today + PAYOUT_DAYS * DAY
    reference = desk.next_number(letter.series), supply.contract.number
    ledger = _LEDGERS.get(charge.kind, Ledger.FEES if taxes else Ledger.DAMAGES)
    entry = account.book(charge.kind, gross, ledger, text, taxes, due=due)
    account.settle()
    rest = account.open[entry.id]
    own: Parts = {
        "betraege": [amounts_table(charge.lines, taxes)],
        "zahlung": _payment(account.request(), gross - rest, *reference)
        if gross > 0
        else [*_payout(supply, -gross, -rest, due), *still_asked(account.request(), supply)],
    }
    values |= {"leistung": text, "leistungsdatum": german.day(supplied)}
    written = desk.compose(letter, supply, {**own, **(parts or {})}, **values)
    content = einvoice.of_charge(text, charge.lines, taxes, supplied=supplied, rest=rest, due=due)
    document = desk.issue(letter, written, supply, amount=gross, title=text, content=content)
    account.attach(entry, document.id)
    if rest < 0:
        _set_aside(account, entry, document)
    return document


def _payment(request: PaymentRequest, used: Money, number: str, contract: str) -> list[Block]:
    """Beside other claims the reference names no invoice, or their money would go to it first."""
    note = f"{german.euro(used)} haben wir mit Ihrem Guthaben verrechnet." if used else ""
    if len(request.items) > 1:
        return request_blocks(request, contract, note)
    return request_blocks(replace(request, items=()), f"{number} {contract}", note)


def still_asked(request: PaymentRequest, supply: Supply) -> list[Block]:
    return request_blocks(request, supply.contract.number) if request != PaymentRequest() else []


def storno_blocks(
    account: Account, supply: Supply, costs: Items, note: str, *, followed: bool
) -> list[Block]:
    """What a Storno says below its amounts: the `costs` that go with it, and what is to do.

    If it is `followed` by a Rücknahme, only that one knows what is to do in the end.
    """
    named = [f"{cost.text} ({german.euro(amount)})" for cost, amount in costs]
    gone = [Prose(f"Damit entfallen auch: {german.listing(named)}.")] if costs else []
    if account.ratenplan and not account.deferred:
        gone.append(Prose("Ihr Ratenplan entfällt damit. Bitte zahlen Sie keine Raten mehr."))
    if followed:
        return [*gone, Prose(f"{note} {_SEE_LAST}".strip())]
    return [*gone, *request_blocks(account.request(), supply.contract.number, note)]


def _payout(supply: Supply, credit: Money, rest: Money, due: date) -> list[Block]:
    used = credit - rest
    note = f"{german.euro(used)} haben wir mit offenen Forderungen verrechnet." if used else ""
    if not rest:
        return [Highlight("Ihr Guthaben ist verrechnet.", note)]
    mandate = supply.usable_mandate(due)
    where = (
        f"Wir überweisen auf Ihr Konto {german.masked_iban(mandate.iban)}."
        if mandate
        else "Bitte nennen Sie uns dafür Ihre Bankverbindung."
    )
    title = f"Wir zahlen Ihnen {german.euro(rest)} bis zum {german.day(due)} aus."
    return [Highlight(title, f"{note} {where}".strip())]


def set_aside_all(
    account: Account, due: date | None = None, document_id: int | None = None
) -> None:
    """Set all credit aside for the next refund run."""
    due = due or account.today + PAYOUT_DAYS * DAY
    account.gather_credit(Kind.PAYOUT, _PAYOUT, due, document_id)


def _set_aside(account: Account, credit: Entry, document: Document) -> None:
    """Set this credit aside for the next refund run, and leave any other as it is."""
    rest, book = account.open[credit.id], partial(account.book, document_id=document.id)
    account.allocate(credit, book(Kind.GATHERED, -rest, Ledger.CLEARING, "Zu viel berechnet"))
    book(Kind.PAYOUT, rest, Ledger.CLEARING, _PAYOUT, due=credit.due)


def cancel_invoice(
    desk: Desk,
    supply: Supply,
    account: Account,
    document: Document,
    reason: str,
    *,
    followed: bool = False,
) -> Document:
    """The Storno of what `invoice` made. Needs the whole account, which the caller stores."""
    require_reason(reason)
    own = (e for e in account.in_force() if e.document_id == document.id and e.kind not in INTERNAL)
    if not (entry := next(own, None)):
        raise Refused(f"Die Rechnung {document.number} ist schon storniert.")
    undone = reverse_document(account, document.id)
    for key in undone.reopened:
        if account.open[key]:
            account.notify(account.entries[key], pay_by=desk.rules.due(account.today))
    costs = cancel_costs(account, undone.claims)
    account.settle()
    recalled = dispatch.Recalled(desk.books, [document])
    after = storno_blocks(account, supply, costs, recalled.remark(document), followed=followed)
    table = reversal_table(entry.text, entry.taxes, entry.amount)
    letter = desk.compose(
        DocumentKind.STORNO_SONSTIGE if entry.amount > 0 else "storno_guthaben",
        supply,
        {"betraege": [table], "zahlung": after},
        rechnung=document.number,
        rechnungsdatum=german.day(document.day),
        grund=reason.strip(),
    )
    title = f"Storno zu {document.number}"
    content = einvoice.of_storno(document, entry.text, entry.taxes, reason.strip())
    storno = desk.issue(
        DocumentKind.STORNO_SONSTIGE,
        letter,
        supply,
        amount=-entry.amount,
        title=title,
        content=content,
    )
    account.issued(storno.id)
    recalled.cancelled(document, storno, news=bool(undone.collected or costs))
    recalled.keep_needless_back()
    return storno


def invoice_fee(
    desk: Desk,
    supply: Supply,
    account: Account,
    kind: FeeKind,
    *,
    amount: Money | None = None,
    supplied: date | None = None,
) -> Document | None:
    """Invoice a fee at the table's figure or the actual cost, unless that is zero."""
    fee = desk.rules.fee(kind, supplied or account.today)
    amount = fee.amount if amount is None else amount
    if not amount:
        return None
    lines = [(kind.label, amount)]
    charge = Charge(kind=Kind.FEE, text=kind.label, lines=lines, taxed=fee.taxed, supplied=supplied)
    return invoice(desk, supply, account, charge, letter=DocumentKind.GEBUEHR)


def enter_fee(
    books: Books, contract_id: int, kind: FeeKind, amount: Money, supplied: date | None = None
) -> Document | None:
    """Load the account, invoice a fee, and store the account."""
    supply, account = current_account(books, contract_id)
    document = invoice_fee(Desk(books), supply, account, kind, amount=amount, supplied=supplied)
    accounts.post(books, [account])
    return document


def charge_fee(office: Office, contract_id: int, kind: FeeKind, amount: Money) -> Document | None:
    require_amount(amount)
    with office.transaction("Gebühr berechnet", kind.label) as books:
        return enter_fee(books, contract_id, kind, amount)


def reversal_table(text: str, taxes: Sequence[Tax], untaxed: Money = ZERO) -> Grid:
    """A Storno's table of amounts. `untaxed` is that of an invoice without VAT."""
    rows = [
        row
        for tax in taxes
        for row in (
            (f"{text}, netto", german.euro(-tax.net)),
            (f"Umsatzsteuer {german.percent(tax.rate)}", german.euro(-tax.vat)),
        )
    ] or [(f"{text}, nicht umsatzsteuerbar", german.euro(-untaxed))]
    gross = total(tax.gross for tax in taxes) if taxes else untaxed
    rows.append(("Stornierter Rechnungsbetrag", german.euro(-gross)))
    return Grid(("Position", "Betrag"), tuple(rows), "lr", totals=1)
