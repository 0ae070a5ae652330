"""The columns of the tables that are taken over from an old system."""

from ewdesk.formats.base.tables import CellKind, ColumnSpec


def _column(
    key: str, names: str, kind: CellKind, example: str, help: str = "", required: bool = False
) -> ColumnSpec:
    """`names` are the header and then its synonyms. Spelling, units and "Nr." need no synonym."""
    header, *synonyms = names.split(", ")
    return ColumnSpec(key, header, kind, required, tuple(synonyms), example, help)


def _required(key: str, names: str, kind: CellKind, example: str, help: str = "") -> ColumnSpec:
    return _column(key, names, kind, example, help, required=True)


_CONTRACT = "Vertragsnummer, Vertrag, Vertr.-Nr., Vertrags-ID, Vertragskonto, Vertragskontonummer"
_METER = "Zählernummer, Zähler, Gerätenummer, Zähler-ID, Stromzähler, Stromzählernummer"

CONTRACTS = (
    _required("number", _CONTRACT, CellKind.CODE, "V1001", "Jede Nummer nur einmal."),
    _required(
        "customer",
        "Kundennummer, Kd.-Nr., Kunden-ID, Debitorennummer, Debitor, Geschäftspartnernummer",
        CellKind.CODE,
        "K10234",
        "Verträge mit derselben Nummer gehören zu einem Kunden.",
    ),
    _required(
        "name",
        "Name, Nachname, Familienname, Zuname, Name/Firma, Nachname/Firma, Kundenname",
        CellKind.TEXT,
        "Mustermann",
        "Nachname oder Firma.",
    ),
    _required("street", "Straße, Str., Straßenname", CellKind.TEXT, "Seeweg", "Der Lieferstelle."),
    _required("house_number", "Hausnummer, Hs.-Nr., HNr.", CellKind.TEXT, "4a"),
    _required("postcode", "PLZ, Postleitzahl", CellKind.POSTCODE, "83000"),
    _required("city", "Ort, Wohnort, Stadt, Gemeinde", CellKind.TEXT, "Musterstadt"),
    _required(
        "malo",
        "MaLo-ID, MaLo, Marktlokation, Marktlokations-ID, Marktlokationsnummer, MaLo-Nr.",
        CellKind.CODE,
        "50000010012",
        "Die 11 Ziffern der Marktlokation.",
    ),
    _required(
        "tariff",
        "Tarif, Tarifkürzel, Tarif-ID, Tarifcode, Tarifname, Tarifbezeichnung, Produkt",
        CellKind.CODE,
        "haushalt",
        "Das Kürzel eines Tarifs, der schon angelegt ist.",
    ),
    _required(
        "start",
        "Lieferbeginn, Lieferstart, Lieferung ab, Belieferung ab, Versorgungsbeginn, "
        "Vertragsbeginn, Beginn",
        CellKind.DATE,
        "01.05.2021",
        "Der erste Liefertag.",
    ),
    _required("meter", _METER, CellKind.CODE, "1ESY1160001010"),
    _column(
        "opening",
        "Anfangsstand, Anfangsstand HT, Anfangszählerstand, Anfangszählerstand HT, Startstand, "
        "Zählerstand Beginn, Zählerstand, Zählerstand HT",
        CellKind.NUMBER,
        "20480",
        "Zu Beginn des ersten nicht abgerechneten Tages; bei zwei Zählwerken HT. "
        "Darf nur bei Lastgangmessung fehlen.",
    ),
    _required(
        "annual_kwh",
        "Jahresverbrauch, Jahresverbrauch HT, Jahresverbrauchsprognose, Verbrauchsprognose, "
        "Jahresmenge, Verbrauch pro Jahr, Verbrauch, Verbrauch HT",
        CellKind.NUMBER,
        "3400",
        "Erwartete kWh im Jahr; bei zwei Zählwerken HT.",
    ),
    _column("salutation", "Anrede", CellKind.TEXT, "Frau", "Etwa Frau, Herr oder Firma."),
    _column("first_name", "Vorname, Vornamen", CellKind.TEXT, "Erika"),
    _column(
        "email", "E-Mail, E-Mail-Adresse, Mail, Mailadresse", CellKind.TEXT, "erika@post.example"
    ),
    _column(
        "phone", "Telefon, Telefonnummer, Tel., Tel.-Nr., Rufnummer", CellKind.TEXT, "089 99998 1"
    ),
    _column(
        "customer_kind",
        "Kundenart, Kundentyp, Kundengruppe",
        CellKind.TEXT,
        "Privat",
        "Privat oder Gewerbe. Leer heißt Privat.",
    ),
    _column(
        "concluded",
        "Vertragsdatum, Vertragsabschluss, Vertragsschluss, Abschlussdatum, Abgeschlossen am",
        CellKind.DATE,
        "12.04.2021",
        "Der Tag des Vertragsschlusses. Leer heißt Lieferbeginn.",
    ),
    _column(
        "billed_until",
        "Abgerechnet bis, Abrechnung bis, Letzte Abrechnung bis, Berechnet bis, Fakturiert bis",
        CellKind.DATE,
        "31.12.2025",
        "Der letzte Tag, den das alte System abgerechnet hat.",
    ),
    _column(
        "last_day",
        "Lieferende, Lieferung bis, Belieferung bis, Versorgungsende, Gekündigt zum, Vertragsende",
        CellKind.DATE,
        "30.06.2026",
        "Der letzte Liefertag, nur bei gekündigten Verträgen.",
    ),
    _column(
        "digits",
        "Stellen, Vorkommastellen, Stellenzahl, Zählerstellen",
        CellKind.INTEGER,
        "6",
        "Die Stellen des Zählers vor dem Komma. Leer heißt 6.",
    ),
    _column(
        "factor",
        "Wandlerfaktor, Zählerfaktor, Wandlerkonstante, Multiplikator, Faktor",
        CellKind.NUMBER,
        "1",
        "Leer heißt 1.",
    ),
    _column(
        "loss",
        "Trafoverlust, Trafoverluste, Transformatorverlust",
        CellKind.FLAG,
        "nein",
        "„ja“, wenn der Trafoverlust aufgeschlagen wird.",
    ),
    _column(
        "devices",
        "Messeinrichtung, Messeinrichtungen",
        CellKind.TEXT,
        "mME + Schaltgerät",
        "Die Geräte, wie der Tarif sie nennt, mit + verbunden.",
    ),
    _column(
        "options",
        "Option, Optionen, Tarifoption, Tarifoptionen",
        CellKind.TEXT,
        "Öko",
        "Die Optionen, wie der Tarif sie nennt, mit + verbunden.",
    ),
    _column(
        "opening_nt",
        "Anfangsstand NT, Anfangszählerstand NT, Startstand NT, Zählerstand NT",
        CellKind.NUMBER,
        "7777",
        "Nur bei zwei Zählwerken.",
    ),
    _column(
        "annual_kwh_nt",
        "Jahresverbrauch NT, Verbrauchsprognose NT, Jahresmenge NT, Verbrauch NT",
        CellKind.NUMBER,
        "5000",
        "Nur bei zwei Zählwerken.",
    ),
    _column(
        "previous_kwh",
        "Vorjahresverbrauch, Verbrauch Vorjahr, Vorjahresmenge",
        CellKind.NUMBER,
        "3280",
        "kWh des Vorjahres, für den Vergleich auf der ersten Rechnung.",
    ),
    _column(
        "household_size",
        "Personen, Haushaltsgröße, Personen im Haushalt, Personenzahl",
        CellKind.INTEGER,
        "2",
        "Personen im Haushalt, für den Vergleich auf der Rechnung.",
    ),
    _column(
        "heat_pump",
        "Wärmepumpe, WP",
        CellKind.FLAG,
        "nein",
        "„ja“ bei einer Wärmepumpe mit eigenem Zähler.",
    ),
    _column(
        "second_to",
        "Zweitzähler zu, Zweitzähler zu Vertrag, Hauptvertrag",
        CellKind.CODE,
        "V1000",
        "Die Vertragsnummer des ersten Zählers.",
    ),
    _column(
        "abschlag",
        "Abschlag, Abschlagsbetrag, Monatsabschlag, Monatlicher Abschlag, Abschlag brutto, "
        "Abschlagshöhe",
        CellKind.AMOUNT,
        "95,00",
        "Der laufende Abschlag in Euro, brutto.",
    ),
    _column(
        "balance",
        "Saldo, Anfangssaldo, Kontosaldo, Saldovortrag, Offener Betrag",
        CellKind.AMOUNT,
        "-12,50",
        "Was der Kunde bei der Übernahme schuldet. Ein Guthaben ist negativ.",
    ),
    _column("iban", "IBAN, IBAN-Nr., Kunden-IBAN", CellKind.CODE, "DE89 3704 0044 0532 0130 00"),
    _column(
        "holder",
        "Kontoinhaber, Kontoinhaber/in",
        CellKind.TEXT,
        "Max Mustermann",
        "Nur wenn es nicht der Kunde ist.",
    ),
    _column(
        "mandate",
        "Mandatsreferenz, Mandatsnummer, Mandats-ID, Mandatsref., Mandatsreferenznummer",
        CellKind.CODE,
        "M-V1001",
        "Nur bei Lastschrift, zusammen mit IBAN und Mandatsdatum.",
    ),
    _column(
        "mandate_signed",
        "Mandatsdatum, Mandat vom, Datum Mandat, Mandat erteilt am, Mandat unterschrieben am",
        CellKind.DATE,
        "12.04.2021",
        "Der Tag der Unterschrift.",
    ),
    _column(
        "last_collection",
        "Letzter Einzug, Letzter Einzug am, Letzte Lastschrift, Letzte Abbuchung",
        CellKind.DATE,
        "15.12.2025",
        "Ein Mandat verfällt 36 Monate nach dem letzten Einzug.",
    ),
)

