"""Builds camt.053.001.08 statements. Amounts are given without a sign unless stated."""

from collections.abc import Iterable
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple
from xml.sax.saxutils import escape

DAY = date(2026, 1, 16)
Amount = Decimal | int | str


class Entry(NamedTuple):
    """Without a day of its own, it is booked on the statement's."""

    amount: Decimal
    details: str
    day: date | None = None
    pending: bool = False
    kind: str = ""


def tag(path: str, content: object) -> str:
    """Nested elements around XML, or nothing if that is empty."""
    if content in ("", None):
        return ""
    for name in reversed(path.split("/")):
        content = f"<{name}>{content}</{name}>"
    return str(content)


def _euros(amount: Amount) -> str:
    return f'<Amt Ccy="EUR">{abs(Decimal(amount)):.2f}</Amt>'


def _signed(amount: Decimal) -> str:
    return _euros(amount) + tag("CdtDbtInd", "DBIT" if amount < 0 else "CRDT")


def _references(end_to_end: str, mandate: str = "") -> str:
    return tag("Refs", tag("EndToEndId", escape(end_to_end)) + tag("MndtId", escape(mandate)))


def _party(role: str, name: str, iban: str) -> str:
    return tag("RltdPties", tag(f"{role}/Pty/Nm", escape(name)) + tag(f"{role}Acct/Id/IBAN", iban))


def transfer(
    amount: Amount,
    *,
    text: str = "",
    name: str = "Erika Mustermann",
    iban: str = "",
    end_to_end: str = "",
    day: date | None = None,
    pending: bool = False,
) -> Entry:
    """Money that comes in, or with a negative amount goes out."""
    party = _party("Cdtr" if Decimal(amount) < 0 else "Dbtr", name, iban)
    payment = _references(end_to_end) + party + tag("RmtInf/Ustrd", escape(text))
    return Entry(Decimal(amount), tag("TxDtls", payment), day, pending)


def collective(
    amount: Amount, count: int | None = None, reference: str = "", day: date | None = None
) -> Entry:
    """The credit for a debit run, or with a negative amount the debit for a run of transfers."""
    batch = tag("Btch", tag("PmtInfId", escape(reference)) + tag("NbOfTxs", count))
    return Entry(Decimal(amount), batch, day, kind="SEPA-SAMMLER")


def returned(
    original: Amount,
    *,
    charges: Amount = 0,
    reason: str = "MS03",
    mandate: str = "",
    end_to_end: str = "",
    name: str = "Erika Mustermann",
    iban: str = "",
    day: date | None = None,
) -> Entry:
    """A returned debit, which takes the original amount and the charges."""
    payment = (
        _references(end_to_end, mandate)
        + tag("AmtDtls/InstdAmt", _euros(original))
        + (tag("Chrgs/Rcrd", _euros(charges)) if Decimal(charges) else "")
        + _party("Dbtr", name, iban)
        + tag("RtrInf/Rsn/Cd", reason)
    )
    amount = -Decimal(original) - Decimal(charges)
    return Entry(amount, tag("TxDtls", payment), day, kind="RUECKLASTSCHRIFT")


def _entry(entry: Entry, day: date) -> str:
    return tag(
        "Ntry",
        _signed(entry.amount)
        + tag("Sts/Cd", "PDNG" if entry.pending else "BOOK")
        + tag("BookgDt/Dt", entry.day or day)
        + tag("ValDt/Dt", entry.day or day)
        + "<BkTxCd/>"
        + tag("NtryDtls", entry.details)
        + tag("AddtlNtryInf", entry.kind),
    )


def _balance(code: str, amount: Decimal, day: date) -> str:
    return tag("Bal", tag("Tp/CdOrPrtry/Cd", code) + _signed(amount) + tag("Dt/Dt", day))


def camt053(
    iban: str,
    entries: Iterable[Entry],
    *,
    opening: Amount = Decimal(0),
    day: date = DAY,
    closing: Amount | None = None,
    number: int | None = None,
) -> bytes:
    """A statement that closes on `day`, and balances unless `closing` says otherwise."""
    entries = list(entries)
    if closing is None:
        closing = Decimal(opening) + sum(entry.amount for entry in entries if not entry.pending)
    eve = min([day, *(entry.day for entry in entries if entry.day)]) - timedelta(1)
    statement = (
        tag("Id", day)
        + tag("ElctrncSeqNb", number)
        + tag("Acct", tag("Id/IBAN", iban) + tag("Ccy", "EUR"))
        + _balance("OPBD", Decimal(opening), eve)
        + _balance("CLBD", Decimal(closing), day)
        + "\n".join(_entry(entry, day) for entry in entries)
    )
    header = tag("GrpHdr", tag("MsgId", f"053-{day}") + tag("CreDtTm", f"{day}T22:00:00"))
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.08">'
        f"{tag('BkToCstmrStmt', header + tag('Stmt', statement))}</Document>"
    ).encode()
