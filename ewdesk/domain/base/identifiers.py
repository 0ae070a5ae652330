"""Check digits. Each `*_fault` gives a German sentence, or nothing if the value is sound."""

import re
from collections.abc import Callable, Iterator

from ewdesk.domain.base.problems import Problem


def compact(text: str) -> str:
    return re.sub(r"\s", "", text).upper()


def faults(**checks: tuple[Callable[[str], str], str]) -> Iterator[Problem]:
    """Run each field's check on its value, unless that is empty."""
    for field, (check, value) in checks.items():
        if value and (fault := check(value)):
            yield Problem(fault, field)


def malo_check_digit(first_ten: str) -> str:
    digits = [int(c) for c in first_ten]
    return str(-(sum(digits[0::2]) + 2 * sum(digits[1::2])) % 10)


def malo_fault(malo: str) -> str:
    if not re.fullmatch(r"[1-9][0-9]{10}", malo):
        return f"Die MaLo-ID „{malo}“ muss 11 Ziffern haben und darf nicht mit 0 beginnen."
    if malo_check_digit(malo[:10]) != malo[10]:
        return f"Die Prüfziffer der MaLo-ID {malo} stimmt nicht. Bitte auf Zahlendreher prüfen."
    return ""


def iban_fault(iban: str) -> str:
    from schwifty import IBAN, exceptions

    try:
        if not iban.isascii():
            raise exceptions.InvalidStructure
        in_sepa = IBAN(iban).in_sepa_zone
    except exceptions.InvalidLength:
        return f"Die IBAN {iban} hat die falsche Länge. Eine deutsche IBAN hat 22 Zeichen."
    except exceptions.InvalidChecksumDigits:
        return f"Die Prüfziffer der IBAN {iban} stimmt nicht. Bitte auf Zahlendreher prüfen."
    except exceptions.SchwiftyException:
        return f"„{iban}“ ist keine IBAN. Eine deutsche IBAN besteht aus DE und 20 Ziffern."
    return "" if in_sepa else f"Die IBAN {iban} liegt außerhalb des SEPA-Raums."


def account_doubt(iban: str) -> str:
    """What speaks against a German IBAN whose own check digits are right."""
    from schwifty import IBAN, exceptions

    if not iban.startswith("DE") or iban_fault(iban):
        return ""
    if not bank_of(iban)[0]:
        return f"Die Bankleitzahl {iban[4:12]} steht nicht im Verzeichnis. Bitte die IBAN prüfen."
    try:
        IBAN(iban, validate_bban=True)
    except exceptions.SchwiftyException:
        return "Die Kontonummer passt nicht zum Prüfverfahren dieser Bank. Bitte die IBAN prüfen."
    return ""


def bank_of(iban: str) -> tuple[str, str]:
    """The bank's name and BIC, where the offline directory knows them."""
    from schwifty import IBAN

    account = IBAN(iban, allow_invalid=True)
    return account.bank_name or "", str(account.bic or "")


def creditor_id_fault(creditor_id: str) -> str:
    from stdnum.eu import at_02

    name = f"Die Gläubiger-ID {creditor_id}"
    if creditor_id.startswith("DE"):
        if len(creditor_id) != 18:
            return f"{name} hat {len(creditor_id)} statt 18 Zeichen. Fehlt eine Null?"
        if not re.fullmatch(r"[0-9]{11}", creditor_id[7:]):
            return f"{name} muss auf 11 Ziffern enden. Steht der Buchstabe O für eine Null?"
    if not at_02.is_valid(creditor_id):
        return (
            f"{name} hat eine falsche Prüfziffer. Bitte mit dem Bundesbank-Schreiben vergleichen."
        )
    return ""


def vat_id_fault(vat_id: str) -> str:
    from stdnum.eu import vat

    if vat.is_valid(vat_id):
        return ""
    return f"Die USt-IdNr. {vat_id} ist ungültig. Eine deutsche besteht aus DE und 9 Ziffern."


def leitweg_fault(leitweg_id: str) -> str:
    """What is wrong with a Leitweg-ID, whose two check digits follow ISO 7064, 97-10."""
    from stdnum.iso7064 import mod_97_10

    if not re.fullmatch(r"[0-9]{2,12}(-[0-9A-Za-z]{1,30})?-[0-9]{2}", leitweg_id):
        return f"„{leitweg_id}“ ist keine Leitweg-ID. Beispiel: 09999999-RATHAUS-86"
    if not mod_97_10.is_valid(leitweg_id.replace("-", "").upper()):
        return (
            f"Die Prüfziffer der Leitweg-ID {leitweg_id} stimmt nicht. Bitte auf Zahlendreher "
            "prüfen."
        )
    return ""


def market_code_fault(code: str) -> str:
    sound = re.fullmatch(r"[0-9]{13}", code)
    return "" if sound else f"Die Codenummer „{code}“ braucht 13 Ziffern."


def postcode_fault(postcode: str) -> str:
    sound = re.fullmatch(r"[0-9]{5}", postcode)
    return "" if sound else f"Die Postleitzahl „{postcode}“ braucht fünf Ziffern."


def email_fault(email: str) -> str:
    sound = re.fullmatch(r"[^@\s,;<>]+@[^@\s,;<>]+\.[^@\s,;<>.]+", email)
    return "" if sound else f"„{email}“ ist keine E-Mail-Adresse. Beispiel: name@beispiel.de"


def host_fault(host: str) -> str:
    sound = re.fullmatch(r"[\w-]{1,63}(\.[\w-]{1,63})*", host)
    return "" if sound else f"„{host}“ ist kein Servername. Beispiel: smtp.beispiel.de"
