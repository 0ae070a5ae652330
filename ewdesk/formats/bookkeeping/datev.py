"""DATEV's EXTF files: the Buchungsstapel, and the debtors' master data."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from functools import cache

import msgspec
from msgspec import Struct

from ewdesk.domain.base import german
from ewdesk.domain.bookkeeping.chart_of_accounts import Adviser, ChartOfAccounts
from ewdesk.domain.bookkeeping.datev import Booking
from ewdesk.domain.customers.partners import Partner, PartnerKind
from ewdesk.formats.bookkeeping.datev_columns import BOOKINGS, DEBTORS
from ewdesk.paths import RESOURCES

MOST_BOOKINGS = 99_999  # DATEV reads no more from one file
# All is empty after the Buchungstext, except that Festschreibung is left to the adviser.
_TAIL = ";".join("0" if name == "Festschreibung" else "" for name in BOOKINGS[14:])


class BatchHeader(Struct, frozen=True):
    adviser: Adviser
    chart: ChartOfAccounts
    start: date
    end: date
    made: datetime


def preset(frame: str) -> ChartOfAccounts:
    text = (RESOURCES / "datev" / f"skr{frame}.toml").read_text("utf-8")
    return msgspec.convert(tomllib.loads(text), ChartOfAccounts)


@cache
def _letter(character: str) -> str:
    """What cp1252 lacks is transliterated: Ş becomes S, and Ж becomes Zh."""
    if character.encode("cp1252", "ignore"):
        return character if character.isprintable() else " "
    return german.latin(character)


def _text(text: str, most: int) -> str:
    """Quoted, on one line, and never a formula for someone who looks at it in Excel."""
    text = " ".join(text.split())
    if not (text.isascii() and text.isprintable()):
        text = "".join(map(_letter, unicodedata.normalize("NFC", text)))
    return '"' + text.lstrip("=+-@, ")[:most].replace('"', '""') + '"'


def _header(heading: BatchHeader, kind: str, batch: str) -> str:
    adviser, chart, made = heading.adviser, heading.chart, heading.made
    return (
        f'"EXTF";700;{kind};{made:%Y%m%d%H%M%S}{made.microsecond // 1000:03};;"RE";"";"";'
        f"{adviser.number};{adviser.client};{adviser.fiscal_year(heading.start)[0]:%Y%m%d};"
        f'{chart.length};{batch};;"";;;"{chart.frame}";;;"";"ewdesk"'
    )


def _file(header: str, columns: Sequence[str], rows: Iterable[str]) -> bytes:
    return "\r\n".join((header, ";".join(columns), *rows, "")).encode("cp1252")


def _booking(booking: Booking) -> str:
    amount, day = f"{abs(booking.amount):.2f}".replace(".", ","), booking.day
    voucher = re.sub(r"[^A-Za-z0-9$&%*+/-]", "", booking.voucher)
    return (
        f'{amount};"{"S" if booking.amount > 0 else "H"}";"";;;"";{booking.account};'
        f'{booking.counter};"{booking.key}";{day.day:02}{day.month:02};{_text(voucher, 36)};"";;'
        f"{_text(booking.text, 60)};{_TAIL}"
    )


def write_bookings(heading: BatchHeader, bookings: Iterable[Booking]) -> bytes:
    batch = f'{heading.start:%Y%m%d};{heading.end:%Y%m%d};"Stromabrechnung";"";1;0;0;"EUR"'
    header = _header(heading, '21;"Buchungsstapel";13', batch)
    return _file(header, BOOKINGS, map(_booking, bookings))


def _facts(partner: Partner) -> Iterator[tuple[str, str, int]]:
    """Column, text and greatest length."""
    if partner.kind is PartnerKind.FIRM:
        yield "Name (Adressattyp Unternehmen)", partner.name, 50
    elif partner.kind is PartnerKind.PERSON:
        yield "Name (Adressattyp natürl. Person)", partner.name, 30
        yield "Vorname (Adressattyp natürl. Person)", partner.first_name, 30
        yield "Anrede", partner.salutation, 30
        yield "Titel/Akad. Grad", partner.title, 25
    else:
        yield "Name (Adressattyp keine Angabe)", partner.full_name, 50
    address = partner.address
    yield "Adressattyp", {PartnerKind.PERSON: "1", PartnerKind.FIRM: "2"}.get(partner.kind, "0"), 1
    yield "Kurzbezeichnung", partner.name, 15
    yield "EU-Land", partner.vat_id[:2], 2
    yield "EU-UStID", partner.vat_id[2:], 13
    yield "Adressart", "STR", 3
    yield "Straße", address.street_line, 36
    yield "Postleitzahl", address.postcode, 10
    yield "Ort", address.city, 30
    yield "Land", "" if address.country else "DE", 2
    yield "Adresszusatz", " ".join(filter(None, (address.addition, address.country))), 36
    yield "Kundennummer", partner.number, 15


def _debtor(account: int, facts: Iterable[tuple[str, str, int]]) -> str:
    cells = {name: _text(text, most) for name, text, most in facts if text}
    return ";".join((str(account), *(cells.get(name, "") for name in DEBTORS[1:])))


def write_debtors(heading: BatchHeader, partners: Iterable[Partner]) -> bytes:
    chart = heading.chart
    rows = [_debtor(chart.debtor(partner.id), _facts(partner)) for partner in partners]
    if chart.summed:
        facts = ("Name (Adressattyp keine Angabe)", "Stromkunden", 50), ("Adressattyp", "0", 1)
        rows.append(_debtor(chart.debtors, facts))
    return _file(_header(heading, '16;"Debitoren/Kreditoren";5', ';;"";"";;;;""'), DEBTORS, rows)
