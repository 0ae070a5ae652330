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
    amount, due, request = euro(abs(bill.remainder)), day(bill.due), bill.request
    if bill.beside > 0 and bill.remainder >= 0:
        how = "bitte überweisen" if request.transfers else "wir buchen ab"
        how = "teils per Überweisung, siehe unten" if request.transfers and request.debits else how
        return "Insgesamt zu zahlen", euro(bill.remainder + bill.beside), how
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
        case Settlement.NOTHING if request.resting:
            return "Jetzt zu zahlen", amount, "Ältere Beträge ruhen, siehe unten."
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
    if bill.proposed_abschlag is not None:
        return "Ihr Abschlag", euro(new), "wie mit Ihnen vereinbart"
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
    flying = f", darin {euro(bill.at_bank)} aus der laufenden Lastschrift" if bill.at_bank else ""
    rows = [
        (f"Rechnungsbetrag, darin {euro(bill.vat)} Umsatzsteuer", euro(bill.gross)),
        (f"abzüglich gezahlter Abschläge{flying}", euro(advances)),
    ]
    rows += [(f"zuzüglich: {item.text}", euro(item.amount)) for item in bill.carried]
    if bill.credit_used:
        rows.append(("abzüglich Guthaben auf Ihrem Konto", euro(bill.credit_used)))
    if bill.offsets:
        offsets = total(item.amount for item in bill.offsets)
        rows.append(("zuzüglich verrechneter älterer Forderungen", euro(offsets)))
    if bill.deferred:
        rows.append(("abzüglich des Betrags in Ihrem Ratenplan", euro(bill.deferred)))
    if bill.beside > 0 and bill.remainder >= 0:
        rows.append(("zuzüglich weiterer offener Beträge", euro(bill.beside)))
        rows.append(("Insgesamt zu zahlen", euro(bill.remainder + bill.beside)))
    else:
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
