"""Page one: what is owed or refunded, by when and how, and the new Abschlag."""

from collections.abc import Iterator

from msgspec.structs import replace

from ewdesk.documents.base import text
from ewdesk.documents.base.drawing import INK, WHITE, WIDTH, Box, Palette, Pen, height_of, squeezed
from ewdesk.documents.base.tables import table
from ewdesk.documents.billing.consumption import change_sentence
from ewdesk.documents.billing.payments import SIZE, payments, say
from ewdesk.domain.base import german
from ewdesk.domain.base.german import day, euro
from ewdesk.domain.base.money import total
from ewdesk.domain.billing.bill import Bill, Settlement
from ewdesk.domain.customers.invoices import BillKind
from ewdesk.domain.letters.letter import Sender

_CARD = 56


def cover(bill: Bill, sender: Sender, palette: Palette, room: float) -> list[Box]:
    boxes = [
        replace(text.title(f"Ihre {bill.title}", palette), keep=False),
        *say(bill.recipient.greeting, gap=10),
        *say(_introduction(bill)),
        _cards(bill, palette),
        *_sums(bill, palette),
        *_warnings(bill, palette),
        *payments(bill, sender, palette),
        *say(change_sentence(bill), gap=13),
        *_other_claims(bill),
    ]
    # The complimentary close alone is not worth another page.
    closed = [*boxes, *text.closing(sender.utility.name, SIZE)]
    return closed if height_of(squeezed(closed, room)) <= room else boxes


def _introduction(bill: Bill) -> str:
    final = bill.kind is BillKind.FINAL
    sentences = [
        f"vom {day(bill.start)} bis {day(bill.end)} haben wir Ihnen {german.kwh(bill.kwh)} Strom "
        "geliefert.",
        "Damit endet Ihr Vertrag." if final else "",
        "Vielen Dank für Ihr Vertrauen.",
        f"Diese Rechnung ersetzt die stornierte Rechnung {bill.replaces}." if bill.replaces else "",
    ]
    return " ".join(filter(None, sentences))


def _outcome(bill: Bill) -> tuple[str, str, str]:
    amount, due = euro(abs(bill.remainder)), day(bill.due)
    match bill.settlement:
        case Settlement.TRANSFER:
            return "Zu zahlen", amount, f"fällig am {due}, bitte überweisen"
        case Settlement.DEBIT:
            return "Zu zahlen", amount, f"fällig am {due}, wir buchen ab"
        case Settlement.OFFSET:
            return "Ihr Guthaben", amount, "verrechnen wir mit dem nächsten Abschlag"
        case Settlement.PAYOUT:
            return "Ihr Guthaben", amount, f"zahlen wir bis zum {due} aus"
        case Settlement.NOTHING if bill.deferred:
            return "Jetzt zu zahlen", amount, "Ihr Ratenplan läuft weiter."
        case Settlement.NOTHING:
            return "Zu zahlen", amount, "Diese Rechnung ist ausgeglichen."


def _outlook(bill: Bill) -> tuple[str, str, str]:
    if bill.kind is BillKind.FINAL:
        return "Ihr Vertrag endete am", day(bill.end), "Es fallen keine Abschläge mehr an."
    new, old = bill.next_abschlag, bill.abschlag_before
    if not new:
        return "Ihr Verbrauch", german.kwh(bill.kwh), "Sie zahlen keine Abschläge."
    first = next((item.due for item in bill.schedule if item.amount == new), None)
    before = "unverändert" if new == old else f"bisher {euro(old)}" if old else ""
    note = ", ".join(filter(None, (f"ab {day(first)}" if first else "", before)))
    name = "Ihr Abschlag" if new == old else "Ihr neuer Abschlag"
    return "Ihre Vorauszahlung" if bill.prepayment else name, euro(new), note


def _cards(bill: Bill, palette: Palette) -> Box:
    pen, width = Pen(), (WIDTH - 8) / 2
    cards = (
        (0, _outcome(bill), palette.dark, WHITE, WHITE),
        (width + 8, _outlook(bill), palette.pale, palette.dark, INK),
    )
    for x, (caption, figure, note), ground, strong, plain in cards:
        pen.rect(x, 0, width, _CARD, ground)
        pen.text(x + 11, 14.5, caption, 8.8, bold=False, colour=plain)
        pen.text(x + 11, 34.5, figure, 19, bold=True, colour=strong)
        pen.text(x + 11, 48, note, 8.8, bold=x == 0, colour=plain)
    return pen.box(_CARD, gap=13)


def _sums(bill: Bill, palette: Palette) -> list[Box]:
    advances = total(tax.gross for tax in bill.advances)
    rows = [
        (f"Rechnungsbetrag, darin {euro(bill.vat)} Umsatzsteuer", euro(bill.gross)),
        ("abzüglich gezahlter Abschläge", euro(advances)),
    ]
    if bill.credit_used:
        rows.append(("abzüglich Guthaben auf Ihrem Konto", euro(bill.credit_used)))
    if bill.offsets:
        offsets = total(item.amount for item in bill.offsets)
        rows.append(("zuzüglich verrechneter älterer Forderungen", euro(offsets)))
    if bill.deferred:
        rows.append(("abzüglich des Betrags in Ihrem Ratenplan", euro(bill.deferred)))
    rows.append(("Guthaben" if bill.remainder < 0 else "Zu zahlen", euro(abs(bill.remainder))))
    return table((), rows, "lr", palette, bold=(len(rows) - 1,), size=8.6, gap=8)


def _warnings(bill: Bill, palette: Palette) -> Iterator[Box]:
    if bill.estimate:
        reason = (
            f"{bill.estimate} § 40a Abs. 2 EnWG erlaubt die Schätzung, wenn uns ohne unser "
            "Verschulden kein abgelesener Wert vorliegt. Bitte nennen Sie uns Ihren Zählerstand."
        )
        yield from text.highlight("Ihr Verbrauch wurde geschätzt", reason, (), palette, 8)
    if bill.invented_levies:
        warning = "Achtung: Diese Rechnung verwendet erfundene Umlagensätze, keine amtlichen."
        yield from text.paragraph(warning, 8, bold=True, gap=5)


def _other_claims(bill: Bill) -> tuple[Box, ...]:
    if not bill.other_claims:
        return ()
    amount = euro(total(item.amount for item in bill.other_claims))
    words = (
        f"Außerhalb dieser Rechnung sind noch {amount} offen. Die Aufstellung folgt bei den Kosten."
    )
    return text.paragraph(words, SIZE, bold=True, gap=6)
