"""The tables of the audit export. Their names and columns are a promised format."""

from ewdesk.domain.customers.account import Kind
from ewdesk.formats.bookkeeping.gdpdu import Field, Table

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
    Kind.WRITE_OFF: "Ausbuchung",
}
_CONTRACT = Field("Vertragsnummer", refers="Vertraege")


def _texts(*names: str) -> list[Field]:
    return [Field(name) for name in names]


def _days(*names: str) -> list[Field]:
    return [Field(name, is_day=True) for name in names]


def _numbers(places: int, *names: str) -> list[Field]:
    return [Field(name, places) for name in names]


POSTINGS = Table(
    "Journal",
    "Alle Buchungen, einzeln. Ein positiver Betrag steht beim Debitor im Soll und auf Sach- und "
    "Steuerkonto im Haben.",
    [
        Field("Nummer", 0),
        *_days("Buchungsdatum", "Belegdatum"),
        Field("Belegnummer"),
        _CONTRACT,
        *_texts("Text", "Debitor", "Sachkonto", "Kontobezeichnung", "Steuerkonto"),
        *_numbers(2, "Steuersatz", "Netto", "Umsatzsteuer", "Brutto"),
        *_numbers(0, "Posten", "Zuordnung"),
    ],
)
ENTRIES = Table(
    "Posten",
    "Die Posten der Kundenkonten, auch angeforderte Abschläge. Positiv ist, was der Kunde "
    "schuldet.",
    [
        Field("Posten", 0),
        _CONTRACT,
        *_days("Datum", "Faellig"),
        *_texts("Art", "Text"),
        Field("Betrag", 2),
        Field("Belegnummer"),
        Field("Storniert_Posten", 0),
    ],
)
ALLOCATIONS = Table(
    "Zuordnungen",
    "Welcher Posten welche Forderung ausgleicht. Ein negativer Betrag nimmt das zurück.",
    [
        Field("Zuordnung", 0),
        *_days("Datum"),
        *_numbers(0, "Posten_Forderung", "Posten_Ausgleich"),
        Field("Betrag", 2),
    ],
)
OPEN_ITEMS = Table(
    "Offene_Posten",
    "Was am Tag vor dem Zeitraum und an seinem Ende offen war.",
    [
        *_days("Stichtag"),
        _CONTRACT,
        Field("Posten", 0),
        Field("Text"),
        *_days("Faellig"),
        Field("Offen", 2),
    ],
    keyed=False,
)
INVOICES = Table(
    "Rechnungen",
    "Die Stromrechnungen, auch die stornierten.",
    [
        Field("Rechnungsnummer"),
        _CONTRACT,
        *_days("Datum", "Von", "Bis"),
        Field("kWh", 3),
        *_numbers(2, "Netto", "Umsatzsteuer", "Angerechnet"),
        Field("Stornonummer"),
    ],
)
LINES = Table(
    "Rechnungspositionen",
    "Die Zeilen der Stromrechnungen. Die Menge sind Tage oder kWh. Eine enthaltene Zeile steckt "
    "schon in einer anderen.",
    [
        Field("Rechnungsnummer", refers=INVOICES.name),
        Field("Bezeichnung"),
        *_days("Von", "Bis"),
        Field("Menge", 3),
        Field("Preis", 5),
        Field("Einheit"),
        *_numbers(2, "Netto", "Steuersatz"),
        Field("Enthalten"),
    ],
    keyed=False,
)
BANK = Table(
    "Bankumsaetze",
    "Die Umsätze aus den eingelesenen Kontoauszügen.",
    [
        Field("Nummer", 0),
        *_days("Datum"),
        Field("Betrag", 2),
        *_texts("IBAN", "Name", "Verwendungszweck", "Stand"),
    ],
)
CONTRACTS = Table(
    "Vertraege",
    "Alle Verträge, mit dem Tarif am Ende des Zeitraums.",
    [
        Field("Vertragsnummer"),
        Field("Kundennummer", refers="Kunden"),
        *_days("Lieferbeginn", "Lieferende"),
        *_texts("Tarif", "Marktlokation", "Lieferstelle", "Waermepumpe"),
    ],
)
PARTNERS = Table(
    "Kunden",
    "Alle Kunden, mit dem Stand am Tag des Exports.",
    _texts("Kundennummer", "Name", "Anschrift", "UStIdNr"),
)
DOCUMENTS = Table(
    "Belege",
    "Rechnungen, Quittungen, Briefe und Listen, mit Datei und Prüfsumme.",
    [
        Field("Belegnummer"),
        *_days("Datum"),
        Field("Titel"),
        _CONTRACT,
        Field("Betrag", 2),
        *_texts("Datei", "SHA256"),
    ],
)
EXPORTS = Table(
    "DATEV_Exporte",
    "Alle Übergaben an die Finanzbuchhaltung.",
    [
        Field("Nummer", 0),
        *_days("Datum"),
        Field("Benutzer"),
        *_days("Von", "Bis"),
        Field("Buchungen", 0),
        Field("Abgeschlossen"),
    ],
)
PROTOCOL = Table(
    "Protokoll",
    "Jeder Vorgang, der Daten geändert hat. Die Uhrzeit ist UTC.",
    [Field("Nummer", 0), *_days("Datum"), *_texts("Uhrzeit", "Benutzer", "Vorgang", "Grund")],
)
