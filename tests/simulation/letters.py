"""What a customer takes from a letter, read from the text of its PDF."""

import re
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from tests.support import pdf

EUROS, DAY = r"[-−]?[\d.]+,\d\d €", r"\d\d\.\d\d\.\d{4}"
_DATED = rf"({EUROS}) (?:(?:bis zum|am) ({DAY})|sofort|mit dem nächsten Einzug)"
_LIST = rf"((?:{_DATED}(?:, | und )?)+)"


def euros(text):
    return Decimal(text[:-2].replace(".", "").replace(",", ".").replace("−", "-"))


def day(text):
    return date(*map(int, reversed(text.split(".")))) if text else None


@dataclass
class Told:
    """Amounts by day. No day means at once."""

    text: str
    transfers: list
    debits: list
    schedule: list
    rates: list
    abschlag: Decimal | None
    invoiced: Decimal

    def __str__(self):
        lists = {"pay": self.transfers, "debit": self.debits, "plan": self.schedule[:2]}
        return " ".join(f"{word} {a} {d}" for word, pairs in lists.items() for d, a in pairs)


def _dated(lead, text):
    lists = (found[1] for found in re.finditer(f"{lead} {_LIST}", text))
    return [(day(d), euros(a)) for each in lists for a, d in re.findall(_DATED, each)]


def _schedule(text):
    rows = re.findall(rf"({DAY}) {EUROS} {EUROS} \(\d+ %\) ({EUROS})", text)
    rows += [
        (due, amount)
        for amount, days in re.findall(rf"({EUROS}) fällig am((?: {DAY})+)(?!,|\d)", text)
        for due in days.split()
    ]
    return [(day(due), euros(amount)) for due, amount in rows]


def read(content):
    pages = pdf.pages(content)
    first, text = pages[0], " ".join(pages)
    sums = (
        rf"(?:Rechnungsbetrag, darin {EUROS} Umsatzsteuer|Stornierter Rechnungsbetrag|Gesamtbetrag)"
    )
    invoiced = re.search(rf"{sums} ({EUROS})", text)
    abschlag = re.search(rf"Ihr Abschlag (?:beträgt wieder|bleibt bei) ({EUROS})", first)
    listed = text.partition("Abbuchung am Betrag")[2].partition("Zusammen")[0]
    debits = [(day(d), euros(a)) for d, a in re.findall(rf"({DAY}) ({EUROS})", listed)]
    return Told(
        text=first,
        transfers=_dated("Bitte (?:überweisen|zahlen) Sie", first),
        debits=_dated("Wir buchen", first) + debits,
        schedule=_schedule(text.partition("Ihre nächsten Abschläge ")[2] or text),
        rates=[(day(d), euros(a)) for d, a in re.findall(rf"\d\. Rate ({DAY}) ({EUROS})", text)],
        abschlag=euros(abschlag[1]) if abschlag else None,
        invoiced=euros(invoiced[1]) if invoiced else Decimal(0),
    )
