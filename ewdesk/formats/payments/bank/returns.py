"""Recognises a returned direct debit, its reason, and the share of the banks' fees."""

import re
from decimal import Decimal

from ewdesk.domain.base.german import folded
from ewdesk.domain.base.money import ZERO, Money, total

# Geschäftsvorfallcodes; the first two are from before SEPA.
_RETURN_CODES = frozenset({"009", "010", "108", "109", "181", "184"})
_RETURN = re.compile(r"rucklastschr|ruckbelast|retoure|lastschr.{0,12}ruckg|ruckgabe.{0,8}lastschr")
_OTHER_BUSINESS = re.compile(r"entgelt|gebuhr|kosten|preis|scheck|uberweis|gutschr")
# Textschlüsselergänzungen from 901 on, DFÜ-Abkommen, Anlage 3.
_REASONS = (
    "AC01 AC04 AC06 AG01 AG02 AM04 AM05 BE04 MD01 MD02 FF01 MD06 MD07 MS03 RC01 TM01 RR04 SL01 "
    "FOCR DUPL TECH FRAD AGNT CURR CUST CUTA UPAY BE05 BE06 AC13 FF05 DNOR CNOR"
)
_BY_KEY = {str(key): code for key, code in enumerate(_REASONS.split(), 901)}
_ISO_CODE = re.compile(r"\b(?:(?:AC|AG|AM|BE|ED|FF|MD|MS|RC|RR|SL|TM)[01][0-9]|DUPL|TECH|CNOR)\b")
# Matched against folded text without blanks, since banks break words anywhere.
_BY_WORDING = {
    "MS03": "sonstigegrund|grundnichtspezifiziert|ohneangabe",
    "AC01": "(iban|kontonummer)(ist)?(fehlerhaft|ungultig|falsch)|(fehlerhafte|ungultige)iban",
    "AC04": "konto(ist)?(aufgelost|erloschen|geschlossen)",
    "AC06": "konto(ist)?gesperrt",
    "AC13": "istverbraucher|verbraucherkonto",
    "AG01": "zahlungsart.{0,30}(unzulassig|nichtzugelassen)",
    "AG02": "transaktionscode",
    "AM04": "deckung",
    "AM05": "doppeleinreichung|doppelzahlung|doppelverarbeitung",
    "BE05": "glaubiger-?id(ist)?(ungultig|fehlerhaft)",
    "MD01": "kein(gultiges)?mandat|nichtautorisiert|unautorisiert",
    "MD02": "mandat.{0,20}(fehlerhaft|unvollstandig)|(fehlerhafte|unvollstandige).{0,20}mandat",
    "MD06": "widerspruch",
    "MD07": "verstorben",
    "MS02": "(ablehnung|ruckgabe)durch(den)?(zahl|kunde)",
    "RC01": "(bic|bankidentifikationscode)(ist)?(fehlerhaft|ungultig)",
    "RR04": "aufsichtsrecht|regulatorisch",
    "SL01": "spezifischedienstleistung",
    "FF01": "dateiformat",
    "FOCR": "ruckruf",
    "TECH": "technische",
}
_FIGURE = r"[:\s]*+(?:EUR)?\s*+([0-9][0-9.]{0,14},[0-9]{0,2}|[0-9]{1,12}(?:\.[0-9]{1,2})?)"
_ORIGINAL = re.compile(
    rf"(?:/OCMT/|OAMT[+:]|ORG\. ?BETR\.|(?:Ursprungs|Original)betrag){_FIGURE}", re.IGNORECASE
)
_CHARGES = re.compile(
    rf"(?:/CHGS/|COAM[+:]|Entgelt (?:fremd|eigen)|(?:Fremd|Eigen)entgelt){_FIGURE}", re.IGNORECASE
)


def is_return(code: str, kind: str) -> bool:
    """Whether a debit with this Geschäftsvorfallcode and booking text is a returned one."""
    words = folded(kind)
    return code in _RETURN_CODES or bool(
        _RETURN.search(words) and not _OTHER_BUSINESS.search(words)
    )


def return_reason(key: str, text: str) -> str:
    """The ISO code for a Textschlüsselergänzung, else the one that the text names or words."""
    named = _ISO_CODE.search(text)
    if key in _BY_KEY:
        # One key stands for MS02 and MS03, and one for RR01 to RR04.
        return named[0] if named and named[0][:2] == _BY_KEY[key][:2] else _BY_KEY[key]
    if named:
        return named[0]
    words = "".join(folded(text).split())
    found = [
        (m.start(), code) for code, rule in _BY_WORDING.items() if (m := re.search(rule, words))
    ]
    return min(found)[1] if found else ""


def shares(
    debited: Money, original: Money | None, charges: Money, text: str
) -> tuple[Money | None, Money]:
    """The collected amount and the fees. Where the first is known, they add up to the debit."""
    if not original and (found := _ORIGINAL.search(text)):
        original = _amount(found[1])
    if original and ZERO < original <= debited:
        return original, debited - original
    charges = charges or total(map(_amount, _CHARGES.findall(text)))
    return (debited - charges, charges) if ZERO < charges < debited else (None, ZERO)


def _amount(figure: str) -> Money:
    return ZERO + Decimal(figure.replace(".", "").replace(",", ".") if "," in figure else figure)
