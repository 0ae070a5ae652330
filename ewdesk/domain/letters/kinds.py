"""The kinds of document: who gets each, by which channels, and what follows from it."""

from enum import Enum, Flag, StrEnum, auto
from typing import Self


class Series(StrEnum):
    """A range of numbers, which runs without gaps, year by year."""

    INVOICE = "R"
    LETTER = "B"
    RECEIPT = "Q"
    LIST = "L"


class Audience(Enum):
    CUSTOMER = auto()
    THIRD_PARTY = auto()
    HOUSE = auto()  # it never waits to go out


class Channel(Enum):
    ANY = auto()  # by e-mail instead of paper, if the customer has chosen that
    PAPER_TOO = auto()
    ON_REQUEST = auto()  # by e-mail only if a clerk sends it that way
    PAPER = auto()


class Effect(Flag):
    NOTHING = 0
    HOLDS_ESTIMATE = auto()  # while it is in the house
    THREATENS = auto()  # it leaves the print list when a Sperrung loses its grounds
    URGENT = auto()  # it stays on Heute until its receipt is recorded
    GIVES_NOTICE = auto()  # of new prices or terms, which do not apply without it
    FOR_READERS = auto()  # a meter reader may see it
    DUNS = auto()  # it stays in the house when one of its claims is gone


INVOICE, LETTER, RECEIPT, LIST = Series
CUSTOMER, THIRD_PARTY, HOUSE = Audience
ANY, PAPER_TOO, ON_REQUEST, PAPER = Channel
NOTHING = Effect.NOTHING
HOLDS_ESTIMATE, THREATENS, URGENT, GIVES_NOTICE, FOR_READERS, DUNS = Effect


