"""The column headings of DATEV's Buchungsstapel 13 and Debitoren/Kreditoren 5."""


def _each(pattern: str, first: int, last: int) -> str:
    return "".join(pattern.format(number) + ";" for number in range(first, last + 1))


BOOKINGS = (
    "Umsatz (ohne Soll/Haben-Kz);Soll/Haben-Kennzeichen;WKZ Umsatz;Kurs;Basis-Umsatz;"
    "WKZ Basis-Umsatz;Konto;Gegenkonto (ohne BU-Schlüssel);BU-Schlüssel;Belegdatum;Belegfeld 1;"
    "Belegfeld 2;Skonto;Buchungstext;Postensperre;Diverse Adressnummer;Geschäftspartnerbank;"
    "Sachverhalt;Zinssperre;Beleglink;"
    + _each("Beleginfo - Art {0};Beleginfo - Inhalt {0}", 1, 8)
    + "KOST1 - Kostenstelle;KOST2 - Kostenstelle;Kost-Menge;EU-Land u. UStID (Bestimmung);"
    "EU-Steuersatz (Bestimmung);Abw. Versteuerungsart;Sachverhalt L+L;Funktionsergänzung L+L;"
    "BU 49 Hauptfunktionstyp;BU 49 Hauptfunktionsnummer;BU 49 Funktionsergänzung;"
    + _each("Zusatzinformation - Art {0};Zusatzinformation- Inhalt {0}", 1, 20)
    + "Stück;Gewicht;Zahlweise;Forderungsart;Veranlagungsjahr;Zugeordnete Fälligkeit;Skontotyp;"
    "Auftragsnummer;Buchungstyp;USt-Schlüssel (Anzahlungen);EU-Land (Anzahlungen);"
    "Sachverhalt L+L (Anzahlungen);EU-Steuersatz (Anzahlungen);Erlöskonto (Anzahlungen);"
    "Herkunft-Kz;Buchungs GUID;KOST-Datum;SEPA-Mandatsreferenz;Skontosperre;Gesellschaftername;"
    "Beteiligtennummer;Identifikationsnummer;Zeichnernummer;Postensperre bis;"
    "Bezeichnung SoBil-Sachverhalt;Kennzeichen SoBil-Buchung;Festschreibung;Leistungsdatum;"
    "Datum Zuord. Steuerperiode;Fälligkeit;Generalumkehr (GU);Steuersatz;Land;"
    "Abrechnungsreferenz;BVV-Position;EU-Land u. UStID (Ursprung);EU-Steuersatz (Ursprung);"
    "Abw. Skontokonto"
).split(";")

_BANK = (
    "Bankleitzahl {0};Bankbezeichnung {0};Bank-Kontonummer {0};Länderkennzeichen {0};"
    "IBAN-Nr. {0};Leerfeld;SWIFT-Code {0};Abw. Kontoinhaber {0};Kennz. Hauptbankverb. {0};"
    "Bankverb {0} Gültig von;Bankverb {0} Gültig bis"
)
DEBTORS = (
    "Konto;Name (Adressattyp Unternehmen);Unternehmensgegenstand;"
    "Name (Adressattyp natürl. Person);Vorname (Adressattyp natürl. Person);"
    "Name (Adressattyp keine Angabe);Adressattyp;Kurzbezeichnung;EU-Land;EU-UStID;Anrede;"
    "Titel/Akad. Grad;Adelstitel;Namensvorsatz;Adressart;Straße;Postfach;Postleitzahl;Ort;Land;"
    "Versandzusatz;Adresszusatz;Abweichende Anrede;Abw. Zustellbezeichnung 1;"
    "Abw. Zustellbezeichnung 2;Kennz. Korrespondenzadresse;Adresse Gültig von;Adresse Gültig bis;"
    "Telefon;Bemerkung (Telefon);Telefon GL;Bemerkung (Telefon GL);E-Mail;Bemerkung (E-Mail);"
    "Internet;Bemerkung (Internet);Fax;Bemerkung (Fax);Sonstige;Bemerkung (Sonstige);"
    + _each(_BANK, 1, 5)
    + "Leerfeld;Briefanrede;Grußformel;Kundennummer;Steuernummer;Sprache;Ansprechpartner;"
    "Vertreter;Sachbearbeiter;Diverse-Konto;Ausgabeziel;Währungssteuerung;Kreditlimit (Debitor);"
    "Zahlungsbedingung;Fälligkeit in Tagen (Debitor);Skonto in Prozent (Debitor);"
    + _each("Kreditoren-Ziel {0} Tg.;Kreditoren-Skonto {0} %", 1, 2)
    + "Kreditoren-Ziel 3 Brutto Tg.;"
    + _each("Kreditoren-Ziel {0} Tg.;Kreditoren-Skonto {0} %", 4, 5)
    + "Mahnung;Kontoauszug;Mahntext 1;Mahntext 2;Mahntext 3;Kontoauszugstext;Mahnlimit Betrag;"
    "Mahnlimit %;Zinsberechnung;Mahnzinssatz 1;Mahnzinssatz 2;Mahnzinssatz 3;Lastschrift;"
    "Leerfeld;Mandantenbank;Zahlungsträger;"
    + _each("Indiv. Feld {0}", 1, 15)
    + "".join(
        f"{name} (Rechnungsadresse);"
        for name in [
            "Abweichende Anrede",
            "Adressart",
            "Straße",
            "Postfach",
            "Postleitzahl",
            "Ort",
            "Land",
            "Versandzusatz",
            "Adresszusatz",
            "Abw. Zustellbezeichnung 1",
            "Abw. Zustellbezeichnung 2",
            "Adresse Gültig von",
            "Adresse Gültig bis",
        ]
    )
    + _each(_BANK, 6, 10)
    + "Nummer Fremdsystem;Insolvent;"
    + _each("SEPA-Mandatsreferenz {0}", 1, 10)
    + "Verknüpftes OPOS-Konto;Mahnsperre bis;Lastschriftsperre bis;Zahlungssperre bis;"
    "Gebührenberechnung;Mahngebühr 1;Mahngebühr 2;Mahngebühr 3;Pauschalenberechnung;"
    "Verzugspauschale 1;Verzugspauschale 2;Verzugspauschale 3;Alternativer Suchname;Status;"
    "Anschrift manuell geändert (Korrespondenzadresse);"
    "Anschrift individuell (Korrespondenzadresse);Anschrift manuell geändert (Rechnungsadresse);"
    "Anschrift individuell (Rechnungsadresse);Fristberechnung bei Debitor;Mahnfrist 1;"
    "Mahnfrist 2;Mahnfrist 3;Letzte Frist"
).split(";")
