"""The counter's daily list and count. This is no certified till under § 146a AO."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from msgspec import Struct

from ewdesk.actions.base.office import Office
from ewdesk.actions.letters.desk import Desk
from ewdesk.domain.base import german
from ewdesk.domain.base.money import ZERO, Money, total
from ewdesk.domain.base.problems import Refused
from ewdesk.domain.customers.entries import MEANS, Entry, Ledger
from ewdesk.domain.letters.documents import Document
from ewdesk.domain.letters.kinds import DocumentKind
from ewdesk.domain.letters.letter import Blanks, Block, Facts, Grid, Heading
from ewdesk.domain.payments.till import CashCount, corrects_a_count, counted
from ewdesk.store.base.books import Books
from ewdesk.store.customers.contracts import contract_names
from ewdesk.store.payments import sepa


class TillRow(Struct, frozen=True):
    entry: Entry
    receipt: str
    customer: str
    moves_cash: bool = True  # not if it only corrects an entry that has been counted


class Till(Struct, frozen=True):
    """Since the last count. `start` is none before the first one."""

    rows: list[TillRow]
    start: Money | None

    def taken(self, means: Ledger) -> Money:
        return -total(r.entry.amount for r in self.rows if r.entry.ledger is means and r.moves_cash)


def _till(books: Books, day: date | None = None) -> Till:
    last = books.latest(CashCount)
    entries = sepa.counter_entries(books, day, last.last_entry if last and not day else 0)
    receipts = books.by_id(Document, (entry.document_id for entry in entries))
    names = contract_names(books, (entry.contract_id for entry in entries))
    counts = [count.last_entry for count in books.find(CashCount)]
    rows = [
        TillRow(
            e,
            receipts[e.document_id].number if e.document_id else "",
            names[e.contract_id][1],
            not corrects_a_count(e, counts),
        )
        for e in entries
    ]
    return Till(rows, last.left if last else None)


def till(office: Office, day: date | None = None) -> Till:
    """The till with one day's entries, or those since the last count."""
    with office.reading() as books:
        return _till(books, day)


def count_till(
    office: Office,
    pieces: Mapping[Decimal, int],
    removed: Money = ZERO,
    note: str = "",
    added: Money = ZERO,
) -> Document:
    """Close the till. `added` is change that was put in since the last count."""
    if added < 0 or any(number < 0 for number in pieces.values()):
        raise Refused("Stückzahlen und Wechselgeld können nicht negativ sein.")
    with office.transaction("Kasse abgeschlossen", note) as books:
        open_till, found = _till(books), counted(pieces)
        start, cash = (open_till.start or ZERO) + added, open_till.taken(Ledger.CASH)
        if found != start + cash and not note.strip():
            raise Refused(
                "Die Kasse stimmt nicht. Bitte nachzählen oder die Differenz erklären.",
                field="note",
            )
        if not 0 <= removed <= found:
            raise Refused("Entnehmen lässt sich höchstens, was gezählt wurde.", field="removed")
        moved = [
            r.entry.amount for r in open_till.rows if r.entry.ledger is Ledger.CASH and r.moves_cash
        ]
        sums = {
            "Anfangsbestand": open_till.start or ZERO,
            "Eingelegt": added,
            "Bareinnahmen": -total(amount for amount in moved if amount < 0),
            "Barauszahlungen": total(amount for amount in moved if amount > 0),
            "Sollbestand": start + cash,
            "Gezählt": found,
            "Differenz": found - start - cash,
            "Entnommen": removed,
            "Bleibt in der Kasse": found - removed,
            "Kartenzahlungen": open_till.taken(Ledger.CARD),
        }
        if corrected := [r.entry.amount for r in open_till.rows if not r.moves_cash]:
            sums["Berichtigung früherer Abschlüsse, ohne Geldfluss"] = -total(corrected)
        blocks = _sheet(open_till, sums, note, pieces, books.author)
        document = Desk(books).issue_list(
            DocumentKind.KASSE, f"Kassenabschluss vom {german.day(books.today)}", blocks, found
        )
        last = books.next_id(Entry) - 1
        books.add(
            CashCount(
                day=books.today,
                last_entry=last,
                expected=start + cash,
                counted=found,
                removed=removed,
                note=note,
                document_id=document.id,
            )
        )
        return document


def _sheet(
    open_till: Till, sums: Mapping[str, Money], note: str, pieces: Mapping[Decimal, int], clerk: str
) -> list[Block]:
    lines = [
        (
            german.day(r.entry.day),
            r.receipt or r.entry.text,
            r.customer,
            MEANS[r.entry.ledger],
            german.euro(-r.entry.amount),
        )
        for r in open_till.rows
    ]
    facts = [(name, german.euro(value)) for name, value in sums.items()]
    stacks = [
        (german.euro(value), str(number), german.euro(value * number))
        for value, number in pieces.items()
        if number
    ]
    return [
        Grid(("Datum", "Beleg", "Kunde", "Zahlart", "Betrag"), tuple(lines), "llllr"),
        Heading("Abschluss"),
        Facts((*facts, ("Bemerkung", note or "keine"))),
        Heading("Zählprotokoll"),
        Grid(("Wert", "Stück", "Summe"), tuple(stacks), "rrr"),
        Blanks((("Gezählt von", clerk), ("Geprüft von", ""))),
    ]
