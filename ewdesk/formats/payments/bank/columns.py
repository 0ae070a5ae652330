"""Which bank wrote a table, and what its columns mean."""

import re
from collections.abc import Sequence

from ewdesk.domain.base.german import folded
from ewdesk.formats.base.tables.model import Cell

# Besides a day and an amount, the headers that only this bank has together.
_BANKS = (
    ("Atruvia", ("IBAN Auftragskonto", "Verwendungszweck")),
    ("Sparkasse", ("Auftragskonto", "Verwendungszweck")),
    ("Postbank", ("Wert", "Umsatzart", "Verwendungszweck")),
    ("Commerzbank", ("Wertstellung", "Umsatzart", "Buchungstext")),
    ("DKB", ("Zahlungspflichtige*r", "Zahlungsempfänger*in", "Verwendungszweck")),
    ("DKB", ("Wertstellung", "Auftraggeber / Begünstigter", "Verwendungszweck")),
    ("comdirect", ("Vorgang", "Buchungstext", "Umsatz in EUR")),
    ("ING", ("Buchung", "Auftraggeber/Empfänger", "Verwendungszweck")),
)
_HEADERS = {
    "account": (
        "IBAN Auftragskonto",
        "Auftragskonto",
        "IBAN Kontoinhaber",
        "IBAN Auftraggeberkonto",
    ),
    "booked": ("Buchungstag", "Buchungsdatum", "Buchung"),
    "value": (
        "Valutadatum",
        "Wertstellung",
        "Wertstellungsdatum",
        "Wert",
        "Valuta",
        "Wertstellung (Valuta)",
    ),
    "amount": ("Betrag", "Betrag (EUR)", "Umsatz in EUR"),
    "debit": ("Soll",),
    "credit": ("Haben",),
    "currency": ("Währung",),
    "balance": ("Saldo nach Buchung", "Saldo"),
    "status": ("Info", "Status"),
    "kind": ("Umsatzart", "Vorgang", "Buchungstext"),
    "packed": ("Buchungstext",),
    "purpose": ("Verwendungszweck",),
    "name": (
        "Begünstigter/Zahlungspflichtiger",
        "Name Zahlungsbeteiligter",
        "Auftraggeber/Empfänger",
        "Begünstigter / Auftraggeber",
        "Auftraggeber / Begünstigter",
    ),
    "payer": ("Zahlungspflichtige*r", "Sender"),
    "payee": ("Zahlungsempfänger*in", "Empfänger"),
    "iban": (
        "Kontonummer/IBAN",
        "IBAN Zahlungsbeteiligter",
        "IBAN / Kontonummer",
        "IBAN",
        "Kontonummer",
    ),
    "end_to_end": ("Kundenreferenz (End-to-End)", "Kundenreferenz"),
    "mandate": ("Mandatsreferenz",),
    "creditor_id": ("Gläubiger-ID",),
    "batch": ("Sammlerreferenz",),
    "count": ("Anzahl der Aufträge",),
    "original": ("Lastschrift Ursprungsbetrag",),
    "charges": ("Auslagenersatz Rücklastschrift", "Fremde Gebühren"),
}


def _key(header: str) -> str:
    """A header's key, without a, o and u, so that a destroyed umlaut does no harm."""
    return re.sub(r"[^b-np-tv-z]", "", folded(header))


def find_columns(row: Sequence[Cell]) -> tuple[str, dict[str, int]] | None:
    """The bank and each column's position, if this row is a bank's header."""
    keys = [_key(str(cell)) for cell in row]
    bank = next((bank for bank, own in _BANKS if all(_key(h) in keys for h in own)), None)
    if bank is None:
        return None
    columns = {}
    for column, headers in _HEADERS.items():
        if present := [key for key in map(_key, headers) if key in keys]:
            columns[column] = keys.index(present[0])
    has_amount = "amount" in columns or columns.keys() >= {"debit", "credit"}
    return (bank, columns) if "booked" in columns and has_amount else None
