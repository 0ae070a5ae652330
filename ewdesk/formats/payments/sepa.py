"""Direct debits and transfers as SEPA files, within the German banks' stricter schemas."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from ewdesk.domain.base import german
from ewdesk.domain.base.identifiers import bank_of, compact, creditor_id_fault, iban_fault
from ewdesk.domain.base.money import is_amount, total
from ewdesk.domain.base.problems import Problem, refuse_any
from ewdesk.domain.payments.bank import SepaItem, SepaOrder
from ewdesk.domain.payments.sepa import needs_address

if TYPE_CHECKING:
    from lxml.etree import _Element as Element

LONGEST_NAME, LONGEST_TEXT = 70, 140
_CHARACTERS = r"A-Za-z0-9+?/:().,' -"
_FOREIGN = re.compile(rf"[^{_CHARACTERS}]")
_REFERENCE = re.compile(rf"(?![/ ])(?!.*//)[{_CHARACTERS}]{{1,35}}(?<![/ ])")
_CAPITAL_UMLAUT = re.compile(r"[ÄÖÜ](?=[A-ZÄÖÜ])|(?<=[A-Z])[ÄÖÜ]")
_UMLAUTS = {"ä": "ae", "ö": "oe", "ü": "ue", "Ä": "Ae", "Ö": "Oe", "Ü": "Ue", "ß": "ss", "ẞ": "SS"}
_LETTERS = str.maketrans(_UMLAUTS | {"€": "EUR", "§": "Par."})
_SIGNS = str.maketrans('&"`_;[]{}\\!', "+''-,()()/.")


def sepa_text(text: str, longest: int) -> str:
    """The text in the SEPA character set, as readable as it can be."""
    if not text.isascii():
        from anyascii import anyascii

        text = unicodedata.normalize("NFC", text)
        text = _CAPITAL_UMLAUT.sub(lambda found: _UMLAUTS[found[0]].upper(), text)
        text = anyascii(text.translate(_LETTERS))
    return " ".join(_FOREIGN.sub(" ", text.translate(_SIGNS)).split())[:longest].rstrip()


def transfer_fault(item: SepaItem) -> str:
    """Why the item cannot go into a file, or nothing."""
    if not (is_amount(item.amount) and item.amount > 0):
        return "Der Betrag muss in ganzen Cent und größer als null sein. Bitte den Posten prüfen."
    return _account_fault(item.iban) or _reference_fault("Die Referenz", item.end_to_end)


def debit_fault(item: SepaItem) -> str:
    if fault := transfer_fault(item) or _reference_fault("Die Mandatsreferenz", item.mandate):
        return fault
    if item.signed is None:
        return "Beim Mandat fehlt der Tag der Unterschrift. Bitte dort eintragen."
    if needs_address(compact(item.iban)) and not item.address:
        return (
            f"Das Konto {german.iban(compact(item.iban))} liegt außerhalb des EWR, wo eine "
            "Lastschrift die Anschrift des Zahlers braucht. Bitte beim Kunden das Land prüfen, "
            "oder das Mandat mit „Straße Nr., PLZ Ort, Land“ neu anlegen."
        )
    return ""


def _account_fault(iban: str) -> str:
    return iban_fault(compact(iban)) if iban.strip() else "Die IBAN fehlt. Bitte eintragen."


def _reference_fault(what: str, reference: str) -> str:
    if _REFERENCE.fullmatch(reference):
        return ""
    return (
        f"{what} „{reference}“ ist für SEPA nicht zulässig. Bitte 1 bis 35 Buchstaben ohne "
        "Umlaute, Ziffern oder Bindestriche verwenden."
    )


def _problems(order: SepaOrder, item_fault: Callable[[SepaItem], str]) -> Iterator[Problem]:
    if not order.items:
        yield Problem("Der Auftrag enthält keine Zahlung. Bitte mindestens eine wählen.")
    if fault := _account_fault(order.iban):
        yield Problem(f"Eigenes Konto in den Einstellungen: {fault}", "iban")
    if fault := _reference_fault("Die Auftragsreferenz", order.reference):
        yield Problem(fault, "reference")
    for item in order.items:
        if fault := item_fault(item):
            yield Problem(f"{item.name or item.end_to_end}: {fault}")
    for reference, times in Counter(item.end_to_end for item in order.items).items():
        if times > 1:
            yield Problem(f"Die Referenz „{reference}“ ist doppelt. Bitte den Lauf neu erstellen.")


def _creditor_problems(creditor_id: str) -> Iterator[Problem]:
    missing = "Die Gläubiger-ID fehlt. Bitte in den Einstellungen eintragen."
    if fault := creditor_id_fault(creditor_id) if creditor_id else missing:
        yield Problem(fault, "creditor_id")


def write_debits(order: SepaOrder) -> bytes:
    """pain.008.001.08: recurring core debits, credited as one sum."""
    creditor_id = compact(order.creditor_id)
    refuse_any([*_creditor_problems(creditor_id), *_problems(order, debit_fault)])
    document, batch = _begin(order, "pain.008.001.08", "CstmrDrctDbtInitn", "DD")
    kind = _add(batch, "PmtTpInf")
    _add(kind, "SvcLvl/Cd", "SEPA")
    _add(kind, "LclInstrm/Cd", "CORE")
    _add(kind, "SeqTp", "RCUR")
    _add(batch, "ReqdColltnDt", order.due.isoformat())
    _add_own_account(batch, "Cdtr", order)
    scheme = _add(batch, "CdtrSchmeId/Id/PrvtId/Othr")
    _add(scheme, "Id", creditor_id)
    _add(scheme, "SchmeNm/Prtry", "SEPA")
    return _serialised(document, batch, order, _add_debit)


def _add_debit(batch: "Element", item: SepaItem) -> None:
    debit = _add(batch, "DrctDbtTxInf")
    _add(debit, "PmtId/EndToEndId", item.end_to_end)
    _add(debit, "InstdAmt", f"{item.amount:.2f}").set("Ccy", "EUR")
    mandate = _add(debit, "DrctDbtTx/MndtRltdInf")
    _add(mandate, "MndtId", item.mandate)
    _add(mandate, "DtOfSgntr", str(item.signed))
    if item.account_changed or item.former_creditor:
        _add(mandate, "AmdmntInd", "true")
        _add_amendment(_add(mandate, "AmdmntInfDtls"), item)
    if item.address and (bic := bank_of(item.iban)[1]):
        _add(debit, "DbtrAgt/FinInstnId/BICFI", bic)
    else:
        _add(debit, "DbtrAgt/FinInstnId/Othr/Id", "NOTPROVIDED")
    _add_other_party(debit, "Dbtr", item)


def _add_amendment(details: "Element", item: SepaItem) -> None:
    if item.former_creditor:
        creditor = _add(details, "OrgnlCdtrSchmeId")
        _add(creditor, "Nm", _name(item.former_creditor[0]))
        scheme = _add(creditor, "Id/PrvtId/Othr")
        _add(scheme, "Id", compact(item.former_creditor[1]))
        _add(scheme, "SchmeNm/Prtry", "SEPA")
    if item.account_changed:
        _add(details, "OrgnlDbtrAcct/Id/Othr/Id", "SMNDA")


def write_transfers(order: SepaOrder) -> bytes:
    """pain.001.001.09: transfers, debited as one sum."""
    refuse_any(_problems(order, transfer_fault))
    document, batch = _begin(order, "pain.001.001.09", "CstmrCdtTrfInitn", "TRF")
    _add(batch, "PmtTpInf/SvcLvl/Cd", "SEPA")
    _add(batch, "ReqdExctnDt/Dt", order.due.isoformat())
    _add_own_account(batch, "Dbtr", order)
    return _serialised(document, batch, order, _add_transfer)


def _add_transfer(batch: "Element", item: SepaItem) -> None:
    transfer = _add(batch, "CdtTrfTxInf")
    _add(transfer, "PmtId/EndToEndId", item.end_to_end)
    _add(transfer, "Amt/InstdAmt", f"{item.amount:.2f}").set("Ccy", "EUR")
    _add_other_party(transfer, "Cdtr", item)


def _add(parent: "Element", path: str, text: str | None = None) -> "Element":
    for name in path.split("/"):
        child = parent.makeelement(name)
        parent.append(child)
        parent = child
    parent.text = text
    return parent


def _name(name: str) -> str:
    return sepa_text(name, LONGEST_NAME) or "Unbekannt"


def _begin(order: SepaOrder, schema: str, root: str, method: str) -> tuple["Element", "Element"]:
    """The document with its header, and its one batch."""
    from lxml import etree

    count, amount = str(len(order.items)), f"{total(item.amount for item in order.items):.2f}"
    document = etree.Element("Document", xmlns=f"urn:iso:std:iso:20022:tech:xsd:{schema}")
    message = _add(document, root)
    header = _add(message, "GrpHdr")
    _add(header, "MsgId", order.reference)
    _add(header, "CreDtTm", order.created.isoformat(timespec="seconds"))
    _add(header, "NbOfTxs", count)
    _add(header, "CtrlSum", amount)
    _add(header, "InitgPty/Nm", _name(order.name))
    batch = _add(message, "PmtInf")
    _add(batch, "PmtInfId", order.reference)
    _add(batch, "PmtMtd", method)
    _add(batch, "BtchBookg", "true")
    _add(batch, "NbOfTxs", count)
    _add(batch, "CtrlSum", amount)
    return document, batch


def _add_own_account(batch: "Element", role: str, order: SepaOrder) -> None:
    _add(batch, f"{role}/Nm", _name(order.name))
    _add(batch, f"{role}Acct/Id/IBAN", compact(order.iban))
    _add(batch, f"{role}Agt/FinInstnId/Othr/Id", "NOTPROVIDED")
    _add(batch, "ChrgBr", "SLEV")


def _add_other_party(payment: "Element", role: str, item: SepaItem) -> None:
    party = _add(payment, role)
    _add(party, "Nm", _name(item.name))
    if address := item.address:
        postal = _add(party, "PstlAdr")
        for name, text, longest in (
            ("StrtNm", address.street, 70),
            ("BldgNb", address.house_number, 16),
            ("PstCd", address.postcode, 16),
            ("TwnNm", address.city, 35),
            ("Ctry", address.country, 2),
        ):
            if text := sepa_text(text, longest):
                _add(postal, name, text)
    _add(payment, f"{role}Acct/Id/IBAN", compact(item.iban))
    _add(payment, "RmtInf/Ustrd", sepa_text(item.text, LONGEST_TEXT) or item.end_to_end)


def _serialised(
    document: "Element",
    batch: "Element",
    order: SepaOrder,
    add: Callable[["Element", SepaItem], None],
) -> bytes:
    """The XML, written payment by payment: a whole tree takes many times the file's size."""
    from lxml import etree

    head, end, tail = etree.tostring(document, pretty_print=True).rpartition(b"    </PmtInf>")
    parts = [b'<?xml version="1.0" encoding="UTF-8"?>\n', head]
    for item in order.items:
        batch.clear()
        add(batch, item)
        etree.indent(batch[0], level=3)
        parts.append(b"      %b\n" % etree.tostring(batch[0]))
    return b"".join([*parts, end, tail])
