"""camt.052, .053 and .054. Versions differ in a few paths, so each look-up names them all."""

import re
import unicodedata
from datetime import date
from typing import cast

from msgspec.structs import replace

from ewdesk.domain.base.identifiers import compact
from ewdesk.domain.base.money import Money, total
from ewdesk.domain.base.problems import Problem, Refused
from ewdesk.domain.payments.bank import Balance, Detail, Movement, Statement
from ewdesk.formats.payments.bank import values
from ewdesk.formats.payments.bank.booking import BankFields, detail_of, movement_of
from ewdesk.formats.payments.bank.elements import Element, Fields, parse
from ewdesk.formats.payments.bank.status_report import read_status_report

_FORMATS = {
    "{*}BkToCstmrAcctRpt/{*}Rpt": "camt.052",
    "{*}BkToCstmrAcctRptV01/{*}Rpt": "camt.052",
    "{*}BkToCstmrStmt/{*}Stmt": "camt.053",
    "{*}BkToCstmrDbtCdtNtfctn/{*}Ntfctn": "camt.054",
}
_DAY = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})")
# As in NRTI+109+9075+901: Geschäftsvorfallcode, Primanota, Textschlüsselergänzung.
_GERMAN_CODE = re.compile(r"[A-Z][A-Z0-9]{3}\+([0-9]{3})(?:\+[^+]*\+([0-9]{3}))?")
_TRANSFERS = frozenset({"ICDT", "RCDT", "IRCT", "RRCT"})
_INSTRUCTED = "AmtDtls/InstdAmt/Amt"
_CHARGES = ("Chrgs/Amt", "Chrgs/Rcrd/Amt")


def read_camt(data: bytes) -> list[Statement]:
    root = parse(data)
    statements = [
        _statement(element, name)
        for path, name in _FORMATS.items()
        for element in root.findall(f".//{path}")
    ]
    if (report := root.find(".//{*}CstmrPmtStsRpt")) is not None:
        return [read_status_report(report)]
    if not statements:
        raise values.NotAStatement("zwar XML, enthält aber keinen Kontoauszug")
    return statements


def _statement(element: Element, name: str) -> Statement:
    head = Fields(element, apart=("Bal", "Ntry"))
    account = compact(head.first("Acct/Id/IBAN", "Acct/Id/Othr/Id"))
    currencies, movements = [head.first("Acct/Ccy")], []
    balances: dict[str, list[Balance]] = {}
    place = element
    try:
        for place in head.parts["Ntry"]:
            entry = Fields(place, apart=("TxDtls",))
            if entry.first("Sts", "Sts/Cd", "Sts/Prtry").upper() in ("BOOK", ""):
                movements.append(_movement(entry, account, head))
                currencies.append(entry.first("Amt/@Ccy"))
        ordered = values.in_order_of_time(movements)
        for place in head.parts["Bal"]:
            balance = Fields(place)
            code = balance.first("Tp/CdOrPrtry/Cd", "Tp/Cd")
            if code in ("OPBD", "PRCD", "ITBD", "CLBD") and balance.first("Amt"):
                nearest = ordered[-1:] if code in ("ITBD", "CLBD") else ordered[:1]
                day = _day(balance, "Dt") or (nearest[0].booked if nearest else _created(head))
                balances.setdefault(code, []).append(Balance(day, _amount(balance)))
                currencies.append(balance.first("Amt/@Ccy"))
    except ValueError as error:
        row = cast("int | None", place.sourceline)
        raise Refused(Problem(f"{error} {values.FETCH_AGAIN}", row=row)) from None
    opening, closing = _ends(balances)
    return Statement(
        format=name,
        account=account,
        currency=values.foreign_or_euro(currencies),
        number=values.statement_number(head.first("LglSeqNb", "ElctrncSeqNb")),
        opening=opening,
        closing=closing,
        movements=ordered,
        pending=len(head.parts["Ntry"]) - len(ordered),
        notification=name == "camt.054",
    )


def _ends(balances: dict[str, list[Balance]]) -> tuple[Balance | None, Balance | None]:
    """The opening and closing balance. Pages have interim balances where they meet."""
    interim = balances.get("ITBD", [])
    closing = balances.get("CLBD") or ([interim.pop()] if interim else [])
    opening = balances.get("OPBD") or balances.get("PRCD") or interim
    return opening[0] if opening else None, closing[-1] if closing else None


def _day(fields: Fields, path: str) -> date | None:
    if not (text := fields.first(f"{path}/Dt", f"{path}/DtTm", path)):
        return None
    if not (found := _DAY.match(text)):
        raise ValueError(f"{values.quoted(text)} ist kein Datum.")
    return values.bank_day(*map(int, found.groups()))


def _created(head: Fields) -> date:
    if not (day := _day(head, "CreDtTm")):
        raise ValueError("Das Datum fehlt.")
    return day


def _amount(fields: Fields) -> Money:
    side = fields.first("CdtDbtInd")
    if side not in ("CRDT", "DBIT"):
        raise ValueError("Beim Betrag fehlt die Angabe, ob Soll oder Haben.")
    return values.signed(values.unsigned(fields.first("Amt")), side == "DBIT")


def _figure(fields: Fields, *paths: str) -> Money | None:
    """An amount that only explains the entry's own, so an odd one is left out."""
    try:
        return values.unsigned(text) if (text := fields.first(*paths)) else None
    except ValueError:
        return None


def _charges(fields: Fields) -> Money:
    return total(values.unsigned(text.strip()) for text in fields.all(*_CHARGES))