READINGS = (
    _required("meter", _METER, CellKind.CODE, "1ESY1160001010"),
    _required(
        "day",
        "Datum, Ablesedatum, Ablesetag, Abgelesen am, Ablesung am, Datum der Ablesung, Stichtag",
        CellKind.DATE,
        "31.12.2025",
        "Der Stand gilt für das Ende dieses Tages.",
    ),
    _required(
        "value",
        "Stand, Zählerstand, Ablesestand, Ablesewert, Neuer Stand, Stand neu, Zählerstand neu, "
        "Neuer Zählerstand, Aktueller Zählerstand, Messwert",
        CellKind.NUMBER,
        "23991,5",
        "Wie abgelesen, ohne Wandlerfaktor. Beim Zählerwechsel der Stand des alten Zählers.",
    ),
    _column(
        "register",
        "Zählwerk, Register, OBIS, OBIS-Code, OBIS-Kennzahl, HT/NT",
        CellKind.TEXT,
        "HT",
        "HT, NT oder eine OBIS-Kennzahl. Leer bei nur einem Zählwerk.",
    ),
    _column(
        "source",
        "Art, Ableseart, Art der Ablesung, Herkunft, Quelle",
        CellKind.TEXT,
        "Kunde",
        "Wer den Stand abgelesen hat.",
    ),
    _column(
        "new_meter",
        "Neuer Zähler, Neue Zählernummer, Zählernummer neu, Zähler neu, Einbauzähler",
        CellKind.CODE,
        "1ESY1160002020",
        "Nur beim Zählerwechsel.",
    ),
    _column(
        "new_value",
        "Einbaustand, Einbauzählerstand, Stand neuer Zähler, Anfangsstand neuer Zähler",
        CellKind.NUMBER,
        "3",
        "Nur beim Zählerwechsel: der Stand des neuen Zählers.",
    ),
)

