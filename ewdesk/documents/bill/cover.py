"""Page one: what is owed or refunded, by when and how, and the new Abschlag."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby

from msgspec.structs import replace

from ewdesk.documents import text
from ewdesk.documents.bill.consumption import change_sentence
from ewdesk.documents.drawing import GREY, INK, WHITE, WIDTH, Box, Palette, Pen, height_of, squeezed
from ewdesk.documents.fonts import NBSP
from ewdesk.documents.tables import table
from ewdesk.documents.transfer import transfer
from ewdesk.domain import german
from ewdesk.domain.billing.bill import Bill, BillKind, DebitFacts, Settlement
from ewdesk.domain.german import day, euro
from ewdesk.domain.letter import Sender
from ewdesk.domain.money import total

_SIZE = 9.2
_CARD = 56


def cover(bill: Bill, sender: Sender, palette: Palette, room: float) -> list[Box]:
    boxes = [
        replace(text.title(f"Ihre {bill.title}", palette), keep=False),
        *_say(_introduction(bill), gap=10),
        _cards(bill, palette),
        *_sums(bill, palette),
        *_warnings(bill, palette),
        *_settlement(bill, sender),
        *_ratenplan(bill),
        *_abschlaege(bill, sender, palette),
        *_say(change_sentence(bill), gap=13),
        *_other_claims(bill),
    ]
    # The complimentary close alone is not worth another page.
    closed = [*boxes, *_say(f"Mit freundlichen Grüßen\n{sender.utility.name}", gap=13)]
    return closed if height_of(squeezed(closed, room)) <= room else boxes


def _say(words: str, gap: float = 5) -> tuple[Box, ...]:
    return text.paragraph(words, _SIZE, gap=gap) if words else ()


def _introduction(bill: Bill) -> str:
    final = bill.kind is BillKind.FINAL
    sentences = [
        f"vom {day(bill.start)} bis {day(bill.end)} haben wir Ihnen {german.kwh(bill.kwh)} Strom "
        "geliefert.",
        "Damit endet Ihr Vertrag." if final else "",
        "Vielen Dank für Ihr Vertrauen.",
        f"Diese Rechnung ersetzt die stornierte Rechnung {bill.replaces}." if bill.replaces else "",
    ]
    return f"{bill.recipient.greeting}\n{' '.join(filter(None, sentences))}"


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
    return "Ihr Abschlag" if new == old else "Ihr neuer Abschlag", euro(new), note


def _cards(bill: Bill, palette: Palette) -> Box:
    pen, width = Pen(), (WIDTH - 8) / 2
    cards = (
        (0, _outcome(bill), palette.dark, WHITE, WHITE),
        (width + 8, _outlook(bill), palette.pale, palette.dark, INK),
    )
    for x, (caption, figure, note), ground, strong, plain in cards:
        pen.rect(x, 0, width, _CARD, ground)
        pen.text(x + 11, 14.5, caption, 8.8, False, plain)
        pen.text(x + 11, 34.5, figure, 19, True, strong)
        pen.text(x + 11, 48, note, 8.8, x == 0, plain)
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
    return table((), rows, "lr", palette, (len(rows) - 1,), 8.6, gap=8)


def _warnings(bill: Bill, palette: Palette) -> Iterator[Box]:
    if bill.estimate:
        reason = (
            f"{bill.estimate} § 40a Abs.{NBSP}2 EnWG erlaubt die Schätzung, wenn uns ohne unser "
            "Verschulden kein abgelesener Wert vorliegt. Bitte nennen Sie uns Ihren Zählerstand."
        )
        yield from text.highlight("Ihr Verbrauch wurde geschätzt", reason, (), palette, 8)
    if bill.invented_levies:
        warning = "Achtung: Diese Rechnung verwendet erfundene Umlagensätze, keine amtlichen."
        yield from text.paragraph(warning, 8, True, gap=5)


def _account(mandate: DebitFacts) -> str:
    return f"Konto {german.masked_iban(mandate.iban).replace(' ', NBSP)} ({mandate.holder})"


def _mandate(mandate: DebitFacts, sender: Sender) -> list[Box]:
    rows = ("Mandatsreferenz", mandate.reference), ("Gläubiger-ID", sender.utility.creditor_id)
    return text.facts(rows, 8.8, gap=3)


def _settlement(bill: Bill, sender: Sender) -> Iterator[Box]:
    amount, due, mandate = euro(abs(bill.remainder)), day(bill.due), bill.mandate
    match bill.settlement:
        case Settlement.TRANSFER:
            request = f"Bitte überweisen Sie {amount} bis zum {due} auf unser Konto:"
            yield transfer(sender, bill.remainder, bill.reference, request, gap=15)
        case Settlement.DEBIT if mandate:
            yield from _say(
                f"Sie müssen nichts tun: Wir ziehen {amount} am {due} per SEPA-Lastschrift vom "
                f"{_account(mandate)} ein.",
                gap=15,
            )
            yield from _mandate(mandate, sender)
        case Settlement.OFFSET if bill.schedule:
            first = bill.schedule[0]
            rest = first.amount + bill.remainder
            left = f"sind deshalb nur {euro(rest)}" if rest else "ist deshalb nichts"
            yield from _say(
                "Ihr Guthaben ziehen wir vom nächsten Abschlag ab. Am "
                f"{day(first.due)} {left} fällig.",
                gap=15,
            )
        case Settlement.PAYOUT if mandate:
            yield from _say(
                f"Ihr Guthaben von {amount} überweisen wir bis zum {due} auf das "
                f"{_account(mandate)}.",
                gap=15,
            )
        case Settlement.PAYOUT:
            utility = sender.utility
            yield from _say(
                f"Ihr Guthaben von {amount} möchten wir Ihnen bis zum {due} überweisen. Bitte "
                f"nennen Sie uns dafür Ihre IBAN und die Vertragsnummer {bill.contract.number}, "
                f"per Brief oder an {utility.email}.",
                gap=15,
            )


def _ratenplan(bill: Bill) -> tuple[Box, ...]:
    words = (
        f"{euro(bill.deferred)} dieser Rechnung zahlen Sie weiter mit Ihrem Ratenplan. "
        "Die Raten und ihre Termine bleiben, wie sie vereinbart sind."
    )
    return _say(words, gap=8) if bill.deferred else ()


def _abschlaege(bill: Bill, sender: Sender, palette: Palette) -> Iterator[Box]:
    if not bill.schedule:
        return
    yield text.heading("Ihre nächsten Abschläge", palette, 9.8, 15)
    amounts: list[Decimal] = [item.amount for item in bill.schedule]
    if bill.settlement is Settlement.OFFSET:
        amounts[0] += bill.remainder
    dues = zip(amounts, (item.due for item in bill.schedule), strict=True)
    rows = [
        (euro(amount), [day(due) for _, due in group])
        for amount, group in groupby(dues, key=lambda pair: pair[0])
    ]
    yield _calendar(rows)
    basis = "Die Abschläge folgen Ihrem Verbrauch und enthalten die Umsatzsteuer."
    if not bill.mandate:
        iban = german.iban(sender.utility.iban).replace(" ", NBSP)
        how = f"Bitte zahlen Sie auf das Konto {iban}, Verwendungszweck {bill.contract.number}."
    elif bill.settlement is Settlement.DEBIT:
        how = "Wir ziehen sie an diesen Tagen mit demselben Mandat ein."
    else:
        how = f"Wir ziehen sie per SEPA-Lastschrift vom {_account(bill.mandate)} ein."
    if bill.mandate:
        how += " Ist das kein Bankarbeitstag, buchen wir am nächsten ab."
    yield from _say(f"{basis} {how}", gap=6)
    if bill.mandate and bill.settlement is not Settlement.DEBIT:
        yield from _mandate(bill.mandate, sender)


def _calendar(rows: list[tuple[str, list[str]]]) -> Box:
    """Each amount with the days on which it falls due, six to a line."""
    pen, y, pitch = Pen(), 0.0, (WIDTH - 112) / 6
    for amount, days in rows:
        pen.text(0, y + 9.3, amount, 8.8, True)
        pen.text(102, y + 9.3, "fällig am", 8.8, False, GREY, "r")
        for index, due in enumerate(days):
            pen.text(112 + index % 6 * pitch, y + 9.3 + index // 6 * 12.2, due, 8.8)
        y += (len(days) + 5) // 6 * 12.2
    return pen.box(y, gap=4)


def _other_claims(bill: Bill) -> tuple[Box, ...]:
    if not bill.other_claims:
        return ()
    amount = euro(total(item.amount for item in bill.other_claims))
    words = (
        f"Außerhalb dieser Rechnung sind noch {amount} offen; die Aufstellung folgt bei den Kosten."
    )
    return text.paragraph(words, _SIZE, True, gap=6)