class DocumentKind(StrEnum):
    """A document's kind. Its value is stored, and names its text in `resources/letters`."""

    series: Series
    audience: Audience
    channel: Channel
    effect: Effect

    def __new__(
        cls, value: str, series: Series, audience: Audience, channel: Channel, effect: Effect
    ) -> Self:
        kind = str.__new__(cls, value)
        kind._value_, kind.series, kind.audience = value, series, audience
        kind.channel, kind.effect = channel, effect
        return kind

    # Bills and other invoices
    BILL = "bill", INVOICE, CUSTOMER, ANY, NOTHING
    STORNO = "storno", INVOICE, CUSTOMER, ANY, NOTHING
    STORNO_SONSTIGE = "storno_sonstige", INVOICE, CUSTOMER, ANY, NOTHING
    GEBUEHR = "gebuehr", INVOICE, CUSTOMER, ANY, NOTHING
    NETZENTGELT_KORREKTUR = "netzentgelt_korrektur", INVOICE, CUSTOMER, ANY, NOTHING
    WALLBOX_RECHNUNG = "wallbox_rechnung", INVOICE, CUSTOMER, ANY, NOTHING
    EINMALZAHLUNG = "einmalzahlung", INVOICE, CUSTOMER, ANY, NOTHING
    VERTRAGSSTRAFE = "vertragsstrafe", INVOICE, CUSTOMER, ANY, NOTHING
    BERICHTIGUNG = "berichtigung", LETTER, CUSTOMER, ANY, NOTHING
    ABRECHNUNGSINFORMATION = "abrechnungsinformation", LETTER, CUSTOMER, ANY, NOTHING
    VERBRAUCHSHISTORIE = "verbrauchshistorie", LETTER, CUSTOMER, ANY, NOTHING
    # Abschläge and payments
    ABSCHLAGSPLAN = "abschlagsplan", LETTER, CUSTOMER, ANY, NOTHING
    KEIN_ABSCHLAG = "kein_abschlag", LETTER, CUSTOMER, ANY, NOTHING
    MANDAT_FORMULAR = "mandat_formular", LETTER, CUSTOMER, ANY, NOTHING
    MANDAT_BESTAETIGUNG = "mandat_bestaetigung", LETTER, CUSTOMER, ANY, NOTHING
    MANDAT_ENDE = "mandat_ende", LETTER, CUSTOMER, ANY, NOTHING
    VORABINFORMATION = "vorabinformation", LETTER, CUSTOMER, ANY, NOTHING
    RUECKLASTSCHRIFT = "ruecklastschrift", LETTER, CUSTOMER, ANY, NOTHING
    ERSTATTUNG_ZURUECK = "erstattung_zurueck", LETTER, CUSTOMER, ANY, NOTHING
    SAMMELUEBERSICHT = "sammeluebersicht", LETTER, CUSTOMER, PAPER, NOTHING
    KONTOAUSZUG = "kontoauszug", LETTER, CUSTOMER, ANY, NOTHING
    QUITTUNG = "quittung", RECEIPT, CUSTOMER, PAPER_TOO, NOTHING
    AUSZAHLUNG = "auszahlung", RECEIPT, CUSTOMER, PAPER_TOO, NOTHING
    # Readings
    ABLESEKARTE = "ablesekarte", LETTER, CUSTOMER, ANY, FOR_READERS | HOLDS_ESTIMATE
    ABLESEERINNERUNG = "ableseerinnerung", LETTER, CUSTOMER, ANY, FOR_READERS | HOLDS_ESTIMATE
    ABLESETERMIN = "ablesetermin", LETTER, CUSTOMER, ANY, FOR_READERS | HOLDS_ESTIMATE
    SELBSTABLESUNG_ERLASSEN = "selbstablesung_erlassen", LETTER, CUSTOMER, ANY, FOR_READERS
    SELBSTABLESUNG_ZUMUTBAR = "selbstablesung_zumutbar", LETTER, CUSTOMER, ANY, FOR_READERS
    BEFUNDPRUEFUNG = "befundpruefung", LETTER, CUSTOMER, ANY, NOTHING
    BEFUND_IN_ORDNUNG = "befund_in_ordnung", LETTER, CUSTOMER, ANY, NOTHING
    BEFUND_FEHLERHAFT = "befund_fehlerhaft", LETTER, CUSTOMER, ANY, NOTHING
    # Contracts and the Wallbox
    AUFTRAG = "auftrag", LETTER, CUSTOMER, ANY, NOTHING
    AUFTRAG_ABSAGE = "auftrag_absage", LETTER, CUSTOMER, ANY, NOTHING
    VERTRAGSBESTAETIGUNG = "vertragsbestaetigung", LETTER, CUSTOMER, ANY, NOTHING
    TARIFWECHSEL = "tarifwechsel", LETTER, CUSTOMER, ANY, NOTHING
    TARIFWECHSEL_WIDERRUF = "tarifwechsel_widerruf", LETTER, CUSTOMER, ANY, NOTHING
    TODESFALL = "todesfall", LETTER, CUSTOMER, ANY, NOTHING
    ANSCHRIFT = "anschrift", LETTER, CUSTOMER, ANY, NOTHING
    ERSATZVERSORGUNG = "ersatzversorgung", LETTER, CUSTOMER, ANY, NOTHING
    KUENDIGUNG = "kuendigung", LETTER, CUSTOMER, ANY, NOTHING
    KUENDIGUNG_ZURUECK = "kuendigung_zurueck", LETTER, CUSTOMER, ANY, NOTHING
    WIDERRUF = "widerruf", LETTER, CUSTOMER, ANY, NOTHING
    FORTSETZUNG = "fortsetzung", LETTER, CUSTOMER, ANY, NOTHING
    NAMENSAENDERUNG = "namensaenderung", LETTER, CUSTOMER, ANY, NOTHING
    BESCHWERDE_EINGANG = "beschwerde_eingang", LETTER, CUSTOMER, ANY, NOTHING
    BESCHWERDE_ANTWORT = "beschwerde_antwort", LETTER, CUSTOMER, ANY, NOTHING
    PREISAENDERUNG = "preisaenderung", LETTER, CUSTOMER, ANY, GIVES_NOTICE
    NEUE_BEDINGUNGEN = "neue_bedingungen", LETTER, CUSTOMER, ANY, GIVES_NOTICE
    # In the Grundversorgung these two go by letter, and are made public, § 5 (2) StromGVV.
    AENDERUNG_GVV = "aenderung_gvv", LETTER, CUSTOMER, PAPER_TOO, GIVES_NOTICE
    BEKANNTGABE = "bekanntgabe", LIST, THIRD_PARTY, PAPER, URGENT
    UEBERTRAGUNG = "uebertragung", LETTER, CUSTOMER, ANY, GIVES_NOTICE
    WALLBOX_AUFTRAG = "wallbox_auftrag", LETTER, THIRD_PARTY, PAPER, NOTHING
    WALLBOX_LIEFERTERMIN = "wallbox_liefertermin", LETTER, CUSTOMER, ANY, NOTHING
    WALLBOX_INBETRIEBNAHME = "wallbox_inbetriebnahme", LETTER, CUSTOMER, ANY, NOTHING
    # Dunning. The Ankündigung goes by letter, § 41f (5) EnWG; for the others that go on paper,
    # receipt may have to be proved, or the customer has no power to read an e-mail with.
    ERINNERUNG = "erinnerung", LETTER, CUSTOMER, ANY, DUNS
    MAHNUNG = "mahnung", LETTER, CUSTOMER, ANY, DUNS
    LETZTE_MAHNUNG = "letzte_mahnung", LETTER, CUSTOMER, ANY, DUNS
    ANDROHUNG = "androhung", LETTER, CUSTOMER, PAPER_TOO, THREATENS
    ANKUENDIGUNG = "ankuendigung", LETTER, CUSTOMER, PAPER_TOO, THREATENS
    SOZIALHILFETRAEGER = "sozialhilfetraeger", LETTER, THIRD_PARTY, PAPER, NOTHING
    SPERRAUFTRAG = "sperrauftrag", LETTER, THIRD_PARTY, PAPER, THREATENS
    SPERRAUFTRAG_RUECKRUF = "sperrauftrag_rueckruf", LETTER, THIRD_PARTY, PAPER, URGENT
    ENTSPERRAUFTRAG = "entsperrauftrag", LETTER, THIRD_PARTY, PAPER, URGENT
    GESPERRT = "gesperrt", LETTER, CUSTOMER, PAPER_TOO, NOTHING
    ENTSPERRT = "entsperrt", LETTER, CUSTOMER, ANY, NOTHING
    SPERRUNG_EINGESTELLT = "sperrung_eingestellt", LETTER, CUSTOMER, ANY, NOTHING
    SPERRUNG_DIEBSTAHL = "sperrung_diebstahl", LETTER, CUSTOMER, PAPER_TOO, NOTHING
    RATENPLAN = "ratenplan", LETTER, CUSTOMER, ANY, NOTHING
    ABWENDUNGSVEREINBARUNG = "abwendungsvereinbarung", LETTER, CUSTOMER, ANY, NOTHING
    RATENPLAN_ENDE = "ratenplan_ende", LETTER, CUSTOMER, ANY, NOTHING
    VORAUSZAHLUNG = "vorauszahlung", LETTER, CUSTOMER, ANY, NOTHING
    VORKASSEZAEHLER = "vorkassezaehler", LETTER, CUSTOMER, ANY, NOTHING
    SICHERHEIT = "sicherheit", LETTER, CUSTOMER, ANY, NOTHING
    SICHERHEIT_ERHALTEN = "sicherheit_erhalten", RECEIPT, CUSTOMER, PAPER_TOO, NOTHING
    SICHERHEIT_ANDROHUNG = "sicherheit_androhung", LETTER, CUSTOMER, ANY, NOTHING
    SICHERHEIT_VERWERTET = "sicherheit_verwertet", LETTER, CUSTOMER, ANY, NOTHING
    SICHERHEIT_ENDE = "sicherheit_ende", LETTER, CUSTOMER, ANY, NOTHING
    KUENDIGUNG_ANDROHUNG = "kuendigung_androhung", LETTER, CUSTOMER, PAPER_TOO, NOTHING
    FRISTLOSE_KUENDIGUNG = "fristlose_kuendigung", LETTER, CUSTOMER, PAPER_TOO, NOTHING
    INKASSO_ANDROHUNG = "inkasso_androhung", LETTER, CUSTOMER, ANY, NOTHING
    # Free letters. Choosing e-mail for bills is no consent to advertising, § 7 (2) UWG, and all
    # that is held on a person is too much for an open e-mail.
    BRIEF = "brief", LETTER, CUSTOMER, ANY, NOTHING
    RUECKNAHME = "ruecknahme", LETTER, CUSTOMER, ANY, NOTHING
    WERBUNG = "werbung", LETTER, CUSTOMER, PAPER, NOTHING
    AUSKUNFT = "auskunft", LETTER, CUSTOMER, ON_REQUEST, NOTHING
    ERASED = "erased", LETTER, CUSTOMER, PAPER, NOTHING
    # The house's own papers
    ABLESELISTE = "ableseliste", LIST, HOUSE, PAPER, FOR_READERS
    BEGLEITZETTEL = "begleitzettel", LIST, HOUSE, PAPER, NOTHING
    KASSE = "kasse", LIST, HOUSE, PAPER, NOTHING
    BERICHT = "bericht", LIST, HOUSE, PAPER, NOTHING
    DYNAMISCHER_TARIF = "dynamischer_tarif", LIST, HOUSE, PAPER, NOTHING
    LOESCHPROTOKOLL = "loeschprotokoll", LIST, HOUSE, PAPER, NOTHING


def kinds_with(effect: Effect) -> list[DocumentKind]:
    return [kind for kind in DocumentKind if effect & kind.effect]


def kinds_for(*audiences: Audience) -> list[DocumentKind]:
    return [kind for kind in DocumentKind if kind.audience in audiences]