PAYMENTS = (
    _required("contract", _CONTRACT, CellKind.CODE, "V1001"),
    _required(
        "day",
        "Datum, Zahlungsdatum, Zahldatum, Bezahlt am, Gezahlt am, Eingangsdatum, Buchungsdatum, "
        "Buchungstag, Wertstellung, Valuta",
        CellKind.DATE,
        "15.01.2026",
        "Der Tag des Zahlungseingangs.",
    ),
    _required(
        "amount",
        "Betrag, Zahlbetrag, Zahlungsbetrag, Betrag brutto, Bruttobetrag, Zahlung, Umsatz",
        CellKind.AMOUNT,
        "95,00",
        "In Euro, brutto.",
    ),
)

_NET = "Netto in ct/kWh."
LEVIES = (
    _required("start", "Gültig ab, Gültig von, Ab, Von, Beginn", CellKind.DATE, "01.01.2026"),
    _required("end", "Gültig bis, Bis, Ende", CellKind.DATE, "31.12.2026"),
    _required("stromsteuer", "Stromsteuer, StromSt", CellKind.NUMBER, "2,05", _NET),
    _required("kwkg", "KWKG, KWKG-Umlage, KWK, KWK-Umlage", CellKind.NUMBER, "0,446", _NET),
    _required(
        "offshore",
        "Offshore, Offshore-Netzumlage, Offshore-Umlage, Offshore-Haftungsumlage",
        CellKind.NUMBER,
        "0,941",
        _NET,
    ),
    _required(
        "netznutzung",
        "Besondere Netznutzung, Aufschlag für besondere Netznutzung, § 19 StromNEV, "
        "§ 19 StromNEV-Umlage, § 19-Umlage, StromNEV-Umlage, StromNEV, § 19",
        CellKind.NUMBER,
        "1,559",
        _NET,
    ),
    _column("eeg", "EEG, EEG-Umlage", CellKind.NUMBER, "0", f"{_NET} Nur bis Juni 2022."),
    _column(
        "ablav",
        "AbLaV, AbLaV-Umlage, Abschaltbare Lasten, Umlage für abschaltbare Lasten",
        CellKind.NUMBER,
        "0",
        f"{_NET} Nur bis 2022.",
    ),
)
