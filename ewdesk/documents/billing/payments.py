"""How the bill is settled, and when and how the next Abschläge are paid."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby

from ewdesk.documents.base import text
from ewdesk.documents.base.drawing import GREY, WIDTH, Box, Palette, Pen
from ewdesk.documents.letters.transfer import transfer
from ewdesk.domain.base import german
from ewdesk.domain.base.german import day, euro
from ewdesk.domain.base.money import tax_in_gross
from ewdesk.domain.billing.bill import Bill, DebitFacts, Settlement
from ewdesk.domain.letters.letter import Sender

SIZE = 9.2


def say(words: str, gap: float = 5) -> tuple[Box, ...]:
    return text.paragraph(words, SIZE, gap=gap) if words else ()


def payments(bill: Bill, sender: Sender, palette: Palette) -> list[Box]:
    return [
        *_request(bill, sender),
        *_credit(bill, sender),
        *say(_beside(bill), gap=8),
        *_ratenplan(bill),
        *_abschlaege(bill, sender, palette),
    ]


def _account(mandate: DebitFacts) -> str:
    return f"Konto {german.masked_iban(mandate.iban)} ({mandate.holder})"


def _mandate(mandate: DebitFacts, sender: Sender) -> list[Box]:
    rows = ("Mandatsreferenz", mandate.reference), ("Gläubiger-ID", sender.utility.creditor_id)
    return text.facts(rows, size=8.8, gap=3)


def _request(bill: Bill, sender: Sender) -> Iterator[Box]:
    request = bill.request
    if request.transfers:
        words = f"{request.transfer_text} auf unser Konto:"
        yield transfer(sender, request.to_transfer, bill.reference, words, gap=15)
    if request.debits and (mandate := bill.mandate):
        lead = "" if request.transfers or request.resting else "Sie müssen nichts tun: "
        yield from say(
            f"{lead}{request.debit_text} per SEPA-Lastschrift vom {_account(mandate)} ab.", gap=15
        )
        yield from _mandate(mandate, sender)


def _beside(bill: Bill) -> str:
    listed = "Die weiteren offenen Beträge stehen einzeln hinter den Kosten der Stromlieferung."
    return f"{listed if bill.beside > 0 else ''} {bill.request.resting_text}".strip()


def _credit(bill: Bill, sender: Sender) -> Iterator[Box]:
    amount, due, mandate = euro(abs(bill.remainder)), day(bill.due), bill.mandate
    match bill.settlement:
        case Settlement.OFFSET if bill.schedule:
            first = bill.schedule[0]
            rest = first.amount + bill.remainder
            left = f"sind deshalb nur {euro(rest)}" if rest else "ist deshalb nichts"
            yield from say(
                "Ihr Guthaben ziehen wir vom nächsten Abschlag ab. Am "
                f"{day(first.due)} {left} fällig.",
                gap=15,
            )
        case Settlement.PAYOUT if mandate:
            yield from say(
                f"Ihr Guthaben von {amount} überweisen wir bis zum {due} auf das "
                f"{_account(mandate)}.",
                gap=15,
            )
        case Settlement.PAYOUT:
            utility = sender.utility
            yield from say(
                f"Ihr Guthaben von {amount} möchten wir Ihnen bis zum {due} überweisen. Bitte "
                f"nennen Sie uns dafür Ihre IBAN und die Vertragsnummer {bill.contract.number}, "
                f"per Brief oder an {utility.email}.",
                gap=15,
            )


def _ratenplan(bill: Bill) -> tuple[Box, ...]:
    words = (
        f"{euro(bill.deferred)} dieser Rechnung zahlen Sie weiter mit Ihrem Ratenplan. "
        "Seine Termine bleiben. Schulden Sie nun weniger, mindert das Ihre nächsten Raten."
    )
    return say(words, gap=8) if bill.deferred else ()


def _abschlaege(bill: Bill, sender: Sender, palette: Palette) -> Iterator[Box]:
    if not bill.schedule:
        return
    name = "Vorauszahlungen" if bill.prepayment else "Abschläge"
    yield text.heading(f"Ihre nächsten {name}", palette, 9.8, 15)
    amounts: list[Decimal] = [item.amount for item in bill.schedule]
    if bill.settlement is Settlement.OFFSET:
        amounts[0] += bill.remainder
    dues = zip(amounts, (item.due for item in bill.schedule), strict=True)
    rows = [
        (euro(amount), [day(due) for _, due in group])
        for amount, group in groupby(dues, key=lambda pair: pair[0])
    ]
    yield _calendar(rows)
    basis = f"Die {name} folgen Ihrem Verbrauch und enthalten die Umsatzsteuer."
    if bill.proposed_abschlag is not None:
        basis = (
            f"Es bleibt beim vereinbarten Abschlag von {euro(bill.next_abschlag)}. "
            f"Nach Ihrem Verbrauch hätten wir {euro(bill.proposed_abschlag)} vorgeschlagen."
        )
    if bill.abschlag_vat is not None and bill.next_abschlag:
        tax = tax_in_gross(bill.next_abschlag, bill.abschlag_vat)
        basis += (
            f" {euro(tax.gross)} sind {euro(tax.net)} netto und {euro(tax.vat)} Umsatzsteuer "
            f"({german.percent(tax.rate)})."
        )
    if not bill.mandate:
        iban = german.iban(sender.utility.iban)
        how = (
            f"Bitte zahlen Sie auf unser Konto {iban}, Verwendungszweck „Abschlag\u00a0"
            f"{bill.contract.number}“."
        )
    elif bill.request.debits:
        how = "Wir buchen sie an diesen Tagen mit demselben Mandat ab."
    else:
        how = f"Wir buchen sie per SEPA-Lastschrift vom {_account(bill.mandate)} ab."
    if bill.mandate:
        how += " Ist ein Termin kein Bankarbeitstag, gilt der nächste."
    yield from say(f"{basis} {how}", gap=6)
    if bill.mandate and not bill.request.debits:
        yield from _mandate(bill.mandate, sender)


def _calendar(rows: list[tuple[str, list[str]]]) -> Box:
    """Each amount with the days on which it falls due, six to a line."""
    pen, y, pitch = Pen(), 0.0, (WIDTH - 112) / 6
    for amount, days in rows:
        pen.text(0, y + 9.3, amount, 8.8, bold=True)
        pen.text(102, y + 9.3, "fällig am", 8.8, bold=False, colour=GREY, align="r")
        for index, due in enumerate(days):
            pen.text(112 + index % 6 * pitch, y + 9.3 + index // 6 * 12.2, due, 8.8)
        y += (len(days) + 5) // 6 * 12.2
    return pen.box(y, gap=4)