def _movement(entry: Fields, account: str, head: Fields) -> Movement:
    amount, value = _amount(entry), _day(entry, "ValDt")
    payments = [Fields(element) for element in entry.parts["TxDtls"]]
    counts = [n for n in map(str.strip, entry.all("NtryDtls/Btch/NbOfTxs")) if n.isdecimal()]
    count = sum(int(n[:15]) for n in counts) if counts else None
    batch = entry.all("NtryDtls/Btch/PmtInfId", "NtryDtls/Btch/MsgId")
    batch += [text for each in payments for text in each.all("Refs/PmtInfId", "Refs/MsgId")]
    several = len(payments) > 1
    whole = _booking(payments[0] if len(payments) == 1 else Fields(), entry, amount, account)
    movement = movement_of(
        replace(whole, batch=tuple(batch), count=count or (len(payments) if several else None)),
        booked=_day(entry, "BookgDt") or value or _created(head),
        value=value,
        bank_reference=entry.first("AcctSvcrRef"),
        reversal=entry.first("RvslInd") in ("true", "1"),
    )
    if not several:
        return movement
    return replace(movement, collective=True, details=_details(payments, entry, amount, account))


def _details(
    payments: list[Fields], entry: Fields, amount: Money, account: str
) -> tuple[Detail, ...]:
    """The parts of a collective entry, if they add up to it with or without their fees."""
    nets, grosses = [], []
    for payment in payments:
        part = _figure(payment, "Amt", "AmtDtls/TxAmt/Amt", _INSTRUCTED)
        if part is None:
            return ()
        side = payment.first("CdtDbtInd") or entry.first("CdtDbtInd")
        nets.append(values.signed(part, side == "DBIT"))
        grosses.append(nets[-1] - _charges(payment))
    for parts in (nets, grosses):
        if total(parts) == amount:
            pairs = zip(payments, parts, strict=True)
            return tuple(detail_of(_booking(each, entry, part, account)) for each, part in pairs)
    return ()


def _booking(payment: Fields, entry: Fields, amount: Money, account: str) -> BankFields:
    def either(path: str) -> str:
        return payment.first(path) or entry.first(path)

    german = _GERMAN_CODE.match(either("BkTxCd/Prtry/Cd"))
    sent_back = payment.has("RtrInf/")
    booking = BankFields(
        amount=amount,
        kind=entry.first("AddtlNtryInf") or payment.first("AddtlTxInf"),
        code=german[1] if german else "",
        key=german[2] or "" if german else "",
        marked_as_return=either("BkTxCd/Domn/Fmly/SubFmlyCd") == "UPDD"
        or (
            entry.first("RvslInd") in ("true", "1")
            and bool(values.reference(payment.first("Refs/MndtId")))
        )
        or (sent_back and either("BkTxCd/Domn/Fmly/Cd") not in _TRANSFERS),
        purpose=_purpose(payment),
        end_to_end=payment.first("Refs/EndToEndId"),
        mandate=payment.first("Refs/MndtId"),
        creditor_id=_creditor_id(payment, "Cdtr"),
    )
    returned = booking.returned
    name, iban = _other_party(payment, account, amount < 0, returned or sent_back)
    if not returned:
        reason = payment.first("RtrInf/Rsn/Cd") if amount > 0 else ""
        return replace(booking, name=name, iban=iban, reason=reason)
    alone = entry if len(entry.parts["TxDtls"]) < 2 else Fields()
    return replace(
        booking,
        name=name,
        iban=iban,
        notes=" ".join(payment.all("RtrInf/Rsn/Prtry", "RtrInf/AddtlInf", "AddtlTxInf")),
        reason=payment.first("RtrInf/Rsn/Cd"),
        original=_figure(payment, _INSTRUCTED) or _figure(alone, _INSTRUCTED),
        charges=_charges(payment) or _charges(alone),
    )


def _purpose(payment: Fields) -> str:
    lines = payment.all("RmtInf/Ustrd") or payment.all(
        "RmtInf/Strd/CdtrRefInf/Ref", "RmtInf/Strd/RfrdDocInf/Nb", "RmtInf/Strd/AddtlRmtInf"
    )
    # Banks cut a long text at these widths, also within a word.
    text = "".join(line if len(line) in (27, 35, 140) else f"{line}\n" for line in lines)
    return unicodedata.normalize("NFC", text)


def _creditor_id(payment: Fields, role: str) -> str:
    party = f"RltdPties/{role}"
    return payment.first(f"{party}/Id/PrvtId/Othr/Id", f"{party}/Pty/Id/PrvtId/Othr/Id")


def _party(payment: Fields, role: str) -> tuple[str, str]:
    party = f"RltdPties/{role}"
    name = payment.first(f"{party}/Nm", f"{party}/Pty/Nm", f"{party}/Agt/FinInstnId/Nm")
    return name, compact(payment.first(f"{party}Acct/Id/IBAN", f"{party}Acct/Id/Othr/Id"))


def _other_party(payment: Fields, account: str, debit: bool, sent_back: bool) -> tuple[str, str]:
    """The other party's name and IBAN. Some banks swap the roles in a return."""
    roles = ("Cdtr", "Dbtr") if debit != sent_back else ("Dbtr", "Cdtr")
    likely, other = (_party(payment, role) for role in roles)
    if account and other[1] == account:
        return likely
    if account and likely[1] == account and any(other):
        return other
    swapped = sent_back and (not any(likely) or (debit and "ZZZ" in _creditor_id(payment, "Dbtr")))
    return other if swapped else likely
