"""The tables of the audit export. Their names and columns are a promised format."""

from ewdesk.domain.customers.entries import Kind
from ewdesk.formats.bookkeeping.gdpdu import AuditField, AuditTable

KINDS = {
    Kind.ABSCHLAG: "Abschlag",
    Kind.BILL: "Stromrechnung",
    Kind.CORRECTION: "Preiskorrektur",
    Kind.SET_OFF: "Angerechnete Abschläge",
    Kind.REPLACED: "Ersetzter Abschlag",
    Kind.GATHERED: "Gesammeltes Guthaben",
    Kind.CREDIT: "Guthaben zur Verrechnung",
    Kind.PAYOUT: "Guthaben zur Auszahlung",
    Kind.OPENING: "Übernommener Saldo",
    Kind.FEE: "Gebühr",
    Kind.INTEREST: "Verzugszinsen",
    Kind.PENALTY: "Vertragsstrafe",
    Kind.WALLBOX: "Wallbox",
    Kind.EINMALZAHLUNG: "Einmalzahlung",
    Kind.PAYMENT: "Zahlung",
    Kind.REFUND: "Auszahlung",
    Kind.TRANSFER: "Umbuchung",
    Kind.CARRIED: "Übertrag",
    Kind.WRITE_OFF: "Ausbuchung",
}
_CONTRACT = AuditField("Vertragsnummer", refers="Vertraege")


def _texts(*names: str) -> list[AuditField]:
    return [AuditField(name) for name in names]


def _days(*names: str) -> list[AuditField]:
    return [AuditField(name, is_day=True) for name in names]


def _numbers(places: int, *names: str) -> list[AuditField]:
    return [AuditField(name, places) for name in names]


POSTINGS = AuditTable(
    "Journal",
    "Alle Buchungen, einzeln. Ein positiver Betrag steht beim Debitor im Soll und auf Sach- und "
    "Steuerkonto im Haben.",
    [
        AuditField("Nummer", 0),
        *_days("Buchungsdatum", "Belegdatum"),
        AuditField("Belegnummer"),
        _CONTRACT,
        *_texts("Text", "Debitor", "Sachkonto", "Kontobezeichnung", "Steuerkonto"),
        *_numbers(2, "Steuersatz", "Netto", "Umsatzsteuer", "Brutto"),
        *_numbers(0, "Posten", "Zuordnung"),
    ],
)
ENTRIES = AuditTable(
    "Posten",
    "Die Posten der Kundenkonten, auch angeforderte Abschläge. Positiv ist, was der Kunde "
    "schuldet.",
    [
        AuditField("Posten", 0),
        _CONTRACT,
        *_days("Datum", "Faellig"),
        *_texts("Art", "Text"),
        AuditField("Betrag", 2),
        AuditField("Belegnummer"),
        AuditField("Storniert_Posten", 0),
    ],
)
ALLOCATIONS = AuditTable(
    "Zuordnungen",
    "Welcher Posten welche Forderung ausgleicht. Ein negativer Betrag nimmt das zurück.",
    [
        AuditField("Zuordnung", 0),
        *_days("Datum"),
        *_numbers(0, "Posten_Forderung", "Posten_Ausgleich"),
        AuditField("Betrag", 2),
    ],
)
OPEN_ITEMS = AuditTable(
    "Offene_Posten",
    "Was am Tag vor dem Zeitraum und an seinem Ende offen war.",
    [
        *_days("Stichtag"),
        _CONTRACT,
        AuditField("Posten", 0),
        AuditField("Text"),
        *_days("Faellig"),
        AuditField("Offen", 2),
    ],
    keyed=False,
)
INVOICES = AuditTable(
    "Rechnungen",
    "Die Stromrechnungen, auch die stornierten.",
    [
        AuditField("Rechnungsnummer"),
        _CONTRACT,
        *_days("Datum", "Von", "Bis"),
        AuditField("kWh", 3),
        *_numbers(2, "Netto", "Umsatzsteuer", "Angerechnet"),
        AuditField("Stornonummer"),
    ],
)
LINES = AuditTable(
    "Rechnungspositionen",
    "Die Zeilen der Stromrechnungen. Die Menge sind Tage oder kWh. Eine enthaltene Zeile steckt "
    "schon in einer anderen.",
    [
        AuditField("Rechnungsnummer", refers=INVOICES.name),
        AuditField("Bezeichnung"),
        *_days("Von", "Bis"),
        AuditField("Menge", 3),
        AuditField("Preis", 5),
        AuditField("Einheit"),
        *_numbers(2, "Netto", "Steuersatz"),
        AuditField("Enthalten"),
    ],
    keyed=False,
)
BANK = AuditTable(
    "Bankumsaetze",
    "Die Umsätze aus den eingelesenen Kontoauszügen.",
    [
        AuditField("Nummer", 0),
        *_days("Datum"),
        AuditField("Betrag", 2),
        *_texts("IBAN", "Name", "Verwendungszweck", "Stand"),
    ],
)
CONTRACTS = AuditTable(
    "Vertraege",
    "Alle Verträge, mit dem Tarif am Ende des Zeitraums.",
    [
        AuditField("Vertragsnummer"),
        AuditField("Kundennummer", refers="Kunden"),
        *_days("Lieferbeginn", "Lieferende"),
        *_texts("Tarif", "Marktlokation", "Lieferstelle", "Waermepumpe"),
    ],
)
PARTNERS = AuditTable(
    "Kunden",
    "Alle Kunden, mit dem Stand am Tag des Exports.",
    _texts("Kundennummer", "Name", "Anschrift", "UStIdNr"),
)
DOCUMENTS = AuditTable(
    "Belege",
    "Rechnungen, Quittungen, Briefe und Listen, mit Datei und Prüfsumme.",
    [
        AuditField("Belegnummer"),
        *_days("Datum"),
        AuditField("Titel"),
        _CONTRACT,
        AuditField("Betrag", 2),
        *_texts("Datei", "SHA256"),
    ],
)
EXPORTS = AuditTable(
    "DATEV_Exporte",
    "Alle Übergaben an die Finanzbuchhaltung.",
    [
        AuditField("Nummer", 0),
        *_days("Datum"),
        AuditField("Benutzer"),
        *_days("Von", "Bis"),
        AuditField("Buchungen", 0),
        AuditField("Abgeschlossen"),
    ],
)
PROTOCOL = AuditTable(
    "Protokoll",
    "Jeder Vorgang, der Daten geändert hat. Die Uhrzeit ist UTC.",
    [AuditField("Nummer", 0), *_days("Datum"), *_texts("Uhrzeit", "Benutzer", "Vorgang", "Grund")],
)
